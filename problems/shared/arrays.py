"""Users' arrays, frames, names and solutions, made safe to compute with."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf, prod
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted

Labels: TypeAlias = tuple[str, ...] | None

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


def names(labels: Iterable[object] | None, count: int, what: str = "labels") -> Labels:
    if labels is None:
        return None
    if isinstance(labels, str | dict) or not isinstance(labels, Iterable):
        raise InputError(f"{what} must be a list of names")
    found = tuple(str(label).encode(errors="replace").decode() for label in labels)
    if len(found) != count:
        raise InputError(f"{what} has {len(found)} names, but {count} are needed")
    name, times = Counter(found).most_common(1)[0]
    if times > 1:
        raise InputError(f"{what} has the name {quoted(name)} {times} times")
    return found


def square_frame(values: Any, what: str) -> tuple[Array, Labels]:
    """A matrix and, from a data frame, its names. Columns are matched to rows by name."""
    rows, columns = _frame_names(values)
    return aligned_frame(values, what, rows, rows), rows or columns


def aligned_frame(values: Any, what: str, rows: Labels, columns: Labels) -> Array:
    """A matrix, put in the order of those names if it is a data frame that has them."""
    array = floats(values, what, 2)
    for axis, (found, wanted) in enumerate(zip(_frame_names(values), (rows, columns), strict=True)):
        array = array.take(matching(found, wanted, what), axis) if found and wanted else array
    return array


def matching(found: Sequence[str], wanted: Sequence[str], what: str) -> list[int]:
    """Where each wanted name is among those found. Names that differ are taken in order, if none is out of place."""
    place = {name: index for index, name in enumerate(found)}
    if len(place) == len(found) and sorted(found) == sorted(wanted):
        return [place[name] for name in wanted]
    if len(found) == len(wanted) and any(name in place and found[at] != name for at, name in enumerate(wanted)):
        odd = min(set(found) ^ set(wanted), default=found[0])
        raise InputError(f"{what} has its names in another order, and {quoted(odd)} has no single match")
    return list(range(len(found)))


def _frame_names(values: Any) -> tuple[Labels, Labels]:
    if not hasattr(values, "columns"):
        return None, None
    axes = [tuple(str(name) for name in getattr(values, axis, ())) for axis in ("index", "columns")]
    if sorted(axes[0]) == sorted(axes[1]) and axes[0] != axes[1]:
        return axes[0], axes[1]
    rows, columns = (None if axis == tuple(map(str, range(len(axis)))) else axis for axis in axes)
    return rows, columns


def is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def distinct(solution: Sequence[int], length: int, choices: int) -> Array:
    """The solution as an array, if it lists `length` different numbers below `choices`."""
    if not all(is_whole(entry) and 0 <= entry < choices for entry in solution) or not (
        len(solution) == len(set(solution)) == length
    ):
        raise InputError(f"a solution lists {length} different whole numbers from 0 to {choices - 1}")
    return np.array(solution, int)
