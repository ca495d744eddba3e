"""A tour from the part that holds its costs. What else it uses, such as names, is taken out of the other parts."""

from dataclasses import replace

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request
from diaby.core.plugins.instance import Instance
from diaby.problems.tsp import TSP

from .. import _keys
from .._plain import cities
from . import matrices, naming, tabular
from .parts import Listing, Matrix, Other, Part, Places


def tour(part: Part, rest: list[Part], request: Request, title: str) -> Instance:
    """A tour from a table, from points or from a matrix."""
    if tabular.is_for_tables(part, request):
        return _from_table(part, rest, request, title)
    if isinstance(part, Places):
        return _from_places(part, rest, request)
    return _from_matrix(part, rest, request, title)


def _from_matrix(part: Part, rest: list[Part], request: Request, title: str) -> TSP:
    naming.check_same_sides(rest)
    grid = matrices.grid(part, "tour", request)
    size = len(grid.values)
    points = _take_points(rest, size, request)
    listed = naming.take_names(rest, size, _keys.PLACE)
    has_street_names = isinstance(part, Matrix) and part.is_literal  # which a routing service gave, and not the user
    labels = (listed or grid.names) if has_street_names else (grid.names or listed)
    coordinates = None
    if points:
        labels = labels or points.names
        coordinates = matrices.drawing(points)
    instance = TSP(grid.values, labels=labels, coordinates=coordinates)
    instance.reading = f"{cities(size)}, {part.within(title)}, {grid.how}"
    return instance


def _from_places(part: Places, rest: list[Part], request: Request) -> TSP:
    names = part.names or naming.take_names(rest, len(part.points), _keys.PLACE)
    instance = matrices.tour_between(replace(part, names=names), request)
    instance.reading = f"{cities(instance.size)}, {instance.reading}"
    if part.path:
        instance.reading += f" in {part.place}"
    matrices.check_metric(rest, instance.reading)
    return instance


def _from_table(part: Part, rest: list[Part], request: Request, title: str) -> Instance:
    is_edges = isinstance(part, Listing) and part.holds == "edges"
    if is_edges:
        request = _with_direction(rest, request)
    instance = tabular.from_tables([part], request)
    instance.reading = f"{instance.reading}, from {part.within(title)}"
    _check_all_reached(rest, instance.size)
    is_points = instance.coordinates is not None
    if is_points:
        matrices.check_metric(rest, instance.reading)
    names = naming.take_names(rest, instance.size, _keys.PLACE)
    is_triangle = isinstance(part, Listing) and len(part.rows) <= instance.size and not is_edges
    if names and not instance.labels and (is_points or is_triangle):  # edges need not come in the cities' order
        instance.labels = tuple(names)
    return instance


def _with_direction(rest: list[Part], request: Request) -> Request:
    """The request, with the layout that a graph's `directed` or `symmetric` implies for its edges."""
    flags = [part for part in rest if isinstance(part, Other) and isinstance(part.value, bool)]
    for flag in flags:
        meaning = flag.words - {"is"}
        if meaning == {"directed"}:
            layout = "arcs" if flag.value else "edges"
        elif meaning in ({"symmetric"}, {"undirected"}):
            layout = "edges" if flag.value else "arcs"
        else:
            continue
        rest.remove(flag)
        return replace(request, options={"layout": layout, **request.options})
    return request


def _check_all_reached(rest: list[Part], size: int) -> None:
    """Refuse a list of nodes that has more than the edges reach, since the others would be dropped."""
    for part in rest:
        if isinstance(part, Places):
            _check_count(part, len(part.points), size)
        elif isinstance(part, Other) and part.is_column and _keys.words(part.name) & _keys.CITY:
            _check_count(part, len(part.value), size)


def _take_points(rest: list[Part], size: int, request: Request) -> Places | None:
    """The points beside a matrix, which serve only to draw it."""
    for part in rest:
        if points := _as_places(part, request):
            _check_count(part, len(points.points), size)
            rest.remove(part)
            return points
    return None


def _as_places(part: Part, request: Request) -> Places | None:
    if isinstance(part, Places):
        return part
    if not isinstance(part, Listing) or part.holds != "points":
        return None
    try:
        plain = tabular.from_tables([part], Request(request.problems, options={"layout": "xy"}))
    except InputError:
        return None
    if plain.coordinates is None:
        return None
    return Places(part.path, plain.coordinates, are_degrees=False, names=list(plain.labels or ()) or None)


def _check_count(part: Part, count: int, size: int) -> None:
    if count != size:
        raise InputError(f"{part.place} lists {count} places, but the costs are between {size}")
