"""Bringing a model's costs into the range that solvers' absolute tolerances suit.

Costs in that range are left alone, so that a solver's log and its options, such as a cutoff, are in the user's units.
"""

from dataclasses import dataclass, replace
from math import ceil, floor, ldexp, log2
from typing import Self

import numpy as np

from ..model.indexing import Array
from ..model.ir import Model
from .backend import Outcome

LARGE_COST = 2.0**30  # beyond about 1e9, rounding errors reach solvers' tolerances

_SMALL_COST = 2.0**-4  # if even the largest cost is below this, a tolerance of 1e-6 starts to blur the answer
_INVISIBLE_GAIN = 2.0**-17  # about 1e-5, the least gain that branch and bound looks for in some solvers
_LOW_QUANTILE = 0.1  # a few costs may be close by chance; if a tenth of them are, the model is made so
_ROUNDING = 1e-13  # relative; costs this close are one number, reached in two ways
_LARGEST_EXPONENT = 20  # scaling aims the largest cost at about 1e6, the top of what solvers advise
_LINEAR_EXPONENT = 4  # first-order methods converge best on costs that are not far above 1


@dataclass(frozen=True)
class CostScale:
    """Multiplies a model's costs by a power of two, which loses no digit, and turns the solver's answer back."""

    exponent: int
    offset: float  # withheld from the solver when the costs are scaled, since it could drown them

    @classmethod
    def of(cls, model: Model) -> Self:
        """The scale that suits this model. Its exponent is 0 for ordinary costs."""
        return cls(_exponent(model), model.offset)

    def applied_to(self, model: Model) -> Model:
        """The model for the solver."""
        if not self.exponent:
            return model
        return replace(model, cost=np.ldexp(model.cost, self.exponent), offset=0.0)

    def undone_in(self, outcome: Outcome) -> Outcome:
        """The solver's outcome in the model's own units."""
        if not self.exponent:
            return outcome
        return replace(
            outcome,
            duals=None if outcome.duals is None else np.ldexp(outcome.duals, -self.exponent),
            objective=self._unscaled(outcome.objective),
            bound=self._unscaled(outcome.bound),
        )

    def _unscaled(self, figure: float | None) -> float | None:
        if figure is None:
            return None
        return ldexp(figure, -self.exponent) + self.offset


def _exponent(model: Model) -> int:
    sizes = abs(model.cost[model.cost != 0])
    if not sizes.size:
        return 0
    largest = sizes.max()
    to_the_top = _LARGEST_EXPONENT - ceil(log2(largest))
    if largest > LARGE_COST:
        # Small costs beside a huge penalty must not sink below the tolerances.
        smallest_to_one = -floor(log2(sizes.min()))
        return min(0, max(to_the_top, smallest_to_one))
    if model.integer is None:
        return _LINEAR_EXPONENT - ceil(log2(largest)) if largest < _SMALL_COST else 0
    if largest < _SMALL_COST or _small_step(sizes) < _INVISIBLE_GAIN:
        return max(0, to_the_top)
    return 0


def _small_step(sizes: Array) -> float:
    """A small difference between one cost and the next, as a guess at how little one solution may gain on another."""
    ordered = np.unique(sizes)
    steps = np.diff(ordered, prepend=0)
    return float(np.quantile(steps[steps > _ROUNDING * ordered], _LOW_QUANTILE))
