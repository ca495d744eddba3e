"""Frames, masks, sparse matrices, graphs and points. Each is read as it was meant, or refused."""

from decimal import Decimal
from fractions import Fraction
from itertools import permutations
from math import inf, sqrt

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from diaby import CAP, GQAP, QAP, TDTSP, TSP, InputError

COST = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
FIXED = np.arange(10, 19).reshape(3, 3)
ABC = ["a", "b", "c"]
TWO_LEVELS = pd.MultiIndex.from_tuples([("x", 1), ("x", 2), ("y", 1)])
SITES = ["N", "E", "W"]


def frame(values, rows=None, columns=None):
    return pd.DataFrame(values, index=rows, columns=columns)


@pytest.mark.parametrize("names", [None, ABC, [1, 2, 3], [30, 10, 20]])
def test_every_frame_is_aligned_whatever_its_order(names):
    square = frame(COST, names, names)
    for rows, columns in zip(permutations(range(3)), list(permutations(range(3)))[::-1], strict=True):
        shuffled = square.iloc[list(rows), list(columns)]
        assert TDTSP([square, shuffled, shuffled]).matrices.tolist() == [COST.tolist()] * 3
        assert TSP(square.iloc[:, list(columns)]).matrix.tolist() == COST.tolist()
        assert QAP(square, square, shuffled).fixed.tolist() == COST.tolist()


def test_a_frame_that_was_sorted_is_aligned_with_plain_arrays_by_its_numbers():
    fixed = frame(FIXED).sort_values(0, ascending=False)
    assert QAP(COST, COST, fixed).fixed.tolist() == FIXED.tolist()
    assert GQAP(np.zeros((3,) * 4), fixed).fixed.tolist() == FIXED.tolist()
    assert QAP(COST, COST, fixed).labels is None


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (ABC, ["C", "B", "A"]),
        (ABC, [" c", "b ", "a"]),
        ([1, 2, 3], [3.0, 2.0, 1.0]),
        ([1, 2, 3], ["3", "2", "1"]),
        (ABC, pd.MultiIndex.from_product([["km"], ["c", "b", "a"]])),
        (TWO_LEVELS, TWO_LEVELS[::-1]),
    ],
)
def test_names_that_differ_only_in_form_are_aligned(rows, columns):
    assert TSP(frame(COST[:, ::-1], rows, columns)).matrix.tolist() == COST.tolist()


@pytest.mark.parametrize(
    ("rows", "columns"),
    [(ABC, None), (None, ABC), (ABC, [1, 2, 3]), (ABC, ["to a", "to b", "to c"]), (ABC, ["a", "b", "sea"])],
)
def test_names_that_cannot_be_out_of_place_go_by_position(rows, columns):
    tour = TSP(frame(COST, rows, columns))
    assert (tour.matrix.tolist(), tour.labels) == (COST.tolist(), ("a", "b", "c"))


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (ABC, ["to c", "to b", "to a"]),
        (ABC, ["x", "y", "z"]),
        (ABC, ["b", "a", "d"]),
        (ABC, ["b", "a", "a"]),
        (ABC, [2, 0, 1]),
        ([3, 1, 2], None),
    ],
)
def test_other_names_are_refused(rows, columns):
    with pytest.raises(InputError, match="no single match"):
        TSP(frame(COST, rows, columns))


def test_labels_put_every_frame_in_their_order():
    plan = QAP(frame(COST, ABC, ABC), frame(COST, SITES, SITES), frame(FIXED, ABC, SITES), labels=ABC[::-1])
    assert plan.flow.tolist() == COST[::-1, ::-1].tolist()
    assert plan.fixed.tolist() == FIXED[::-1].tolist()
    assert TSP(frame(COST, ABC, ABC), labels=ABC[::-1]).matrix.tolist() == COST[::-1, ::-1].tolist()


def test_new_labels_rename_frames_that_are_still_aligned_with_each_other():
    fixed = frame(FIXED, ABC, SITES).iloc[::-1]
    plan = QAP(frame(COST, ABC, ABC), COST, fixed, labels=["x", "y", "z"])
    assert (plan.labels, plan.site_labels, plan.fixed.tolist()) == (("x", "y", "z"), tuple(SITES), FIXED.tolist())
    with pytest.raises(InputError, match="another order"):
        TSP(frame(COST, ABC, ABC), labels=["b", "a", "z"])


def test_a_transposed_frame_is_refused():
    with pytest.raises(InputError, match="fixed has 'N' on the wrong side"):
        QAP(COST, COST, frame(FIXED, SITES, ABC), labels=ABC, site_labels=SITES)


def test_a_frame_with_names_on_one_side_is_not_half_reordered():
    with pytest.raises(InputError, match="only on one side"):
        TSP(frame(COST, None, ABC), labels=ABC[::-1])
    with pytest.raises(InputError, match="only on one side"):
        TDTSP([frame(COST, None, ABC)] * 2 + [frame(COST, None, ABC[::-1])])


def test_frames_and_series_are_aligned_at_any_depth():
    square = frame(COST, ABC, ABC)
    assert TSP([square.loc["a"], square.loc["b"][::-1], square.loc["c"]]).matrix.tolist() == COST.tolist()
    assert TDTSP([COST, square, square.iloc[::-1]]).matrices.tolist() == [COST.tolist()] * 3
    costs = frame(FIXED, ABC, SITES)
    pair = [[costs, costs.iloc[::-1], costs.iloc[:, ::-1]]] * 3
    assert (GQAP(pair).pair == FIXED).all()
    assert (CAP([[pair] * 3] * 3, pair).triple == FIXED).all()
    points = frame([[2, 2], [1, 1], [0, 0]], ABC[::-1], ["x", "y"])
    assert TSP(square, coordinates=points).coordinates[:, 0].tolist() == [0, 1, 2]


@pytest.mark.slow
def test_an_xarray_is_aligned_on_every_axis():
    xarray = pytest.importorskip("xarray")
    values = np.arange(81).reshape(3, 3, 3, 3)
    pair = xarray.DataArray(values, coords={"i": ABC, "r": SITES, "j": ABC, "s": SITES})
    plan = GQAP(pair.sel(j=ABC[::-1], s=sorted(SITES)))
    assert (plan.pair.tolist(), plan.site_labels) == (values.tolist(), tuple(SITES))


def test_a_masked_entry_is_barred_at_any_depth():
    masked = np.ma.masked_equal(COST, 4)
    barred = np.where(COST == 4, inf, COST).tolist()
    assert TSP(masked).matrix.tolist() == barred
    assert TSP(list(masked)).matrix.tolist() == barred
    assert TSP([list(row) for row in masked]).matrix.tolist() == barred
    assert TDTSP([masked] * 3).matrices.tolist() == [barred] * 3
    assert GQAP([[masked] * 3] * 3, tuple(masked)).pair[2, 1].tolist() == barred
    assert TSP(np.ma.masked_invalid(np.where(COST == 4, np.nan, COST))).matrix.tolist() == barred


@pytest.mark.parametrize("vast", [Decimal("1e400"), Decimal("-1e400"), Fraction(10**400), 10**400])
def test_a_vast_cost_is_refused_and_not_barred(vast):
    with pytest.raises(InputError, match="up to"):
        TSP([[0, vast], [1, 0]])
    with pytest.raises(InputError, match="cost of term 1"):
        GQAP.from_terms(2, [(vast, (0, 1))])


def test_numbers_of_any_type():
    tour = TSP([[0, Decimal("0.1"), Decimal("inf")], [np.int8(1), 0, Fraction(1, 5)], [np.float32(2), None, 0]])
    assert tour.matrix.tolist() == [[0, 0.1, inf], [1, 0, 0.2], [2, inf, 0]]
    assert tour.cost(np.arange(3)) == 2.3
    assert CAP.from_terms(np.int64(2), [(Decimal("1.5"), np.array([0, 1]))]).cost([1, 0]) == 1.5
    assert TSP.generate(np.int32(4), np.uint8(1), asymmetric=np.True_).name == "tsp4-seed1"


def test_a_missing_value_of_pandas_is_no_cost():
    costs = frame(COST).astype("Int64")
    costs.iloc[0, 0] = pd.NA
    assert TSP(costs).matrix.tolist() == COST.tolist()
    costs.iloc[1, 2] = pd.NA
    with pytest.raises(InputError, match=r"cost\[1\]\[2\]"):
        TSP(costs)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
def test_a_sparse_matrix_is_zeros_in_a_layout_and_a_question_in_a_tour(kind):
    flow = np.triu(COST)
    plan = QAP(kind(flow), kind(flow.T))
    assert (plan.flow.tolist(), plan.distance.tolist()) == (flow.tolist(), flow.T.tolist())
    for build in (lambda: TSP(kind(flow)), lambda: TDTSP([kind(flow)] * 3)):
        with pytest.raises(InputError, match="a cost of 0, or no arc"):
            build()


def test_both_answers_to_that_question_work():
    matrix = sparse.csr_array(np.triu(COST))
    assert TSP(matrix.toarray()).matrix[1].tolist() == [0, 0, 4]
    assert TSP(nx.DiGraph(matrix)).matrix[1].tolist() == [inf, 0, 4]


def test_a_graph_has_arcs_only_where_it_has_edges():
    edges = [("a", "b", {"weight": 0}), ("b", "c", {}), ("c", "c", {"weight": 9})]
    assert TSP(nx.Graph(edges)).matrix.tolist() == [[0, 0, inf], [0, 0, 1], [inf, 1, 0]]
    assert TSP(nx.DiGraph(edges)).matrix.tolist() == [[0, 0, inf], [inf, 0, 1], [inf, inf, 0]]
    assert TSP(nx.MultiGraph([*edges, ("c", "b", {"weight": 0.5})])).matrix[1, 2] == 0.5
    assert TSP(nx.path_graph(3)).labels == ("0", "1", "2")
    legs = TDTSP([nx.Graph(edges), nx.Graph(edges[::-1]), nx.Graph(edges)]).matrices
    assert (legs == legs[0]).all()
    with pytest.raises(InputError, match="weights of cost must hold only numbers"):
        TSP(nx.Graph([(0, 1, {"weight": "far"})]))


def test_a_graph_in_a_layout():
    plan = QAP(nx.MultiDiGraph([("a", "b"), ("a", "b")]), nx.complete_graph(SITES))
    assert (plan.flow.tolist(), plan.distance.tolist()) == ([[0, 2], [0, 0]], (1 - np.eye(3)).tolist())
    with pytest.raises(InputError, match="does not join every two sites"):
        QAP(COST, nx.path_graph(3))


def test_points():
    assert TSP.from_points([(0, 0), (1, 1)]).cost([0, 1]) == 2 * sqrt(2)
    assert TSP.from_points([[0], [2], [7]]).cost([0, 1, 2]) == 14
    assert TSP.from_points([(0, 0, 0), (1, 2, 2)], name="drill").cost([0, 1]) == 6
    tour = TSP.from_points({"a": (0, 0), "b": (3, 0), "c": (3, 4)}, labels=["c", "a", "b"])
    assert (tour.labels, tour.matrix[0].tolist()) == (("c", "a", "b"), [0, 5, 4])


def test_points_on_the_globe():
    places = frame([[51.5074, -0.1278], [48.8566, 2.3522]], ["London", "Paris"], ["lat", "lon"])
    for points in (places, places[["lon", "lat"]], places.to_numpy()):
        assert TSP.from_points(points, great_circle=True).matrix[0, 1] == pytest.approx(343.56, abs=0.05)
    assert TSP.from_points(places).labels == ("London", "Paris")


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(139.7, 35.7), (0, 0)], r"points\[0\].*latitude first"),
        ([(0, 0, 0)], "not 3 coordinates"),
        ([(0, None)], "coordinates must be numbers"),
        ([], "empty"),
        ([1, 2], "2 dimensions"),
    ],
)
def test_bad_points(points, message):
    with pytest.raises(InputError, match=message):
        TSP.from_points(points, great_circle=True)
