"""A solution's cost, added up without rounding. It shares nothing with the solver's arithmetic, and so checks it."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf, lcm, prod
from typing import TypeAlias

import numpy as np

from diaby.core.model.indexing import Array

Factors: TypeAlias = Sequence[Sequence[float] | Array]
"""Lists of one length. The entries at each index are multiplied, and the products are added."""

_FAITHFUL_DIGITS = 15  # any decimal this short survives the trip through a float
_QUICK_DECIMALS = 6  # up to this many decimals are tried for all entries at once, which covers most data


def total(*groups: Factors) -> int | float:
    """The sum over all groups, rounded once. Zero times `inf` is zero."""
    amount = Fraction()
    for group in groups:
        factors = np.array([np.ravel(factor) for factor in group], float)
        factors = factors[:, (factors != 0).all(0)]
        if (factors == inf).any():
            return inf
        if factors.size:
            amount += _sum_of_products(factors)
    return int(amount) if amount.denominator == 1 else float(amount)


def _sum_of_products(factors: Array) -> Fraction:
    scaled = [_as_integers(factor) for factor in factors]
    largest_sum = factors.shape[1] * prod(int(np.abs(whole).max()) for whole, _ in scaled)
    kind = np.int64 if largest_sum < 2**63 else object
    products = np.prod([whole.astype(kind) for whole, _ in scaled], axis=0)
    return Fraction(int(products.sum()), prod(denominator for _, denominator in scaled))


def _as_integers(values: Array) -> tuple[Array, int]:
    """The values as they were written: numerators, and their common denominator."""
    for decimals in range(_QUICK_DECIMALS + 1):
        whole = np.rint(values * 10**decimals)
        if np.abs(whole).max() < 10**_FAITHFUL_DIGITS and np.array_equal(whole / 10**decimals, values):
            return whole.astype(np.int64), 10**decimals
    unique, where = np.unique(values, return_inverse=True)
    ratios = [_as_written(value) for value in unique.tolist()]
    common = lcm(*{denominator for _, denominator in ratios})
    numerators = np.array([numerator * (common // denominator) for numerator, denominator in ratios], object)
    return numerators[where], common


def _as_written(value: float) -> tuple[int, int]:
    """A float as a ratio. One that a short decimal stands behind is that decimal."""
    short = f"{value:.{_FAITHFUL_DIGITS}g}"
    if float(short) == value and not value.is_integer():
        return Fraction(short).as_integer_ratio()
    return value.as_integer_ratio()
