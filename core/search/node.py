"""A place in the search tree."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations
from typing import TypeAlias

import numpy as np

from ..bounds.multipliers import Multipliers
from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, Assignment

Path: TypeAlias = tuple[tuple[int, int], ...]
"""The (stage, level) choices from the root, each numbered among those that were still free."""

LARGEST_ENUMERATED = 6


@dataclass(eq=False)
class Node:
    """Children share their parent's costs and multipliers, and fold them only when their turn comes."""

    path: Path
    bound: int
    parent_costs: Costs
    parent_node: Multipliers | None = None
    node: Multipliers | None = None  # its own best multipliers so far
    fresh: bool = False  # whether those start anew from its costs, rather than from its parent's

    @property
    def size(self) -> int:
        return self.parent_costs.size - bool(self.path)

    @property
    def is_enumerated(self) -> bool:
        """A root goes to the backend whenever it has a model."""
        return self.size <= LARGEST_ENUMERATED if self.path else self.size < SMALLEST_MODEL

    @cached_property
    def costs(self) -> Costs:
        return self.parent_costs.given(*self.path[-1]) if self.path else self.parent_costs

    def whole(self, assignment: Assignment) -> Assignment:
        """The assignment of the root that an assignment of this subproblem completes."""
        stages = list(assignment)
        for stage, level in reversed(self.path):
            stages = [other + (other >= stage) for other in stages]
            stages.insert(level, stage)
        return tuple(stages)

    def part(self, assignment: Assignment | None) -> Assignment | None:
        """The inverse of `whole`, or None for an assignment that lies elsewhere."""
        for stage, level in self.path:
            if assignment is None or assignment[level] != stage:
                return None
            assignment = tuple(other - (other > stage) for other in assignment if other != stage)
        return assignment

    def cheapest(self) -> tuple[int, Assignment]:
        """The best assignment and its value, by trying them all."""
        orders = _all_orders(self.size)
        values = self.costs.values(orders)
        return self.costs.constant + int(values.min()), tuple(np.argsort(orders[values.argmin()]).tolist())


@cache
def _all_orders(m: int) -> Array:
    return np.array(list(permutations(range(m))), np.int64)
