"""Relabellings of the stages alone, or of the levels alone, that keep every cost."""

from itertools import count
from typing import Literal, TypeAlias

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array, block_number, blocks

Side: TypeAlias = Literal["stage", "level"]
Relabelling: TypeAlias = tuple[int, ...]

_MOST_STEPS = 2000  # of one search; a symmetry that is missed costs only time


def twins(costs: Costs, side: Side) -> dict[int, Relabelling]:
    """For each stage (or level) that need not be tried, a symmetry that takes it to one that must."""
    colours = _colours(costs, side).tolist()
    kinds = [(row[a], sorted(row)) for a, row in enumerate(colours)]
    found: dict[int, Relabelling] = {}
    for a in range(costs.size):
        for b in range(a):
            if b not in found and kinds[a] == kinds[b]:
                relabelling = _automorphism(colours, [[k == kind for k in kinds] for kind in kinds], a, b)
                if relabelling and _keeps_costs(costs, side, np.array(relabelling)):
                    found[a] = relabelling
                    break
    return found


def _colours(costs: Costs, side: Side) -> Array:
    """A hash of the costs that each two stages (or levels) share, with each one's own on the diagonal."""
    m = costs.size
    fixed, pair = (costs.fixed, costs.pair) if side == "stage" else (costs.fixed.T, costs.pair.transpose(2, 3, 0, 1))
    weights = np.array([hash((n, m)) for n in range(m * m + m)], np.int64)
    colours = _words(pair).reshape(m, m, -1) @ weights[m:] + np.diag(_words(fixed) @ weights[:m])
    if costs.cubic is not None:
        cubic, own = _words(costs.cubic), np.zeros(m, np.int64)
        if side == "stage":
            np.add.at(own, blocks(m), cubic.sum((1, 2, 3))[:, None])
        else:
            own = cubic.sum((0, 1, 2)) + cubic.sum((0, 1, 3)) + cubic.sum((0, 2, 3))
        colours += np.diag(own)
    return colours


def _words(array: Array) -> Array:
    return (array % (2**61 - 1)).astype(np.int64) if array.dtype == object else array


def _automorphism(colours: list[list[int]], alike: list[list[bool]], source: int, target: int) -> Relabelling | None:
    m, steps = len(colours), count()
    order = [source, *(a for a in range(m) if a != source)]

    def extend(image: dict[int, int]) -> Relabelling | None:
        if len(image) == m:
            return tuple(image[a] for a in range(m))
        a = order[len(image)]
        for b in [a, *range(a), *range(a + 1, m)] if image else [target]:
            fits = alike[a][b] and all(
                b != d and colours[a][c] == colours[b][d] and colours[c][a] == colours[d][b] for c, d in image.items()
            )
            if fits and next(steps) < _MOST_STEPS and (whole := extend({**image, a: b})):
                return whole
        return None

    return extend({})


def _keeps_costs(costs: Costs, side: Side, image: Array) -> bool:
    same = np.arange(costs.size)
    stages, levels = (image, same) if side == "stage" else (same, image)
    if not np.array_equal(costs.fixed, costs.fixed[np.ix_(stages, levels)]):
        return False
    if not np.array_equal(costs.pair, costs.pair[np.ix_(stages, stages, levels, levels)]):
        return False
    return costs.cubic is None or all(
        np.array_equal(
            block,
            costs.cubic[block_number(costs.size)[*moved]].transpose(moved.argsort().argsort())[
                np.ix_(levels, levels, levels)
            ],
        )
        for block, moved in zip(costs.cubic, stages[blocks(costs.size)], strict=True)
    )
