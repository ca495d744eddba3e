"""Floats as whole multiples of one fraction, so that sums and products of costs lose nothing."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, inf, lcm, nextafter
from typing import NamedTuple

import numpy as np

from .indexing import Array

_MOST_DECIMALS = 18
_FAITHFUL_DIGITS = 15


class Exact(NamedTuple):
    """`whole * unit`, except where `barred` marks an infinite cost."""

    whole: Array
    unit: Fraction
    barred: Array

    def largest(self) -> Fraction:
        return int(np.abs(self.whole).max(initial=0)) * self.unit

    def in_multiples_of(self, unit: Fraction, kind: type) -> Array:
        return self.whole.astype(kind) * (int(self.unit / unit) if self.whole.any() else 0)


def exact(values: Array) -> Exact:
    """Read floats as the short decimals they were written as, or failing that as the binary fractions they are."""
    values = np.asarray(values, float)
    barred = np.isinf(values)
    finite = np.where(barred, 0, values)
    largest = np.abs(finite).max(initial=0)
    for decimals in range(_MOST_DECIMALS + 1):
        if largest * 10**decimals > (10**_FAITHFUL_DIGITS if decimals else 2**53):
            break
        whole = np.rint(finite * 10.0**decimals)
        if np.array_equal(whole / 10.0**decimals, finite):
            return Exact(whole.astype(np.int64), Fraction(1, 10**decimals), barred)
    unique, where = np.unique(finite, return_inverse=True)
    ratios = [value.as_integer_ratio() for value in unique.tolist()]
    common = max(denominator for _, denominator in ratios)
    whole = np.array([numerator * (common // denominator) for numerator, denominator in ratios], object)
    return Exact(whole[where].reshape(values.shape), Fraction(1, common), barred)


def outer(a: Exact, b: Exact) -> Exact:
    """Every product of an entry of `a` and one of `b`. Zero times a barred entry costs nothing."""
    kind = integer_type(int(a.largest() / a.unit + 1) * int(b.largest() / b.unit + 1))
    barred = np.multiply.outer(a.barred, b.barred | (b.whole != 0)) | np.multiply.outer(a.whole != 0, b.barred)
    return Exact(np.multiply.outer(a.whole.astype(kind), b.whole.astype(kind)), a.unit * b.unit, barred)


def common_unit(parts: Iterable[Exact]) -> Fraction:
    return Fraction(1, lcm(*(part.unit.denominator for part in parts)))


def common_divisor(arrays: Iterable[Array]) -> int:
    return gcd(*(int(np.gcd.reduce(array, axis=None)) for array in arrays if array.size)) or 1


def integer_type(largest: int) -> type:
    """int64 where it holds `largest` with room to spare, and otherwise Python's own integers."""
    return np.int64 if largest < 2**61 else object


def plain(value: Fraction) -> int | float:
    """The number as users see it."""
    return int(value) if value.denominator == 1 else float(value)


def rounded_down(bound: Fraction) -> float:
    """A bound as users see it, still valid."""
    number = plain(bound)
    return number if number <= bound else nextafter(number, -inf)
