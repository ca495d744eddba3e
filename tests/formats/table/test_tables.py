"""One small file for each kind of quirk. `/` stands for a line end."""

import io
import zipfile
from math import inf

import numpy as np
import openpyxl
import pytest

from diaby.api import files
from diaby.core.errors import InputError

ROADS = [[0, 12, 30, 25], [12, 0, 17, 41], [30, 17, 0, 19], [25, 41, 19, 0]]
TOWNS = ("Ash", "Bay", "Cove", "Dale")
FULL = "0,12,30,25/12,0,17,41/30,17,0,19/25,41,19,0"
NAMED = ",Ash,Bay,Cove,Dale/Ash,0,12,30,25/Bay,12,0,17,41/Cove,30,17,0,19/Dale,25,41,19,0"
EDGES = "Ash,Bay,12/Ash,Cove,30/Ash,Dale,25/Bay,Cove,17/Bay,Dale,41/Cove,Dale,19"


def lines(text):
    return text.replace("/", "\n")


def prefixed(names, text):
    return "/".join(f"{name},{row}" for name, row in zip(names, text.split("/"), strict=True))


UNNAMED_ROADS = {
    "plain": FULL,
    "size line": "4/" + FULL,
    "size line and best cost": "tour.atsp/4/" + FULL.replace(",", " ") + "/73",
    "separator line": "sep=;/" + FULL.replace(",", ";"),
    "empty rows": FULL.replace("/", "//"),
    "one empty row": FULL.replace("/30", "/,,,/30"),
    "trailing delimiter": FULL.replace("/", ",/") + ",",
    "empty margin": ",,,,,/" + prefixed([","] * 4, FULL),
    "spaces after commas": FULL.replace(",", ", "),
    "tabs and spaces": "0\t12 30\t25/12  0\t17 41/30\t17 0 19/25 41\t19\t0",
    "tabs for alignment": "0\t\t12\t30\t25/12\t0\t\t17\t41/30\t17\t0\t19/25\t41\t19\t\t\t0",
    "nested lists": "d = [[0, 12, 30, 25],/ [12, 0, 17, 41],/ [30, 17, 0, 19],/ [25, 41, 19, 0]]",
    "closing semicolons": "[" + FULL.replace(",", " ").replace("/", ";/") + "];",
    "whole lines in quotes": '"' + FULL.replace("/", '"/"') + '"',
    "nested lists on a line": str(ROADS),
    "numbered both ways": ",1,2,3,4/" + prefixed("1234", FULL),
    "numbered with a corner": "km,1,2,3,4/" + prefixed("1234", FULL),
    "numbered columns": "1,2,3,4/" + FULL,
    "numbered rows": prefixed("1234", FULL),
    "numbered in another order": ",2,1,3,4/1,12,0,30,25/2,0,12,17,41/3,17,30,0,19/4,41,25,19,0",
    "numbered, with a blank diagonal": ",1,2,3,4/1,,12,30,25/2,12,,17,41/3,30,17,,19/4,25,41,19,",
    "numbered triangle": "1 0/2 12 0/3 30 17 0/4 25 41 19 0",
    "numbered triangle without diagonal": "1/2 12/3 30 17/4 25 41 19",
    "blank diagonal": ",12,30,25/12,,17,41/30,17,,19/25,41,19,",
    "blank diagonal, aligned": "    12 30 25/12     17 41/30  17    19/25  41 19",
    "big M diagonal": "M,12,30,25/12,M,17,41/30,17,M,19/25,41,19,M",
    "mixed diagonal": "0,12,30,25/12,-,17,41/30,17,NaN,19/25,41,19,7",
    "minus one diagonal": "-1,12,30,25/12,-1,17,41/30,17,-1,19/25,41,19,-1",
    "lower": "0/12,0/30,17,0/25,41,19,0",
    "lower without diagonal": "12/30 17/25 41 19",
    "lower under its size": "4/12/30 17/25 41 19",
    "lower with dashes": "0,-,-,-/12,0,-,-/30,17,0,-/25,41,19,0",
    "lower with zeros": "0,0,0,0/12,0,0,0/30,17,0,0/25,41,19,0",
    "upper flush left": "0 12 30 25/0 17 41/0 19/0",
    "upper without diagonal": "12,30,25/17,41/19",
    "upper without its last row": "0,12,30,25/,0,17,41/,,0,19",
    "units": FULL.replace(",", " km,").replace("/", " km/"),
    "full-width digits": FULL.replace("41", "４１"),
    "code fence": "```csv/" + FULL + "/```",
    "edges": "4 6/1 2 12/1 3 30/1 4 25/2 3 17/2 4 41/3 4 19",
    "edges with a row index": ",a,b,w/0,1,2,12/1,1,3,30/2,1,4,25/3,2,3,17/4,2,4,41/5,3,4,19",
}
NAMED_ROADS = {
    "both sides": NAMED,
    "header": "Ash,Bay,Cove,Dale/" + FULL,
    "header in a comment": "# Ash,Bay,Cove,Dale/" + FULL,
    "header without a corner": NAMED[1:],
    "first column": prefixed(TOWNS, FULL),
    "header in another order": ",Dale,Ash,Bay,Cove/Ash,25,0,12,30/Bay,41,12,0,17/Cove,19,30,17,0/Dale,0,25,41,19",
    "header in capitals, padded": NAMED.replace("Ash,Bay,Cove,Dale", "ASH , BAY,COVE,DALE"),
    "abbreviated header": NAMED.replace("Ash,Bay,Cove,Dale", "A,B,C,D"),
    "numbered header": ",1,2,3,4/" + prefixed(TOWNS, FULL),
    "numbers beside names": "No,Town,Ash,Bay,Cove,Dale/" + prefixed("1234", prefixed(TOWNS, FULL)),
    "two header rows": ",To,,,/From" + NAMED,
    "units under the header": NAMED.replace("Dale/", "Dale/,-,-,-,-/"),
    "totals": NAMED.replace("/", ",99/").replace("Dale,99", "Dale,Total") + ",85/Total,67,70,66,85,288",
    "remarks": NAMED.replace("/", ",seen/") + ",seen",
    "notes at the side": NAMED.replace("30,25", "30,25,,Best,73"),
    "worked route below": NAMED + "//Stop,Miles/Ash,0/Bay,12/Cove,17/Dale,19/Total,73",
    "markdown": "| | Ash | Bay | Cove | Dale |/|---|---|---|---|---|/|"
    + prefixed(TOWNS, FULL).replace("/", "|/|").replace(",", "|")
    + "|",
    "aligned": "From-To Ash Bay Cove Dale/" + prefixed(TOWNS, FULL).replace(",", " "),
    "road atlas": "Miles Ash/Bay 12 Bay/Cove 30 17 Cove/Dale 25 41 19 Dale",
    "staircase": "Ash/12,Bay/30,17,Cove/25,41,19,Dale",
    "lower without its empty row": ",Ash,Bay,Cove/Bay,12/Cove,30,17/Dale,25,41,19",
    "upper without its empty row": ",Bay,Cove,Dale/Ash,12,30,25/Bay,,17,41/Cove,,,19",
    "edges": EDGES,
    "edges with a trailing delimiter": "from,to,km,/" + EDGES.replace("/", ",/") + ",",
    "edges with the cost first": "cost,from,to/12,Ash,Bay/30,Ash,Cove/25,Ash,Dale/17,Bay,Cove/41,Bay,Dale/19,Cove,Dale",
    "edges with a second measure": "from,to,distance,lanes/" + EDGES.replace("/", ",2/") + ",2",
    "edges in both directions": EDGES + "/Bay,Ash,12/Cove,Ash,30/Dale,Ash,25/Cove,Bay,17/Dale,Bay,41/Dale,Cove,19",
    "edges named at the side": (
        "1,2,12,Ash,Bay/1,3,30,Ash,Cove/1,4,25,Ash,Dale/2,3,17,Bay,Cove/2,4,41,Bay,Dale/3,4,19,Cove,Dale"
    ),
}


@pytest.mark.parametrize("quirk", UNNAMED_ROADS)
def test_tables_without_names(read, quirk):
    tour = read(lines(UNNAMED_ROADS[quirk]))
    assert (tour.matrix.tolist(), tour.labels) == (ROADS, None)


@pytest.mark.parametrize("quirk", NAMED_ROADS)
def test_tables_with_names(read, quirk):
    tour = read(lines(NAMED_ROADS[quirk]))
    assert (tour.matrix.tolist(), tour.labels) == (ROADS, TOWNS)


@pytest.mark.parametrize(
    ("text", "options", "matrix"),
    [
        ("0", {}, [[0]]),
        ("0,1/1,0", {}, [[0, 1], [1, 0]]),
        ("0,1,2,3/1,0,1,2/2,1,0,1/3,2,1,0", {}, [[abs(a - b) for b in range(4)] for a in range(4)]),
        ("0,,3/-,0,inf/5,6,0", {}, [[0, inf, 3], [inf, 0, inf], [5, 6, 0]]),
        ("0,-2,3/-1,0,4/5,6,0", {}, [[0, -2, 3], [-1, 0, 4], [5, 6, 0]]),
        ("0,-1,3/2,0,4/5,6,0", {"missing": -1}, [[0, inf, 3], [2, 0, 4], [5, 6, 0]]),
        ("0,-1,3/2,0,4/5,6,0", {"missing": "none"}, [[0, -1, 3], [2, 0, 4], [5, 6, 0]]),
        ("0,NA,3/2,0,4/5,6,0", {"missing": "NA"}, [[0, inf, 3], [2, 0, 4], [5, 6, 0]]),
        ("0,2,3/,0,4/,,0", {"layout": "matrix"}, [[0, 2, 3], [inf, 0, 4], [inf, inf, 0]]),
        ('0,"1.234,5"/"7,25",0', {}, [[0, 1234.5], [7.25, 0]]),
        ('0,"1,234"/850,0', {}, [[0, 1234], [850, 0]]),
        ("0;1 234,5/1'000;0", {}, [[0, 1234.5], [1000, 0]]),
        ("0 1,5/2,25 0", {}, [[0, 1.5], [2.25, 0]]),
        ("0,1.234/2.345,0", {}, [[0, 1.234], [2.345, 0]]),
        ("0;1.234/850;0", {"decimal": "comma"}, [[0, 1234], [850, 0]]),
        ("0,$1e3/−$5,0", {}, [[0, 1000], [-5, 0]]),
        ("a,b,1/b,c,2/c,a,3/b,a,4", {}, [[0, 1, inf], [4, 0, 2], [3, inf, 0]]),
        ("a,b,1/b,c,2/c,a,3", {"layout": "arcs"}, [[0, 1, inf], [inf, 0, 2], [3, inf, 0]]),
        ("a,b,inf/b,c,2/c,a,/", {}, [[0, inf, inf], [inf, 0, 2], [inf, 2, 0]]),
        ("s,d,p,q/a,b,1,7/b,c,2,8/c,a,3,9", {"columns": "s,d,4"}, [[0, 7, 9], [7, 0, 8], [9, 8, 0]]),
    ],
)
def test_costs_are_as_written(read, text, options, matrix):
    assert read(lines(text), **options).matrix.tolist() == matrix


def test_numbered_names_in_aligned_text(read):
    tour = read("Stop 1 Stop 2 Stop 3\nStop 1 0 3 4\nStop 2 3 0 6\nStop 3 4 6 0")
    assert (tour.matrix[0].tolist(), tour.labels) == ([0, 3, 4], ("Stop 1", "Stop 2", "Stop 3"))


def test_rows_broken_over_lines(read):
    cost = np.arange(1, 50).reshape(7, 7) * (1 - np.eye(7, dtype=int))
    text = "\n".join(" ".join(map(str, part)) for row in cost for part in (row[:5], row[5:]))
    assert np.array_equal(read(text).matrix, cost)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0 0/3 0/3 4/0 4", {}),
        ("4/1 0 0/2 3 0/3 3 4/4 0 4", {}),
        (",0,1/0,0,0/1,3,0/2,3,4/3,0,4", {}),
        ("id,demand,Y,X/1,9,0,0/2,8,0,3/3,7,4,3/4,6,4,0", {}),
        ("x_coord;y_coord/0,0;0,0/3,0;0,0/3,0;4,0/0,0;4,0", {}),
        ("id,x,y,start,end/1,0,0,1,2/2,3,0,2,3/3,3,4,3,1/4,0,4,1,3", {}),
        ("4 2/0 0/3 0/3 4/0 4", {}),
        ("Old Mill 0 0/Bay 3 0/Cove 3 4/Dale 0 4", {}),
        ("1 0 0 5/2 3 0 6/3 3 4 7/4 0 4 8", {"layout": "xy", "columns": [2, 3]}),
    ],
)
def test_plain_coordinates(read, text, options):
    tour = read(lines(text), **options)
    assert tour.matrix.tolist() == [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
    assert tour.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("name,lat,lng/Gulf,0,0/Pole,90,0/West,0,-90", {}),
        ("Code;Longitude (°);Ville;Latitude (°)/7;0;Gulf;0/5;0;Pole;90/9;-90;West;0", {}),
        ("# name, longitude, latitude/Gulf 0 0/Pole 0 90/West -90 0/#East 90 0", {}),
        ("name,lat,lon/Gulf,0° N,0° E/Pole,89°59'60''N,0°/West,0°,90°0'W", {}),
        ("Gulf,0,0/Pole,0,90/West,-90,0", {"layout": "lonlat"}),
    ],
)
def test_latitude_and_longitude(read, text, options):
    tour = read(lines(text), **options)
    assert tour.matrix == pytest.approx(6371.0088 * np.pi / 2 * (1 - np.eye(3)))
    assert tour.labels == ("Gulf", "Pole", "West")
    assert tour.coordinates[2, 0] < tour.coordinates[0, 0] and tour.coordinates[1, 1] == 90


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("just words", "no table"),
        ("12", "one number"),
        ("1/3/2/4/1", "one column"),
        ("0,12,30,25/" + FULL, "5 rows of 4 numbers"),
        (FULL.rpartition("/")[0], "3 rows of 4 numbers"),
        (NAMED.rpartition("/")[0], "3 rows of 4 numbers"),
        (FULL.replace("17,41", "17"), "row 2 has 3 values"),
        (FULL.replace("/", ",/").replace("17,41,", "17,") + ",", "row 2 has 3 values"),
        (FULL.replace("17,41", "17,41,8"), "row 2 has 5 values"),
        (FULL.replace("17,41", "17,NaN"), "row 2, column 4: 'NaN'"),
        (FULL.replace("17,41", "17,-inf"), "row 2, column 4"),
        (FULL.replace("17,41", "17,1e999"), "row 2, column 4.*limit"),
        (FULL.replace("17,41", "17 km,41 mi"), "unit"),
        (FULL.replace("17,41", "17,-1"), "--missing -1 or --missing none"),
        ("5/" + FULL, "size 5"),
        (FULL.partition("/")[2], "3 rows of 4 numbers"),
        (FULL.replace("30,17,0,19", "30,0,19,"), "row 3, column 2.*slipped"),
        ("0,12,30,25/,,0,19/,,,0", "row"),
        ("0;1.234/850;0", "--decimal point"),
        ("0;1,5;2,5/1.5;0;3/2;3;0", "row 2, column 1.*decimal comma"),
        ("0/12,0/30,17,0/25,41,19,0/8,9", "row 5"),
        ("0/12,0/30,17,0/25,41,19,0/8", "row 5"),
        ("0/12,0/30,17,6/25,41,19,0", "diagonal"),
        (",Ash,Bay,Cove,Dale/Ash,0/Bay,12,0/Cove,30,17,0", "header has 4 names"),
        (NAMED.replace(",Ash,Bay,Cove,Dale", ",Bay,Ash,Cove,Vale"), "another order"),
        ("0,1,2,3,4/" + prefixed("1234", FULL), "--header"),
        ("1,2,9/1,3,8/2,3,7", "--layout"),
        ("1,5,9/2,6,4/3,8,7", "--layout"),
        ("1,2,9/2,3,8/3,4,7/4,1,6", "--layout edges"),
        ("5.5,2,9/2,3.5,8/3,4,7/4,1,6", "--columns"),
        ("Lyon,45.76,4.84/Metz,49.12,6.18/Nice,43.70,7.27", "--layout latlon"),
        ("name,lat,lon/Lyon,45.7,4.8/Metz,149.1,6.1/Nice,43.7,7.2", "row 3, column 2.*latitude"),
        ("name,x,y/Ash,1,2/Bay,3,4/Cove,5,9/Dale,,", "row 5"),
        ("name,x,y/Ash,1,2/Bay,3,4/Cove,5,9/Dale,7", "row 5"),
        ("name,x,y/Ash,1,2/Bay,3,4/Dale,,/Cove,5,9/Elm,7,7", "row 4"),
        ("name,x,y/Ash,1,2/Bay,3,5,4/Cove,5,9/Elm,7,7", "row 3"),
        ("Town,Population,Area/Ash,500,20/Bay,700,30/Cove,100,4", "--layout"),
        ("37.77,-122.41/40.71,-74.01/34.05,-118.24", "--layout latlon"),
        ("5/x y/1 2/3 4/5 9/7 7", "size 5"),
        ("4 7/1 2 12/1 3 30/1 4 25/2 3 17/2 4 41/3 4 19", "7 edges"),
        (EDGES + "/Bay,Ash,12", "--layout edges"),
        (EDGES + "/Ash,Bay,13", "another cost"),
        (EDGES.replace("Bay,Dale", "BAY,Dale"), "spelled"),
        ("from,to,p,q/" + EDGES.replace("/", ",20/") + ",20", "--columns"),
        ("Flows/" + FULL, "no distances"),
        ("Distance/" + FULL + "/Minutes/" + FULL, "--problem qap"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"^table.csv: .*(?:{message})"):
        read(lines(text))


@pytest.mark.parametrize(
    ("encoding", "end", "names"),
    [
        ("utf-32", "\n", ("Łódź", "東京")),
        ("utf-16-be", "\r\n", ("Łódź", "Köln")),
        ("cp1252", "\r\n", ("Besançon", "Málaga")),
        ("cp1250", "\r\n", ("Łódź", "Wrocław")),
        ("mac_roman", "\r", ("Hämeenlinna", "Växjö")),
        ("cp850", "\r\n", ("Düsseldorf", "Köln")),
        ("cp1251", "\r\n", ("Новосибирск", "Екатеринбург")),
    ],
)
def test_encodings(read, encoding, end, names):
    text = f"{names[0]};0;5{end}{names[1]};7;0"
    assert read(text.encode(encoding)).labels == names


def test_a_guessed_code_page_is_told_and_can_be_overruled(read):
    content = "Plzeň,0,5\nBrno,5,0".encode("cp1250")
    assert "text taken as cp1252" in read(content).reading
    assert read(content, encoding="cp1250").labels == ("Plzeň", "Brno")


def test_a_stray_byte_leaves_the_rest_of_utf8_alone(read):
    content = "Köln,Zürich,1\nZürich,Genève,2\n".encode() + "Genève,Bern,3".encode("cp1252")
    assert read(content).labels == ("Köln", "Zürich", "Genève", "Bern")


def test_the_reading_is_one_line(read):
    assert read(lines(NAMED)).reading == "4 cities, symmetric matrix, names from the header"


FLOW, DISTANCE = "0,3,0/1,0,2/0,0,5", "0,7,9/7,0,4/9,4,0"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"{FLOW}//{DISTANCE}", {"problem": "qap"}),
        (f"3/{FLOW}/{DISTANCE}", {"problem": "qap"}),
        (f"Distances/{DISTANCE}/Flows/{FLOW}", {}),
        ("flow,A,B,C/A,-,3,/B,1,-,2/C,,,5//distance,P,Q,R/P,0/Q,7,0/R,9,4,0", {}),
    ],
)
def test_stacked_tables_are_a_qap(read, text, options):
    qap = read(lines(text), **options)
    assert qap.flow.tolist() == [[0, 3, 0], [1, 0, 2], [0, 0, 5]]
    assert qap.distance.tolist() == [[0, 7, 9], [7, 0, 4], [9, 4, 0]]


def test_fixed_costs_are_matched_by_name(read):
    qap = read(lines("flow,A,B/A,0,3/B,1,0/distance,P,Q,R/P,0,7,9/Q,7,0,4/R,9,4,0/fixed,R,P,Q/B,1,2,/A,4,5,6"))
    assert (qap.size, qap.levels, qap.site_labels) == (2, 3, ("P", "Q", "R"))
    assert qap.fixed.tolist() == [[5, 6, 4], [2, inf, 1]]


def test_two_files_may_be_lists():
    qap = files.read_bytes(b"from,to,flow\nA,B,3\nB,C,2", "f.csv", b"site,x,y\nP,0,0\nQ,3,4\nR,0,4", "d.csv")
    assert qap.flow.tolist() == [[0, 3, 0], [0, 0, 2], [0, 0, 0]]
    assert qap.distance[0].tolist() == [0, 5, 4]


def test_a_fault_in_the_second_file_names_it():
    with pytest.raises(InputError, match=r"^d\.csv: row 1, column 2"):
        files.read_bytes(lines(FLOW).encode(), "f.csv", lines(DISTANCE.replace("7", "seven", 1)).encode(), "d.csv")


LEGS = "AAA BBB 0 5/BBB AAA 0 6/AAA CCC 1 7/CCC BBB 2 8/CCC AAA 2 9/BBB CCC 1 4"


@pytest.mark.parametrize(
    ("text", "labels", "cost"),
    [
        (LEGS, ("AAA", "BBB", "CCC"), 18),
        ("BBB/" + LEGS, ("BBB", "AAA", "CCC"), 21),
        ("From;To;Day;Price/" + LEGS.replace(" ", ";") + "/AAA;BBB;0;2", ("AAA", "BBB", "CCC"), 15),
        ("2/1 2 0 5/2 1 0 6/1 3 1 7/3 2 2 8/3 1 2 9/2 3 1 4/1 2 1 3", ("2", "1", "3"), 21),
    ],
)
def test_legs(read, text, labels, cost):
    tour = read(lines(text))
    assert (tour.problem, tour.labels, tour.cost([0, 1, 2]), tour.cost([0, 2, 1])) == ("tdtsp", labels, cost, inf)


@pytest.mark.parametrize(("text", "message"), [("ZZZ/" + LEGS, "home city"), (LEGS + "/AAA BBB 3 1", "legs 0 to 2")])
def test_bad_legs(read, text, message):
    with pytest.raises(InputError, match=message):
        read(lines(text))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_is_known_by_its_content(read):
    tour = read(workbook(Roads=[["Plan"], [], [None, "A", "B"], ["A", None, 1.234], ["B", 850, None]]), "roads.csv")
    assert (tour.matrix.tolist(), tour.labels) == ([[0, 1.234], [850, 0]], ("A", "B"))


def test_sheets(read):
    other = (2 * np.array(ROADS)).tolist()
    assert read(workbook(Distances=ROADS, Flows=other)).flow.tolist() == other
    assert read(workbook(Summer=ROADS, Winter=other), sheet="Winter").matrix.tolist() == other
    with pytest.raises(InputError, match="--sheet"):
        read(workbook(Summer=ROADS, Winter=other))


def test_a_formula_with_no_value_is_not_a_missing_arc(read):
    with pytest.raises(InputError, match="sheet 'Roads', row 2, column 3: 'uncalculated formula'"):
        read(workbook(Roads=[[0, 1, 2], [1, 0, "=A2+1"], [2, 2, 0]]))


def test_entities_in_a_workbook_are_not_expanded(read):
    source, content = zipfile.ZipFile(io.BytesIO(workbook(Roads=ROADS))), io.BytesIO()
    with zipfile.ZipFile(content, "w") as target:
        for name in source.namelist():
            part = source.read(name).replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "12">]><worksheet')
            target.writestr(name, part.replace(b">12<", b">&e;<") if "worksheets" in name else part)
    with pytest.raises(InputError, match="damaged"):
        read(content.getvalue())
