"""GeoJSON, as in RFC 7946: each point is a city, and a position is its longitude and then its latitude."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted, quoted

from . import records
from .parts import LeftOut, Part, Path, Places, Recognised, are_all, numeric_array, without

_COLLECTIONS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_LINES = ("LineString", "MultiLineString")
_TYPES = (*_COLLECTIONS, "Feature", "Point", "MultiPoint", *_LINES, "Polygon", "MultiPolygon")
_OWN_KEYS = ("type", "features", "geometries", "geometry", "coordinates", "properties", "id", "crs", "bbox")
_IN_DEGREES = re.compile(r"CRS:?8[34]|\b(?:4326|4979|4269|4258|4283|4674)\b")  # WGS 84, and the datums close to it


def recognise(node: Any, path: Path) -> Recognised | None:
    """The points of a GeoJSON object, or of a list of them."""
    if _is_geojson(node):
        return Recognised(_parts(_features(node), _is_in_degrees(node), path), without(node, _OWN_KEYS))
    if are_all(node, dict) and all(map(_is_geojson, node)):
        return Recognised(_parts(node, in_degrees=True, path=path))
    return None


def _is_geojson(node: Any) -> bool:
    if not isinstance(node, dict) or node.get("type") not in _TYPES:
        return False
    return any(key in node for key in ("features", "geometries", "geometry", "coordinates"))


def _is_in_degrees(node: dict[str, Any]) -> bool:
    """The standard allows nothing else, but older files name a projection."""
    return not node.get("crs") or bool(_IN_DEGREES.search(str(node["crs"])))


def _features(node: dict[str, Any]) -> list[dict[str, Any]]:
    key = _COLLECTIONS.get(node["type"])
    if key is None:
        return [node]
    if not are_all(node.get(key), dict):
        raise InputError(f"this {node['type']} has no list of {key}")
    return node[key]


def _parts(features: list[dict[str, Any]], in_degrees: bool, path: Path) -> list[Part]:
    """The points and their properties. A line beside them is a drawing, but an area may be a stop, and is refused."""
    positions = []
    properties = []
    lines = []
    for number, feature in enumerate(features, 1):
        for geometry in _geometries(feature):
            if geometry.get("type") in _LINES:
                lines.append(geometry)
                continue
            found = _positions(geometry, f"feature {number}")
            positions += found
            properties += [_properties(feature) if len(found) == 1 else _shared_properties(feature)] * len(found)
    parts: list[Part] = []
    how = "GeoJSON points"
    if not positions:
        positions = _vertices(lines)
        how = "the vertices of a GeoJSON line"
    elif lines:
        parts.append(LeftOut(path, counted(len(lines), "line")))
    if any(position[2:] and position[2] for position in positions):
        how += " without their heights"
    points = np.array([position[:2] for position in positions])
    if not in_degrees:
        how += " in a projection"
    parts.append(Places(path, points, are_degrees=True, how=how, is_projected=not in_degrees))
    return parts + records.other_columns(records.as_columns(properties, path), path)


def _geometries(feature: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A feature's geometry, or each one of its collection. Where it has none, an empty one stands in."""
    geometry = feature.get("geometry", feature)
    if not isinstance(geometry, dict):
        yield {}
    elif geometry.get("type") == "GeometryCollection":
        yield from _features(geometry)
    else:
        yield geometry


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    own = {"id": feature["id"]} if "id" in feature else {}
    return own | properties if isinstance(properties, dict) else own


def _shared_properties(feature: dict[str, Any]) -> dict[str, Any]:
    """The properties of a feature with many points. Its name is the whole set's, and no point's."""
    return without(_properties(feature), ("id", "name", "title"))


def _positions(geometry: dict[str, Any], where: str) -> list[list[float]]:
    kind = geometry.get("type")
    if kind is None or kind == "Feature":
        raise InputError(f"{where} has no geometry, so there is nowhere to visit; give it a point, or remove it")
    if kind not in ("Point", "MultiPoint"):
        raise InputError(f"{where} is a {quoted(str(kind))}, not a point; give it a point, or remove it")
    coordinates = geometry.get("coordinates")
    return _checked([coordinates] if kind == "Point" else coordinates, where)


def _vertices(lines: list[dict[str, Any]]) -> list[list[float]]:
    """The stops of a route that is drawn as one line. A round trip lists its first one twice."""
    if len(lines) != 1 or lines[0]["type"] != "LineString":
        raise InputError("this GeoJSON has lines, but no points to visit")
    vertices = _checked(lines[0].get("coordinates"), "the line")
    if len(vertices) > 1 and vertices[0] == vertices[-1]:
        vertices.pop()
    return vertices


def _checked(positions: Any, where: str) -> list[list[float]]:
    values = numeric_array(positions)
    if values is None or values.ndim != 2 or values.shape[1] < 2 or not np.isfinite(values[:, :2]).all():
        raise InputError(f"{where}: a position must be [longitude, latitude], in numbers")
    return values.tolist()
