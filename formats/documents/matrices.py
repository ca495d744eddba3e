"""From a part to costs: as a matrix, or between points."""

from collections.abc import Sequence
from math import inf
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Request
from diaby.core.runtime.text import quoted
from diaby.problems.shared import metrics
from diaby.problems.shared.arrays import LARGEST_COST
from diaby.problems.tsp import TSP

from .. import _keys, _plain
from .parts import Matrix, Other, Part, Places

Role: TypeAlias = Literal["tour", "flow", "distance"]


class Grid(NamedTuple):
    """A square of costs, and how it was read."""

    values: Array
    names: Sequence[str] | None
    how: str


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


def check_metric(rest: Sequence[Part], measured: str) -> None:
    """Refuse a file that says how its points are to be measured, unless that is how the reading says that they were."""
    if "great-circle" in measured:
        used = "great-circle"
        agreeing = ("haversine", "great", "spher")
    else:
        used = "unrounded Euclidean"
        agreeing = ("euclidean", "euclid", "l2")
    for part in rest:
        is_kind_of_cost = part.words & _keys.COST and part.words & {"type", "function"}
        is_metric = is_kind_of_cost or part.words & {"metric", "norm"}
        if is_metric and isinstance(part, Other) and not str(part.value).lower().startswith(agreeing):
            raise InputError(
                f"{part.place} is {quoted(str(part.value))}, but diaby takes these points at {used} distances; "
                "give a matrix, or remove it"
            )


def doubts(part: Part) -> list[str]:
    """Signs that a matrix is not meant as the tour that it is read as."""
    if not isinstance(part, Matrix):
        return []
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
