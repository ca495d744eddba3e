import os
from pathlib import Path

import pytest
from oracles import case

import diaby

pytestmark = pytest.mark.slow


@pytest.fixture
def solve(command, tmp_path):
    """Runs the command on an instance, with the bad plugins installed beside one that fails on import."""
    (tmp_path / "bad-1.dist-info").mkdir()
    (tmp_path / "bad-1.dist-info/METADATA").write_text("Name: bad\nVersion: 1\n")
    (tmp_path / "bad-1.dist-info/entry_points.txt").write_text("[diaby]\nbad = bad_backends\nworse = explodes\n")
    (tmp_path / "explodes.py").write_text("raise RuntimeError('no')")
    instance, optimum = case("gqap", 5, "negative", 3)
    diaby.write(instance, tmp_path / "in.json")
    env = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(Path(__file__).parent)])}

    def run(*words):
        done = command("solve", "in.json", "--json", *words, env=env)
        assert "warning: the plugin worse is broken" in done.stderr
        return done

    run.optimum = optimum
    return run


@pytest.mark.parametrize("presolve", ["on", "off"])
@pytest.mark.parametrize("words", ["liar", "muddler", "muddler --option power=300", "native"])
def test_wrong_answers_from_a_backend_do_not_become_ours(solve, words, presolve):
    answer = solve("--presolve", presolve, "--backend", *words.split()).json
    assert (answer["status"], answer["objective"], answer["bound"]) == ("optimal", solve.optimum, solve.optimum)


def test_a_false_claim_of_infeasibility_is_not_believed(solve):
    done = solve("--backend", "denier")
    assert done.returncode == 3 and "denier found no optimum of a model that certainly has one" in done.stderr
    assert solve("--backend", "denier", "--presolve", "on").json["objective"] == solve.optimum


def test_a_killed_solver_is_a_clear_error_and_leaves_files_whole(solve, tmp_path):
    (tmp_path / "proof").write_text("old")
    done = solve("--backend", "crasher", "--certificate", "proof")
    assert done.returncode == 3 and "crasher gave no answer" in done.stderr
    assert (tmp_path / "proof").read_text() == "old" and not list(tmp_path.glob(".*"))


def test_a_solver_that_hangs_ends_at_the_time_limit(solve):
    answer = solve("--backend", "sleeper", "--time-limit", 3).json
    assert (answer["status"], answer["limit"]) == ("feasible", "time")
    assert answer["bound"] <= solve.optimum <= answer["objective"]
