"""Filling a list of the K best from the neighbours of those on it, so that a search for them starts with a cutoff."""

from functools import cache
from itertools import combinations

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array, Assignment
from ..runtime.stop import Stop
from .incumbent import Incumbent


def offer_neighbours(incumbent: Incumbent, costs: Costs, stop: Stop) -> None:
    """Offer all that is one move from a kept solution, until the list no longer changes."""
    if costs.size < 2:
        return
    expanded: set[Assignment] = set()
    while not stop:
        assignments = (found.assignment for found in incumbent.solutions)
        assignment = next((each for each in assignments if each not in expanded), None)
        if assignment is None:
            return
        expanded.add(assignment)
        orders = np.argsort(assignment)[_moves(costs.size)]
        values = costs.values(orders)
        for row in values.argsort():
            if costs.constant + int(values[row]) >= incumbent.value:
                break
            incumbent.offer(tuple(np.argsort(orders[row]).tolist()))


@cache
def _moves(m: int) -> Array:
    """Every swap of two stages, reversal of a run and shift of a run by one, as a permutation of the stages."""
    moves = set()
    for first, last in combinations(range(m), 2):
        run = list(range(first, last + 1))
        swapped = [last, *run[1:-1], first]
        for changed in (swapped, run[::-1], [*run[1:], first], [last, *run[:-1]]):
            moves.add((*range(first), *changed, *range(last + 1, m)))
    return np.array(sorted(moves))
