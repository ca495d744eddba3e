import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import diaby

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(autouse=True)
def examples(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("plugin", "__*"))


def test_the_answer_comes_first_with_its_names(command):
    route, verdict, *rest = command("solve", "capitals.csv").stdout.splitlines()
    assert route.startswith("Lisbon → ") and route.endswith(" → Lisbon")
    assert verdict.startswith("Cost 7511.9") and "optimal (proved" in verdict
    assert any("12 cities" in line for line in rest)
    assert len(command("solve", "capitals.csv", "--quiet").stdout.splitlines()) == 2


def test_solution_and_certificate_verify(command):
    solved = command("solve", "workshop.dat", "--json", "-o", "best.sln", "--certificate", "proof").json
    assert sorted(solved["solution"]) == list(range(1, solved["size"] + 1))
    for words in (("--solution", "best.sln"), ("--certificate", "proof")):
        verdict = command("verify", "workshop.dat", "--json", *words).json
        assert (verdict["valid"], verdict["objective"]) == (True, solved["objective"])
    rejected = command("verify", "capitals.csv", "--certificate", "proof")
    assert rejected.returncode == 1 and rejected.stdout.startswith("Rejected: ")
    assert command("verify", "workshop.dat").returncode == 2


def test_presolve_says_what_it_did(command):
    text = command("solve", "workshop.dat", "--backend", "highs").stdout
    assert "Presolve: the native bound" in text and "of 86,400 columns" in text
    assert "HiGHS" in text and "received" in text


def test_a_reference_model_is_the_solvers_word(command):
    assert "optimal (according to HiGHS)" in command("solve", "flights.txt", "--formulation", "reference").stdout
    assert command("solve", "capitals.csv", "--formulation", "reference", "--backend", "native").returncode == 2


def test_a_licence_cap_is_refused_at_once(command):
    pytest.importorskip("docplex")
    for words in (("solve", "--presolve", "off"), ("bound",)):
        done = command(*words, "workshop.dat", "--backend", "cplex")
        assert done.returncode == 3 and "86,400 columns" in done.stderr and "1,000" in done.stderr


def test_no_solution_is_exit_code_1(command, tmp_path):
    cost = [[1 if (a < 3) == (b < 3) else None for b in range(6)] for a in range(6)]
    (tmp_path / "split.json").write_text(json.dumps({"problem": "tsp", "cost": cost}))
    for words in (("solve", "-o", "none.tour"), ("solve", "--backend", "highs"), ("bound",)):
        done = command(*words, "split.json")
        assert done.returncode == 1 and done.stdout.startswith("No solution exists")
    assert not (tmp_path / "none.tour").exists()


def test_show_lists_variables_in_the_papers_notation(command):
    text = command("bound", "counterexample.json", "--backend", "highs", "--show", "w,x").stdout
    assert "LP value -0.1111111 (converged)" in text and "\nw[1,1] = 0." in text and "\nx[" in text
    shown = command("solve", "workshop.dat", "--show", "w", "--json").json
    assert shown["w"] == [[1, [facility, site]] for facility, site in enumerate(shown["solution"], 1)]


def test_size_gives_the_papers_first_table(command):
    assert command("size", "--problem", "tsp", 7, "14", 25, "--json").json == [
        {"size": 7, "columns": 2436, "rows": 3792},
        {"size": 14, "columns": 490945, "rows": 282854},
        {"size": 25, "columns": 24580032, "rows": 6945312},
    ]


def test_export(command, tmp_path):
    assert command("export", "counterexample.json", "-o", "model.lp", "--json").json["columns"] == 625
    assert "w(1,1)" in (tmp_path / "model.lp").read_text()
    assert command("export", "capitals.csv", "-o", "mtz.mps", "--formulation", "reference").returncode == 0
    diaby.write(diaby.generate("qap", 3), tmp_path / "three.json")
    assert command("export", "three.json", "-o", "three.lp").returncode == 2


def test_plugins(command):
    found = command("plugins", "--json").json
    assert [each["name"] for each in found["problems"]] == ["tsp", "tdtsp", "qap", "gqap", "cap"]
    assert {"native", "highs"} <= {each["name"] for each in found["backends"] if each["available"]}


def test_help_imports_no_solver():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "diaby", "--help"], capture_output=True, text=True)
    assert "solve" in done.stdout
    assert not [name for name in ("numba", "llvmlite", "highspy", "scipy", "cplex", "gurobi") if name in done.stderr]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.dat", "absent.dat: cannot read"),
        ("workshop.dat --backend glpk", "choose from"),
        ("workshop.dat --method dual", "choose from first-order"),
        ("workshop.dat --option a=1", "no option a"),
        ("workshop.dat --option a", "KEY=VALUE"),
        ("workshop.dat --backend highs --option nonsense=1", "no option 'nonsense'"),
        ("workshop.dat --time-limit nan", "the time limit"),
        ("workshop.dat --gap 5", "fraction"),
        ("workshop.dat --threads 0", "at least 1"),
        ("workshop.dat --certificate workshop.dat", "already reads or writes"),
        ("workshop.dat --certificate absent/proof", "absent/proof: cannot write"),
        ("workshop.dat -o absent/best.sln", "absent/best.sln: cannot write"),
    ],
)
def test_bad_usage_gets_one_line(command, words, message):
    done = command("solve", *words.split(), "--quiet")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def test_names_cannot_steer_the_terminal(command, tmp_path):
    diaby.write(diaby.TSP([[0, 1], [1, 0]], labels=["\x1b[2Jé", "[red]b"]), tmp_path / "in.json")
    text = command("solve", "in.json", env={"PYTHONIOENCODING": "ascii"}).stdout
    assert "\x1b" not in text and "[red]b" in text
