import json
from math import inf

import pytest

from diaby.api import files
from diaby.api.solutions import check_solution_path, read_solution, verify_solution, write_solution
from diaby.core.errors import InputError
from diaby.problems import QAP, TSP

TOUR = TSP(
    [[0, 1, 2, inf], [4, 0, 8, 16], [32, 64, 0, 0.25], [128, 256, 512, 0]], labels=["Ash", "=B", "Le Cove", "Dale"]
)
PLAN = QAP(
    [[0, 1, 0], [0, 0, 10], [100, 0, 0]],
    [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
    labels=["saw", "mill", "kiln"],
    site_labels=["N", "E", "W"],
)
ROOMY = QAP([[0, 1], [2, 0]], PLAN.distance, labels=["-a", "b"])


@pytest.fixture
def verify(tmp_path):
    def verify(instance, text, name="answer.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return verify_solution(instance, tmp_path / name)

    return verify


@pytest.mark.parametrize(
    ("instance", "solution", "own"),
    [
        (TOUR, (0, 2, 1, 3), ".tour"),
        (PLAN, (1, 2, 0), ".sln"),
        (ROOMY, (2, 0), ".sln"),
        (files.generate("tdtsp", 1), (0,), ".tour"),
        (files.generate("cap", 1), (0,), ".sln"),
        (files.generate("tsp", 2, integer=False), (0, 1), ".tour"),
    ],
)
def test_what_is_written_verifies(tmp_path, instance, solution, own):
    for extension in (own, ".csv", ".json"):
        write_solution(instance, solution, path := tmp_path / f"answer{extension}")
        verdict = verify_solution(instance, path)
        assert (verdict.valid, verdict.solution, verdict.notes) == (True, solution, ())
        assert verdict.objective == instance.cost(solution)
        assert verdict.stated == (None if extension == ".csv" else verdict.objective)


def test_names_in_csv_stay_text(tmp_path):
    write_solution(TOUR, (0, 1, 2, 3), path := tmp_path / "answer.csv")
    assert path.read_text().splitlines()[:3] == ["position,city,city name", "1,1,Ash", "2,2,'=B"]


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3 4",
        "1\n2\n3\n4\n1\n",
        "3, 4, 1, 2",
        "4\n0 1 2 3",
        "Ash → =B → Le Cove → Dale → Ash",
        "Ash\n=B\nLe Cove\nDale",
        "stop\nAsh\n=B\nLe Cove\nDale",
        "order;town\n2;=B\n1;Ash\n3;Le Cove\n4;Dale",
        "from,to\n1,2\n2,3\n3,4\n4,1",
        "[1, 2, 3, 4]",
        "COMMENT : Length = 137.25\nTOUR_SECTION:\n1 2\n3 4 -1\nEOF",
        json.dumps({"problem": "tsp", "status": "optimal", "objective": 137.25, "solution": [1, 2, 3, 4]}),
    ],
)
def test_ways_to_write_a_tour(verify, text):
    verdict = verify(TOUR, text)
    assert (verdict.valid, verdict.solution, verdict.objective) == (True, (0, 1, 2, 3), 137.25)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("3 154\n2 3 1", ""),
        ("facility,site\nkiln,N\nsaw,E\nmill,W", ""),
        ("site,facility\nN,kiln\nE,saw\nW,mill", ""),
        ("Our plan\nnote,site,facility\nok,N,kiln\nok,E,saw\nok,W,mill", ""),
        ("2.0 3.0 1.0", ""),
        ("3 154\n1,2,0", "counts from 0"),
        ("3 154\n3 1 2", "inverse"),
    ],
)
def test_ways_to_write_an_assignment(verify, text, note):
    verdict = verify(PLAN, text)
    assert (verdict.valid, verdict.solution, verdict.objective) == (True, (1, 2, 0), 154)
    assert note in "".join(verdict.notes) and len(verdict.notes) == bool(note)


@pytest.mark.parametrize(
    ("instance", "text", "objective", "note"),
    [
        (PLAN, "3 155\n2 3 1", 154, "states the cost 155"),
        (TOUR, '{"solution": [1, 2, 3, 4], "objective": 137.1}', 137.25, "states the cost"),
        (TOUR, "1 4 3 2", None, "barred arc from Ash to Dale"),
        (TOUR, "1 2 2 4", None, "'2' is listed 2 times"),
        (TOUR, "1 2 3 9", None, "'9' does not exist"),
        (TOUR, "1 2 3", None, "3 entries"),
        (QAP([[1]], [[inf]]), "1", None, "barred"),
    ],
)
def test_false_claims(verify, instance, text, objective, note):
    verdict = verify(instance, text)
    assert (verdict.valid, verdict.objective) == (False, objective) and note in verdict.notes[-1]


def test_a_whole_cost_is_held_to_the_last_digit(verify):
    qap = QAP([[10**15 + 1]], [[10**15 + 1]])
    assert verify(qap, f"1 {(10**15 + 1) ** 2}\n1", "a.sln").valid
    assert not verify(qap, f"1 {(10**15 + 1) ** 2 - 1}\n1", "a.sln").valid


@pytest.mark.parametrize("text", ["", "no idea", '{"solution": null}', '{"problem": "qap", "solution": [1]}', "[1,"])
def test_files_that_hold_no_solution(verify, text):
    with pytest.raises(InputError, match=r"answer\.txt: "):
        verify(TOUR, text)


@pytest.mark.parametrize(("instance", "name"), [(TOUR, "a.sln"), (PLAN, "a.tour"), (PLAN, "a"), (PLAN, "absent/a.sln")])
def test_an_unfit_path_is_refused_beforehand(tmp_path, instance, name):
    with pytest.raises(InputError, match=name):
        check_solution_path(instance, tmp_path / name)


@pytest.mark.parametrize(
    "text",
    [
        "3\n154\n2 3 1",
        "3\n154\n2\n3\n1",
        "154\n3\n2, 3, 1",
        "154\n2 3 1",
        "2 3 1\n154",
        "3\n2 3\n1\n154.0",
        "n = 3\nOptimal cost: 154\npermutation: [2, 3, 1]",
        "[2 3 1]\ncost 154",
        "objective = 154\nsaw → E\nmill → W\nkiln → N",
        "sep=;\nfacility;site\nsaw;E\nmill;W\nkiln;N\nTotal;154",
        '{"assignment": {"mill": "W", "saw": "E", "kiln": "N"}, "cost": 154}',
    ],
)
@pytest.mark.parametrize("name", ["answer.txt", "answer.sln"])
def test_ways_to_state_the_size_and_cost(verify, text, name):
    verdict = verify(PLAN, text, name)
    assert (verdict.valid, verdict.solution, verdict.stated) == (True, (1, 2, 0), 154)
    assert not verify(PLAN, text.replace("154", "155"), name).valid


@pytest.mark.parametrize(
    "text",
    [
        "from,to\n1,3\n3,2\n2,4\n4,1",
        "from,to\n1,3\n2,4\n3,2\n4,1",
        "1 3\n3 2\n2 4\n4 1",
        "Ash,Le Cove\n=B,Dale\nLe Cove,=B\nDale,Ash",
        "city,position\nAsh,1\n=B,3\nLe Cove,2\nDale,4",
        "1-3-2-4-1",
        "4\n210\n1 3 2 4 1",
    ],
)
def test_legs_are_followed_and_positions_sorted(verify, text):
    assert verify(TOUR, text).solution == (0, 2, 1, 3)


@pytest.mark.parametrize("rules", [{"open": True}, {"start": 2}, {"start": 2, "end": 3}])
@pytest.mark.parametrize("extension", [".tour", ".csv", ".json"])
def test_a_route_keeps_its_start(tmp_path, rules, extension):
    route = TOUR.with_rules(**rules)
    write_solution(route, (2, 0, 1, 3), path := tmp_path / f"answer{extension}")
    verdict = verify_solution(route, path)
    assert (verdict.valid, verdict.solution) == (True, (2, 0, 1, 3))
    assert verdict.objective == 32 + 1 + 16 + (0 if route.rules.open else 512)


def test_only_a_closed_tour_is_turned_to_its_start(verify):
    assert verify(TOUR.with_rules(start=2), "1 2 4 3").solution == (2, 0, 1, 3)
    assert not verify(TOUR.with_rules(start=2, open=True), "1 2 4 3").valid
    assert verify(TOUR.with_rules(open=True), "from,to\n1,2\n3,1\n2,4").solution == (2, 0, 1, 3)
    assert "the route is open" in verify(TOUR.with_rules(open=True), "1 2 3 4 1").notes[-1]


@pytest.mark.parametrize(
    ("instance", "text", "names"),
    [
        (TOUR.with_rules(before=[("Dale", "Le Cove")]), "1 2 3 4", ("Dale", "before", "Le Cove")),
        (PLAN.with_rules(fix={"saw": "W"}), "3 154\n2 3 1", ("saw", "W")),
        (PLAN.with_rules(forbid=[("kiln", "N")]), "2 3 1", ("kiln", "N")),
    ],
)
def test_a_broken_rule_is_named(verify, tmp_path, instance, text, names):
    verdict = verify(instance, text)
    assert (verdict.valid, verdict.objective) == (False, None)
    assert all(name in verdict.notes[-1] for name in names)
    with pytest.raises(InputError, match=rf"answer\.txt: .*{names[0]}"):
        read_solution(instance, tmp_path / "answer.txt")


def test_a_start_for_the_search_may_state_an_old_cost(tmp_path):
    (path := tmp_path / "old.sln").write_text("3 999\n2 3 1")
    assert read_solution(PLAN.with_rules(fix={"kiln": "N"}), path) == (1, 2, 0)


def test_a_misspelt_name_gets_the_nearest(verify):
    assert "the nearest is 'Dale'" in verify(TOUR, "Ash,=B,Le Cove,Dael").notes[-1]


@pytest.mark.parametrize("extension", [".tour", ".csv", ".json"])
def test_names_cannot_steer_a_terminal(tmp_path, extension):
    tour = TSP([[0, 1], [2, 0]], name="\x1b[2J", labels=["a\x1b[31m", "b\x9b\x7f\u202e"])
    write_solution(tour, (0, 1), path := tmp_path / f"answer{extension}")
    assert not set(path.read_text(encoding="utf-8")) & set("\x1b\x9b\x7f\u202e")
    assert verify_solution(tour, path).valid
