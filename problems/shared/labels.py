"""Names of cities, facilities and sites."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted

from .arrays import floats

Labels: TypeAlias = tuple[str, ...] | None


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
