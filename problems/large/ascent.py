"""Raising a Lagrangian bound by the volume algorithm of Barahona and Anbil, a subgradient method with a memory."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import ClassVar, NamedTuple

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import CheapBound, Task
from diaby.core.runtime.stop import Stop

from .scaled import scaled

_LARGEST_COST = 2**40
"""Whole costs stay within this, so that they can take penalties and still be added exactly."""

_LARGEST_PENALTY = 4 * _LARGEST_COST

_TYPICAL_RANK = 5
"""A typical difference between costs is one between a city's cheapest leg and those up to this rank."""

_MEMORY = 0.9
"""The share of the last direction in the next. Without it the steps zigzag."""

# A step grows while it raises the bound, and shrinks after some that do not. The ascent ends once it is this small.
_FIRST_STEP = 0.1
_GROWTH = 1.3
_SHRINKAGE = 0.6
_PATIENCE = 20
_LAST_STEP = 1e-4


class Relaxed(NamedTuple):
    """The answer of a relaxation to some penalties."""

    value: float  # a whole number, or `inf` if even the relaxation has no solution
    excess: Array  # by how much each relaxed constraint is overshot
    penalties: Array


class Relaxation(ABC):
    """A tour problem with the constraints on its cities turned into penalties.

    Its costs, penalties and values are whole numbers in a unit of its own, so every value is exact.
    """

    source: ClassVar[str]

    def __init__(self, costs: Array) -> None:
        rounded = scaled(costs, _LARGEST_COST)
        largest = rounded.largest
        # Small whole costs are multiplied by a power of two, so that whole penalties are fine enough.
        self._refinement = 1 << (_LARGEST_COST // max(largest, 1)).bit_length() - 1
        self._unit = rounded.unit
        self._error = rounded.error * self._refinement
        self._size = len(costs)
        self._dearest_tour = self._size * largest * self._refinement
        self.costs = np.multiply(rounded.whole, self._refinement, out=rounded.whole)

    @abstractmethod
    def _first_penalties(self) -> Array: ...

    @abstractmethod
    def _relax(self, penalties: Array) -> Relaxed: ...

    def bounds(self, task: Task) -> Iterator[CheapBound]:
        """The best bound so far, after each round, in the instance's own units and sense."""
        for relaxed in self.ascend(task.stop):
            if relaxed.value > self._dearest_tour:
                yield CheapBound(None, self.source)
                return
            value = ceil(Fraction(int(relaxed.value), self._refinement)) * self._unit  # a tour's cost is whole
            if task.rules.maximize:
                value = -value
            yield CheapBound(value, self.source)

    def ascend(self, stop: Stop) -> Iterator[Relaxed]:
        """The best answer so far, after each round."""
        best = self._relax(_whole(self._first_penalties()))
        yield best
        scale = typical_difference(self.costs.reshape(-1, self._size))
        direction = best.excess.astype(float)
        step = _FIRST_STEP
        failures = 0
        while step > _LAST_STEP and best.value <= self._dearest_tour and best.excess.any() and not stop:
            length = np.sqrt(np.mean(direction**2)) or 1.0
            trial = self._relax(_whole(best.penalties + step * scale * direction / length))
            if trial.value > best.value or not trial.excess.any():
                if np.vdot(trial.excess, direction) > 0:
                    step *= _GROWTH
                best = trial
                failures = 0
            else:
                failures += 1
            if failures == _PATIENCE:
                step *= _SHRINKAGE
                failures = 0
            direction = _MEMORY * direction + (1 - _MEMORY) * trial.excess
            yield best


def _whole(penalties: Array) -> Array:
    return np.rint(penalties).clip(-_LARGEST_PENALTY, _LARGEST_PENALTY)


def typical_difference(costs: Array) -> float:
    """The scale on which a choice between arcs is made. A few huge costs do not sway it."""
    rank = min(_TYPICAL_RANK, costs.shape[-1] - 1)
    cheapest = np.partition(costs, rank)[:, : rank + 1]
    differences = _above_row_minimum(cheapest)
    if not differences.size:  # many ties, so look further
        differences = _above_row_minimum(costs)
    if not differences.size:
        return 1.0
    return float(np.median(differences))


def _above_row_minimum(costs: Array) -> Array:
    with np.errstate(invalid="ignore"):  # a row may be barred throughout
        differences = costs - costs.min(1, keepdims=True)
    return differences[np.isfinite(differences) & (differences > 0)]
