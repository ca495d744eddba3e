"""A solution's cost, added up without rounding. It shares nothing with the solver's arithmetic, and so checks it."""

from collections.abc import Iterable
from fractions import Fraction
from math import inf, prod


def total(*products: Iterable[Iterable[float]]) -> int | float:
    """The sum of products of factors, rounded once. Zero times `inf` is zero."""
    amount = Fraction()
    for group in products:
        for factors in map(tuple, group):
            if 0 in factors:
                continue
            if inf in factors:
                return inf
            amount += prod(map(_as_written, factors))
    return int(amount) if amount.denominator == 1 else float(amount)


def _as_written(value: float) -> Fraction | int:
    """A float that a short decimal stands behind is that decimal."""
    if value == int(value):
        return int(value)
    short = f"{value:.15g}"
    return Fraction(short if float(short) == value else value)
