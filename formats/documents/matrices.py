"""From a part to costs: as a matrix, between points, or through the table reader."""

import csv
import io
from collections.abc import Sequence
from math import inf
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.problems.shared import metrics
from diaby.problems.shared.arrays import LARGEST_COST
from diaby.problems.tsp import TSP

from .. import _keys, _plain
from ..table import Tables
from .parts import Listing, Matrix, Part, Places
from .records import MOST_CELLS

Role: TypeAlias = Literal["tour", "flow", "distance"]

_OF_A_MATRIX = (None, "matrix", "triangle")  # values of --layout
_OF_A_TABLE_ONLY = {"columns", "header", "index"}


class Grid(NamedTuple):
    """A square of costs, and how it was read."""

    values: Array
    names: Sequence[str] | None
    how: str


def is_for_tables(part: Part, request: Request) -> bool:
    """Whether only the table reader can read a part, by its shape or by what the user says of it."""
    if isinstance(part, Matrix):
        has_table_options = bool(request.options.keys() & _OF_A_TABLE_ONLY)
        has_other_layout = request.options.get("layout") not in _OF_A_MATRIX
        return has_table_options or has_other_layout or _may_have_margins(part)
    return isinstance(part, Listing)


def grid(part: Part, role: Role, request: Request) -> Grid:
    """A matrix or points as a square of costs, with the same allowances as for a table."""
    if isinstance(part, Places):
        sites = tour_between(part, request)
        return Grid(sites.matrix, sites.labels, sites.reading or "")
    if not isinstance(part, Matrix) or part.values.ndim != 2 or len(set(part.values.shape)) != 1:
        raise InputError(f"{part.place} is not a square matrix")
    values = _with_missing_arcs(part, role, request)
    how = [part.how] if part.how else []
    if _is_one_sided(part, values, role, request):
        values = _mirrored(values)
        how.append("one triangle, mirrored")
    if role == "flow":
        values[values == inf] = 0
    elif role == "distance":
        np.fill_diagonal(values, np.nan_to_num(values.diagonal(), nan=0, posinf=0))
    else:
        np.fill_diagonal(values, 0)
    how.append(f"{_plain.symmetry(values)} matrix{_plain.missing_arcs(values)}")
    return Grid(values, part.names, ", ".join(how))


def doubts(part: Matrix) -> list[str]:
    """Signs that a matrix is not meant as the tour that it is read as."""
    found = []
    if part.may_be_transposed and not _plain.is_symmetric(part.values):
        found.append(
            "each cost is taken from the outer key to the inner one; if pandas wrote it in its default "
            "orientation, that is backwards, so write it with orient='index'"
        )
    diagonal = part.values.diagonal()
    if not part.is_literal and len(np.unique(diagonal[np.isfinite(diagonal)])) > 2:
        found.append("the matrix is taken as a tour, which pays none of the costs on its diagonal")
    return found


def tour_between(part: Places, request: Request) -> TSP:
    """The cities at these places. `--layout` overrules what the file says of its axes."""
    layout = request.options.get("layout")
    _plain.refuse_options(request.options.keys() - {"layout", "matrix"}, "these points")
    if layout not in (None, "xy", "latlon", "lonlat"):
        raise InputError(f"--layout {layout} does not apply to these points")
    if part.is_projected and layout is None:
        raise InputError("its 'crs' is not longitude and latitude; for plain distances on that map, give --layout xy")
    if layout == "xy" or (layout is None and not part.are_degrees):
        tour = TSP.from_points(part.points, labels=part.names)
        how = "Euclidean distances"
    else:
        # Axes that bear their names need no order; `latlon` says that a file has put them the wrong way round.
        is_swapped = layout == "latlon" and (bool(part.how) or not part.are_degrees)
        degrees = _checked_degrees(part.points[:, :2] if is_swapped else part.points[:, 1::-1])
        tour = TSP.from_points(degrees, great_circle=True, labels=part.names)
        how = "great-circle km"
    tour.reading = f"{how} between {part.how or 'points'}"
    return tour


def drawing(part: Places) -> Array | None:
    """Points as x and y for a picture, or None if they are unfit for one."""
    points = part.points[:, :2]
    if not (np.abs(points) < LARGEST_COST / 10).all():
        return None
    if part.are_degrees and not part.is_projected:
        return metrics.as_map(points[:, ::-1])
    return points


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


def _with_missing_arcs(part: Matrix, role: Role, request: Request) -> Array:
    """A copy with `inf` for whatever marks a missing arc. A likely mark that the user has not explained is refused."""
    values = part.values.copy()
    missing = request.options.get("missing")
    if missing is not None and missing.lower() == "nan":
        values[np.isnan(values)] = inf
    elif missing not in (None, "none"):
        values[values == _plain.number(missing or "", "--missing")] = inf
    between = values[~np.eye(len(values), dtype=bool)]
    if len(values) > 2 and np.isnan(values[0, 1:]).all() and np.isnan(values[1:, 0]).all():
        raise InputError(f"the first row and column of {part.place} are NaN; if they held names, cut them off")
    if np.isnan(between).any():
        raise InputError(f"{part.place} holds NaN; if that marks a missing arc, give --missing nan")
    if missing is not None or part.is_literal or role == "flow":
        return values
    is_adjacency = bool(_keys.words(part.name) & {"adjacency", "adj", "graph"})
    if is_adjacency and (between == 0).any() and not _has_blank_side(values, (0,)):
        raise InputError(f"in {part.place}, 0 could be a cost or a missing arc; give --missing 0 or --missing none")
    if role == "tour" and np.unique(between[between < 0]).tolist() == [-1]:
        raise InputError(f"in {part.place}, -1 could be a cost or a missing arc; give --missing -1 or --missing none")
    return values


def _is_one_sided(part: Matrix, values: Array, role: Role, request: Request) -> bool:
    """Whether one side of the diagonal is only a blank for the other. Zero flows are not blank: they are paid once."""
    layout = request.options.get("layout")
    if layout == "triangle":
        if not _has_blank_side(values, (0, inf)):
            raise InputError(f"{part.place} is not a triangle: it has costs on both sides of its diagonal")
        return True
    if layout == "matrix" or part.is_literal or len(values) < 3:
        return False
    return _has_blank_side(values, (inf,) if role == "flow" else (0, inf))


def _has_blank_side(values: Array, blanks: tuple[float, ...]) -> bool:
    above, below = _sides(values)
    return any(bool((above == blank).all()) != bool((below == blank).all()) for blank in blanks)


def _sides(values: Array) -> tuple[Array, Array]:
    """The entries above the diagonal, and their mirror images."""
    is_above = ~np.tri(len(values), dtype=bool)
    return values[is_above], values.T[is_above]


def _mirrored(values: Array) -> Array:
    above, _ = _sides(values)
    if (above == 0).all() or (above == inf).all():
        values = values.T
    return np.where(np.tri(len(values), dtype=bool), values.T, values)


def _checked_degrees(degrees: Array) -> Array:
    for axis, (word, most) in enumerate((("latitude", 90), ("longitude", 360))):
        is_wrong = np.abs(degrees[:, axis]) > most
        if is_wrong.any():
            at = int(is_wrong.argmax())
            raise InputError(f"point {at + 1}: {_plain.spell(float(degrees[at, axis]))} is no {word}")
    return degrees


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
