"""JSON and NumPy files under other people's keys."""

import io
import json
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diaby.core.errors import InputError
from diaby.core.rules import Rules

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COST = [[0, 12, 35, 47], [21, 0, 58, 66], [73, 84, 0, 19], [95, 26, 38, 0]]
FLOW = [[0, 3, 0, 2], [3, 0, 0, 1], [0, 0, 0, 4], [2, 1, 4, 0]]
BOTH_WAYS = [[0, 12, 35, 47], [12, 0, 58, 66], [35, 58, 0, 19], [47, 66, 19, 0]]
NAMES = ["Ash", "Bay", "Le Cove", "Dale"]
POINTS = [[0, 0], [30, 0], [30, 40], [0, 40]]
BETWEEN_POINTS = [[0, 30, 50, 40], [30, 0, 40, 50], [50, 40, 0, 30], [40, 50, 30, 0]]
PAIRS = [(a, b) for a in range(4) for b in range(4) if a != b]
BY_NAME = {NAMES[a]: {NAMES[b]: COST[a][b] for b in (3, 1, 0, 2) if b != a} for a in range(4)}
STOPS = [{"name": name, "x": x, "y": y} for name, (x, y) in zip(NAMES, POINTS, strict=True)]


@pytest.fixture
def load(read):
    return lambda document, **options: read(json.dumps(document), "data.json", **options)


def saved(save, *arrays, **named):
    save(content := io.BytesIO(), *arrays, **named)
    return content.getvalue()


@pytest.mark.parametrize(
    "document",
    [
        COST,
        {"cost": COST},
        {"problem": {"title": "round", "cities": 4, "km": COST}},
        {"problem": "Monday's round", "km": COST},
        {"distanceMatrix": COST, "num_vehicles": 1, "depot": 0},
        {"problem": "TSP", "dist": COST, "n": 4, "seed": 7, "unit": "km"},
        {"whatever": COST, "version": "3.1", "best_known": {"length": 99, "tour": [0, 1, 2, 3]}},
        {"result": {"data": {"travel_times": COST}}, "demands": [0, 0, 0, 0], "time_windows": []},
        {"matrix": [[str(cost) for cost in row] for row in COST]},
        {"matrix": [[cost or None for cost in row] for row in COST], "return_to_start": True, "has_windows": False},
        {"size": 4, "distances": [cost for row in COST for cost in row]},
        {"columns": [0, 1, 2, 3], "index": [0, 1, 2, 3], "data": COST},
        {"d": COST, "coordinates": POINTS},
        {"arcs": [[a + 1, b + 1, COST[a][b]] for a, b in PAIRS]},
    ],
)
def test_one_matrix(load, document):
    tour = load(document)
    assert (tour.problem, tour.matrix.tolist(), bool(tour.rules)) == ("tsp", COST, False)


@pytest.mark.parametrize(
    "document",
    [
        {"cities": NAMES, "distances": COST},
        {"origins": NAMES, "destinations": NAMES, "km": COST},
        {"stops": [{"id": 7 - at, "name": name} for at, name in enumerate(NAMES)], "matrix": COST},
        {"locations": STOPS, "durations": COST},
        BY_NAME,
        {"roads": BY_NAME},
        dict(zip(NAMES, COST, strict=True)),
        [["", *NAMES], *([name, *row] for name, row in zip(NAMES, COST, strict=True))],
        [{"city": name, "distances": row} for name, row in zip(NAMES, COST, strict=True)],
        [{"city": name, "distances": row} for name, row in BY_NAME.items()],
        [{"city": name} | dict(zip(NAMES, row, strict=True)) for name, row in zip(NAMES, COST, strict=True)],
        {"columns": NAMES, "index": NAMES, "data": COST},
        {name: {str(a): COST[a][b] for a in range(4)} for b, name in enumerate(NAMES)},
        {"edges": [{"weight": COST[a][b], "source": NAMES[a], "target": NAMES[b]} for a, b in PAIRS]},
        {NAMES[a]: {NAMES[b]: {"weight": COST[a][b]} for b in range(4) if b != a} for a in range(4)},
    ],
)
def test_a_matrix_with_names(load, document):
    tour = load(document)
    assert (tour.matrix.tolist(), list(tour.labels)) == (COST, NAMES)


@pytest.mark.parametrize(
    "rows",
    [
        np.triu(BOTH_WAYS).tolist(),
        [[cost if b <= a else None for b, cost in enumerate(row)] for a, row in enumerate(BOTH_WAYS)],
        [row[: a + 1] for a, row in enumerate(BOTH_WAYS)],
    ],
)
def test_a_triangle_is_mirrored(load, rows):
    assert load({"distances": rows}).matrix.tolist() == BOTH_WAYS


def test_a_mark_in_the_corner_does_not_make_margins(load):
    assert load({"km": [["n/a", 12, 35, 47], *BOTH_WAYS[1:]], "depot": "0"}).matrix.tolist() == BOTH_WAYS


def test_a_triangle_may_be_taken_as_written(load):
    assert load(np.triu(COST).tolist(), layout="matrix").matrix.tolist() == np.triu(COST).tolist()


@pytest.mark.parametrize(
    ("document", "is_named"),
    [
        (POINTS, False),
        ({"coords": POINTS, "metric": "euclidean"}, False),
        ({"x": [0, 30, 30, 0], "y": [0, 0, 40, 40]}, False),
        (STOPS, True),
        ({"customers": STOPS[1:], "depot": STOPS[0]}, True),
        ({"depot": POINTS[0], "stops": POINTS[1:]}, False),
        ({"name": "round", "cities": STOPS}, True),
        ({"points": POINTS, "labels": NAMES}, True),
        ({"cities": dict(zip(NAMES, POINTS, strict=True))}, True),
        ({stop["name"]: {"X": stop["x"], "Y": stop["y"]} for stop in STOPS}, True),
        ([{"name": name, "position": point} for name, point in zip(NAMES, POINTS, strict=True)], True),
        ([{"name": stop["name"], "at": {"x": str(stop["x"]), "y": stop["y"]}} for stop in STOPS], True),
    ],
)
def test_points(load, document, is_named):
    tour = load(document)
    assert tour.matrix.tolist() == BETWEEN_POINTS
    assert tour.labels == (tuple(NAMES) if is_named else None)


@pytest.mark.parametrize(
    "document",
    [
        [{"lng": 10, "lat": 60}, {"lng": 10, "lat": 61}, {"lng": 12, "lat": 61}],
        {"latitudes": [60, 61, 61], "longitudes": [10, 10, 12]},
        {"lat_lon": [[60, 10], [61, 10], [61, 12]]},
        {"lngLat": [[10, 60], [10, 61], [12, 61]]},
    ],
)
def test_degrees(load, document):
    assert load(document).matrix[1].tolist() == pytest.approx([111.195, 0, 107.81], abs=0.01)


@pytest.mark.parametrize(
    "document",
    [
        {"flow_matrix": FLOW, "distance_matrix": COST},
        {"distances": COST, "flows": FLOW, "n": 4},
        {"D": COST, "F": FLOW},
        {"A": FLOW, "B": COST},
        {"matrix_a": FLOW, "matrix_b": COST},
        {"trips": FLOW, "distances": COST},
        {"weights": FLOW, "distances": COST},
        {"instance": {"materialFlow": {"data": FLOW}, "travel": {"data": COST}}},
        {"flow": [[flow or None for flow in row] for row in FLOW], "dist": COST},
        [{"flow": FLOW, "distance": COST}],
    ],
)
def test_a_qap(load, document):
    qap = load(document)
    assert (qap.flow.tolist(), qap.distance.tolist(), qap.fixed) == (FLOW, COST, None)


def test_a_qap_with_all_its_parts(load):
    flow = [[0, 5], [1, 0]]
    qap = load({"sites": STOPS, "machines": ["saw", "kiln"], "flows": flow, "fixed_costs": COST[:2]})
    assert (qap.labels, list(qap.site_labels)) == (("saw", "kiln"), NAMES)
    assert (qap.flow.tolist(), qap.distance.tolist(), qap.fixed.tolist()) == (flow, BETWEEN_POINTS, COST[:2])


def test_flows_may_be_a_list(load):
    flows = [{"from": NAMES[a], "to": NAMES[b], "amount": COST[a][b]} for a, b in PAIRS]
    qap = load({"flows": flows, "distances": BOTH_WAYS})
    assert (qap.flow.tolist(), qap.distance.tolist(), list(qap.labels)) == (COST, BOTH_WAYS, NAMES)


def test_several_matrices_need_a_choice(load):
    document = {"km": COST, "time_matrix": BOTH_WAYS}
    with pytest.raises(InputError, match="2 matrices, 'km', 'time_matrix'; give --matrix"):
        load(document)
    for choice in ("time_matrix", "time", 2):
        tour = load(document, matrix=choice)
        assert tour.matrix.tolist() == BOTH_WAYS and "ignoring 'km'" in tour.reading
    assert load(document, matrix="time_matrix,km").flow.tolist() == BOTH_WAYS
    assert load(document, problem="qap").flow.tolist() == COST


def test_one_of_several_instances_keeps_its_own_keys(load):
    document = [{"matrix": COST, "cities": list("abcd"), "depot": 2}, {"matrix": BOTH_WAYS, "cities": NAMES}]
    tour = load(document, matrix=2)
    assert (tour.matrix.tolist(), list(tour.labels), bool(tour.rules)) == (BOTH_WAYS, NAMES, False)


@pytest.mark.parametrize(
    ("keys", "rules"),
    [
        ({"depot": 2}, Rules(start=2)),
        ({"depot": 4}, Rules(start=3)),
        ({"start_city": "Bay", "end_city": "Bay"}, Rules(start=1)),
        ({"start": "Bay", "end": "Ash"}, Rules(start=1, end=0)),
        ({"start": 0, "end": 2}, Rules(start=0, end=2)),
        ({"starts": [1], "ends": [2], "num_vehicles": 1}, Rules(start=1, end=2)),
    ],
)
def test_a_start_and_an_end_are_honoured(load, keys, rules):
    assert load({"matrix": COST, "names": NAMES} | keys).rules == rules


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"num_vehicles": 4}, "4 vehicles"),
        ({"vehicles": [{"id": 1}, {"id": 2}]}, "2 vehicles"),
        ({"demands": [0, 1, 1, 2]}, "'demands' changes"),
        ({"settings": {"vehicleCapacity": 15}}, "'settings.vehicleCapacity' changes"),
        ({"time_windows": [[0, 5], [7, 12], [10, 15], [16, 18]]}, "'time_windows' changes"),
        ({"pickups_deliveries": [[1, 2]]}, "'pickups_deliveries' changes"),
        ({"forbidden_edges": [{"from": 0, "to": 1}]}, "'forbidden_edges' changes"),
        ({"max_distance": 100}, "'max_distance' changes"),
        ({"stops": [stop | {"demand": 2} for stop in STOPS]}, "'stops.demand' changes"),
        ({"stops": [stop | {"start": 8, "end": 12} for stop in STOPS]}, "'stops.start' changes"),
        ({"service": [0, 5, 5, 9]}, "'service' holds numbers"),
        ({"zwischen": [[1, 2], [2, 3]]}, "'zwischen' holds numbers"),
        ({"together": ["Bay", "Dale"]}, "'together' says something of 'Bay'"),
        ({"waiting": {"Bay": 10}}, "says something of 'Bay'"),
        ({"skip_ids": [2]}, "'skip_ids' holds numbers"),
        ({"max_tour_length": 90}, "'max_tour_length' changes"),
        ({"source": "Bay"}, "call it 'start'"),
        ({"problem": "Vehicle routing in Kent"}, "not a problem that diaby reads"),
        ({"round_trip": False}, "--open"),
        ({"sense": "max"}, "--maximize"),
        ({"type": "CVRP"}, "'CVRP'"),
        ({"start": 1, "end": 2}, "from 0 or from 1"),
        ({"depot": 9}, "not one of the 4"),
        ({"depot": {"x": 1, "y": 2}}, "not the name or number of one city"),
        ({"dimension": 5}, "'dimension' is '5'"),
        ({"names": NAMES[:3]}, "3 names"),
        ({"points": POINTS[:3]}, "3 places"),
        ({"origins": NAMES, "destinations": NAMES[::-1]}, "same places"),
    ],
)
def test_what_cannot_be_honoured_is_refused(load, keys, message):
    with pytest.raises(InputError, match=f"^data.json: .*{message}"):
        load({"distance_matrix": COST, "names": NAMES} | keys)


def test_a_matrix_that_may_mean_something_else_is_warned_of(load):
    with pytest.warns(UserWarning, match="if pandas wrote it"):
        load({name: dict(zip(NAMES, row, strict=True)) for name, row in zip(NAMES, COST, strict=True)})
    with pytest.warns(UserWarning, match="none of the costs on its diagonal"):
        load({"cost": (COST + np.diag([4, 9, 2, 7])).tolist()})


def test_an_unknown_number_is_warned_of(load):
    with pytest.warns(UserWarning, match="no account of 'speed'"):
        tour = load({"matrix": COST, "speed": 40, "author": "me"})
    assert tour.reading.endswith("ignoring 'speed', 'author'")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"flows": FLOW}, "flows but no distances"),
        ({"edges": [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2]]}, "'edges'"),
        ({"distances": POINTS}, "'distances'"),
        ({"distances": [*COST[:3], [1, 2]]}, "'distances'"),
        ({"points": POINTS, "metric": "manhattan"}, "'metric' is 'manhattan'"),
        ({"pickup_points": STOPS, "dropoff_points": STOPS}, "several lists of points"),
        ([*STOPS, {"name": "Eskby", "x": 4}], "'y' of point 5"),
        ([{"lat": 95, "lon": 0}, {"lat": 0, "lon": 0}], "95 is no latitude"),
        ({"nodes": [{"id": k} for k in "abcd"], "links": [["a", "b", 5], ["b", "c", 7], ["c", "a", 9]]}, "4 places"),
        ([[[1] * 3] * 3] * 3, "--problem tdtsp"),
        ([1, 2, 3, 4], "no matrix"),
        ({"status": "optimal", "size": 2, "objective": 3, "solution": [1, 2]}, "a solution"),
        ({"a": [[0, 10**400], [1, 0]]}, "too large"),
        (json.loads('{"a":' * 30 + "1" + "}" * 30), "nested more than 20 deep"),
        ([{f"field {k}": k} for k in range(3000)], "limit"),
    ],
)
def test_what_is_no_instance_is_refused(load, document, message):
    with pytest.raises(InputError, match=f"^data.json: .*{message}"):
        load(document)


@pytest.mark.parametrize(("key", "mark"), [("matrix", -1), ("matrix", nan), ("adjacency", 0)])
def test_a_likely_mark_for_a_missing_arc_must_be_explained(load, key, mark):
    document = {key: [[0, mark, 35, 47], *COST[1:]]}
    with pytest.raises(InputError, match=f"--missing {mark}"):
        load(document)
    assert load(document, missing=mark).matrix.tolist() == [[0, inf, 35, 47], *COST[1:]]


@pytest.mark.parametrize(("directed", "back"), [(True, inf), (False, 5)])
def test_a_graph_says_whether_its_edges_go_both_ways(load, directed, back):
    links = [{"source": a, "target": b, "weight": 5} for a, b in ("ab", "bc", "cd", "da")]
    graph = {"directed": directed, "graph": {}, "nodes": [{"id": name} for name in "abcd"], "links": links}
    assert load(graph).matrix[1, 0] == back


def test_a_record_on_each_line(read):
    assert read("\n".join(map(json.dumps, STOPS)), "stops.jsonl").matrix.tolist() == BETWEEN_POINTS


def test_numpy_files(read):
    assert read(saved(np.save, np.asfortranarray(COST, ">i4")), "m.npy").matrix.tolist() == COST
    assert read(saved(np.save, POINTS), "m.npy").matrix.tolist() == BETWEEN_POINTS
    assert read(saved(np.savez, COST), "m.npz").matrix.tolist() == COST
    assert list(read(saved(np.savez, D=COST, cities=NAMES, depot=0), "m.npz").labels) == NAMES
    assert read(saved(np.save, [FLOW, COST]), "m.npy", problem="qap").flow.tolist() == FLOW
    assert read(saved(np.save, [FLOW, COST]), "m.npy", matrix=2).matrix.tolist() == COST
    assert read(saved(np.save, [COST] * 4), "m.npy", problem="tdtsp").matrices.tolist() == [COST] * 4


@pytest.mark.parametrize("spell", [lambda rows: saved(np.save, rows), lambda rows: json.dumps({"m": rows}).encode()])
def test_two_files_are_a_qap(read, spell):
    qap = read(spell(FLOW), "first", content2=spell(COST))
    assert (qap.flow.tolist(), qap.distance.tolist()) == (FLOW, COST)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, np.array([[None]])), "pickled"),
        (saved(np.save, COST)[:-8], "damaged|declares more"),
        (saved(np.save, np.eye(4, dtype=complex)), "complex"),
        (saved(np.save, [FLOW, COST]), "--matrix"),
        (saved(np.save, np.pad(np.array(COST, float), (1, 0), constant_values=nan)), "held names"),
        (saved(np.save, np.zeros((0, 0))), "no matrix"),
        (saved(np.savez, dist=COST, demand=[0, 1, 2, 3]), "'demand' changes"),
    ],
)
def test_bad_numpy_files(read, content, message):
    with pytest.raises(InputError, match=f"^bad: .*({message})"):
        read(content, "bad")


KEY_NAMES = """distances durations flow fixed x y lat lon from to name cities depot end n type features geometry
coordinates rows elements status value sources location sources_to_targets originIndex condition code columns data
index problem cost rules edges 0 1"""
KEYS = st.sampled_from(KEY_NAMES.split())
LEAVES = st.sampled_from([0, 1, -1, 2.5, None, True, "", "Ok", "tsp", "Point", "Feature", "x", COST, POINTS, STOPS])
DOCUMENTS = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(DOCUMENTS, min_size=5, max_size=5))
def test_any_document_is_read_or_refused(load, documents):
    for document in documents:
        try:
            assert load(document).size >= 1
        except InputError as error:
            assert str(error).startswith("data.json: ")
