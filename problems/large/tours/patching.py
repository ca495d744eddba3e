"""A good directed cycle from the assignment problem, by Zhang's truncated branch and bound with Karp's patching.

Where costs are far from symmetric, the cheapest assignment of successors is nearly a tour already. Local search, whose
directed moves are few, would take long to get as close.
"""

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.runtime.stop import Stop

from ..matching import cheapest_matching

# Nearly symmetric costs give many short subtours, and the dive would be long and useless. So it ends after this many
# levels, or this share of the time.
_DEEPEST = 40
_TIME_SHARE = 0.3

_MOST_BRANCHES = 12
"""How many arcs of a subtour are tried as the one to bar."""


def improved(costs: Array, cycle: Array, stop: Stop) -> Array:
    """The cheapest of `cycle` and those found in one dive. All of `costs` are finite."""
    nodes = np.arange(len(costs))
    time_to_keep = (1 - _TIME_SHARE) * stop.seconds_left()
    allowed = costs.copy()
    np.fill_diagonal(allowed, np.inf)

    def price(successors: Array) -> float:
        return float(costs[nodes, successors].sum())

    best = np.roll(cycle, -1)[np.argsort(cycle)]
    children: list[tuple[Array | None, tuple[int, int] | None]] = [(cheapest_matching(allowed), None)]
    for _ in range(_DEEPEST):
        feasible = [(successors, barred) for successors, barred in children if successors is not None]
        if not feasible:
            break
        best = min(best, *(_patched(costs, successors) for successors, _ in feasible), key=price)
        successors, barred = min(feasible, key=lambda child: price(child[0]))
        if price(successors) >= price(best):
            break
        if barred is not None:
            allowed[barred] = np.inf
        children = []
        for node in min(_cycles(successors), key=len)[:_MOST_BRANCHES]:
            if not stop and stop.seconds_left() >= time_to_keep:
                arc = (node, successors[node])
                children.append((_matching_without(allowed, arc), arc))
    return np.array(_cycles(best)[0])


def _matching_without(allowed: Array, arc: tuple[int, int]) -> Array | None:
    cost = allowed[arc]
    allowed[arc] = np.inf
    successors = cheapest_matching(allowed)
    allowed[arc] = cost
    return successors


def _cycles(successors: Array) -> list[list[int]]:
    onward = dict(enumerate(successors.tolist()))
    cycles = []
    for node in range(len(successors)):
        cycle = []
        while node in onward:
            cycle.append(node)
            node = onward.pop(node)
        if cycle:
            cycles.append(cycle)
    return cycles


def _patched(costs: Array, successors: Array) -> Array:
    """Join the cycles, largest first, each by the cheapest exchange of two successors."""
    successors = successors.copy()
    joined, *others = sorted(_cycles(successors), key=len, reverse=True)
    for cycle in others:
        ours = np.array(joined)[:, None]
        theirs = np.array(cycle)
        added = costs[ours, successors[theirs]] + costs[theirs, successors[ours]]
        removed = costs[ours, successors[ours]] + costs[theirs, successors[theirs]]
        row, column = np.unravel_index((added - removed).argmin(), added.shape)
        pair = [joined[row], cycle[column]]
        successors[pair] = successors[pair[::-1]]
        joined += cycle
    return successors
