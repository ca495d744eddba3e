"""Routing services' tables, in the forms that their own documents give."""

import json
from math import inf

import pytest

from diaby.core.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SECONDS = [[0, 120, None], [135, 0, 260], [310, 240, 0]]
METRES = [[0, 1500, None], [1650, 0, 3900], [4100, 3700, 0]]
PLACES = [[8.66, 49.41], [8.68, 49.40], [8.69, 49.42]]
NAMES = ["Ash, UK", "Bay, UK", "Cove, UK"]
THREE = range(3)


def osrm(**changes):
    waypoints = [{"name": "High Street", "location": place, "distance": 4.2, "hint": "x"} for place in PLACES]
    reply = {"code": "Ok", "durations": SECONDS, "distances": METRES, "sources": waypoints, "destinations": waypoints}
    return reply | changes


def openrouteservice():
    waypoints = [{"location": place, "snapped_distance": 0.5} for place in PLACES]
    about = {"service": "matrix", "timestamp": 17, "query": {"locations": PLACES, "units": "km"}}
    return {
        "durations": SECONDS,
        "distances": METRES,
        "sources": waypoints,
        "destinations": waypoints,
        "metadata": about,
    }


def valhalla(concise=False):
    if concise:
        return {"sources_to_targets": {"durations": SECONDS, "distances": METRES}, "units": "miles"}
    table = [
        [{"from_index": a, "to_index": b, "time": SECONDS[a][b], "distance": METRES[a][b]} for b in THREE]
        for a in THREE
    ]
    places = [{"lon": lon, "lat": lat} for lon, lat in PLACES]
    return {"sources_to_targets": table, "sources": places, "targets": places, "units": "kilometers"}


def distance_matrix(no_route="ZERO_RESULTS", **changes):
    def element(a, b):
        if SECONDS[a][b] is None:
            return {"status": no_route}
        distance = {"text": "1 mi", "value": METRES[a][b]}
        return {"status": "OK", "distance": distance, "duration": {"text": "2 mins", "value": SECONDS[a][b]}}

    rows = [{"elements": [element(a, b) for b in THREE]} for a in THREE]
    return {"origin_addresses": NAMES, "destination_addresses": NAMES, "rows": rows, "status": "OK"} | changes


def routes():
    def element(a, b):
        fields = {"originIndex": a, "destinationIndex": b, "status": {}, "condition": "ROUTE_NOT_FOUND"}
        if SECONDS[a][b] is not None:
            fields |= {"condition": "ROUTE_EXISTS", "distanceMeters": METRES[a][b], "duration": f"{SECONDS[a][b]}s"}
        return {key: value for key, value in fields.items() if value != 0}

    return [element(a, b) for b in (2, 0, 1) for a in (1, 2, 0)]


def barred(rows):
    return [[inf if cost is None else cost for cost in row] for row in rows]


@pytest.fixture
def load(read):
    return lambda document, **options: read(json.dumps(document), "reply", **options)


@pytest.mark.parametrize(
    ("reply", "unit"),
    [
        (osrm(), "OSRM, in metres"),
        ({"response": osrm()}, "OSRM, in metres"),
        (openrouteservice(), "openrouteservice, in km"),
        (valhalla(), "Valhalla, in kilometers"),
        (valhalla(concise=True), "Valhalla, in miles"),
        (distance_matrix(), "Google Distance Matrix, in metres"),
        (routes(), "Google Routes, in metres"),
    ],
)
def test_each_service(load, reply, unit):
    with pytest.raises(InputError, match=r"2 matrices.*--matrix NAME to pick one$"):
        load(reply)
    by_time = load(reply, matrix="duration")
    assert by_time.matrix.tolist() == barred(SECONDS) and "in seconds" in by_time.reading
    by_distance = load(reply, matrix="distance")
    assert by_distance.matrix.tolist() == barred(METRES) and unit in by_distance.reading


def test_names_and_places(load):
    assert list(load(distance_matrix(), matrix=1).labels) == NAMES
    tour = load(osrm(distances=None, fallback_speed_cells=[[0, 1]]))
    assert tour.labels == ("High Street (1)", "High Street (2)", "High Street (3)")
    assert tour.coordinates[:, 1].tolist() == [49.41, 49.40, 49.42] and "1 pair with no road" in tour.reading
    assert list(load(osrm(distances=None, names=NAMES)).labels) == NAMES


def test_one_way_streets_are_not_a_triangle(load):
    one_way = [[0, 5, 7], [None, 0, 9], [None, None, 0]]
    assert load(osrm(distances=None, durations=one_way)).matrix.tolist() == barred(one_way)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (osrm(destinations=osrm()["sources"][::-1]), "origin 1 is not destination 1"),
        (osrm(durations=SECONDS[:2], destinations=None), "2 origins and 3 destinations"),
        ({"code": "Ok", "durations": [[50, 60], [70, 80]]}, "origin 1 is not destination 1"),
        ({"code": "NoTable", "message": "No table found"}, "error message.*No table found"),
        ({"error": {"code": 6004, "message": "Too many"}, "info": {}}, "error message.*Too many"),
        (osrm(num_vehicles=2), "2 vehicles"),
        (distance_matrix(no_route="NOT_FOUND"), "place 1 to place 3 has the status 'NOT_FOUND'"),
        (distance_matrix(destination_addresses=NAMES[::-1]), "origin 1 is not"),
        (distance_matrix(rows=[], status="REQUEST_DENIED"), "'REQUEST_DENIED'"),
        (routes()[1:], "lacks 1 pair"),
        (routes() * 2, "listed twice"),
        ([routes()[0] | {"status": {"code": 4, "message": "Too slow"}}, *routes()[1:]], "failed with 'Too slow'"),
        ([routes()[0] | {"originIndex": 10**9}], "lacks"),
        (valhalla() | {"sources_to_targets": valhalla()["sources_to_targets"][::-1]}, "out of order"),
    ],
)
def test_replies_that_hold_no_tour(load, reply, message):
    with pytest.raises(InputError, match=f"^reply: .*{message}"):
        load(reply, matrix=1)
