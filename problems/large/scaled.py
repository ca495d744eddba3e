"""Costs as whole numbers that are small enough for floating point to add exactly.

`core.model.exact` never rounds, and pays for that with Python's own integers. A bound may round, so long as it rounds
down, and these arrays can be large.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import frexp, gcd, lcm
from typing import NamedTuple

import numpy as np

from diaby.core.model.indexing import Array

EXACT_SUMS = 2**49
"""Sums of whole numbers are kept below this. Floats are exact to 2⁵³, which leaves room for differences of sums.

It also has at most 15 digits, so that a cost is read as the same decimal as `Instance.cost` reads it.
"""

_MOST_DECIMALS = 15
_SAMPLE = 64  # entries that are tried first, since most numbers of decimals fail at once

_ROUNDING_ERROR = 3
"""Steps lost in rounding down: under one by the floor, and one either way for a float's own error."""


class Scaled(NamedTuple):
    """Each cost is at least `whole * unit`, and at most `(whole + error) * unit`. A barred entry is `inf`."""

    whole: Array
    unit: Fraction
    error: int = 0

    @property
    def largest(self) -> int:
        return int(largest_finite(self.whole))


def largest_finite(values: Array) -> float:
    """The greatest magnitude of an entry that is not barred."""
    highest = np.max(values, where=values < np.inf, initial=0)
    return float(max(highest, -np.min(values, initial=0)))


def signed(costs: Array, maximize: bool) -> Array:
    """The costs to minimise. A bar stays a bar."""
    if not maximize:
        return costs
    return np.where(np.isinf(costs), np.inf, -costs)


def scaled(values: Array, limit: int) -> Scaled:
    """The values as whole numbers of at most `limit`: exactly, if they are short enough decimals."""
    largest = largest_finite(values)
    for decimals in range(_MOST_DECIMALS + 1):
        factor = 10.0**decimals
        if largest * factor > limit:
            break
        if _are_multiples(values.flat[:_SAMPLE], factor) and _are_multiples(values, factor):
            return Scaled(np.rint(values * factor), Fraction(1, 10**decimals))
    exponent = _exponent_for(largest, limit)
    whole = np.floor(np.ldexp(values, -exponent)) - 1
    return Scaled(whole, Fraction(2) ** exponent, _ROUNDING_ERROR)


def in_one_unit(parts: Sequence[Scaled], limit: int) -> tuple[list[Array], Fraction]:
    """The parts as whole numbers of one unit and of at most `limit`, rounded down if they must be."""
    unit = Fraction(gcd(*(part.unit.numerator for part in parts)), lcm(*(part.unit.denominator for part in parts)))
    largest = max(max(part.largest, 1) * part.unit for part in parts)
    if largest / unit <= limit:
        return [part.whole * int(part.unit / unit) for part in parts], unit
    exponent = largest.numerator.bit_length() - largest.denominator.bit_length() + 1
    unit = Fraction(2) ** (exponent + _exponent_for(1.0, limit))
    return [_rounded_down(part, unit) for part in parts], unit


def added(parts: Sequence[Scaled], limit: int) -> Scaled:
    """A lower bound on the sum of the parts, entry by entry."""
    wholes, unit = in_one_unit(parts, limit // len(parts))
    return Scaled(sum(wholes[1:], wholes[0]), unit)


def _rounded_down(part: Scaled, unit: Fraction) -> Array:
    barred = np.isinf(part.whole)
    rounded = np.floor(np.where(barred, 0, part.whole) * float(part.unit / unit)) - 1
    return np.where(barred, np.inf, rounded)


def _are_multiples(values: Array, factor: float) -> bool:
    return np.array_equal(np.rint(values * factor) / factor, values)


def _exponent_for(largest: float, limit: int) -> int:
    """A power of two that divides `largest` to at most half of `limit`."""
    return frexp(largest)[1] - (limit.bit_length() - 2)
