"""What ties two facilities of a layout together: the flow between them, or else what they pay as a pair."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from diaby.core.model.indexing import Array, blocks
from diaby.core.plugins.instance import Instance, Solution

# Without flows, the ties come from the whole table of costs. Up to these sizes it has under a million entries.
_MOST_LEVELS_FOR_PAIR_COSTS = 30
_MOST_LEVELS_FOR_CUBIC_COSTS = 13


class Tie(NamedTuple):
    """Two facilities, and the weight between them as a share of the heaviest."""

    first: int
    second: int
    share: float


def heaviest_ties(instance: Instance, solution: Solution, most: int) -> tuple[list[Tie], str]:
    """Up to `most` ties, the heaviest first, and a sentence on what they are."""
    if instance.flow is not None and np.shape(instance.flow) == (instance.size, instance.size):
        flow = np.abs(np.asarray(instance.flow, float))
        weights = flow + flow.T
        what = "the flow between each two"
    else:
        weights = _paid_together(instance.without_rules(), solution)
        what = "the cost that each two pay together"
    weights = np.triu(weights, 1)
    weights[~np.isfinite(weights)] = 0

    count = int(np.count_nonzero(weights))
    heaviest = np.argsort(-weights, axis=None, kind="stable")[: min(most, count)]
    firsts, seconds = np.unravel_index(heaviest, weights.shape)
    largest = weights.max()
    ties = [Tie(first, second, weights[first, second] / largest) for first, second in zip(firsts, seconds, strict=True)]

    words = f"Lines show {what}, by width"
    words += f": the heaviest {len(ties)} of {count:,}." if len(ties) < count else "."
    if instance.cubic:
        words += " A cost of three is shared among its pairs."
    return ties, words


def _paid_together(plain: Instance, solution: Solution) -> Array:
    """What each two facilities pay together, in absolute value and in no particular unit. It is 0 if too large."""
    size = plain.size
    most_levels = _MOST_LEVELS_FOR_CUBIC_COSTS if plain.cubic else _MOST_LEVELS_FOR_PAIR_COSTS
    if plain.levels > most_levels:
        return np.zeros((size, size))

    costs = plain.costs()
    stages = np.array(plain.encode(solution))
    levels = np.arange(len(stages))
    # Each of a triple's three pairs gets a third of its cost. Tripling the pairs' own costs keeps all in integers.
    paid = 3 * costs.pair[stages[:, None], stages, levels[:, None], levels]
    if costs.cubic is not None:
        triples = np.argsort(stages)[blocks(len(stages))].T  # the levels at the three stages of each block
        paid_in_block = costs.cubic[np.arange(len(costs.cubic)), *triples]
        for ends in permutations(triples, 2):
            np.add.at(paid, ends, paid_in_block)
    paid = np.abs(paid[:size, :size])
    return (paid / max(paid.max(), 1)).astype(float)  # the integers may be too large for floats
