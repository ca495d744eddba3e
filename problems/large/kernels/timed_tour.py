"""Annealing for the TDTSP, by rearranging a stretch of the tour.

The walk lists the cities after home in their order. They are numbered from 0, and home is the last city.
"""

from diaby.core.jit.compiler import inlined

from .chance import Pointer, Walk, below, record, takes

_EXCHANGE_ENDS = 0
_REVERSE = 1
_KINDS_OF_MOVE = 4  # the other two rotate the stretch

_SHORT_ROTATION = 3
"""Half of the rotations carry at most this many cities from one end of the stretch to the other, as Or-opt does."""


@inlined
def _stretch_cost(walk: Walk, legs: Pointer, first: int, last: int) -> float:
    """The legs into, within and out of the positions from `first` to `last`."""
    home = walk.size
    cities = walk.size + 1
    origin = home
    if first > 0:
        origin = walk.current[first - 1]
    total = 0.0
    for leg in range(first, last + 2):
        destination = home
        if leg < walk.size:
            destination = walk.current[leg]
        total += legs[(leg * cities + origin) * cities + destination]
        origin = destination
    return total


@inlined
def _order_penalty(walk: Walk, before_count: int, before: Pointer, position: Pointer) -> float:
    if before_count == 0:
        return 0.0
    for index in range(walk.size):
        position[walk.current[index]] = index
    total = 0.0
    for rule in range(before_count):
        if position[before[2 * rule]] > position[before[2 * rule + 1]]:
            total += walk.penalty
    return total


@inlined
def _rearrange(walk: Walk, saved: Pointer, first: int, last: int) -> None:
    """Make a random move. `saved` holds the stretch as it was."""
    length = last - first + 1
    kind = below(walk.random, _KINDS_OF_MOVE)
    if kind == _EXCHANGE_ENDS:
        walk.current[first] = saved[last]
        walk.current[last] = saved[first]
    elif kind == _REVERSE:
        for index in range(first, last + 1):
            walk.current[index] = saved[first + last - index]
    else:
        turn = 1 + below(walk.random, length - 1)
        if below(walk.random, 2):
            turn = 1 + turn % min(_SHORT_ROTATION, length - 1)
        if below(walk.random, 2):
            turn = length - turn
        for offset in range(length):
            walk.current[first + offset] = saved[first + (offset + turn) % length]


def anneal(
    size: int,
    current: Pointer,
    best: Pointer,
    excess: Pointer,
    rises: Pointer,
    random: Pointer,
    penalty: float,
    legs: Pointer,
    before_count: int,
    before: Pointer,
    saved: Pointer,
    position: Pointer,
    temperature: float,
    work: int,
) -> float:
    """Try random moves at one temperature. `saved` and `position` are scratch."""
    walk = Walk(size, current, best, excess, rises, random, penalty)
    disorder = _order_penalty(walk, before_count, before, position)
    while work > 0:
        longest = 1 + below(random, size - 1)  # a second draw below this favours short stretches
        length = 2 + below(random, longest)
        first = below(random, size - length + 1)
        last = first + length - 1
        work -= 8 + length + before_count
        old = _stretch_cost(walk, legs, first, last)
        for index in range(first, last + 1):
            saved[index] = current[index]
        _rearrange(walk, saved, first, last)
        new_disorder = _order_penalty(walk, before_count, before, position)
        change = _stretch_cost(walk, legs, first, last) - old + (new_disorder - disorder)
        if takes(walk, change, temperature):
            disorder = new_disorder
            record(walk, change)
        else:
            for index in range(first, last + 1):
                current[index] = saved[index]
    return 0.0
