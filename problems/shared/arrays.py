"""Users' arrays, frames, names and solutions, made safe to compute with."""

from collections.abc import Sequence
from math import inf, prod
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array

LARGEST_COST = 1e100
MOST_ENTRIES = 25_000_000


def check_room(*shape: int) -> None:
    """Refuse a table of costs that is too large, before it is allocated."""
    if prod(shape) > MOST_ENTRIES:
        raise InputError(f"{spelled(shape)} costs are past the limit of {MOST_ENTRIES:,} in one table")


def spelled(shape: Sequence[int]) -> str:
    return " × ".join(map(str, shape))


def floats(values: Any, what: str, dimensions: int) -> Array:
    """A copy as floats, in which None has become `inf`."""
    try:
        array = np.asarray(np.ma.filled(values.astype(float), inf) if np.ma.isMaskedArray(values) else values)
        if array.dtype == object and not any(isinstance(entry, str | bytes) for entry in array.flat):
            array = np.array([inf if entry is None else entry for entry in array.flat], float).reshape(array.shape)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{what} must hold numbers up to {LARGEST_COST:g}, in rows of equal length") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must hold only numbers")
    if not array.size:
        raise InputError(f"{what} is empty")
    if array.ndim != dimensions:
        raise InputError(f"{what} must have {dimensions} dimensions, not {array.ndim}")
    return array.astype(float, order="C")


def checked(array: Array, what: str, shape: tuple[int, ...]) -> Array:
    """The array, frozen, if it has that shape and every entry is a cost or `inf`."""
    if array.shape != shape:
        raise InputError(f"{what} must be {spelled(shape)}, not {spelled(array.shape)}")
    bad = ~(np.abs(array) <= LARGEST_COST) & (array != inf)
    if bad.any():
        place = np.unravel_index(bad.argmax(), shape)
        raise InputError(
            f"{what}{''.join(f'[{index}]' for index in place)} (counting from 0) is {array[place]}; "
            f"a cost is a number within ±{LARGEST_COST:g}, or inf to bar a choice"
        )
    array.flags.writeable = False
    return array
