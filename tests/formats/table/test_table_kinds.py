"""Kinds of text that were once misread or refused. `¶` stands for a line end."""

import re
from math import inf

import numpy as np
import pytest

from diaby.api import files
from diaby.core.errors import InputError
from diaby.formats.table import split_cells
from diaby.problems import QAP, TSP

ROADS = [[0, 312, 130, 425], [312, 0, 217, 541], [130, 217, 0, 619], [425, 541, 619, 0]]
TOWNS = ("Ash", "Bay", "Cove", "Dale")
PAIRS = [(a, b, ROADS[a][b]) for a in range(4) for b in range(a + 1, 4)]


def rows(form, between=",", names=TOWNS, joined="¶", costs=ROADS):
    """Each row of the matrix in a form where N is its name, K its number and R its costs."""
    fields = [{"N": names[at], "K": str(at + 1), "R": between.join(map(str, row))} for at, row in enumerate(costs)]
    return joined.join(re.sub("[NKR]", lambda letter, each=each: each[letter[0]], form) for each in fields)


def edges(form, joined="¶"):
    return joined.join(form.format(A=TOWNS[a], B=TOWNS[b], a=a + 1, b=b + 1, c=cost) for a, b, cost in PAIRS)


def lines(text):
    return text.replace("¶", "\n")


NAMED = ",Ash,Bay,Cove,Dale¶" + rows("N,R")
UNNAMED_KINDS = {
    "a unit after the numbering": ",1,2,3,4,km¶" + rows("K,R"),
    "a note beyond the numbering": ",1,2,3,4,,in km,2024¶" + rows("K,R"),
    "a year after the numbering": "1 2 3 4 2024¶" + rows("K R", " "),
    "the size in the corner": "4,1,2,3,4¶" + rows("K,R"),
    "numbered upper triangle": "1 312 130 425¶2 217 541¶3 619¶4",
    "numbered upper triangle under a header": "  1 2 3 4¶1 312 130 425¶2 217 541¶3 619",
    "numbered lower triangle under a header": "  1 2 3 4¶2 312¶3 130 217¶4 425 541 619",
    "numbered triangle with shifted margins": ",2,3,4¶1,312,130,425¶2,,217,541¶3,,,619",
    "number glued to the first cost": rows("K R"),
    "number glued, with a header": "  1 2 3 4¶" + rows("K R"),
    "number glued, with semicolons": rows("K R", ";"),
    "number glued, with spaces after commas": rows("K R", ", "),
    "number, a colon and costs": rows("K: R"),
    "number, a bracket and costs": rows("K) R", " "),
    "number, a tab and costs": rows("K\tR"),
    "numbered braces": "   1 2 3 4¶" + rows("K  {R},"),
    "numbered brackets": rows("K [R]", ", "),
    "C": "// roads¶int dist[4][4] = {¶" + rows("  {R}, /* N */", ", ") + "¶};",
    "Java": "int[][] d = new int[][] {" + rows("{R}", joined=", ") + "};",
    "Python with settings": "n = 4¶seed = 12¶cost = np.array([" + rows("[R]", ", ", joined=",¶  ") + "], dtype=int)",
    "NumPy's print": "[" + rows("[R]", " ", joined="¶ ").replace("130 425", "130¶  425") + "]",
    "MATLAB on one line": "D = [" + rows("R", " ", joined="; ") + "];",
    "OPL": "n = 4; limit = 300;¶cost = [" + rows("[R]", " ", joined=" ") + "];",
    "MiniZinc": "% roads¶n = 4;¶d = [| " + rows("R", ", ", joined="¶ | ") + " |];",
    "MiniZinc on one line": "d = [|" + rows("R", joined="|") + "|]; n = 4;",
    "MiniZinc's array2d": "n = 4;¶d = array2d(1..4, 1..4, [¶" + rows("R,") + "¶]);",
    "R's matrix": "d <- matrix(c(" + rows("R", joined=",") + "), nrow = 4)",
    "R's print": "     [,1] [,2] [,3] [,4]¶" + rows("[K,] R", "  "),
    "AMPL, numbered": "data;¶param n := 4;¶param d : 1 2 3 4 :=¶" + rows("K R", " ") + ";¶end;",
    "AMPL, header on its own line": "param d :=¶: 1 2 3 4 :=¶" + rows("K R", " ").replace(" 0", " .") + "¶;",
    "AMPL, listed": "param n := 4;¶param d :=¶" + edges("{a} {b} {c}") + " ;",
    "settings over plain rows": "n = 4¶seed = 12¶limit = 300¶runs = 5¶" + rows("R", " "),
    "labelled settings": "size: 4¶seed: 12¶limit: 300¶" + rows("R", " "),
    "ruled": "     1  2  3  4¶----------------¶" + rows("K | R", " "),
    "ruled with a crossing": "  | 1 2 3 4¶--+--------¶" + rows("K | R", " "),
    "a broken rule": "  1 2 3 4¶  _ _ _ _¶" + rows("K| R", " "),
    "YAML": "seed: 3¶cost:¶" + rows("  - [R]", ", "),
    "a dictionary's entries": f"data['distance_matrix'] = {ROADS}¶data['depot'] = 0",
    "framed": rows("| R |", " "),
    "numbered tuples": edges("({a}, {b}, {c}),"),
    "numbered pairs": edges("({a},{b}) {c}"),
    "OPL tuples": "edges = {" + edges("<{a},{b},{c}>", ", ") + "};",
    "one number a line": rows("R", "¶"),
    "one number a line under the size": "4¶" + rows("R", "¶"),
    "all on one line": rows("R", " ", joined=" "),
}
NAMED_KINDS = {
    "name glued to the first cost": rows("N R"),
    "names with colons": rows("N: R", " "),
    "names in quotes": rows("'N' R", " "),
    "ruled": "      Ash Bay Cove Dale¶==========¶" + rows("N | R", " "),
    "ruled with no space": "    |Ash Bay Cove Dale¶----+-----¶" + rows("N|R", " "),
    "ruled, with commas": rows("N | R"),
    "ruled, with tabs": "\tAsh\tBay\tCove\tDale¶" + rows("N |\tR", "\t"),
    "underlined names": " Ash Bay Cove Dale¶--- --- --- ---¶" + rows("N R", " "),
    "boxed": "┌──┬──┐¶│ │ Ash │ Bay │ Cove │ Dale │¶├──┼──┤¶" + rows("│ N │ R │", " │ ") + "¶└──┴──┘",
    "grid": "+--+--+¶| | Ash | Bay | Cove | Dale |¶+==+==+¶" + rows("| N | R |¶+--+--+", " | "),
    "bold Markdown": "| | Ash | Bay | Cove | Dale |¶|:--|--:|--:|--:|--:|¶" + rows("| **N** | R |", " | "),
    "LaTeX": "\\begin{tabular}{l|rrrr}¶ & Ash & Bay & Cove & Dale \\\\ \\hline¶"
    + rows("N & R \\\\", " & ")
    + "¶\\end{tabular}",
    "AMPL": "set S := Ash Bay Cove Dale;¶¶param miles: Ash Bay Cove Dale :=¶" + rows("N R", " ") + "¶;",
    "AMPL with a late :=": "param miles:¶  Ash Bay Cove Dale¶:=¶" + rows("N R", "\t") + " ;",
    "a list of names over an array": "names = ['Ash', 'Bay', 'Cove', 'Dale']¶d = [" + rows("[R]", joined=",") + "]",
    "a dictionary of rows": "d = {" + rows("'N': [R]", ", ", joined=", ") + "}",
    "tuples": edges("({A} {B} {c})"),
    "Python tuples on one line": "edges = [" + edges("('{A}', '{B}', {c})", ", ") + "]",
    "a dictionary of pairs": "d = {" + edges("('{A}', '{B}'): {c}", ", ") + "}",
    "a title that names a town": "Miles from Ash by road¶" + NAMED,
    "a route in a line": NAMED + "¶¶Best route: Ash - Bay - Dale - Cove - Ash",
    "a key to the names": NAMED + "¶¶Ash,the depot¶Bay,a shop¶Cove,a farm¶Dale,a school",
    "coordinates below": NAMED + "¶¶town,x,y¶Ash,1,2¶Bay,3,4¶Cove,5,1¶Dale,2,8",
    "a solver's zeros": NAMED + "¶¶" + ",Ash,Bay,Cove,Dale¶" + rows("N,0,0,0,0"),
    "a solver's tour": NAMED + "¶¶Chosen¶" + rows("N,R,1,=,1", costs=np.roll(np.eye(4, dtype=int), 1, 1)),
}


@pytest.mark.parametrize("kind", UNNAMED_KINDS)
def test_kinds_without_names(read, kind):
    tour = read(lines(UNNAMED_KINDS[kind]), "roads.dat" if "=" in UNNAMED_KINDS[kind] else "roads.txt")
    assert (tour.matrix.tolist(), tour.labels) == (ROADS, None)


@pytest.mark.parametrize("kind", NAMED_KINDS)
def test_kinds_with_names(read, kind):
    tour = read(lines(NAMED_KINDS[kind]), "roads.txt")
    assert (tour.matrix.tolist(), tour.labels) == (ROADS, TOWNS)


@pytest.mark.parametrize("form", ["N  R", "N | R", "N: R"])
def test_names_of_two_words_stay_whole(read, form):
    names = ("Ash Vale", "Bay End", "Old Cove", "Dale Head")
    assert read(lines(rows(form, " ", names))).labels == names


@pytest.mark.parametrize("ids", [("101", "104", "110", "117"), ("7012", "5004", "9110", "3117")])
def test_ids_in_the_margins_are_never_a_city(read, ids):
    text = lines(f",{','.join(ids)}¶" + rows("N,R", names=ids))
    assert (read(text).matrix.tolist(), read(text).labels) == (ROADS, ids)
    blank_diagonal = re.sub(r"(?<=,)0\b", "", text)
    with pytest.raises(InputError, match=r"--header yes.*--header no"):
        read(blank_diagonal)
    assert read(blank_diagonal, header="yes").matrix.tolist() == ROADS
    assert read(blank_diagonal, header="no").size == 5


def test_small_costs_beside_row_numbers_need_the_user_s_word(read):
    text = lines("1 3 5 2¶2 4 6¶3 7¶4")
    with pytest.raises(InputError, match=r"--index yes.*--index no"):
        read(text)
    assert (read(text, index="yes").size, read(text, index="no").size) == (4, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n = 5;¶seed = 12;¶limit = 300;", "no table"),
        ("param n 5¶param seed 12¶param limit 300", "too few of the words recur"),
        (edges("d[{a}][{b}] = {c};"), "'=' does not name a place"),
        ("d = [[0, 1, 2],¶[1, 0, 3],¶[2, 3, 0", "never closed"),
        ("d = [[0, 1, 2], [1, 0, 3], [2, 3)0, 0]]", "does not match"),
        (rows("N,R,,N,0,0,0,0"), "second table starts in column 7"),
        (f"Flow¶{NAMED}¶Distance¶{rows('N,R', names='PQST')}¶¶Ash,Bay,Cove,Dale¶Q,P,T,S", "row 13.*names 'Ash'"),
        ("n/a" + rows("R")[1:], "--header yes.*--header no"),
        (edges("{A},{B},{c}").replace("Ash", "Ash.", 1), "'Ash' is spelled 'Ash.'"),
        (rows("R")[1:], "--header yes.*--header no"),
        ("d <- matrix(c(0,1,2,3,0,4,5,6,0), nrow = 3)", "not square"),
        ("param d (tr): a b :=¶a 0 1¶b 2 0;", "AMPL"),
        ("param d default 99: a b c :=¶a 0 . 1¶b 2 0 .¶c 3 4 0;", "AMPL"),
        ("d = [" + rows("[R]", joined=",") + "];¶demand = [3, 4, 5, 6];", "numbers in row 2"),
        (NAMED + "¶¶Closed¶Ash,Bay", "row 8: 'Ash Bay' names 'Ash'"),
        (NAMED + "¶¶Ash,Bay,999", "row 7.*names 'Ash'"),
        (NAMED + "¶¶Visit cove before dale", "names 'Cove'"),
        (NAMED + "¶End at Dale", "names 'Dale'"),
        ("Start: Bay¶" + NAMED, "row 1.*names 'Bay'"),
        (NAMED.replace("0,619", "0,619,,not after Bay"), "row 4.*names 'Bay'"),
        (NAMED + "¶¶Demand¶Ash,3¶Bay,5¶Cove,2¶Dale,7", "numbers in rows 8 to 11"),
        (rows("R") + "¶¶Fixed¶1,3¶2,1", "numbers in rows 7 to 8"),
        (rows("R") + "¶¶Forbid,1,3", "numbers in row 6"),
        (f"Miles¶{rows('R')}¶Minutes¶{rows('R')}", "--problem qap.*--matrix 1"),
        (f"Summer¶{NAMED}¶¶Winter¶{NAMED}", "--problem qap.*--matrix 1"),
        ("0,1:30,2¶1:30,0,0:45¶2,0:45,0", "same unit"),
    ],
)
def test_what_cannot_be_honoured_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(lines(text))


@pytest.mark.parametrize("spoilt", [":=", "12o", "1.2.3", "#DIV/0!", ";"])
def test_only_a_mark_of_absence_is_offered_as_missing(read, spoilt):
    with pytest.raises(InputError, match=r"is not a number$"):
        read(lines(NAMED.replace("0,217", f'0,"{spoilt}"')))


def test_matrix_picks_by_title_or_number(read):
    twice = (2 * np.array(ROADS)).tolist()
    text = lines(f"miles = [{rows('[R]')}]¶drive_minutes = [{rows('[R]', costs=twice)}]¶demand = [3, 4, 5, 6]")
    assert read(text, matrix="miles").matrix.tolist() == read(text, matrix=1).matrix.tolist() == ROADS
    assert read(text, matrix="minutes").matrix.tolist() == read(text, matrix=2).matrix.tolist() == twice
    assert "other tables" in read(text, matrix=2).reading
    qap = read(text, matrix="drive_minutes,miles")
    assert (qap.flow.tolist(), qap.distance.tolist()) == (twice, ROADS)
    with pytest.raises(InputError, match="'km' names no single table; it has 1 in rows 1 to 4"):
        read(text, matrix="km")


def test_the_reading_tells_what_was_left_out(read):
    assert read(lines(f"Roads of 2024¶{NAMED}¶Total,1,2,3,4")).reading.endswith(
        "; left out: 'Roads of 2024' in row 1, totals in row 7"
    )
    assert read(lines("name,x,y,demand¶a,0,0,5¶b,3,0,7¶c,3,4,2¶d,9,9,1")).reading.endswith("left out: column 'demand'")


@pytest.mark.parametrize("filler", ["inf", "Inf", "∞", "-"])
def test_a_qap_may_have_filler_on_both_diagonals(filler):
    content = lines(re.sub(r"\b0\b", filler, NAMED)).encode()
    qap = files.read_bytes(content, "flow.csv", content, "distance.csv")
    assert qap.flow.tolist() == qap.distance.tolist() == ROADS


@pytest.mark.parametrize("text", ["0:00,2:20¶26:05,0", "-;02:20:00¶26:05:00;-", "0,2h20¶26 h 5 min,0"])
def test_durations_are_minutes(read, text):
    tour = read(lines(text))
    assert tour.matrix.tolist() == [[0, 140], [1565, 0]] and "in minutes" in tour.reading


@pytest.mark.parametrize("names", ["WXYZ", "XYAB", "xyzw"])
def test_points_may_have_the_names_of_their_axes(read, names):
    tour = read(lines("Stop,X,Y¶" + rows("N,R", names=names, costs=[[1, 1], [4, 1], [4, 5], [1, 5]])))
    assert (tour.matrix[0].tolist(), tour.labels) == ([0, 3, 5, 4], tuple(names))


@pytest.mark.parametrize("text", ["WKT,name¶" + "POINT ({}),{}¶" * 3, '"POINT({})";{}¶' * 3, "POINT ({}) {}¶" * 3])
def test_points_as_well_known_text(read, text):
    plain = read(lines(text.format("0 0", "Ash", "3 0", "Bay", "3 4", "Cove")))
    assert (plain.matrix[0].tolist(), plain.labels) == ([0, 3, 5], TOWNS[:3])
    on_the_globe = read(lines(text.format("0.5 0", "Ash", "0.5 90", "Bay", "90.5 0", "Cove")))
    assert on_the_globe.matrix == pytest.approx(6371.0088 * np.pi / 2 * (1 - np.eye(3)))


def test_a_flat_list_that_is_not_symmetric_needs_the_layout(read):
    text = lines("0¶1¶2¶3¶0¶4¶5¶6¶0")
    with pytest.raises(InputError, match="one column"):
        read(text)
    assert read(text, layout="matrix").matrix.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


def test_an_escape_character_is_not_written_raw(tmp_path):
    files.write(TSP([[0, 1], [2, 0]], labels=["\x1b[31mred", "b"]), path := tmp_path / "names.csv")
    assert b"\x1b" not in path.read_bytes()
    assert files.read(path).labels == ("\\x1b[31mred", "b")


def test_a_diagonal_that_bars_everything_is_written_so(tmp_path):
    files.write(QAP([[inf, 1], [2, inf]], [[0, 3], [4, 0]]), path := tmp_path / "barred.csv")
    assert files.read(path).flow.tolist() == [[inf, 1], [2, inf]]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("sep=;¶a,b;c¶1;2", [["a,b", "c"], ["1", "2"]]),
        ("# note¶Desk;Lobby¶¶Lab;Wing", [["Desk", "Lobby"], ["Lab", "Wing"]]),
        ("New York¶Rome", [["New York"], ["Rome"]]),
        ("3 1 2", [["3", "1", "2"]]),
    ],
)
def test_other_readers_split_text_the_same_way(text, cells):
    assert split_cells(lines(text)) == cells
