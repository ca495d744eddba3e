"""Points from maps and GPS devices: GPX and well-known text. GeoJSON is JSON, and is read with it."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted

from . import _plain, _xml
from .table import Tables

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_GPX_ROOT = re.compile(r"<(?:\w+:)?gpx[\s>/]")
_WKT_OPENING = re.compile(r"\s*(?:SRID=\d+;\s*)?(MULTIPOINT|LINESTRING|GEOMETRYCOLLECTION)\s*Z?\s*\(", re.IGNORECASE)


class Gpx(Format):
    """The waypoints of a GPX file. If it has none, the points of its only route, or else of its only track."""

    name = "gpx"
    title = "GPX"
    rank = -2

    def recognises(self, source: Source, request: Request) -> bool:
        return _xml.is_xml(source) and bool(_GPX_ROOT.search(source.text))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        from .documents.parts import LeftOut, Part, Places, as_names
        from .documents.reader import read_parts

        root = _xml.parse(sources[0])
        stops, kind = _stops(root)
        points = [_position(stop, f"{kind} {at}") for at, stop in enumerate(stops, 1)]
        names = as_names([stop.findtext("{*}name") for stop in stops])
        parts: list[Part] = [Places((), np.array(points), are_degrees=True, names=names, how=f"GPX {kind}s")]
        visited = set(points)
        for tag, other_kind in (("rtept", "route point"), ("trkpt", "track point")):
            others = {_position(each, f"a {other_kind}") for each in root.iterfind(f".//{{*}}{tag}")} - visited
            if others:
                parts.append(LeftOut((), counted(len(others), other_kind)))
        return read_parts(parts, request, self.title, sources[0].name)


class Wkt(Format):
    """One geometry of many points, in well-known text. They are read as a table with a POINT on each line is."""

    name = "wkt"
    title = "well-known text"
    options = ("layout",)

    def recognises(self, source: Source, request: Request) -> bool:
        return bool(_WKT_OPENING.match(source.text))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        text = sources[0].text.strip().removesuffix(";")
        opening = _WKT_OPENING.match(text)
        if not opening or text.count("(") != text.count(")"):
            raise InputError("its brackets do not match; it may be cut short")
        inside = re.sub(r"(?i)POINT\s*Z?|[()]", " ", text[opening.end() :])
        points = [point.split() for point in inside.split(",")]
        for at, point in enumerate(points, 1):
            if len(point) not in (2, 3) or not all(map(_plain.NUMBER.fullmatch, point)):
                raise InputError(f"entry {at} is not a point, of an x and a y")
        if opening[1].upper() == "LINESTRING" and len(points) > 1 and points[0] == points[-1]:
            points.pop()  # a round trip lists its first stop twice
        lines = "".join(f"POINT ({x} {y})\n" for x, y, *_ in points)
        is_in_degrees = text.upper().startswith("SRID=4326;")
        options = {"layout": "lonlat", **request.options} if is_in_degrees else request.options
        instance = Tables().read(
            [Source(sources[0].name, lines.encode())], Request(request.problems, request.problem, options)
        )
        if any(len(point) == 3 for point in points):
            instance.reading = f"{instance.reading}, without their heights"
        return instance


def _stops(root: "Element") -> tuple[list["Element"], str]:
    """The elements that are the cities, and what GPX calls them."""
    if waypoints := root.findall("{*}wpt"):
        return waypoints, "waypoint"
    for tag, word in (("rte", "route"), ("trk", "track")):
        paths = [points for path in root.findall(f"{{*}}{tag}") if (points := path.findall(f".//{{*}}{tag}pt"))]
        if len(paths) > 1:
            raise InputError(f"it has {len(paths)} {word}s and no waypoints; keep the one that holds the stops")
        if paths:
            stops = paths[0]
            is_round_trip = len(stops) > 1 and stops[0].attrib == stops[-1].attrib
            return stops[:-1] if is_round_trip else stops, f"{word} point"
    raise InputError("this GPX has no waypoints, route or track")


def _position(point: "Element", place: str) -> tuple[float, float]:
    """The longitude and the latitude."""
    if "lat" not in point.attrib or "lon" not in point.attrib:
        raise InputError(f'{place}: expected lat="..." and lon="..."')
    return _plain.number(point.attrib["lon"].strip(), place), _plain.number(point.attrib["lat"].strip(), place)
