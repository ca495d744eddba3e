"""The best solution so far, and the bound that would prove it."""

from copy import copy
from fractions import Fraction
from math import floor
from threading import Lock

from ..model.costs import Costs
from ..model.indexing import Assignment

TOLERANCE = Fraction(1, 10**6)
"""The relative gap that `optimal` allows when costs are not whole numbers."""


class Incumbent:
    def __init__(self, costs: Costs, constant: int, gap: float = 0.0) -> None:
        """`constant` is the part of the cost that every assignment pays."""
        self._costs, self._constant, self._gap, self._lock = costs, constant, Fraction(gap), Lock()
        self.assignment: Assignment | None = None
        self.value = costs.ceiling
        self.proof = self.cutoff = costs.ceiling  # the bounds that prove it optimal, and that end the search

    def offer(self, assignment: Assignment | None) -> bool:
        """Keep `assignment` if it is better."""
        if assignment is None:
            return False
        value = self._costs.value(assignment)
        with self._lock:
            if value >= self.value:
                return False
            tolerance = 0 if self._costs.unit.denominator == 1 else TOLERANCE
            self.assignment, self.value = assignment, value
            self.proof = value - floor(tolerance * min(abs(value), value - self._constant))
            self.cutoff = min(self.proof, value - floor(self._gap * abs(value)))
        return True

    def frozen(self) -> "Incumbent":
        """A copy that no straggling worker will change."""
        with self._lock:
            return copy(self)
