"""A local search over permutations, as a problem supplies it to the population."""

from abc import ABC, abstractmethod

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import Task

from ..pace import Pace, kernel_state

_FIRST_PORTION = 100_000


class Walk(ABC):
    """One thread's permutation. Work is counted in steps of a few nanoseconds, so that a run can be repeated.

    `penalty` is the price of one barred choice or broken rule, and exceeds any difference between two solutions.
    """

    def __init__(self, size: int, penalty: float, task: Task) -> None:
        self.size = size
        self.penalty = penalty
        self.stop = task.stop
        self.current = np.arange(size, dtype=np.int64)
        self.best = self.current.copy()
        self._excess = np.zeros(1)  # how much more `current` costs than `best`
        self._rises = np.zeros(2, np.int64)  # how many moves uphill were tried, and how many taken
        self._pace = Pace(_FIRST_PORTION)
        self.state = (size, self.current, self.best, self._excess, self._rises, kernel_state(task.seed), penalty)
        """The first arguments of every kernel."""

    @abstractmethod
    def value(self, permutation: Array) -> float:
        """The cost, with penalties."""

    @abstractmethod
    def _anneal(self, temperature: float, work: int) -> None:
        """Call the kernel."""

    def restart(self, permutation: Array) -> None:
        self.current[:] = permutation
        self.best[:] = permutation
        self._excess[0] = 0

    def anneal(self, temperature: float, work: int) -> float:
        """Walk at one temperature. Returns the share of the moves uphill that were taken, or 1 if none was met."""
        self._rises[:] = 0
        for portion in self._pace.portions(work, self.stop):
            self._anneal(temperature, portion)
        tried, taken = self._rises.tolist()
        if not tried:
            return 1.0
        return taken / tried

    def intensify(self, work: int) -> bool:
        """Search closely around `current` by other means than annealing. False if the problem has none."""
        return False
