"""GeoJSON, GPX and well-known text."""

import json

import pytest

from diaby.core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLACES = [[10, 60], [10, 61], [12, 61]]  # longitude and latitude
NAMES = ("Ash", "Bay", "Cove")
FROM_BAY = pytest.approx([111.195, 0, 107.81], abs=0.01)


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def points(**properties):
    return [feature("Point", place, name=name, **properties) for name, place in zip(NAMES, PLACES, strict=True)]


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features} | members)


def marks(tag, places=PLACES):
    named = zip(NAMES * 2, places, strict=False)
    return "".join(f'<{tag} lon="{x}" lat="{y}"><ele>5</ele><name>{name}</name></{tag}>' for name, (x, y) in named)


def gpx(inside):
    return f'<gpx version="1.0" xmlns="http://www.topografix.com/GPX/1/0">{inside}</gpx>'


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (collection(points()), NAMES),
        (collection(points(country="NO"), crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}), NAMES),
        (json.dumps(points()), NAMES),
        (collection([feature("Point", [*place, 250]) for place in PLACES]), None),
        (json.dumps(feature("MultiPoint", PLACES, name="all")), None),
        (json.dumps({"type": "LineString", "coordinates": [*PLACES, PLACES[0]]}), None),
        (json.dumps({"type": "GeometryCollection", "geometries": [each["geometry"] for each in points()]}), None),
        (gpx(marks("wpt")), NAMES),
        (gpx(marks("wpt") + f"<rte>{marks('rtept')}</rte>"), NAMES),
        (gpx(f"<rte><name>round</name>{marks('rtept', [*PLACES, PLACES[0]])}</rte>"), NAMES),
        (gpx(f"<trk><trkseg>{marks('trkpt')}</trkseg></trk>"), NAMES),
        ("SRID=4326;MULTIPOINT ((10 60), (10 61), (12 61))", None),
    ],
)
def test_points_on_the_globe(read, text, labels):
    tour = read(text, "stops")
    assert (tour.matrix[1].tolist(), tour.labels) == (FROM_BAY, labels)


def test_plain_points_need_saying(read):
    projected = collection([feature("Point", [x, 4 * x / 3]) for x in (0, 3000)], crs={"name": "EPSG:27700"})
    with pytest.raises(InputError, match="--layout xy"):
        read(projected)
    assert read(projected, layout="xy").matrix[0, 1] == 5000
    assert read("MULTIPOINT (0 0, 300 400, 300 0)", layout="xy").matrix[0].tolist() == [0, 500, 300]


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (collection([*points(), feature("LineString", PLACES)]), "1 line"),
        (collection(points(minutes=10)), "'minutes'"),
        (gpx(marks("wpt") + f"<trk><trkseg>{marks('trkpt', [[9, 9]])}</trkseg></trk>"), "1 track point"),
    ],
)
def test_what_is_left_out_is_said(read, text, left_out):
    with pytest.warns(UserWarning, match=left_out):
        tour = read(text)
    assert tour.matrix[1].tolist() == FROM_BAY and left_out in tour.reading


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection([*points(), feature("Polygon", [PLACES])]), "feature 4 is a 'Polygon'"),
        (collection([*points(), {"type": "Feature", "geometry": None}]), "feature 4 has no geometry"),
        (collection([*points(), feature("Point", [3])]), "feature 4: a position"),
        (collection([*points(), feature("Point", [3, 120])]), "point 4: 120 is no latitude"),
        (collection(points(demand=3)), "'demand' changes the problem"),
        (collection([]), "no list of features"),
        (gpx(""), "no waypoints"),
        (gpx('<wpt lat="1"/>'), "waypoint 1: expected"),
        (gpx('<wpt lat="1" lon="east"/>'), "waypoint 1: 'east'"),
        (gpx(f"<rte>{marks('rtept')}</rte>" * 2), "2 routes"),
        ('<!DOCTYPE a [<!ENTITY e "1">]>' + gpx("&e;"), "entities"),
        ("MULTIPOINT ((1 2), (3 4)", "brackets"),
        ("GEOMETRYCOLLECTION (POINT (1 2), POLYGON ((0 0, 1 1, 0 0)))", "entry 2 is not a point"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=f"^stops: .*{message}"):
        read(text, "stops")
