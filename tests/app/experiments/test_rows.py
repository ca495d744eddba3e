"""What an experiment records of each run."""

import csv
from dataclasses import replace
from importlib.resources import files
from itertools import permutations
from math import inf

import pytest
import seating_plugin

import diaby
from diaby.backends.highs import diaby_backends
from diaby.core.runtime.stop import Stop
from diaby.experiments import experiment, tables
from diaby.experiments.exactness import judge

COUNTEREXAMPLE = files("diaby.examples") / "counterexample.json"


def table(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def exactness(instance, **limits):
    return judge(diaby.solve(instance, **limits), diaby.bound(instance, variables=True), Stop())


@pytest.mark.slow
def test_rows_agree_with_brute_force_and_with_the_files(tmp_path):
    options = {"asymmetric": True, "costs": "uniform"}
    rows = experiment(
        tmp_path, problem="tsp", sizes=[6, 7], replications=2, generator=options, reference=True, instance_format="atsp"
    )
    assert [row.instance for row in rows] == ["tsp6-1", "tsp6-2", "tsp7-1", "tsp7-2"]
    assert len({row.seed for row in rows}) == 4
    for row, line in zip(rows, table(tmp_path), strict=True):
        saved = diaby.read(tmp_path / "instances" / f"{row.instance}.atsp")
        assert (saved.matrix == diaby.generate("tsp", row.size, row.seed, **options).matrix).all()
        best = min(saved.cost((0, *rest)) for rest in permutations(range(1, row.size)))
        assert (row.status, row.objective, row.reference_value, row.exact) == ("optimal", best, best, "yes")
        assert row.lp_bound <= best == pytest.approx(row.lp_value, rel=1e-3)
        assert (row.size, row.columns, row.rows) == diaby.model_size("tsp", row.size)
        assert diaby.verify_solution(saved, tmp_path / "solutions" / f"{row.run}.tour").objective == best
        assert (line["objective"], line["note"]) == (str(best), "")
    assert not (tmp_path / "counterexamples").exists()


def test_an_instances_seed_does_not_depend_on_its_company(tmp_path):
    def seeds(name, **design):
        return {row.instance: row.seed for row in experiment(tmp_path / name, problem="qap", **design)}

    alone = seeds("a", sizes=[3], seed=1)
    assert alone.items() < seeds("b", sizes=[3, 2], replications=2, seed=1).items()
    assert alone != seeds("c", sizes=[3], seed=2)


@pytest.mark.slow
def test_a_counterexample_is_flagged_and_kept_on_each_backend(command, tmp_path):
    done = command("experiment", COUNTEREXAMPLE, "--backend", "native,highs", "-o", "out", "--json")
    assert [row["backend"] for row in done.json["rows"]] == ["native", "highs"]
    for row in done.json["rows"]:
        assert (row["objective"], row["exact"]) == (0, "no")
        assert row["lp_bound"] <= -1 / 9 <= row["lp_at_most"] < -0.11
    (kept,) = (tmp_path / "out/counterexamples").iterdir()
    assert diaby.read(kept).terms == diaby.read(COUNTEREXAMPLE).terms


@pytest.mark.slow
def test_a_gap_in_a_public_tour_is_proved(data):
    instance = diaby.read(data / "hard/HardATSPLIB_14.atsp")
    lp = diaby.bound(instance, gap=1e-3, variables=True)
    found = judge(diaby.solve(instance), lp, Stop())
    assert found.exact == "no"
    assert lp.bound <= found.at_most < 200


@pytest.mark.parametrize("constant", [10**9, -(10**9)])
def test_a_constant_hides_no_gap(constant):
    everywhere = [(constant, (0, site)) for site in range(5)]
    instance = diaby.CAP.from_terms(5, [*diaby.read(COUNTEREXAMPLE).terms, *everywhere])
    lp = diaby.bound(instance, variables=True)
    assert judge(diaby.solve(instance), lp, Stop()).exact == "no"
    assert judge(diaby.solve(instance), replace(lp, variables=None), Stop()).exact == "undecided"


def test_what_cannot_be_proved_is_undecided():
    barred = diaby.CAP.from_terms(5, [*diaby.read(COUNTEREXAMPLE).terms, (inf, (0, 1), (1, 2), (2, 3))])
    assert diaby.bound(barred).lp_value < diaby.solve(barred).objective - 0.1
    assert exactness(barred).exact == "undecided"
    assert "barred" in exactness(barred).obstacle
    assert exactness(diaby.generate("qap", 3)).exact == "undecided"
    assert exactness(diaby.generate("qap", 7), time_limit=0).exact == "undecided"


def test_an_lp_that_proves_there_is_no_solution_is_exact():
    assert exactness(diaby.CAP.from_terms(4, [(inf, (0, site)) for site in range(4)])).exact == "yes"


def test_a_failure_or_a_limit_is_a_row(tmp_path):
    small, huge = experiment(tmp_path / "a", problem="tsp", sizes=[5, 200])
    assert (small.status, huge.status, huge.exact) == ("optimal", "failed", "undecided")
    assert "memory" in huge.note
    (late,) = experiment(tmp_path / "b", problem="qap", sizes=[9], time_limit=0)
    assert (late.proved, late.exact, late.lp_converged) == (False, "undecided", False)
    assert "time limit" in late.note


@pytest.mark.slow
def test_the_exit_code_says_when_every_run_failed(command):
    done = command("experiment", "--problem", "tsp", "--sizes", "3", "--model-only", "-o", "out")
    assert done.returncode == 1
    assert "1 failed" in done.stdout and "at least 4 levels" in done.stdout


@pytest.mark.slow
def test_model_only_writes_what_export_writes(tmp_path):
    small, row = experiment(tmp_path / "out", problem="qap", sizes=[3, 4], model_only=True, model_format="mps")
    diaby.export(diaby.generate("qap", 4, row.seed), tmp_path / "own.mps")
    assert (tmp_path / "out/models/qap4-1.mps").read_bytes() == (tmp_path / "own.mps").read_bytes()
    assert (row.status, row.objective, row.model_columns, small.status) == ("written", None, row.columns, "failed")
    assert not (tmp_path / "out/solutions").exists()


def test_an_instance_is_solved_and_saved_with_its_rules(tmp_path):
    plain = diaby.generate("tsp", 7, 1, costs="uniform", asymmetric=True)
    route = plain.with_rules(start=3, open=True, before=[(5, 1)], maximize=True)
    diaby.write(route, tmp_path / "route.json")
    (row,) = experiment(tmp_path / "out", files=tmp_path / "route.json")
    best = max(cost for cost in map(route.cost, permutations(range(7))) if cost != inf)
    assert (row.status, row.objective, row.bound, row.exact) == ("optimal", best, best, "yes")
    assert row.lp_bound >= best and row.rules.startswith("start at city 4; open route")
    saved = diaby.read(tmp_path / "out/instances/1-route.json")
    assert saved.rules == route.rules
    assert diaby.verify_solution(saved, tmp_path / "out/solutions/1-route.native.tour").objective == best
    assert experiment(tmp_path / "out", files=tmp_path / "route.json") == [row]
    assert tables.times([row]).lines[0][0] == "tsp with rules"
    with pytest.raises(diaby.InputError, match="--instance-format"):
        experiment(tmp_path / "other", files=tmp_path / "route.json", instance_format="atsp")


def test_a_maximised_gap_is_told_the_right_way_round(tmp_path):
    negated = [(-cost, choices) for cost, choices in diaby.read(COUNTEREXAMPLE).terms]
    seven_everywhere = [(7, (0, site)) for site in range(5)]
    diaby.write(diaby.CAP.from_terms(5, negated + seven_everywhere).with_rules(maximize=True), tmp_path / "most.json")
    (row,) = experiment(tmp_path / "out", files=tmp_path / "most.json")
    assert (row.objective, row.exact, row.lp_at_most) == (7, "no", None)
    assert 7.11 < row.lp_at_least <= 7 + 1 / 9 <= row.lp_bound
    (sentence,) = tables.counterexamples([row])
    assert "at least 7.11" in sentence and "more than 7" in sentence


def test_a_plugins_problem_is_generated_solved_and_saved(tmp_path, monkeypatch):
    seating = seating_plugin.install(monkeypatch)
    (row,) = experiment(tmp_path / "out", problem="seating", sizes=[5])
    saved = diaby.read(tmp_path / "out/instances/seating5-1.json")
    assert (row.status, row.objective, row.note) == ("optimal", min(map(saved.cost, permutations(range(5)))), None)
    assert diaby.verify_solution(saved, tmp_path / "out/solutions/seating5-1.native.sln").valid

    monkeypatch.delattr(seating, "to_fields")
    with pytest.raises(diaby.InputError, match="with none, the instances are not saved"):
        experiment(tmp_path / "unsaved", problem="seating", sizes=[5])
    assert experiment(tmp_path / "unsaved", problem="seating", sizes=[5], instance_format="none")[0].proved


@pytest.mark.slow
def test_a_backend_object_stands_wherever_a_name_does(tmp_path):
    class Mine(type(diaby_backends()[0])):
        name = "my/own"

    (row,) = experiment(tmp_path / "out", problem="qap", sizes=[4], backends=Mine(), reference=True)
    assert (row.backend, row.status, row.reference_value, row.note) == ("my/own", "optimal", row.objective, None)
    assert experiment(tmp_path / "out", problem="qap", sizes=[4], backends=[Mine()], reference=True) == [row]
    with pytest.raises(diaby.InputError, match="two backends are called my/own"):
        experiment(tmp_path / "twins", problem="qap", sizes=[4], backends=[Mine(), Mine()])


@pytest.mark.slow
def test_a_large_instance_under_a_time_limit_is_a_row(tmp_path):
    (row,) = experiment(tmp_path, problem="qap", sizes=[60], time_limit=1)
    assert (row.status, row.exact, row.lp_value) == ("feasible", "undecided", None)
    assert row.bound < row.objective and "too large for the time limit" in row.note
    saved = diaby.read(tmp_path / "instances/qap60-1.json")
    assert diaby.verify_solution(saved, tmp_path / "solutions/qap60-1.native.sln").objective == row.objective


def test_names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "+1", "-1", "@A1", "Łódź,\n\x1b"]
    paths = [tmp_path / f"={number}.json" for number in range(len(names))]
    for name, path in zip(names, paths, strict=True):
        diaby.write(diaby.TSP([[0, -1], [-2, 0]], name=name), path)
    assert [row.name for row in experiment(tmp_path / "out", files=paths)] == names
    lines = table(tmp_path / "out")
    assert [line["name"] for line in lines] == ["'=1+1", "'+1", "'-1", "'@A1", "Łódź,\\n\\x1b"]
    assert {line["objective"] for line in lines} == {"-3"}
