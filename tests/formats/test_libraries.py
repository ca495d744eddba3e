"""TSPLIB, its XML form, and QAPLIB."""

from math import inf

import pytest

from diaby.core.errors import InputError

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
POINTS = "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"
WEIGHTS = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
GRAPH = "<travellingSalesmanProblemInstance><graph>{}</graph></travellingSalesmanProblemInstance>"


@pytest.mark.parametrize(
    ("layouts", "weights"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1 9999\n4 5 2 4 9999 6 3 5 6 9999"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(read, layouts, weights):
    for layout in layouts.split():
        assert read(WEIGHTS.format(layout, weights)).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    ("kind", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # a half rounds up
        ("EUC_3D", "2 3 6", 7),
        ("CEIL_2D", "1 1", 2),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1.2 -2.4", 2),
        ("MAX_3D", "1 2 3", 3),
        ("ATT", "10 0", 4),
        ("GEO", "0 0.59", 110),  # 59 minutes; rounding it to a whole degree would give 36
        ("GEO", "-0.59 0", 110),
    ],
)
@pytest.mark.filterwarnings("ignore:.*rounded")
def test_distances(read, kind, point, distance):
    origin = " 0" * len(point.split())
    tour = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}\nEOF")
    assert tour.matrix.tolist() == [[0, distance], [distance, 0]]


def test_loose_spelling(read):
    text = "name : two.tsp\r\nType:TSP (mine)\r\nDIMENSION 2\r\nBEST: 10\r\nEDGE_WEIGHT_TYPE = euc_2d\r\n\r\n"
    tour = read(text + "NODE_COORD_SECTION :\r\n 2\t3e0 4.\r\n 1 0 0\r\n-1\r\n EOF\r\nsent by post")
    assert (tour.name, tour.cost([0, 1]), tour.coordinates.tolist()) == ("two", 10, [[0, 0], [3, 4]])


@pytest.mark.parametrize(
    ("kind", "points", "message"),
    [
        ("EUC_2D", "0.1 0.2, 0.3 0.1, 0.9 0.8", "rounded to whole numbers"),
        ("CEIL_2D", "0 0, 0.1 0, 0 0.1, 900 900, 900.1 900, 900 900.1", "rounded to whole numbers"),
        ("GEO", "52.3101 13.2401, 52.3112 13.2405, 52.3105 13.2420", "rounded to whole numbers"),
        ("GEO", "48.86 2.35, 41.90 12.49, 52.52 13.40", "decimal degrees"),
    ],
)
def test_distances_that_are_far_from_the_true_ones_are_warned_of(read, kind, points, message):
    nodes = [f"{at} {point}" for at, point in enumerate(points.split(","), 1)]
    with pytest.warns(UserWarning, match=f"near.tsp: .*{message}"):
        read(
            "\n".join([f"DIMENSION: {len(nodes)}", f"EDGE_WEIGHT_TYPE: {kind}", "NODE_COORD_SECTION", *nodes]),
            "near.tsp",
        )


def test_what_is_passed_over_is_said(read):
    assert read("BEST_KNOWN: 10\n" + POINTS + "FIXED_EDGES_SECTION\n-1").reading.endswith("ignoring 'BEST_KNOWN'")
    with pytest.warns(UserWarning, match="line 7: the numbers that follow EOF"):
        read(POINTS + "EOF\n3 9 9")


def test_a_big_m_can_be_declared_missing(read):
    assert read(WEIGHTS.format("UPPER_ROW", "1 2 9999 4 5 6"), missing=9999).matrix[3, 0] == inf


def test_a_tour_is_priced_without_its_matrix(read):
    n = 6000
    tour = read(POINTS.replace("2\n", f"{n}\n", 1).split("1 0 0")[0] + "".join(f"{k + 1} {k} 0\n" for k in range(n)))
    assert tour.cost(range(n)) == 2 * (n - 1)
    with pytest.raises(InputError, match="limit"):
        _ = tour.matrix


def test_xml_bars_the_edges_that_it_lacks(read):
    vertices = '<vertex><edge cost="9">0</edge><edge cost="1.5e0">1</edge></vertex><vertex/>'
    assert read(GRAPH.format(vertices)).matrix.tolist() == [[0, 1.5], [inf, 0]]


@pytest.mark.parametrize(
    "text",
    ["2\n\n0 1\n2 0\n\n0 3\n4 0\n", "2 11\n0 1 2\n0 0 3 4 0", "2 0 1 2 0 0 3 4 0", "# mine\n2\n0 1 2 0\n0 3 4 0\nEOF"],
)
@pytest.mark.parametrize("name", ["two.dat", "two.txt"])
def test_qaplib(read, text, name):
    qap = read(text, name)
    assert (qap.flow.tolist(), qap.distance.tolist(), qap.fixed) == ([[0, 1], [2, 0]], [[0, 3], [4, 0]], None)


def test_qaplib_with_fixed_costs(read):
    assert read("2\n0 1 2 0\n0 3 4 0\n10 20 30 40", "two.dat").cost([1, 0]) == 4 + 6 + 20 + 30


def test_one_matrix_in_a_dat_file_is_a_tour_only_on_request(read):
    assert read("2\n0 1\n2 0", "two.dat", problem="tsp").cost([0, 1]) == 3
    with pytest.raises(InputError, match="--problem tsp"):
        read("2\n0 1\n2 0", "two.dat")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((POINTS.replace("TSP", kind), f"line 1: TYPE is '{kind}'") for kind in ("CVRP", "HCP", "TOUR")),
        (POINTS + "FIXED_EDGES_SECTION\n1 2\n-1", "line 7: FIXED_EDGES_SECTION"),
        *(
            (POINTS.replace("NODE_COORD", f"{lines}\nNODE_COORD"), f"line 4: {lines[:5].upper()}.* changes the problem")
            for lines in ("FIXED_EDGES :\n1 2\n-1", "FIXED_EDGES\n1 2", "Fixed_Edges: 1 2 -1", "DEPOT: 2", "SCALE: 10")
        ),
        (POINTS + "DEMANDS:\n1 0\n2 5", "line 7: DEMANDS"),
        (POINTS.replace("NODE_COORD", "1 2\nNODE_COORD"), "line 4: these numbers are in no section"),
        (POINTS.replace("TSP", "SOP"), "order in an EDGE_WEIGHT_SECTION"),
        ("CAPACITY: 5\n" + POINTS, "CAPACITY"),
        (POINTS.replace("EUC_2D", "XRAY1"), "line 3.*XRAY1"),
        (POINTS.replace("EDGE_WEIGHT_TYPE: EUC_2D\n", ""), "no EDGE_WEIGHT_TYPE"),
        (POINTS.replace("DIMENSION: 2", "DIMENSION: 3"), "DIMENSION is 3.*2 nodes"),
        (POINTS.replace("DIMENSION: 2", "DIMENSION: two"), "line 2"),
        (POINTS.replace("2 3 4", "1 3 4"), "line 6: node 1 is listed twice"),
        (POINTS.replace("2 3 4", "2 3"), "line 6"),
        (POINTS.replace("2 3 4", "2 3 nan"), "line 6, column 3"),
        (POINTS.replace("2 3 4", "2 3 inf"), "line 6.*infinite"),
        (POINTS + "EDGE_WEIGHT_SECTION\n5", "yet there is"),
        (POINTS + "EOF\n" + POINTS, "one instance"),
        (WEIGHTS.format("UPPER_ROW", "1 2 3 4 5"), "line 5.*5 numbers.*has 6"),
        (WEIGHTS.format("UPPER_ROW", "1 2 3\nfour 5 6"), "line 6, column 1"),
        (WEIGHTS.format("UPPER_ROW", "1").replace("4", "999999999"), "limit"),
        (GRAPH.format('<vertex><edge cost="1">1</edge></vertex>'), "vertex 0, edge 1.*0 to 0"),
        (GRAPH.format('<vertex><edge cost="NaN">0</edge></vertex>'), "not a number"),
        (GRAPH.format("<vertex>"), "broken.*line 1"),
        ("<?xml version='1.0'?><html/>", "no <graph>"),
        ('<!DOCTYPE a [<!ENTITY e "1">]>' + GRAPH.format("&e;"), "entities"),
        ("2\n0 1\n2 0\n0 3", "line 4.*6 numbers.*8"),
        ("2\n0 1\n2 0\n0 x\n4 0", "line 4, column 2"),
        ("2\n0 1\n2 0\n0 NaN\n4 0", "line 4, column 2"),
        ("999999999\n1 2", "limit"),
    ],
)
def test_refusals_name_the_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"^bad.dat: .*{message}"):
        read(text, "bad.dat")
