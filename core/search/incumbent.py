"""The best solutions so far, and the bound that would prove them."""

from bisect import insort
from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from threading import Lock
from typing import NamedTuple

from ..model.costs import Costs
from ..model.indexing import Assignment

TOLERANCE = Fraction(1, 10**6)
"""The relative gap that `optimal` allows when costs are not whole numbers."""


@dataclass(frozen=True)
class Target:
    """What a search is asked for: the `count` best solutions, to within a relative `gap`."""

    gap: float = 0.0
    count: int = 1
    key: Callable[[Assignment], Hashable] = tuple  # equal for assignments that count as one solution


class Found(NamedTuple):
    """A solution and its cost, in units."""

    value: int
    assignment: Assignment


class Incumbent:
    """Keeps as many of the best solutions as the target asks for. Any thread may offer one.

    Attributes:
        solutions: The best first.
        value: What a solution must go below to be kept: the worst one's cost, or the ceiling while there is room.
        proof: The bound on all other solutions that proves these to be the best.
        cutoff: The bound that closes a node. It is below `proof` if the target allows a gap.
    """

    def __init__(self, costs: Costs, constant: int, target: Target | None = None) -> None:
        """`constant` is the part of the cost that every assignment pays."""
        self.target = target or Target()
        self.solutions: list[Found] = []
        self.value = self.proof = self.cutoff = costs.ceiling
        self._costs = costs
        self._constant = constant
        self._keys: set[Hashable] = set()
        self._lock = Lock()

    @property
    def assignment(self) -> Assignment | None:
        """The best solution, if there is one."""
        return self.solutions[0].assignment if self.solutions else None

    def offer(self, assignment: Assignment | None) -> bool:
        """Keep `assignment` if it is new and good enough, and say whether it was kept."""
        if assignment is None:
            return False
        value = self._costs.value(assignment)
        if value >= self.value:
            return False
        key = self.target.key(assignment)
        with self._lock:
            if value >= self.value or key in self._keys:
                return False
            self._keys.add(key)
            solutions = self.solutions.copy()  # other threads read the list without the lock
            insort(solutions, Found(value, assignment), key=lambda found: found.value)
            self.solutions = solutions[: self.target.count]
            if len(self.solutions) == self.target.count:
                self._set_thresholds(self.solutions[-1].value)
        return True

    def frozen(self) -> "Incumbent":
        """A copy that no straggling worker will change."""
        with self._lock:
            return copy(self)

    def _set_thresholds(self, worst: int) -> None:
        costs_are_whole = self._costs.unit.denominator == 1
        tolerance = 0 if costs_are_whole else TOLERANCE
        # A large constant in every cost must not widen what the tolerance lets pass.
        scale = min(abs(worst), worst - self._constant)
        self.value = worst
        self.proof = worst - floor(tolerance * scale)
        self.cutoff = min(self.proof, worst - floor(Fraction(self.target.gap) * abs(worst)))
