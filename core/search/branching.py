"""Where to split a node."""

from typing import NamedTuple

import numpy as np

from ..bounds.multipliers import Multipliers
from ..model.costs import Costs
from ..model.indexing import Array
from .symmetry import Relabelling, Side, twins


class Branch(NamedTuple):
    """One stage (or level), with a child for each level (or stage) that no symmetry covers."""

    side: Side
    which: int
    twins: dict[int, Relabelling]

    def choices(self, m: int) -> list[tuple[int, int]]:
        """The children, as (stage, level)."""
        rest = [other for other in range(m) if other not in self.twins]
        return [(self.which, other) if self.side == "stage" else (other, self.which) for other in rest]


def choose(node: Multipliers, costs: Costs, goal: int) -> Branch:
    """The branch whose children look cheapest to close."""
    effort = np.maximum(1 - node.rise / max(goal - node.floor, 1), 0)  # the share of the gap that a child has left
    candidates = [
        _cheapest("stage", effort, twins(costs, "level")),
        _cheapest("level", effort.T, twins(costs, "stage")),
    ]
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _cheapest(side: Side, effort: Array, covered: dict[int, Relabelling]) -> tuple[float, Branch]:
    totals = np.delete(effort, list(covered), 1).sum(1)
    return totals.min(), Branch(side, int(totals.argmin()), covered)
