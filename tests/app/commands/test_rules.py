"""The rules, `--initial`, `--best` and `--checkpoint`, as flags."""

from itertools import permutations

import numpy as np
import pytest

import diaby

CITIES = ["Ash", "Bay", "Cove End", "Dale", "Elm", "Fen"]
COST = np.random.default_rng(5).integers(1, 99, (6, 6))


@pytest.fixture(autouse=True)
def tour(tmp_path):
    diaby.write(diaby.TSP(COST, labels=CITIES), tmp_path / "tour.json")


def routes(allowed, closed=True):
    """The cost of each order of the cities that is allowed, from the cheapest."""
    orders = [(*order, *order[:closed]) for order in permutations(range(6)) if allowed(order)]
    return sorted(int(COST[order[:-1], order[1:]].sum()) for order in orders)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--open"], routes(lambda order: True, closed=False)[0]),
        (["--start", "Cove End", "--end", "1"], routes(lambda order: order[::5] == (2, 0), closed=False)[0]),
        (["--fix", "Elm", "2", "--fix", "2", "4"], routes(lambda order: (*order[:2], order[3]) == (0, 4, 1))[0]),
        (
            ["--before", "Fen", "Bay", "--forbid", "Fen", "2", "--maximize"],
            routes(lambda order: order[0] == 0 and 1 < order.index(5) < order.index(1))[-1],
        ),
    ],
)
def test_rules_hold_in_every_command(run, flags, expected):
    solved = run("solve", "tour.json", *flags, "-o", "best.tour", "--certificate", "proof", "--json").json
    assert (solved["status"], solved["objective"]) == ("optimal", expected)
    for claim in (["--solution", "best.tour"], ["--certificate", "proof"]):
        assert run("verify", "tour.json", *flags, *claim, "--json").json["objective"] == expected
    assert run("verify", "tour.json", "--certificate", "proof").returncode == 1
    assert run("bound", "tour.json", *flags, "--json").json["lp_value"] == pytest.approx(expected, rel=1e-3)
    assert "Rules: " in run("convert", "tour.json", *flags, "-o", "ruled.json").stdout
    assert run("solve", "ruled.json", "--json").json["objective"] == expected


@pytest.mark.slow
def test_a_pin_makes_the_exported_model_smaller(run):
    pinned = run("export", "tour.json", "--fix", "Elm", 2, "-o", "model.lp", "--json").json
    assert pinned["columns"] == diaby.model_size("tsp", 5).columns


def test_verify_names_the_broken_rule(run, tmp_path):
    (tmp_path / "plain.sln").write_text("1 2 3 4 5 6")
    done = run("verify", "tour.json", "--before", "Fen", "Bay", "--solution", "plain.sln")
    assert done.returncode == 1 and "Fen before Bay" in done.stdout


def test_the_best_few_are_listed(run):
    expected = routes(lambda order: order[0] == 0)[:3]
    assert [
        each["objective"] for each in run("solve", "tour.json", "--best", 3, "--json").json["alternatives"]
    ] == expected
    heading, *rows = run("solve", "tour.json", "--best", 3, "--quiet").stdout.splitlines()[3:]
    assert heading == "The 3 best solutions (proved):" and [int(row.split()[1]) for row in rows] == expected


def test_a_solution_can_be_improved_in_place(run, tmp_path):
    (tmp_path / "ours.tour").write_text("1 2 3 4 5 6")
    before = int(COST[range(6), [1, 2, 3, 4, 5, 0]].sum())
    best = routes(lambda order: True)[0]
    text = run("solve", "tour.json", "--initial", "ours.tour", "-o", "ours.tour").stdout
    assert f"The initial solution costs {before}; this one gains {before - best}, or " in text
    assert run("verify", "tour.json", "--solution", "ours.tour", "--json").json["objective"] == best


@pytest.mark.slow
def test_a_stopped_search_says_where_it_is_saved_and_goes_on(run, tmp_path):
    diaby.write(diaby.generate("qap", 11), tmp_path / "layout.json")
    stopped = run("solve", "layout.json", "--gap", 0.3, "--checkpoint", "search")
    assert "not proved optimal" in stopped.stdout and "The search is saved in search." in stopped.stdout
    resumed = run("solve", "layout.json", "--checkpoint", "search")
    assert "optimal (proved)" in resumed.stdout and "saved" not in resumed.stdout


@pytest.mark.slow
def test_the_subtour_formulation(run):
    solved = run("solve", "tour.json", "--formulation", "subtour", "--json").json
    assert (solved["objective"], solved["proof"]) == (routes(lambda order: True)[0], "solver")
