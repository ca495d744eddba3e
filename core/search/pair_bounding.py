"""Raising a node's bound with the pair bound, and reading a solution from it."""

from collections.abc import Callable
from math import inf

from ..bounds.pairs import proving
from ..bounds.pairs.iterate import PairIterate
from ..bounds.pairs.multipliers import SPAN_BITS, PairMultipliers
from ..model.indexing import Assignment
from ..runtime.stop import Stop
from .node import Node

_HOPELESS_GAP = 2**SPAN_BITS // 16  # a tree under a wider gap is slow, so a limit may well report the root's bound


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
    best = _keep(node, max(start, iterate.multipliers(), key=_floor))
    if node.is_root and goal() - iterate.estimate > _HOPELESS_GAP and stop.seconds_left() < inf:
        for _ in proving.to_the_top(iterate, goal(), stop):
            pass
        best = _keep(node, max(best, iterate.multipliers(), key=_floor))
    return best


def suggestion(multipliers: PairMultipliers) -> Assignment:
    """An assignment made of the choices that raise the bound least, taken greedily."""
    m = multipliers.size
    stages: dict[int, int] = {}
    for choice in multipliers.rise.argsort(axis=None, kind="stable").tolist():
        stage, level = divmod(choice, m)
        if level not in stages and stage not in stages.values():
            stages[level] = stage
    return tuple(stages[level] for level in range(m))


def _keep(node: Node, multipliers: PairMultipliers) -> PairMultipliers:
    node.multipliers = multipliers
    node.bound = max(node.bound, multipliers.bound())
    return multipliers


def _floor(multipliers: PairMultipliers) -> int:
    return multipliers.floor
