"""From documents to an instance."""

import logging
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, printable, quoted
from diaby.problems import CAP, GQAP, QAP, TDTSP, TSP
from diaby.problems.shared.arrays import spelled

from .. import _keys
from .._plain import cities, refuse_options
from . import choosing, leftovers, matrices, naming
from .choosing import Layout
from .parts import Listing, Matrix, Other, Part, Places
from .walk import parts_of

_log = logging.getLogger("diaby")

_BY_AXES = {3: TDTSP, 4: GQAP, 6: CAP}
_MOST_STACKED = 100  # matrices in one array that `--matrix` can pick from
_SITE = _keys.CITY | _keys.POINT


def read_documents(sources: Sequence[Source], load: Callable[[Source], Any], request: Request, title: str) -> Instance:
    """The instance in one document, or the QAP in two. `load` gives a file's plain values and arrays."""
    documents = []
    for source in sources:
        with source.blamed():
            documents.append(list(parts_of(load(source))))
    if len(documents) == 1:
        return read_parts(documents[0], request, title, sources[0].name)
    if request.problem not in (None, QAP.problem):
        raise InputError(f"two files are the flows and distances of a qap, not a {request.problem}")
    if "matrix" in request.options:
        raise InputError("--matrix does not apply to two files")
    chosen = []
    for source, parts in zip(sources, documents, strict=True):
        with source.blamed():
            chosen.append(choosing.only_one(parts))
        parts.remove(chosen[-1])
    instance = _qap(Layout(*chosen), documents[0], documents[1], request, title)
    return leftovers.accounted_for(instance, documents[0] + documents[1], request, sources[0].name)


def read_parts(parts: list[Part], request: Request, title: str, file_name: str) -> Instance:
    """The instance that the parts of one document make."""
    parts = [each for part in parts for each in _unstacked(part, request)]
    chosen = choosing.choose(parts, request)
    used = [part for part in chosen if part] if isinstance(chosen, Layout) else [chosen]
    _log.info("taking the costs from %s", printable(", ".join(part.place for part in used)))
    rest = [part for part in parts if part not in used and _is_in_same_record(part, used)]
    name = _take_name(rest)
    if isinstance(chosen, Layout):
        instance: Instance = _qap(chosen, rest, rest, request, title)
    elif isinstance(chosen, Matrix) and chosen.values.ndim > 2:
        instance = _of_many_axes(chosen, rest, request, title)
    else:
        instance = _tour(chosen, rest, request, title)
        for doubt in matrices.doubts(chosen) if isinstance(chosen, Matrix) else ():
            warnings.warn(printable(f"{file_name}: {doubt}"), stacklevel=2)
    instance.name = name or instance.name
    return leftovers.accounted_for(instance, rest, request, file_name)


def _unstacked(part: Part, request: Request) -> list[Part]:
    """An array of square matrices as each of them, unless it could be the legs of a time-dependent tour."""
    if not isinstance(part, Matrix) or part.values.ndim != 3 or request.problem == TDTSP.problem:
        return [part]
    count, height, width = part.values.shape
    is_asked = "matrix" in request.options or request.problem == QAP.problem
    if height != width or count > _MOST_STACKED or (count == height and not is_asked):
        return [part]
    return [Matrix((*part.path, at), values) for at, values in enumerate(part.values, 1)]


def _is_in_same_record(part: Part, used: list[Part]) -> bool:
    """In a list of instances, the keys of those that were not picked say nothing of this one."""
    if isinstance(part, Matrix):  # which the reading still names
        return True
    for chosen in used:
        differing = next(((a, b) for a, b in zip(part.path, chosen.path, strict=False) if a != b), ("", ""))
        if not all(isinstance(step, int) for step in differing):
            return True
    return False


def _take_name(parts: list[Part]) -> str | None:
    for part in parts:
        if isinstance(part, Other) and part.name.lower() in ("name", "title") and isinstance(part.value, str):
            parts.remove(part)
            return part.value.encode(errors="replace").decode()
    return None


def _tour(part: Part, rest: list[Part], request: Request, title: str) -> Instance:
    """A tour from a matrix, from points or from a table."""
    if matrices.is_for_tables(part, request):
        tour = matrices.from_tables([part], _with_direction(part, rest, request))
        tour.reading = f"{tour.reading}, from {_origin(part, title)}"
        _name_after_table(tour, part, rest)
    elif isinstance(part, Places):
        names = part.names or naming.take_names(rest, len(part.points), _SITE)
        tour = matrices.tour_between(replace(part, names=names), request)
        tour.reading = f"{cities(tour.size)}, {tour.reading}"
        if part.path:
            tour.reading += f" in {part.place}"
    else:
        naming.check_same_sides(rest)
        grid = matrices.grid(part, "tour", request)
        size = len(grid.values)
        points = _take_points(rest, size, request)
        names = naming.take_names(rest, size, _SITE)
        labels = _agreed(grid.names, names, part) or (points and points.names)
        tour = TSP(grid.values, labels=labels or None, coordinates=points and matrices.drawing(points))
        tour.reading = f"{cities(size)}, {_origin(part, title)}, {grid.how}"
    if tour.coordinates is not None and not isinstance(part, Matrix):
        _check_metric(rest, tour)
    return tour


def _origin(part: Part, title: str) -> str:
    return f"{part.place} in {title}" if part.path else title


def _agreed(own: Sequence[str] | None, listed: list[str] | None, part: Part) -> Sequence[str] | None:
    """A matrix's own names outrank a list beside it, except those that a routing service took from the streets."""
    if isinstance(part, Matrix) and part.is_literal:
        return listed or own
    return own or listed


def _with_direction(part: Part, rest: list[Part], request: Request) -> Request:
    """The request, with the layout that a graph's `directed` or `symmetric` implies for its edges."""
    if not _is_edges(part):
        return request
    for flag in [other for other in rest if isinstance(other, Other) and isinstance(other.value, bool)]:
        meaning = flag.words - {"is"}
        if meaning in ({"directed"}, {"symmetric"}, {"undirected"}):
            rest.remove(flag)
            is_one_way = flag.value == (meaning == {"directed"})
            return replace(request, options={"layout": "arcs" if is_one_way else "edges", **request.options})
    return request


def _is_edges(part: Part) -> bool:
    return isinstance(part, Listing) and part.holds == "edges"


def _name_after_table(tour: Instance, part: Part, rest: list[Part]) -> None:
    """Give the tour the names beside its table. Edges are not in the cities' order, but must reach all of them."""
    for other in rest:
        if isinstance(other, Places) and len(other.points) != tour.size:
            raise _other_count(other, len(other.points), tour.size)
        is_of_cities = bool(_keys.words(other.name) & _keys.CITY)
        if isinstance(other, Other) and other.is_column and is_of_cities and len(other.value) != tour.size:
            raise _other_count(other, len(other.value), tour.size)
    has_a_row_each = tour.coordinates is not None or (isinstance(part, Listing) and len(part.rows) <= tour.size)
    can_take_names = has_a_row_each and not tour.labels and not _is_edges(part)
    names = naming.take_names(rest, tour.size, _SITE)
    if names and can_take_names:
        tour.labels = tuple(names)


def _take_points(rest: list[Part], size: int, request: Request) -> Places | None:
    """The points beside a matrix, which serve only to draw it."""
    for part in rest:
        if isinstance(part, Listing) and part.holds == "points" and not part.has_header:
            found = _bare_points(part, request)
        else:
            found = part if isinstance(part, Places) else None
        if found is None:
            continue
        if len(found.points) != size:
            raise _other_count(part, len(found.points), size)
        rest.remove(part)
        return found
    return None


def _bare_points(part: Listing, request: Request) -> Places | None:
    try:
        tour = matrices.from_tables([part], Request(request.problems, options={"layout": "xy"}))
    except InputError:
        return None
    if tour.coordinates is None:
        return None
    return Places(part.path, tour.coordinates, are_degrees=False, names=list(tour.labels or ()) or None)


def _other_count(part: Part, count: int, size: int) -> InputError:
    return InputError(f"{part.place} lists {count} places, but the costs are between {size}")


def _check_metric(rest: list[Part], tour: Instance) -> None:
    """Refuse a file that says how its points are to be measured, unless that is how they were."""
    is_on_the_globe = "great-circle" in (tour.reading or "")
    agreeing = ("haversine", "great", "spher") if is_on_the_globe else ("euclid",)
    for part in rest:
        is_metric = part.words & {"metric", "norm"} or (part.words & _keys.COST and part.words & {"type", "function"})
        if isinstance(part, Other) and is_metric and not str(part.value).lower().startswith(agreeing):
            raise InputError(
                f"{part.place} is {quoted(str(part.value))}, but diaby takes these points at "
                f"{'great-circle' if is_on_the_globe else 'unrounded Euclidean'} distances; give a matrix, or remove it"
            )


def _qap(layout: Layout, flow_rest: list[Part], distance_rest: list[Part], request: Request, title: str) -> QAP:
    """A QAP. In one file, the two lists of other parts are the same list."""
    if choosing.holds_points(layout.flow):
        raise InputError(f"{layout.flow.place} holds points, which cannot be flows")
    flow, distance = _grids(layout, request)
    sizes = (len(flow.values), len(distance.values))
    is_one_file = flow_rest is distance_rest
    facilities = naming.take_names(flow_rest, sizes[0], _keys.FACILITY, not_of=_SITE if is_one_file else frozenset())
    sites = naming.take_names(distance_rest, sizes[1], _SITE, not_of=_keys.FACILITY)
    fixed = _fixed_costs(layout.fixed)
    instance = QAP(
        flow.values, distance.values, fixed, labels=flow.names or facilities, site_labels=distance.names or sites
    )
    said = [f"{counted(sizes[0], 'facility', 'facilities')} on {counted(sizes[1], 'site')}, {title}"]
    for word, part, grid in (("flows", layout.flow, flow), ("distances", layout.distance, distance)):
        source = f" from {part.place}" if part.path else ""
        said.append(f"{word}{source}: {grid.how}")
    if layout.fixed:
        said.append(f"fixed costs from {layout.fixed.place}")
    instance.reading = "; ".join(said)
    if choosing.holds_points(layout.distance):
        _check_metric(distance_rest, instance)
    return instance


def _grids(layout: Layout, request: Request) -> tuple[matrices.Grid, matrices.Grid]:
    """The flows and the distances. If either is a table, both go to the table reader, which matches their roles."""
    if not any(matrices.is_for_tables(part, request) for part in (layout.flow, layout.distance)):
        flow_request = request
        if isinstance(layout.distance, Places):  # then --layout speaks of the points
            flow_request = Request(request.problems)
        return matrices.grid(layout.flow, "flow", flow_request), matrices.grid(layout.distance, "distance", request)
    if layout.fixed:
        raise InputError("beside fixed costs, the flows and the distances must be square matrices of numbers")
    qap = matrices.from_tables([layout.flow, layout.distance], replace(request, problem=QAP.problem))
    assert isinstance(qap, QAP)
    flow_how, _, distance_how = (qap.reading or "").partition("flows: ")[2].partition("; distances: ")
    return matrices.Grid(qap.flow, qap.labels, flow_how), matrices.Grid(qap.distance, qap.site_labels, distance_how)


def _fixed_costs(part: Part | None) -> Array | None:
    if part is None:
        return None
    if not isinstance(part, Matrix):
        raise InputError(f"{part.place} must be a matrix of numbers, with a row for each facility")
    return part.values


def _of_many_axes(part: Matrix, rest: list[Part], request: Request, title: str) -> Instance:
    """A problem whose costs are one array. Its axes could be in any order, so the user must name the problem."""
    problem = _BY_AXES.get(part.values.ndim)
    shape = f"{part.place} holds {spelled(part.values.shape)} numbers"
    if problem is None:
        raise InputError(f"{shape}, which is the shape of no problem")
    if request.problem != problem.problem:
        raise InputError(
            f"{shape}; if their axes are in the order of a {problem.problem}, give --problem {problem.problem}"
        )
    refuse_options(request.options.keys() - {"matrix"}, f"a {problem.problem}")
    names = naming.take_names(rest, len(part.values), _SITE if problem.is_tour else _keys.FACILITY)
    instance: Instance = problem(part.values, labels=names)
    instance.reading = f"{instance.problem} of size {instance.size}, {_origin(part, title)}"
    return instance
