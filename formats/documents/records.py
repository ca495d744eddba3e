"""Lists of records, such as stops or edges, whether they are written by row, by column or by name."""

import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted

from .. import _keys, _plain
from . import constraints
from .parts import (
    NUMBER_TYPES,
    Listing,
    Other,
    Part,
    Path,
    Places,
    Recognised,
    are_all,
    is_scalar,
    numeric_array,
    place,
    without,
)

Columns: TypeAlias = dict[str, list[Any]]

MOST_CELLS = 5_000_000
"""As in a table. Records that all have different fields would otherwise grow as the square of the file."""

_OF_AN_END = "(?:id|index|node|city|name|point|stop)?s?"
_ORIGIN = re.compile(rf"(?:from|source|origin|src|start|tail|u|i|a){_OF_AN_END}|(?:node|city)[1a]")
_DESTINATION = re.compile(rf"(?:to|target|destination|dest|dst|end|head|v|j|b){_OF_AN_END}|(?:node|city)[2b]")


def from_records(records: Sequence[dict[str, Any]], path: Path) -> Recognised:
    """A list of objects."""
    return _from_table(as_columns(records, path), path)


def from_columns(node: dict[str, Any], path: Path) -> Recognised | None:
    """Lists side by side, if their keys are the axes of points or the ends of edges."""
    lists = {key: _as_list(value) for key, value in node.items()}
    columns = {key: values for key, values in lists.items() if values and all(map(is_scalar, values))}
    defining = _axes(columns) or _ends(columns)
    if not defining:
        return None
    length = len(columns[defining[0]])
    if any(len(columns[key]) != length for key in defining):
        raise InputError(f"{_plain.listed(defining)} in {place(path)} differ in length")
    if not _axes(columns):
        is_beside_a_matrix = length < 3 or columns[defining[0]] == columns[defining[1]]
        if is_beside_a_matrix or any(are_all(value, list) for value in node.values()):
            return None  # they are a route's start and end, or the names of a matrix's rows and columns
    columns = {key: values for key, values in columns.items() if len(values) == length}
    found = _from_table(columns, path)
    return Recognised(found.parts, found.rest | without(node, columns))


def from_named(node: dict[str, Any], path: Path) -> Recognised | None:
    """Points under their names, each an object with axes or a bare pair."""
    values = list(node.values())
    names = Other((*path, "names"), list(node), is_column=True)
    if are_all(values, dict) and all(_axes(record) and all(map(is_scalar, record.values())) for record in values):
        found = from_records(values, path)
        return Recognised([names, *found.parts], found.rest)
    pairs = numeric_array(values) if are_all(values, list) else None
    if pairs is None or pairs.ndim != 2 or pairs.shape[1] not in (2, 3) or _axes(node):
        return None
    if any(_keys.is_constraint(key) for key in node) and not path:
        return None
    return Recognised([Listing(path, [[name, *pair] for name, pair in node.items()], "points")])


def as_columns(records: Sequence[dict[str, Any]], path: Path) -> Columns:
    """Each field's value in every record, with None where a record lacks it."""
    fields = dict.fromkeys(field for record in records for field in record)
    if len(fields) * len(records) > MOST_CELLS:
        raise InputError(f"{place(path)} is past the limit of {MOST_CELLS:,} cells in a table")
    return {field: [record.get(field) for record in records] for field in fields}


def other_columns(columns: Columns, path: Path) -> list[Part]:
    """Fields that hold no costs, each as a part, unless one changes the problem."""
    for field, values in columns.items():
        constraints.refuse_column((*path, field), values)
    return [Other((*path, field), values, is_column=True) for field, values in columns.items()]


def _from_table(columns: Columns, path: Path) -> Recognised:
    flat = {field: values for field, values in columns.items() if all(map(is_scalar, values))}
    nested = without(columns, flat)
    if axes := _axes(flat):
        return Recognised([_places(flat, axes, path), *other_columns(without(flat, axes), path)], nested)
    if _is_matrix(flat):
        return Recognised([Listing(path, _rows(flat), "costs", has_header=True)], nested)
    if ends := _ends(flat):
        others = without(flat, ends)
        other_columns(others, path)  # for its refusals alone: the table reader accounts for these columns
        edges = {"from": flat[ends[0]], "to": flat[ends[1]]} | others
        return Recognised([Listing(path, _rows(edges), "edges", has_header=True)], nested)
    return Recognised(other_columns(flat, path), _by_name(nested, flat))


def _by_name(nested: Columns, flat: Columns) -> dict[str, Any]:
    """Nested fields, with any that hold costs to other records put under the names of their own."""
    found: dict[str, Any] = dict(nested)
    for field, values in nested.items():
        if not are_all(values, dict):
            continue
        inner_keys = {key for value in values for key in value}
        for names in flat.values():
            names = list(map(str, names))
            if inner_keys and inner_keys <= set(names) and len(set(names)) == len(names):
                found[field] = dict(zip(names, values, strict=True))
    return found


def _axes(fields: dict[str, Any]) -> list[str]:
    """The fields of the longitude and latitude, or else of x, y and perhaps z, or none."""
    found = {}
    for field in fields:
        if axis := _keys.axis(field):
            found[axis] = field
    if "lat" in found and "lon" in found:
        return [found["lon"], found["lat"]]
    if "x" in found and "y" in found:
        return [found[axis] for axis in "xyz" if axis in found]
    return []


def _ends(fields: dict[str, Any]) -> list[str]:
    """The fields of an edge's origin and destination, or none."""
    ends = []
    for pattern in (_ORIGIN, _DESTINATION):
        ends += [field for field in fields if pattern.fullmatch(re.sub(r"[\W_]", "", field.lower()))][:1]
    return ends if len(ends) == 2 else []


def _is_matrix(columns: Columns) -> bool:
    """Whether each record is a row with a field for every city, as a data frame is written."""
    numeric = [values for values in columns.values() if set(map(type, values)) <= NUMBER_TYPES]
    size = len(numeric)
    if size < 2 or len(numeric[0]) != size or len(columns) > size + 1:
        return False
    has_zero_diagonal = not any(values[at] for at, values in enumerate(numeric))
    rows_bear_the_names = any(set(map(str, values)) <= columns.keys() for values in columns.values())
    return has_zero_diagonal or rows_bear_the_names


def _rows(columns: Columns) -> list[Sequence[Any]]:
    return [list(columns), *zip(*columns.values(), strict=True)]


def _places(columns: Columns, axes: list[str], path: Path) -> Places:
    points = np.column_stack([_coordinates(columns[axis], axis, path) for axis in axes])
    return Places(path, points, are_degrees=_keys.axis(axes[0]) == "lon")


def _coordinates(values: list[Any], axis: str, path: Path) -> Array:
    """One axis as numbers. Some services write them as text."""
    found = []
    for at, value in enumerate(values, 1):
        where = f"{quoted(axis)} of point {at} in {place(path)}"
        if value is None:
            raise InputError(f"{where} is missing")
        found.append(_plain.number(str(value).strip(), where))
    return np.array(found)


def _as_list(value: Any) -> list[Any] | None:
    if isinstance(value, np.ndarray) and value.ndim == 1:
        return value.tolist()
    return value if isinstance(value, list) else None
