"""Bounds are worked out in integers that are costs times a power of two. This converts between the two."""

from abc import ABC, abstractmethod
from fractions import Fraction
from math import ceil, floor
from typing import ClassVar

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array

_BELOW_ANY_FLOOR = -(2**62)  # where every choice is barred, a goal could lie further down than a float reaches


class ScaledBound(ABC):
    """Proves that every assignment costs at least `base`, plus `floor` divided by 2 ** `exponent`."""

    base: int
    exponent: int
    _span_bits: ClassVar[int]

    @property
    @abstractmethod
    def floor(self) -> int:
        """The bound, on this scale."""

    def in_units(self, scaled: float) -> Fraction:
        """A sum of reduced costs, such as `floor`, in the units of the costs."""
        return self.base + Fraction(scaled) / Fraction(2) ** self.exponent

    def scaled(self, units: int | Fraction) -> float:
        """The inverse of `in_units`."""
        return float((units - self.base) * Fraction(2) ** self.exponent)

    def bound(self, rise: int = 0) -> int:
        """The bound in units, once the floor has risen by `rise`. Costs are whole, so it rounds up."""
        return ceil(self.in_units(self.floor + rise))

    def floor_for(self, bound: int) -> int:
        """The least floor that proves `bound`."""
        highest_that_fails = floor((bound - 1 - self.base) * Fraction(2) ** self.exponent)
        return max(highest_that_fails + 1, _BELOW_ANY_FLOOR)


def exponent_for(reduced: Costs, best: int, span_bits: int) -> int:
    """The power of two that gives the range from the costs' constant to `best` so many bits."""
    span = max(best - reduced.constant, 1)
    return span_bits - span.bit_length()


def bits_to_gain(bound: ScaledBound, reduced: Costs, best: int) -> int:
    """How much finer the scale of a fresh start from these costs would be."""
    return exponent_for(reduced, best, bound._span_bits) - bound.exponent


def scaled_down(costs: Array, exponent: int, cap: int) -> Array:
    """Costs with no negative entry, times 2 ** `exponent`. They are rounded down and capped, which keeps a bound."""
    if exponent >= 0:
        return np.minimum(costs, cap >> exponent).astype(np.int64) << exponent
    return np.minimum(costs >> -exponent, cap).astype(np.int64)
