"""The tables that Google's Distance Matrix API and Routes API reply with. Both use metres and seconds."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole
from diaby.core.runtime.text import counted, quoted

from .._plain import number
from .parts import Path, Recognised, are_all, as_names, without
from .services import Reply, different_places

Element: TypeAlias = dict[str, Any]
"""What a reply says of one origin and one destination."""

_MATRIX_KEYS = ("rows", "status", "error_message")
_ORIGINS = ("origin_addresses", "originAddresses")  # the web service's spelling, and JavaScript's
_DESTINATIONS = ("destination_addresses", "destinationAddresses")
_MATRIX_UNITS = {"distance": "metres", "duration": "seconds", "duration_in_traffic": "seconds", "fare": "its currency"}
_ROUTES_UNITS = {"distanceMeters": "metres", "duration": "seconds", "staticDuration": "seconds"}
_ROUTE_EXISTS = ("ROUTE_EXISTS", 1)  # protocol buffers may write either
_ROUTE_NOT_FOUND = ("ROUTE_NOT_FOUND", 2)


def recognise(node: Any, path: Path) -> Recognised | None:
    """The parts of one of these replies."""
    if isinstance(node, dict) and _is_distance_matrix(node):
        rest = without(node, _MATRIX_KEYS + _ORIGINS + _DESTINATIONS)
        return Recognised(_distance_matrix(node).parts(path), rest)
    if are_all(node, dict) and _is_route_matrix(node):
        return Recognised(_route_matrix([_camel_case(element) for element in node]).parts(path))
    return None


def _is_distance_matrix(node: dict[str, Any]) -> bool:
    rows = node.get("rows")
    if rows == []:
        return "status" in node
    return are_all(rows, dict) and all(are_all(row.get("elements"), dict) for row in rows or ())


def _distance_matrix(node: dict[str, Any]) -> Reply:
    """The Distance Matrix API: a row of elements for each origin."""
    if node.get("status", "OK") != "OK" or not node["rows"]:
        raise InputError(f"it is Google's reply with the status {quoted(str(node['status']))}, and holds no table")
    table = [
        [_routed(element, origin, destination) for destination, element in enumerate(row["elements"])]
        for origin, row in enumerate(node["rows"])
    ]
    origins = _addresses(node, _ORIGINS)
    destinations = _addresses(node, _DESTINATIONS)
    if len(origins) == len(destinations):
        for at, origin in enumerate(origins):
            if origin != destinations[at]:
                raise different_places(at)
    reply = Reply("Google Distance Matrix", names=as_names(origins))
    for name, unit in _MATRIX_UNITS.items():
        if all(name in element for element in _trips(table)):
            reply.matrices[name] = (_values(table, name, _measure), unit)
    return reply


def _addresses(node: dict[str, Any], keys: tuple[str, ...]) -> list[Any]:
    return next((node[key] for key in keys if isinstance(node.get(key), list)), [])


def _routed(element: Element, origin: int, destination: int) -> Element | None:
    """The element, or None if there is no route. Any other failure says nothing of the roads, and is refused."""
    status = element.get("status", "OK")
    if status == "ZERO_RESULTS":
        return None
    if status != "OK":
        raise InputError(f"{_pair(origin, destination)} has the status {quoted(str(status))}, so its cost is unknown")
    return element


def _measure(value: Any) -> Any:
    """Beside its text, which is in the user's units, a measure has a value in metres or seconds."""
    return value.get("value", "") if isinstance(value, dict) else value


def _is_route_matrix(elements: list[Element]) -> bool:
    has_indices = any("originIndex" in element or "origin_index" in element for element in elements)
    own_fields = {"condition", "distanceMeters", "distance_meters", "staticDuration", "static_duration"}
    return has_indices and any(
        element.keys() & own_fields or isinstance(element.get("duration"), str | dict) for element in elements
    )


def _camel_case(element: Element) -> Element:
    return {re.sub("_(.)", lambda match: match[1].upper(), key): value for key, value in element.items()}


def _route_matrix(elements: list[Element]) -> Reply:
    """The Routes API: one list of elements, in any order. A field whose value is 0 may be left out."""
    pairs: dict[tuple[int, int], Element | None] = {}
    for element in elements:
        origin = element.get("originIndex", 0)
        destination = element.get("destinationIndex", 0)
        if not all(is_whole(index) and index >= 0 for index in (origin, destination)):
            raise InputError("originIndex and destinationIndex must be whole numbers from 0")
        if (origin, destination) in pairs:
            raise InputError(f"{_pair(origin, destination)} is listed twice; each reply numbers its places afresh")
        pairs[origin, destination] = _with_route(element, origin, destination)
    height = max(origin for origin, _ in pairs) + 1
    width = max(destination for _, destination in pairs) + 1
    trips = sum(origin != destination for origin, destination in pairs)
    if lacking := height * width - min(height, width) - trips:
        raise InputError(f"this reply of Google Routes lacks {counted(lacking, 'pair')} of places; it may be cut short")
    table = [[pairs.get((origin, destination)) for destination in range(width)] for origin in range(height)]
    reply = Reply("Google Routes")
    for name, unit in _ROUTES_UNITS.items():
        if any(name in element for element in _trips(table)):
            reply.matrices[name] = (_values(table, name, _quantity), unit)
    return reply


def _with_route(element: Element, origin: int, destination: int) -> Element | None:
    """The element, or None if there is no route."""
    status = element.get("status")
    if isinstance(status, dict) and status.get("code"):
        said = quoted(str(status.get("message", status["code"])))
        raise InputError(f"{_pair(origin, destination)} failed with {said}, so its cost is unknown")
    condition = element.get("condition")
    if condition in _ROUTE_NOT_FOUND:
        return None
    if condition in _ROUTE_EXISTS or element.keys() & _ROUTES_UNITS.keys() or origin == destination:
        return element
    raise InputError(f"{_pair(origin, destination)} has no cost, and no condition that says why")


def _quantity(value: Any) -> Any:
    """Metres, or a duration: "160s" in JSON, and seconds with nanoseconds from the client libraries."""
    if isinstance(value, dict):
        return _quantity(str(value.get("seconds", 0))) + _quantity(str(value.get("nanos", 0))) / 1e9
    if isinstance(value, str):
        return number(value.removesuffix("s"), "a duration")
    return value


def _trips(table: list[list[Element | None]]) -> list[Element]:
    """The elements that have a route from one place to another."""
    return [
        element
        for origin, row in enumerate(table)
        for destination, element in enumerate(row)
        if element is not None and origin != destination
    ]


def _values(table: list[list[Element | None]], name: str, convert: Callable[[Any], Any]) -> list[list[Any]]:
    return [[None if element is None else convert(element.get(name, 0)) for element in row] for row in table]


def _pair(origin: int, destination: int) -> str:
    return f"the way from place {origin + 1} to place {destination + 1}"
