"""Parts that go to the table reader, as CSV, so that they mean the same here as in a table."""

import csv
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance

from ..table import Tables
from .matrices import tour_between
from .parts import Listing, Matrix, Part, Places
from .records import MOST_CELLS

_OF_A_MATRIX = (None, "matrix", "triangle")  # values of --layout
_OF_A_TABLE_ONLY = {"columns", "header", "index"}


def is_for_tables(part: Part, request: Request) -> bool:
    """Whether only the table reader can read a part, by its shape or by what the user says of it."""
    if isinstance(part, Matrix):
        has_table_options = bool(request.options.keys() & _OF_A_TABLE_ONLY)
        has_other_layout = request.options.get("layout") not in _OF_A_MATRIX
        return has_table_options or has_other_layout or _may_have_margins(part)
    return isinstance(part, Listing)


def from_tables(parts: Sequence[Part], request: Request) -> Instance:
    """A tour from one part, or a QAP from two, as the table reader takes them."""
    sources = [Source(part.place, _as_csv(part, request)) for part in parts]
    options = {name: value for name, value in request.options.items() if name != "matrix"}
    options["decimal"] = "point"
    if layout := _implied_layout(parts[0]):
        options.setdefault("layout", layout)
    try:
        instance = Tables().read(sources, Request(request.problems, request.problem, options))
    except InputError as error:
        where = " and ".join(part.place for part in parts)
        raise InputError(f"with {where} taken as a table, a row to a line: {error}") from None
    if len(parts) == 1 and "layout" not in request.options:
        _check_promise(parts[0], instance)
    return instance


def _may_have_margins(part: Matrix) -> bool:
    """Whether a bare array's first row and column could be the cities' numbers, as when a whole sheet is saved."""
    if part.path or part.values.ndim != 2 or len(part.values) < 4:
        return False
    across = part.values[0, 1:]
    return np.array_equal(across, part.values[1:, 0]) and np.array_equal(across, across[0] + np.arange(len(across)))


def _implied_layout(part: Part) -> str | None:
    """The order of bare pairs, where their key gives it, as `lat_lng` does."""
    key = part.key.lower()
    latitude = key.find("lat")
    longitude = max(key.find("lon"), key.find("lng"))
    if not isinstance(part, Listing) or part.holds != "points" or min(latitude, longitude) < 0:
        return None
    return "latlon" if latitude < longitude else "lonlat"


def _check_promise(part: Part, instance: Instance) -> None:
    """The table reader sees no key, and would take edges without costs for points."""
    if not isinstance(part, Listing) or part.holds is None:
        return
    is_read_as_points = instance.coordinates is not None
    if part.holds == "points" and not is_read_as_points:
        raise InputError(f"{part.place} is not clearly a list of points; give --layout and --columns")
    if part.holds != "points" and is_read_as_points:
        raise InputError(f"{part.place} is neither a square matrix, nor a list of edges with their costs")


def _as_csv(part: Part, request: Request) -> bytes:
    rows = _rows(part, request)
    if len(rows) * max(map(len, rows)) > MOST_CELLS:
        raise InputError(f"{part.place} is not a square matrix, and is past the limit of {MOST_CELLS:,} cells")
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerows([_cell(cell) for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")


def _rows(part: Part, request: Request) -> Sequence[Sequence[Any]]:
    if isinstance(part, Listing):
        is_bare_edges = part.holds == "edges" and not part.has_header and all(len(row) == 3 for row in part.rows)
        has_own_header = all(isinstance(cell, str) for cell in part.rows[0])
        if is_bare_edges and not has_own_header:
            return [("from", "to", "cost"), *part.rows]
        return part.rows
    if isinstance(part, Places):
        part = Matrix(part.path, tour_between(part, Request(request.problems)).matrix, part.names)
    if not isinstance(part, Matrix) or part.values.ndim != 2:
        raise InputError(f"{part.place} is not a square matrix")
    rows = part.values.tolist()
    if part.names:
        return [["", *part.names], *([name, *row] for name, row in zip(part.names, rows, strict=True))]
    return rows


def _cell(value: Any) -> Any:
    """A value as the table reader should see it. A null is a dash, since a blank at a row's end would be lost."""
    if value is None:
        return "-"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str | bool):
        return " ".join(str(value).replace("\0", "").split())
    return value
