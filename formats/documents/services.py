"""The tables that OSRM, openrouteservice and Valhalla reply with.

In all three, a row is an origin, times are in seconds, and null means that no route was found.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted

from .parts import Matrix, Part, Path, Places, Recognised, are_all, as_names, numeric_array, without

_OSRM_KEYS = ("code", "message", "durations", "distances", "sources", "destinations", "fallback_speed_cells")
_OSRM_REMARKS = ("data_version", "algorithm", "metadata", "info")
_VALHALLA_KEYS = ("sources_to_targets", "sources", "targets", "locations", "units", "algorithm", "warnings")

_SAME_PLACE_DEGREES = 1e-3  # about 100 m; one place may be snapped to the road a little differently as a destination
_LARGEST_DIAGONAL_SHARE = 0.05  # of a usual trip; Google may give a metre or a second from a place to itself
_SAME_PLACES = "a tour needs the same places, in the same order, as origins and as destinations"


@dataclass
class Reply:
    """What a routing service said: its matrices by name, with the unit of each, and the places between them."""

    service: str
    matrices: dict[str, tuple[Any, str]] = field(default_factory=dict)
    names: list[str] | None = None
    origins: Array | None = None  # longitude and latitude
    destinations: Array | None = None
    remark: str = ""

    def parts(self, path: Path) -> list[Part]:
        """The matrices and the places, once it is certain that rows and columns are the same places."""
        self._check_places()
        parts: list[Part] = []
        for name, (rows, unit) in self.matrices.items():
            values = self._square(name, rows)
            names = self.names if self.names and len(self.names) == len(values) else None
            how = f"{self.service}, in {unit}{self.remark}"
            parts.append(Matrix((*path, name), values, names, how, is_literal=True))
        if self.origins is not None:
            parts.append(Places((*path, "sources"), self.origins, are_degrees=True))
        return parts

    def _square(self, name: str, rows: Any) -> Array:
        values = numeric_array(rows)
        if values is None or values.ndim != 2:
            raise InputError(f"{quoted(name)} in this reply of {self.service} is not a table of numbers")
        height, width = values.shape
        if height != width:
            raise InputError(f"it has {counted(height, 'origin')} and {counted(width, 'destination')}; {_SAME_PLACES}")
        if self.origins is None or self.destinations is None:
            _check_diagonal(values)
        return values

    def _check_places(self) -> None:
        if self.origins is None or self.destinations is None or len(self.origins) != len(self.destinations):
            return
        differ = np.abs(self.origins - self.destinations).max(axis=1) > _SAME_PLACE_DEGREES
        if differ.any():
            raise different_places(int(differ.argmax()))


def different_places(at: int) -> InputError:
    """The error for an origin that is not the destination of the same number."""
    return InputError(f"origin {at + 1} is not destination {at + 1}; {_SAME_PLACES}")


def recognise(node: Any, path: Path) -> Recognised | None:
    """The parts of one of these services' replies."""
    if not isinstance(node, dict):
        return None
    if "sources_to_targets" in node:
        return Recognised(_valhalla(node).parts(path), without(node, _VALHALLA_KEYS))
    has_table = "durations" in node or "distances" in node
    _refuse_failure(node, has_table)
    sources = node.get("sources")
    has_waypoints = isinstance(sources, list) and any(isinstance(each, dict) and "location" in each for each in sources)
    if has_table and (has_waypoints or node.get("code") == "Ok" or _ors_query(node) is not None):
        return Recognised(_osrm(node).parts(path), without(node, _OSRM_KEYS + _OSRM_REMARKS))
    return None


def _refuse_failure(node: dict[str, Any], has_table: bool) -> None:
    """A reply that was saved without a look may be the service's complaint."""
    is_osrm_error = isinstance(node.get("code"), str) and node.keys() <= {"code", "message"} and not has_table
    is_other_error = bool(node.get("error")) and len(node) <= 4
    if is_osrm_error or is_other_error:
        said = node.get("error") or node.get("message") or node["code"]
        said = said.get("message", said) if isinstance(said, dict) else said
        raise InputError(f"it is a service's error message, and holds no table: {quoted(str(said))}")


def _osrm(node: dict[str, Any]) -> Reply:
    """OSRM's form, which openrouteservice and Mapbox share. Only openrouteservice has a choice of unit."""
    query = _ors_query(node)
    reply = Reply("OSRM" if query is None else "openrouteservice")
    for name, unit in (("durations", "seconds"), ("distances", (query or {}).get("units") or "metres")):
        if node.get(name) is not None:
            reply.matrices[name] = (node[name], str(unit))
    sources = node.get("sources")
    reply.origins = _positions(sources)
    reply.destinations = _positions(node.get("destinations"))
    if are_all(sources, dict):
        reply.names = as_names([source.get("name") for source in sources or ()])
    estimates = node.get("fallback_speed_cells")
    if isinstance(estimates, list) and estimates:
        reply.remark = f", {counted(len(estimates), 'pair')} with no road estimated as the crow flies"
    return reply


def _ors_query(node: dict[str, Any]) -> dict[str, Any] | None:
    """The request, which openrouteservice repeats in its reply."""
    for key in ("metadata", "info"):
        about = node.get(key)
        if isinstance(about, dict) and about.get("service") == "matrix":
            query = about.get("query")
            return query if isinstance(query, dict) else {}
    return None


def _valhalla(node: dict[str, Any]) -> Reply:
    """Valhalla's two forms: two plain matrices, or an object for each pair."""
    table = node["sources_to_targets"]
    if isinstance(table, dict):
        found = {name: table.get(name) for name in ("durations", "distances")}
    elif are_all(table, list) and all(are_all(row, dict) for row in table):
        _check_indices(table)
        found = {"durations": _field(table, "time"), "distances": _field(table, "distance")}
    else:
        raise InputError("'sources_to_targets' is not a table as Valhalla writes it")
    units = {"durations": "seconds", "distances": str(node.get("units", "kilometers"))}
    matrices = {name: (rows, units[name]) for name, rows in found.items() if rows is not None}
    origins = _positions(node.get("sources"))
    return Reply("Valhalla", matrices, origins=origins, destinations=_positions(node.get("targets")))


def _check_indices(table: list[list[dict[str, Any]]]) -> None:
    for origin, row in enumerate(table):
        for destination, pair in enumerate(row):
            if (pair.get("from_index", origin), pair.get("to_index", destination)) != (origin, destination):
                raise InputError(f"row {origin + 1} of 'sources_to_targets' has its pairs out of order")


def _field(table: list[list[dict[str, Any]]], name: str) -> list[list[Any]] | None:
    if not any(name in pair for row in table for pair in row):
        return None
    return [[pair.get(name) for pair in row] for row in table]


def _positions(waypoints: Any) -> Array | None:
    """The longitude and latitude of each waypoint, or None unless all of them have one."""
    if are_all(waypoints, list) and len(waypoints) == 1:  # older versions of Valhalla have a list too many
        waypoints = waypoints[0]
    if not are_all(waypoints, dict):
        return None
    values = numeric_array([each.get("location") or [each.get("lon"), each.get("lat")] for each in waypoints])
    if values is None or values.shape[1:] != (2,) or not np.isfinite(values).all():
        return None
    return values


def _check_diagonal(values: Array) -> None:
    """Where a reply does not list its places, a long way from a place to itself shows that they differ."""
    trips = values[np.isfinite(values) & ~np.eye(len(values), dtype=bool)]
    if not len(trips):
        return
    diagonal = values.diagonal()
    is_far = np.isfinite(diagonal) & (diagonal > _LARGEST_DIAGONAL_SHARE * np.median(trips))
    if is_far.any():
        raise different_places(int(is_far.argmax()))
