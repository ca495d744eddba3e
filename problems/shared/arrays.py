"""Users' numbers as arrays of floats that are safe to compute with."""

import sys
from collections.abc import Sequence
from math import inf, isinf, nan, prod
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array

LARGEST_COST = 1e100  # so that no sum of products of costs overflows a float
MOST_ENTRIES = 25_000_000  # 200 MB of floats: 5,000 cities


def check_room(*shape: int) -> None:
    """Refuse a table of costs that is too large, before it is allocated."""
    if prod(shape) > MOST_ENTRIES:
        raise InputError(f"{spelled(shape)} costs are past the limit of {MOST_ENTRIES:,} in one table")


def spelled(shape: Sequence[int]) -> str:
    """A shape as a person writes it."""
    return " × ".join(map(str, shape))


def floats(values: Any, what: str, dimensions: int) -> Array:
    """A copy as floats with that many dimensions, in which None and masked entries have become `inf`."""
    array = as_floats(values, what)
    if not array.size:
        raise InputError(f"{what} is empty")
    if array.ndim != dimensions:
        raise InputError(f"{what} must have {dimensions} dimensions, not {array.ndim}")
    return array


def as_floats(values: Any, what: str) -> Array:
    """As `floats`, in any shape."""
    if _is_masked(values):
        return np.where(np.ma.getmaskarray(values), inf, as_floats(values.filled(0), what))
    try:
        array = np.asarray(values)
        holds_objects = array.dtype == object and not any(isinstance(entry, str | bytes) for entry in array.flat)
        if holds_objects:
            array = np.array([as_float(entry) for entry in array.flat]).reshape(array.shape)
        if array.dtype.kind in "biuf":
            with np.errstate(over="raise"):  # a long double must not become a bar
                return array.astype(float, order="C")
    except (ValueError, TypeError, ArithmeticError):
        raise InputError(f"{what} must hold numbers up to {LARGEST_COST:g}, in rows of equal length") from None
    hint = "; a column of names belongs in the frame's index" if hasattr(values, "columns") else ""
    raise InputError(f"{what} must hold only numbers{hint}")


def as_float(entry: Any) -> float:
    """One entry of any numeric type. It raises OverflowError for a finite number that a float cannot hold."""
    if entry is None or (_is_masked(entry) and entry.mask.all()):
        return inf
    if type(entry).__name__ == "NAType":  # pandas's missing value, which is as little a cost as NaN is
        return nan
    if isinstance(entry, str | bytes | complex | np.complexfloating):
        raise TypeError(entry)
    number = float(entry)
    if isinf(number) and entry != number:
        raise OverflowError(entry)
    return number


def _is_masked(values: Any) -> bool:
    """Whether it is a masked array or entry. NumPy loads those slowly, and none exists until it has."""
    masked = sys.modules.get("numpy.ma")
    return masked is not None and isinstance(values, masked.MaskedArray)


def checked(array: Array, what: str, shape: tuple[int, ...]) -> Array:
    """The array, frozen, if it has that shape and every entry is a cost or `inf`."""
    if array.shape != shape:
        raise InputError(f"{what} must be {spelled(shape)}, not {spelled(array.shape)}")
    is_cost = (np.abs(array) <= LARGEST_COST) | (array == inf)
    if not is_cost.all():
        place = np.unravel_index(is_cost.argmin(), shape)
        subscripts = "".join(f"[{index}]" for index in place)
        raise InputError(
            f"{what}{subscripts} (counting from 0) is {array[place]}; "
            f"a cost is a number within ±{LARGEST_COST:g}, or inf to bar a choice"
        )
    array.flags.writeable = False
    return array
