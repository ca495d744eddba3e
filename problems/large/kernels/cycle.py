"""A cycle as an array of nodes. Every change is a reversal, which is logged so that it can be undone."""

from typing import NamedTuple

import numpy as np

from diaby.core.jit.compiler import inlined

from .chance import Pointer

# These are NumPy's integers, since numba compiles a function once more for each plain constant that it is given.
FORWARD = np.int64(1)
BACKWARD = np.int64(-1)
HOME = np.int64(0)
EMPTY_LOG = np.int64(0)


class Cycle(NamedTuple):
    size: int
    order: Pointer  # the node at each index
    place: Pointer  # the index of each node
    log: Pointer  # log[0] counts the reversals; reversal k, from 1, began at log[2k] and was log[2k + 1] long


@inlined
def wrapped(cycle: Cycle, index: int) -> int:
    """An index that is less than one turn out of range, brought into range."""
    if index < 0:
        return index + cycle.size
    if index >= cycle.size:
        return index - cycle.size
    return index


@inlined
def following(cycle: Cycle, node: int, direction: int) -> int:
    return cycle.order[wrapped(cycle, cycle.place[node] + direction)]


@inlined
def steps(cycle: Cycle, origin: int, destination: int, direction: int) -> int:
    """How many steps in that direction lead from one node to the other."""
    return wrapped(cycle, direction * (cycle.place[destination] - cycle.place[origin]))


@inlined
def _reverse_unlogged(cycle: Cycle, first: int, length: int) -> None:
    last = wrapped(cycle, first + length - 1)
    for _ in range(length // 2):
        one = cycle.order[first]
        other = cycle.order[last]
        cycle.order[first] = other
        cycle.order[last] = one
        cycle.place[other] = first
        cycle.place[one] = last
        first = wrapped(cycle, first + 1)
        last = wrapped(cycle, last - 1)


@inlined
def reverse(cycle: Cycle, first: int, length: int) -> None:
    """Reverse the `length` nodes from index `first` on."""
    first = wrapped(cycle, first)
    _reverse_unlogged(cycle, first, length)
    cycle.log[0] += 1
    cycle.log[2 * cycle.log[0]] = first
    cycle.log[2 * cycle.log[0] + 1] = length


@inlined
def undo(cycle: Cycle, kept: int) -> None:
    """Undo all but the first `kept` reversals of the log."""
    while cycle.log[0] > kept:
        _reverse_unlogged(cycle, cycle.log[2 * cycle.log[0]], cycle.log[2 * cycle.log[0] + 1])
        cycle.log[0] -= 1


@inlined
def reverse_path(cycle: Cycle, outside: int, first: int, last: int) -> None:
    """Reverse the path from `first` to `last` that leads away from `outside`, or else the rest, if that is shorter."""
    if following(cycle, outside, FORWARD) != first:
        first, last = last, first
    start = cycle.place[first]
    length = steps(cycle, first, last, FORWARD) + 1
    if 2 * length > cycle.size:
        start += length
        length = cycle.size - length
    reverse(cycle, start, length)


@inlined
def swap_segments(cycle: Cycle, one: int, two: int, three: int) -> None:
    """Cut before three nodes, given in forward order, and join the segments in the other order with none reversed."""
    first = steps(cycle, one, two, FORWARD)
    second = steps(cycle, two, three, FORWARD)
    third = cycle.size - first - second
    # Swapping any two segments gives the same cycle, so the longest can stay where it is.
    start = cycle.place[one]
    if first > second and first > third:
        start = cycle.place[two]
        first, second = second, third
    elif second > third:
        start = cycle.place[three]
        first, second = third, first
    reverse(cycle, start, first + second)
    reverse(cycle, start, second)
    reverse(cycle, start + second, first)
