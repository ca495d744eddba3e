"""A place in the search tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from ..bounds.multipliers import Multipliers
from ..bounds.pairs.multipliers import PairMultipliers
from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, Assignment

Choice: TypeAlias = tuple[int, int]
"""A stage, and the level that takes it."""

Path: TypeAlias = tuple[Choice, ...]
"""The choices from the root, each numbered among the stages and levels that were still free."""

AnyMultipliers: TypeAlias = Multipliers | PairMultipliers
"""Those of the whole LP, or those of the pair bound."""

LARGEST_ENUMERATED = 6
"""Trying the 720 assignments of six levels is quicker than bounding them."""


class Parent(NamedTuple):
    """What a node hands to its children. They share it, and fold it only when their turn comes."""

    costs: Costs
    multipliers: AnyMultipliers


class NodeStub(NamedTuple):
    """An open node without its numbers: all that a checkpoint or a message to a cluster needs."""

    path: Path
    bound: int
    share: float  # of the whole tree's work, as estimated when its parent branched


@dataclass(eq=False)
class Node:
    """The assignments that make the choices of `path`. Without a `parent`, it starts afresh from its own costs."""

    path: Path
    bound: int
    root_costs: Costs
    parent: Parent | None = None
    share: float = 1.0
    multipliers: AnyMultipliers | None = None  # its own best so far
    inherited_bound: int = field(init=False)  # what its parent's multipliers prove of it

    def __post_init__(self) -> None:
        self.inherited_bound = self.bound

    @classmethod
    def from_stub(cls, stub: NodeStub, root_costs: Costs, parent: Parent | None = None) -> "Node":
        """The inverse of `stub`."""
        return cls(stub.path, stub.bound, root_costs, parent, stub.share)

    def stub(self) -> NodeStub:
        """The node as it was before any work was done on it."""
        return NodeStub(self.path, self.inherited_bound, self.share)

    @property
    def is_root(self) -> bool:
        return not self.path

    @property
    def size(self) -> int:
        """The number of levels that are still free."""
        return self.root_costs.size - len(self.path)

    @property
    def is_enumerated(self) -> bool:
        """Whether it is settled by trying every assignment. A root goes to the backend whenever it has a model."""
        if self.is_root:
            return self.size < SMALLEST_MODEL
        return self.size <= LARGEST_ENUMERATED

    @cached_property
    def costs(self) -> Costs:
        """The costs of the free levels and stages."""
        if self.parent is not None:
            return self.parent.costs.given(*self.path[-1])
        costs = self.root_costs
        for stage, level in self.path:
            costs = costs.given(stage, level)
        return costs

    def to_root(self, assignment: Assignment) -> Assignment:
        """The assignment of the root that an assignment of this node completes."""
        stages = list(assignment)
        for stage, level in reversed(self.path):
            stages = [other + 1 if other >= stage else other for other in stages]
            stages.insert(level, stage)
        return tuple(stages)

    def from_root(self, assignment: Assignment | None) -> Assignment | None:
        """The inverse of `to_root`, or None for an assignment that lies elsewhere."""
        for stage, level in self.path:
            if assignment is None or assignment[level] != stage:
                return None
            assignment = tuple(other - 1 if other > stage else other for other in assignment if other != stage)
        return assignment

    def by_rising_cost(self) -> Iterator[tuple[int, Assignment]]:
        """Every assignment of this node with its cost, the cheapest first."""
        orders = _all_orders(self.size)
        values = self.costs.values(orders)
        for row in values.argsort(kind="stable"):
            yield self.costs.constant + int(values[row]), tuple(np.argsort(orders[row]).tolist())


@cache
def _all_orders(m: int) -> Array:
    return np.array(list(permutations(range(m))), np.int64)
