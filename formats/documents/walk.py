"""Take a document apart. Every value ends up in some part, so none can be lost unseen."""

from collections.abc import Iterator
from math import isqrt
from typing import Any, Literal

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array

from .. import _keys
from . import constraints, ends, geojson, google, records, services
from .parts import (
    NUMBER_TYPES,
    Listing,
    Matrix,
    Other,
    Part,
    Path,
    Recognised,
    are_all,
    is_scalar,
    numeric_array,
    telling_key,
    without,
)

MOST_DEPTH = 20
"""Of keys within keys. Real files have a handful."""

_KNOWN_FORMS = (geojson.recognise, services.recognise, google.recognise)
_DIAGONAL_MARKS = ("-", "–", "—", "x", "n/a", "na", "nan", "null", "none", "inf", "infinity", "∞")
_WIDEST_LIST = 3  # a square this small could also be points, or edges with their costs


def parts_of(value: Any, path: Path = ()) -> Iterator[Part]:
    """The parts of a value. Raises InputError for a key that changes the problem."""
    if len(path) > MOST_DEPTH:
        raise InputError(f"its keys are nested more than {MOST_DEPTH} deep")
    if ends.is_route_end(path):
        yield Other(path, value)
        return
    constraints.refuse_key(path, value)
    if is_scalar(value):
        yield Other(path, value)
        return
    found = _recognised(value, path)
    yield from found.parts
    for key, inner in found.rest.items():
        yield from parts_of(inner, (*path, key))


def _recognised(value: Any, path: Path) -> Recognised:
    for recognise in _KNOWN_FORMS:
        if found := recognise(value, path):
            return found
    if isinstance(value, dict):
        return _object(ends.with_depot_listed(value), path)
    if are_all(value, dict) and any(map(_holds_a_matrix, value)):  # several instances, or titled matrices
        return Recognised([part for at, each in enumerate(value, 1) for part in parts_of(each, (*path, at))])
    if are_all(value, dict):
        return records.from_records(value, path)
    return Recognised([_array(value, path)])


def _holds_a_matrix(record: dict[str, Any]) -> bool:
    """Whether a record is a document of its own. A stop may have a few time windows, but no square of them."""
    for value in record.values():
        is_square = are_all(value, list) and len(value) == len(value[0])
        if (is_square or are_all(value, dict)) and len(value) > 2:
            return True
    return False


def _object(node: dict[str, Any], path: Path) -> Recognised:
    """An object is a table in one of several spellings, or else only holds other things."""
    for recognise in (_split_frame, _by_position, _matrix_by_name, records.from_named, records.from_columns):
        if node and (found := recognise(node, path)):
            return found
    return Recognised([], node)


def _split_frame(node: dict[str, Any], path: Path) -> Recognised | None:
    """`columns`, `data` and perhaps `index`, as pandas and many exports write a table."""
    columns = node.get("columns")
    rows = node.get("data")
    if not (isinstance(columns, list) and isinstance(rows, list) and _is_table([columns, *rows]) and rows):
        return None
    index: Any = node.get("index")
    rest = without(node, ("columns", "data", "index"))
    row_names = index if _is_table([index]) and len(index) == len(rows) else []
    only_counts_the_rows = row_names == list(range(len(rows))) and row_names != columns
    if row_names and not only_counts_the_rows:
        rows = [[name, *row] for name, row in zip(row_names, rows, strict=True)]
        columns = ["", *columns]
    for heading, values in zip(columns, zip(*rows, strict=False), strict=False):
        if heading not in row_names:
            constraints.refuse_column((*path, str(heading)), list(values))
    holds = _promise(path)
    if holds is None and len(columns) - 1 <= len(rows) <= len(columns):
        holds = "costs"
    return Recognised([Listing(path, [columns, *rows], holds, has_header=True)], rest)


def _by_position(node: dict[str, Any], path: Path) -> Recognised | None:
    """Columns that are each keyed by the row's number from 0, which is how pandas writes a frame with no index."""
    first = next(iter(node.values()))
    if not isinstance(first, dict) or not first:
        return None
    positions = [str(at) for at in range(len(first))]
    is_frame = all(isinstance(column, dict) and list(column) == positions for column in node.values())
    if not is_frame or any(key.isdigit() for key in node):
        return None
    columns = {key: list(column.values()) for key, column in node.items()}
    values = numeric_array(list(columns.values()))
    if values is not None and _is_square(values) and _has_filler_diagonal(values):
        return Recognised([Matrix(path, values.T, list(columns))])
    return records.from_columns(columns, path)


def _matrix_by_name(node: dict[str, Any], path: Path) -> Recognised | None:
    """Each city's row under its name: a list of costs, or an object of them by the other city's name."""
    rows = list(node.values())
    if are_all(rows, list):
        values = numeric_array(rows)
        if values is None or not _is_square(values) or not _is_surely_matrix(values, path) or len(node) < 2:
            return None
        return Recognised([Matrix(path, values, list(node))])
    if not are_all(rows, dict):
        return None
    destinations = {name for row in rows for name in row}
    # Inner keys are cities if most are outer keys too. The last city of a triangle has no row of its own.
    shared = len(destinations & node.keys())
    if not shared or 2 * shared < len(destinations) - 1:
        return None
    arcs = [(origin, destination, cost) for origin, row in node.items() for destination, cost in row.items()]
    if are_all([cost for _, _, cost in arcs], dict):  # as networkx gives them
        return records.from_records([{"from": a, "to": b} | fields for a, b, fields in arcs], path)
    if not all(is_scalar(cost) for _, _, cost in arcs):
        return None
    between_cities = sum(origin != destination for origin, destination, _ in arcs)
    is_complete = destinations <= node.keys() and between_cities == len(node) * (len(node) - 1)
    if is_complete and {type(cost) for _, _, cost in arcs} <= NUMBER_TYPES:
        values = numeric_array([[row.get(name, 0) for name in node] for row in rows])
        if values is not None:
            # pandas writes every entry, and by default puts the columns outside.
            has_diagonal = len(arcs) > between_cities
            how = "from each outer key to each inner one"
            return Recognised([Matrix(path, values, list(node), how, may_be_transposed=has_diagonal)])
    return Recognised([Listing(path, [("from", "to", "cost"), *arcs], "edges", has_header=True)])


def _array(value: Any, path: Path) -> Part:
    """A list that holds no objects."""
    values = numeric_array(value)
    if values is None and _is_table(value):
        values = numeric_array(_without_diagonal_marks(value))
    if values is None:
        if _is_table(value):
            return Listing(path, value, _promise(path))
        return Other(path, value)
    if values.ndim == 1:
        return _flat_matrix(values, path) or Other(path, value)
    is_matrix = _is_square(values) and _is_surely_matrix(values, path)
    if is_matrix or values.ndim > 2 or _keys.is_fixed_costs(telling_key(path)):
        return Matrix(path, values)
    return Listing(path, value, _promise(path))


def _without_diagonal_marks(rows: list[list[Any]]) -> list[list[Any]]:
    """A square with null for each mark such as "-" on its diagonal. A table would take the first for a corner."""
    if len(rows) <= _WIDEST_LIST or any(len(row) != len(rows) for row in rows):
        return rows
    return [
        [None if a == b and str(cell).lower() in _DIAGONAL_MARKS else cell for b, cell in enumerate(row)]
        for a, row in enumerate(rows)
    ]


def _flat_matrix(values: Array, path: Path) -> Matrix | None:
    """A matrix that is written row after row in one list. Its zero diagonal shows that it is one."""
    size = isqrt(len(values))
    if size < 3 or size**2 != len(values) or not values.any():
        return None
    square = values.reshape(size, size)
    if square.diagonal().any() or _promise(path) != "costs":
        return None
    return Matrix(path, square, how="row after row")


def _promise(path: Path) -> Literal["costs", "edges", "points"] | None:
    """What the key of some rows says that they are."""
    words = _keys.words(telling_key(path))
    if words & _keys.EDGE and "matrix" not in words:
        return "edges"
    if words & _keys.COST:
        return "costs"
    if words & _keys.PLACE or "lat" in words:
        return "points"
    return None


def _is_surely_matrix(values: Array, path: Path) -> bool:
    """Whether a square of numbers cannot be a short list of points or edges."""
    if len(values) > _WIDEST_LIST or len(values) == 1:
        return True
    promise = _promise(path)
    if promise == "points":
        return len(values) > 2 and not values.diagonal().any()
    return promise == "costs" or _has_filler_diagonal(values)


def _has_filler_diagonal(values: Array) -> bool:
    return len(np.unique(values.diagonal())) == 1


def _is_square(values: Array) -> bool:
    return values.ndim == 2 and values.shape[0] == values.shape[1]


def _is_table(rows: Any) -> bool:
    return are_all(rows, list) and any(rows) and all(is_scalar(cell) for row in rows for cell in row)
