"""The primal weight of the converging mode: the multipliers' step grows with it, and x's step shrinks."""

from math import sqrt

import numpy as np

from diaby.core.bounds.multipliers import SPAN_BITS
from diaby.core.model.indexing import Array

from .iterate import Iterate

# Weights are in multiples of a natural scale.
_FIRST = 12.0  # the multipliers have far to go at first, while x starts feasible
_LEAST = 0.01  # these two only keep a wild ratio from stalling either side
_MOST = 1000
_CLIMBED = 0.1  # a weight that climbs back past this has found no vertex to settle at
_TOP_OF_DESCENT = 60
_LONGEST_DESCENT = 100  # rounds


class Weight:
    """It follows how far x and the multipliers travel, but for one slow descent from a great height."""

    def __init__(self, iterate: Iterate, m: int) -> None:
        self._iterate = iterate
        self._m = m
        self._natural = 2**SPAN_BITS / iterate.blocks * m**1.5  # a block's cost, over the norm of a uniform block
        self._multiple = _FIRST
        self._marks = [array.copy() for array in iterate.centred_arrays()]
        self._descent = range(0)

    def at(self, done: int) -> float:
        """The weight for the round `done`."""
        if done in self._descent:
            share_left = (self._descent.stop - done) / len(self._descent)
            self._multiple = _TOP_OF_DESCENT**share_left
        return self._multiple * self._natural

    def follow_travel(self, lean: float) -> bool:
        """Move halfway to `lean` times the ratio of the distances since the last call. Says if it has climbed back."""
        of_x, of_u, of_v = map(_travel, self._iterate.centred_arrays(), self._marks)
        ratio = sqrt((self._m - 2) * (of_u + of_v) / of_x) / self._natural
        before = self._multiple
        self._multiple = float(np.clip(sqrt(before * lean * ratio), _LEAST, _MOST))
        return self._multiple > max(before, _CLIMBED)

    def descend_once(self, done: int, tolerance: float) -> None:
        """Begin the descent after the round `done`, unless there has been one. A finer tolerance makes it slower."""
        if not self._descent:
            rounds = min(_LONGEST_DESCENT, sqrt(2**SPAN_BITS / max(tolerance, 1)))
            self._descent = range(done + 1, done + 2 + int(rounds))

    def has_settled(self, done: int) -> bool:
        """Until well after the descent, the bound can stall at a value that an infeasible x agrees with."""
        return bool(self._descent) and done > 2 * self._descent.stop


def _travel(now: Array, mark: Array) -> float:
    """The squared distance from `mark`, which then moves to `now`. It is never 0, so that it can divide."""
    mark -= now
    squares = float(np.einsum("i,i", mark.ravel(), mark.ravel()))
    mark[:] = now
    return max(squares, 1e-30)
