import json
import shlex

import pytest

import diaby


def test_the_answer_comes_first_with_its_names(run):
    route, verdict, *rest = run("solve", "capitals.csv").stdout.splitlines()
    assert route.startswith("Lisbon → ") and route.endswith(" → Lisbon")
    assert verdict.startswith("Cost 7511.9") and "optimal (proved" in verdict
    assert any("12 cities" in line for line in rest)
    assert len(run("solve", "capitals.csv", "--quiet").stdout.splitlines()) == 2


def test_solution_and_certificate_verify(run):
    solved = run("solve", "workshop.dat", "--json", "-o", "best.sln", "--certificate", "proof").json
    assert sorted(solved["solution"]) == list(range(1, solved["size"] + 1))
    for words in (("--solution", "best.sln"), ("--certificate", "proof")):
        verdict = run("verify", "workshop.dat", "--json", *words).json
        assert (verdict["valid"], verdict["objective"]) == (True, solved["objective"])
    rejected = run("verify", "capitals.csv", "--certificate", "proof")
    assert rejected.returncode == 1 and rejected.stdout.startswith("Rejected: ")
    assert run("verify", "workshop.dat").returncode == 2


@pytest.mark.slow
def test_presolve_says_what_it_did(run):
    text = run("solve", "workshop.dat", "--backend", "highs").stdout
    assert "Presolve: the native bound" in text and "HiGHS" in text


@pytest.mark.slow
def test_a_reference_model_is_the_solvers_word(run):
    assert "optimal (according to HiGHS)" in run("solve", "flights.txt", "--formulation", "reference").stdout
    assert run("solve", "capitals.csv", "--formulation", "reference", "--backend", "native").returncode == 2


@pytest.mark.slow
def test_a_licence_cap_is_refused_at_once(run):
    pytest.importorskip("docplex")
    for words in (("solve", "--presolve", "off"), ("bound",)):
        done = run(*words, "workshop.dat", "--backend", "cplex")
        assert done.returncode == 3 and "86,400 columns" in done.stderr and "1,000" in done.stderr


@pytest.mark.slow
def test_no_solution_is_exit_code_1(run, tmp_path):
    cost = [[1 if (a < 3) == (b < 3) else None for b in range(6)] for a in range(6)]
    (tmp_path / "split.json").write_text(json.dumps({"problem": "tsp", "cost": cost}))
    for words in (("solve", "-o", "none.tour"), ("solve", "--backend", "highs"), ("bound",)):
        done = run(*words, "split.json")
        assert done.returncode == 1 and done.stdout.startswith("No solution exists")
    assert not (tmp_path / "none.tour").exists()


@pytest.mark.slow
def test_show_lists_variables_in_the_papers_notation(run):
    text = run("bound", "counterexample.json", "--backend", "highs", "--show", "w,x").stdout
    assert "LP value -0.1111111 (converged)" in text and "\nw[1,1] = 0." in text and "\nx[" in text
    shown = run("solve", "workshop.dat", "--show", "w", "--json").json
    assert shown["w"] == [[1, [facility, site]] for facility, site in enumerate(shown["solution"], 1)]


def test_size_gives_the_papers_first_table(run):
    assert run("size", "--problem", "tsp", 7, "14", 25, "--json").json == [
        {"size": 7, "columns": 2436, "rows": 3792},
        {"size": 14, "columns": 490945, "rows": 282854},
        {"size": 25, "columns": 24580032, "rows": 6945312},
    ]


@pytest.mark.slow
def test_export(run, tmp_path):
    assert run("export", "counterexample.json", "-o", "model.lp", "--json").json["columns"] == 625
    assert "w(1,1)" in (tmp_path / "model.lp").read_text()
    assert run("export", "capitals.csv", "-o", "mtz.mps", "--formulation", "reference").returncode == 0
    diaby.write(diaby.generate("qap", 3), tmp_path / "three.json")
    assert run("export", "three.json", "-o", "three.lp").returncode == 2


@pytest.mark.slow
def test_plugins(run):
    found = run("plugins", "--json").json
    assert [each["name"] for each in found["problems"]] == ["tsp", "tdtsp", "qap", "gqap", "cap"]
    assert {"native", "highs"} <= {each["name"] for each in found["backends"] if each["available"]}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.dat", "absent.dat: cannot read"),
        ("workshop.dat --backend glpk", "choose from"),
        ("workshop.dat --method dual", "choose from first-order"),
        ("workshop.dat --option a=1", "no option a"),
        ("workshop.dat --option a", "KEY=VALUE"),
        pytest.param(
            "workshop.dat --backend highs --option nonsense=1", "no option 'nonsense'", marks=pytest.mark.slow
        ),
        ("workshop.dat --time-limit nan", "the time limit"),
        ("workshop.dat --gap 5", "fraction"),
        ("workshop.dat --threads 0", "at least 1"),
        ("workshop.dat --certificate workshop.dat", "already reads or writes"),
        ("workshop.dat --certificate absent/proof", "absent/proof: cannot write"),
        ("workshop.dat -o absent/best.sln", "absent/best.sln: cannot write"),
        ("workshop.dat -o ''", "--output needs the name of a file"),
        ("workshop.dat --certificate ''", "--certificate needs the name of a file"),
        ("workshop.dat --report x.pdf", "x.pdf"),
        ("workshop.dat --checkpoint -", "cannot take -"),
        ("workshop.dat --checkpoint /dev/null", "a regular file"),
        ("workshop.dat --checkpoint workshop.dat", "already reads or writes"),
        ("workshop.dat --initial best.sln --certificate best.sln", "already reads or writes"),
        ("workshop.dat -o - --certificate -", "already reads or writes"),
        ("capitals.csv --start Lisbn", "Lisbon"),
        ("capitals.csv --start Lisbon --start Rome", "--start Lisbon; --start Rome"),
        ("capitals.csv --before Rome Bern --before Bern Rome", "contradict"),
    ],
)
def test_bad_usage_gets_one_line_and_writes_nothing(run, tmp_path, words, message):
    before = set(tmp_path.iterdir())
    done = run("solve", *shlex.split(words), "--quiet")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr and set(tmp_path.iterdir()) == before


def test_names_cannot_steer_the_terminal_or_break_a_narrow_encoding(run, tmp_path):
    diaby.write(diaby.TSP([[0, 1], [1, 0]], labels=["\x1b[2Jé", "[red]b"], name="\x1b[1m"), tmp_path / "in.json")
    done = run("solve", "in.json", "-v", charset="ascii")
    assert "\x1b" not in done.stdout + done.stderr and "\\xe9 -> [red]b" in done.stdout


def test_verbose_shows_the_log_and_leaves_the_answer_alone(run):
    plain, verbose = (run("convert", "clinic.csv", "-o", "clinic.json", *flags) for flags in ([], ["-v"]))
    assert plain.stderr == "" and verbose.stderr.startswith("diaby: ") and "clinic.csv" in verbose.stderr
    assert plain.stdout == verbose.stdout
