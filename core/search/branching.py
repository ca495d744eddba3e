"""Where to split a node."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array
from .node import AnyMultipliers, Choice, Node, Parent
from .symmetry import Relabelling, Side, twins

_LEAST_EFFORT = 1e-9  # so that a node's share can be divided even if all its children look closed


class Branch(NamedTuple):
    """One stage (or level), with a child for each level (or stage) that no symmetry covers."""

    side: Side
    which: int
    twins: dict[int, Relabelling]

    def choices(self, m: int) -> list[Choice]:
        """The choice that each child makes."""
        rest = [other for other in range(m) if other not in self.twins]
        if self.side == "stage":
            return [(self.which, level) for level in rest]
        return [(stage, self.which) for stage in rest]


class Candidate(NamedTuple):
    """A branch, and the shares of the node's gap that its children have left, added up."""

    effort: float
    branch: Branch


def ranked(multipliers: AnyMultipliers, costs: Costs, goal: int, *, use_symmetry: bool) -> list[Candidate]:
    """The branches, with the one that looks cheapest first. Those that a symmetry repeats are left out."""
    effort = _efforts(multipliers, goal)
    level_twins = twins(costs, "level") if use_symmetry else {}
    stage_twins = twins(costs, "stage") if use_symmetry else {}
    candidates = [
        *_candidates("stage", effort, repeated=stage_twins, covered=level_twins),
        *_candidates("level", effort.T, repeated=level_twins, covered=stage_twins),
    ]
    return sorted(candidates, key=lambda candidate: candidate.effort)


def children(node: Node, branch: Branch, goal: int) -> list[Node]:
    """A bounded node's children. The most promising comes last, to be taken first."""
    multipliers = node.multipliers
    assert multipliers is not None
    parent = Parent(node.costs, multipliers)
    effort = _efforts(multipliers, goal) + _LEAST_EFFORT
    choices = sorted(branch.choices(node.size), key=lambda choice: (multipliers.rise[choice], choice), reverse=True)
    whole_effort = sum(effort[choice] for choice in choices)
    return [
        Node(
            path=(*node.path, choice),
            bound=max(node.bound, multipliers.bound(int(multipliers.rise[choice]))),
            root_costs=node.root_costs,
            parent=parent,
            share=node.share * float(effort[choice] / whole_effort),
        )
        for choice in choices
    ]


def _efforts(multipliers: AnyMultipliers, goal: int) -> Array:
    """The share of the node's gap that each child [stage, level] has left."""
    gap = max(goal - multipliers.floor, 1)
    return np.maximum(1 - multipliers.rise / gap, 0)


def _candidates(
    side: Side, effort: Array, repeated: Container[int], covered: dict[int, Relabelling]
) -> list[Candidate]:
    totals = np.delete(effort, list(covered), 1).sum(1).tolist()
    return [
        Candidate(total, Branch(side, which, covered)) for which, total in enumerate(totals) if which not in repeated
    ]
