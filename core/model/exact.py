"""Floats as whole multiples of one fraction, so that sums and products of costs lose nothing."""

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, inf, lcm, nextafter, prod
from numbers import Integral
from typing import NamedTuple

import numpy as np

from .indexing import Array

_MOST_DECIMALS = 18  # 10 ** 18 is the largest power of ten in an int64
_LARGEST_FAITHFUL_DECIMAL = 10**15  # any decimal of 15 digits survives the trip through a float
_LARGEST_FAITHFUL_INTEGER = 2**53
_LARGEST_SAFE_INT64 = 2**61  # a few such numbers can still be added without overflow


class Exact(NamedTuple):
    """An array whose entries are `whole * unit`, except where `barred` marks an infinite cost."""

    whole: Array
    unit: Fraction
    barred: Array

    def largest_whole(self) -> int:
        """The largest absolute value, in units."""
        return int(np.abs(self.whole).max(initial=0))

    def largest(self) -> Fraction:
        """The largest absolute value."""
        return self.largest_whole() * self.unit

    def in_multiples_of(self, unit: Fraction, kind: type) -> Array:
        """The entries as integers of type `kind`, in a finer unit."""
        if not self.whole.any():  # the ratio of the units need not fit in `kind` then
            return self.whole.astype(kind)
        return self.whole.astype(kind) * int(self.unit / unit)

    def reshaped(self, shape: tuple[int, ...]) -> "Exact":
        """The same entries in another shape."""
        return Exact(self.whole.reshape(shape), self.unit, self.barred.reshape(shape))

    def transposed(self, *axes: int) -> "Exact":
        """The same entries with the axes in another order."""
        return Exact(self.whole.transpose(axes), self.unit, self.barred.transpose(axes))

    def summed(self, axes: tuple[int, ...]) -> "Exact":
        """The sums along some axes, which are kept with length 1. A sum with a barred entry is barred."""
        count = prod(self.whole.shape[axis] for axis in axes)
        kind = integer_type(self.largest_whole() * max(count, 1))
        sums = self.whole.astype(kind).sum(axes, keepdims=True)
        return Exact(sums, self.unit, np.asarray(self.barred.any(axes, keepdims=True)))


def exact(values: Array) -> Exact:
    """Read floats as the short decimals they were written as, or failing that as the binary fractions they are."""
    values = np.asarray(values, float)
    barred = np.isinf(values)
    finite = np.where(barred, 0, values)
    whole, unit = _as_decimals(finite) or _as_binary_fractions(finite)
    return Exact(whole, unit, barred)


def _as_decimals(values: Array) -> tuple[Array, Fraction] | None:
    """The values in the largest power of ten that makes them all whole, if there is one."""
    largest = np.abs(values).max(initial=0)
    for decimals in range(_MOST_DECIMALS + 1):
        limit = _LARGEST_FAITHFUL_DECIMAL if decimals else _LARGEST_FAITHFUL_INTEGER
        if largest * 10**decimals > limit:
            break
        whole = np.rint(values * 10.0**decimals)
        if np.array_equal(whole / 10.0**decimals, values):
            return whole.astype(np.int64), Fraction(1, 10**decimals)
    return None


def _as_binary_fractions(values: Array) -> tuple[Array, Fraction]:
    """The values in the largest power of two that makes them all whole."""
    unique, where = np.unique(values, return_inverse=True)
    ratios = [value.as_integer_ratio() for value in unique.tolist()]
    common = max(denominator for _, denominator in ratios)
    whole = np.array([numerator * (common // denominator) for numerator, denominator in ratios], object)
    return whole[where].reshape(values.shape), Fraction(1, common)


def outer(a: Exact, b: Exact) -> Exact:
    """Every product of an entry of `a` and one of `b`. Zero times a barred entry costs nothing."""
    kind = integer_type((a.largest_whole() + 1) * (b.largest_whole() + 1))
    whole = np.multiply.outer(a.whole.astype(kind), b.whole.astype(kind))
    barred = np.multiply.outer(a.barred, _is_paid(b)) | np.multiply.outer(_is_paid(a), b.barred)
    return Exact(whole, a.unit * b.unit, barred)


def inner(a: Exact, b: Exact) -> Exact:
    """The inner product of each row of `a` with each row of `b`. Zero times a barred entry costs nothing."""
    length = a.whole.shape[1]
    kind = integer_type((a.largest_whole() + 1) * (b.largest_whole() + 1) * (length + 1))
    whole: Array = a.whole.astype(kind) @ b.whole.astype(kind).T
    barred = (a.barred @ _is_paid(b).T) | (_is_paid(a) @ b.barred.T)
    return Exact(whole, a.unit * b.unit, barred)


def _is_paid(factor: Exact) -> Array:
    """Where a factor is not zero."""
    return factor.barred | (factor.whole != 0)


def common_unit(parts: Iterable[Exact]) -> Fraction:
    """The largest unit of which all the parts' units are multiples."""
    return Fraction(1, lcm(*(part.unit.denominator for part in parts)))


def common_divisor(arrays: Iterable[Array]) -> int:
    """The greatest common divisor of all entries, or 1 if they are all zero."""
    divisors = [int(np.gcd.reduce(array, axis=None)) for array in arrays if array.size]
    return gcd(*divisors) or 1


def integer_type(largest: int) -> type:
    """int64 where it holds `largest` with room to spare, and otherwise Python's own integers."""
    return np.int64 if largest < _LARGEST_SAFE_INT64 else object


def is_whole(value: object) -> bool:
    """Whether this is an integer of Python's or NumPy's. True and False are not."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def plain(value: Fraction) -> int | float:
    """The number as users see it."""
    return int(value) if value.denominator == 1 else float(value)


def rounded_down(bound: Fraction) -> float:
    """A lower bound as users see it, still valid."""
    number = plain(bound)
    return number if number <= bound else nextafter(number, -inf)
