"""Where to split a node."""

import os
from typing import NamedTuple

import numpy as np

from diaby.core.costs import Costs
from diaby.core.indexing import Array
from diaby.core.node import Node
from diaby.core.symmetry import Relabelling, Side, twins

B = dict(a=1.0, mode=0, c=1.0)
B.update(eval("dict(%s)" % os.environ.get("B", "")))


class Branch(NamedTuple):
    """One stage (or level), with a child for each level (or stage) that no symmetry covers."""

    side: Side
    index: int
    twins: dict[int, Relabelling]

    def choices(self, m: int) -> list[tuple[int, int]]:
        """The children, as (stage, level)."""
        rest = [other for other in range(m) if other not in self.twins]
        return [(self.index, other) if self.side == "stage" else (other, self.index) for other in rest]


def choose(node: Node, costs: Costs, goal: int) -> Branch:
    """The branch whose children look cheapest to close."""
    gap = max(goal - node.floor, 1)
    effort = np.maximum(1 - node.rise / gap, 0) ** B["a"] * (node.rise < gap)
    if B["mode"] == 1:
        effort = np.exp(-B["c"] * node.rise / max(node.rise.mean(), 1)) * (node.rise < gap)
    candidates = [
        _cheapest("stage", effort, twins(costs, "level")),
        _cheapest("level", effort.T, twins(costs, "stage")),
    ]
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _cheapest(side: Side, effort: Array, covered: dict[int, Relabelling]) -> tuple[float, Branch]:
    totals = np.delete(effort, list(covered), 1).sum(1)
    return totals.min(), Branch(side, int(totals.argmin()), covered)
