"""Relabellings of the stages alone, or of the levels alone, that keep every cost.

The stages (or levels) are the vertices of a graph whose edges are coloured by a hash of their costs. An automorphism
of that graph is a likely symmetry, and is then checked against the costs themselves.
"""

from typing import Literal, TypeAlias

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array, block_number, blocks

Side: TypeAlias = Literal["stage", "level"]
Relabelling: TypeAlias = tuple[int, ...]

_MOST_STEPS = 2000  # of one search; a symmetry that is missed costs only time
_PRIME = 2**61 - 1  # folds Python's integers into 64 bits


def twins(costs: Costs, side: Side) -> dict[int, Relabelling]:
    """For each stage (or level) that need not be tried, a symmetry that takes it to one that must."""
    graph = _ColouredGraph(_colours(costs, side))
    found: dict[int, Relabelling] = {}
    for twin in range(costs.size):
        for earlier in range(twin):
            if earlier in found or not graph.are_alike(twin, earlier):
                continue
            relabelling = graph.automorphism(twin, earlier)
            if relabelling and _keeps_costs(costs, side, np.array(relabelling)):
                found[twin] = relabelling
                break
    return found


class _ColouredGraph:
    """A complete graph with a colour on each arc, and each vertex's own on the diagonal."""

    def __init__(self, colours: Array) -> None:
        self._colours: list[list[int]] = colours.tolist()
        self._size = len(colours)
        self._steps_left = 0
        # Vertices that an automorphism can exchange have the same colours around them.
        surroundings = [(row[vertex], sorted(row)) for vertex, row in enumerate(self._colours)]
        self._kinds = [surroundings.index(each) for each in surroundings]

    def are_alike(self, one: int, other: int) -> bool:
        return self._kinds[one] == self._kinds[other]

    def automorphism(self, source: int, target: int) -> Relabelling | None:
        """One that takes `source` to `target`, by backtracking."""
        self._steps_left = _MOST_STEPS
        return self._extend({source: target})

    def _extend(self, image: dict[int, int]) -> Relabelling | None:
        vertices = range(self._size)
        vertex = next((each for each in vertices if each not in image), None)
        if vertex is None:
            return tuple(image[each] for each in vertices)
        # Most symmetries move few vertices, so staying put is tried first.
        for candidate in sorted(vertices, key=lambda each: each != vertex):
            if self._steps_left > 0 and self._fits(vertex, candidate, image):
                self._steps_left -= 1
                whole = self._extend({**image, vertex: candidate})
                if whole:
                    return whole
        return None

    def _fits(self, vertex: int, candidate: int, image: dict[int, int]) -> bool:
        """Whether `vertex` may go to `candidate`, given where those in `image` go."""
        if not self.are_alike(vertex, candidate):
            return False
        colours = self._colours
        for placed, place in image.items():
            is_taken = place == candidate
            keeps_outward = colours[vertex][placed] == colours[candidate][place]
            keeps_inward = colours[placed][vertex] == colours[place][candidate]
            if is_taken or not keeps_outward or not keeps_inward:
                return False
        return True


def _colours(costs: Costs, side: Side) -> Array:
    """A hash of the costs that each two stages (or levels) share, with each one's own on the diagonal."""
    m = costs.size
    fixed = _in_64_bits(costs.fixed)
    pair = _in_64_bits(costs.pair)
    if side == "level":
        fixed = fixed.T
        pair = pair.transpose(2, 3, 0, 1)
    weights = np.array([hash((place, m)) for place in range(m * m + m)], np.int64)
    colours = pair.reshape(m, m, -1) @ weights[m:] + np.diag(fixed @ weights[:m])
    if costs.cubic is not None:
        colours += np.diag(_cubic_totals(_in_64_bits(costs.cubic), side))
    return colours


def _cubic_totals(cubic: Array, side: Side) -> Array:
    """The sum of the cubic costs that each stage (or level) takes part in."""
    if side == "level":
        return cubic.sum((0, 1, 2)) + cubic.sum((0, 1, 3)) + cubic.sum((0, 2, 3))
    m = cubic.shape[1]
    totals = np.zeros(m, np.int64)
    np.add.at(totals, blocks(m), cubic.sum((1, 2, 3))[:, None])
    return totals


def _in_64_bits(array: Array) -> Array:
    if array.dtype == object:
        return (array % _PRIME).astype(np.int64)
    return array


def _keeps_costs(costs: Costs, side: Side, image: Array) -> bool:
    unchanged = np.arange(costs.size)
    stages = image if side == "stage" else unchanged
    levels = image if side == "level" else unchanged
    if not np.array_equal(costs.fixed, costs.fixed[np.ix_(stages, levels)]):
        return False
    if not np.array_equal(costs.pair, costs.pair[np.ix_(stages, stages, levels, levels)]):
        return False
    return costs.cubic is None or _keeps_cubic_costs(costs.cubic, stages, levels)


def _keeps_cubic_costs(cubic: Array, stages: Array, levels: Array) -> bool:
    m = len(stages)
    for block, moved_stages in zip(cubic, stages[blocks(m)], strict=True):
        moved = cubic[block_number(m)[*moved_stages]]
        ranks = moved_stages.argsort().argsort()  # a block's axes follow its stages in rising order
        if not np.array_equal(block, moved.transpose(ranks)[np.ix_(levels, levels, levels)]):
            return False
    return True
