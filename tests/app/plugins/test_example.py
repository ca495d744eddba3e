"""The example package's problem and format work wherever a built-in one does. `tox -e plugin` runs its own tests."""

import csv
import json
import shlex
from itertools import permutations

import pytest
from click.testing import CliRunner

import diaby
from diaby.commands import cli

BEST_ORDER = "rolls, then croissants, then wedding cake, then rye loaves, then fruit cake"


@pytest.fixture
def run(example, tmp_path, monkeypatch):
    """Runs a command in a folder that has the example's file."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bakery.jobs").write_bytes((example / "bakery.jobs").read_bytes())

    def run(line):
        done = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


def test_it_is_solved_under_rules_and_verified(run):
    assert BEST_ORDER in run("solve bakery.jobs")
    rules = "--before 'rye loaves' rolls --fix 'fruit cake' 2"
    answer = json.loads(run(f"solve bakery.jobs {rules} --json --certificate proof -o order.csv"))
    allowed = [turns for turns in permutations(range(5)) if turns[0] < turns[1] and turns[4] == 1]
    assert (answer["status"], answer["objective"]) == ("optimal", min(map(diaby.read("bakery.jobs").cost, allowed)))
    assert "Valid" in run(f"verify bakery.jobs {rules} --certificate proof")
    assert "Valid" in run(f"verify bakery.jobs {rules} --solution order.csv")


def test_its_files_are_in_its_own_words(run, tmp_path):
    run("convert bakery.jobs -o bakery.json")
    run("solve bakery.json -o order.csv")
    assert (tmp_path / "order.csv").read_text(encoding="utf-8-sig").splitlines()[:2] == [
        "job,turn,job name",
        "1,4,rye loaves",
    ]


@pytest.mark.slow
def test_its_options_reach_the_command_line(run, command):
    assert command("solve", "bakery.jobs", "--time-unit", "hours", "--json").json["objective"] == 710 * 60
    assert command("generate", "--problem", "queue", "--size", 4, "--no-weighted", "-o", "four.jobs").returncode == 0
    assert diaby.read("four.jobs").weights.tolist() == [1, 1, 1, 1]


@pytest.mark.slow
def test_it_has_a_report(run, tmp_path):
    pytest.importorskip("matplotlib")
    run("solve bakery.jobs --report report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in report for words in ("wedding cake", "710", "<svg"))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["bakery.jobs", "--problem queue --sizes 5"])
def test_it_runs_in_an_experiment(run, source, tmp_path):
    run(f"experiment {source} -o out")
    with (tmp_path / "out" / "results.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    (stored,) = (tmp_path / "out" / "instances").iterdir()
    optimum = min(map(diaby.read(stored).cost, permutations(range(5))))
    assert (row["problem"], row["status"], float(row["objective"])) == ("queue", "optimal", optimum)
