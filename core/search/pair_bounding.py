"""Raising a node's bound with the pair bound, and diving from it for a solution."""

from collections.abc import Callable

import numpy as np

from ..bounds.pairs import proving
from ..bounds.pairs.iterate import PairIterate
from ..bounds.pairs.multipliers import SPAN_BITS, PairMultipliers
from ..model.indexing import Assignment
from ..runtime.stop import Stop
from .node import LARGEST_ENUMERATED, Choice, Node, Parent

_DIVERGED = -(2**SPAN_BITS) * 16
_GAP_WORTH_RAISING = 2**SPAN_BITS // 16  # under a narrower one, a higher bound at the root makes the tree no smaller

_ITERATIONS_IN_A_DIVE = 12  # at each level; more find no better solutions on QAPLIB
_SIZE_OF_ONE_DIVE = 16
_GROWTH_PER_LEVEL = 1.4


def raise_bound(node: Node, start: PairMultipliers, cutoff: Callable[[], int], stop: Stop) -> PairMultipliers:
    """Iterate from `start` until the node's bound meets the cutoff, or branching looks quicker."""
    iterate = PairIterate(start)
    node.multipliers = start

    def goal() -> int:
        return start.floor_for(cutoff())

    for _ in proving.towards(iterate, goal, stop):
        multipliers = iterate.multipliers()
        if multipliers.floor >= goal():
            return _keep(node, multipliers)
    if not iterate.estimate > _DIVERGED:
        return start
    # Even if their floor is still in its dip, these tell far more of where to branch than the start does.
    best = _keep(node, iterate.multipliers())
    if node.is_root and goal() - iterate.estimate > _GAP_WORTH_RAISING:
        # The root's multipliers guide the first dive and the first branch, and a limit may well report their bound.
        for _ in proving.to_the_top(iterate, goal(), stop):
            pass
        best = _keep(node, max(best, iterate.multipliers(), key=_floor))
    return best


def is_worth_a_dive(node: Node) -> bool:
    """Whether the node holds so much of the tree that a better solution would repay a dive."""
    # The tree grows far faster with the size than a dive does, so a larger one can afford more of them.
    least_share = _GROWTH_PER_LEVEL ** (_SIZE_OF_ONE_DIVE - node.root_costs.size)
    return node.is_root or node.share >= least_share


def dive(node: Node, multipliers: PairMultipliers, cutoff: int, stop: Stop) -> Assignment | None:
    """A good solution of the node: make the surest choice, iterate a little, and go on. None if stopped."""
    goal = multipliers.floor_for(cutoff)
    while node.size > LARGEST_ENUMERATED:
        if stop:
            return None
        choice = _surest_choice(multipliers)
        node = Node((*node.path, choice), node.bound, node.root_costs, Parent(node.costs, multipliers))
        iterate = PairIterate(multipliers.given(*choice))
        for _ in range(_ITERATIONS_IN_A_DIVE):
            proving.step(iterate, goal, gap=0)
        multipliers = iterate.multipliers()
    _, assignment = next(node.by_rising_cost())
    return node.to_root(assignment)


def _surest_choice(multipliers: PairMultipliers) -> Choice:
    """The best level of the stage whose second best lies furthest behind."""
    best, second_best = np.sort(multipliers.rise, 1).T[:2]
    stage = int((second_best - best).argmax())
    return stage, int(multipliers.rise[stage].argmin())


def _keep(node: Node, multipliers: PairMultipliers) -> PairMultipliers:
    node.multipliers = multipliers
    node.bound = max(node.bound, multipliers.bound())
    return multipliers


def _floor(multipliers: PairMultipliers) -> int:
    return multipliers.floor
