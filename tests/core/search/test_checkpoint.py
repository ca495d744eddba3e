import json
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from threading import Event

import pytest
from oracles import case

import diaby
from diaby.core.search import node
from diaby.core.search.worker import SubtreeWorker

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def deep(monkeypatch):
    """An instance and its optimum, with a tree of some dozens of nodes."""
    monkeypatch.setattr(node, "LARGEST_ENUMERATED", 3)
    monkeypatch.setattr("diaby.core.search.worker.condition", lambda x: None)
    return case("qap", 7, "whole", 1)


@pytest.fixture
def solve_some(monkeypatch, tmp_path):
    """Solves with a checkpoint, and stops after so many nodes."""
    take_next = SubtreeWorker._take_next

    def solve(instance, nodes=10**6, **options):
        stop = Event()
        left = [nodes]
        if not nodes:
            stop.set()

        def counted(self, result, threads):
            before = result.nodes
            take_next(self, result, threads)
            left[0] -= result.nodes - before
            if left[0] <= 0:
                stop.set()

        monkeypatch.setattr(SubtreeWorker, "_take_next", counted)
        options = {"threads": 1, "local_search": False} | options
        return diaby.solve(instance, checkpoint=tmp_path / "saved", stop=stop, **options)

    return solve


def test_short_runs_add_up_to_a_proof_with_a_certificate(deep, solve_some, tmp_path):
    instance, optimum = deep
    proof = tmp_path / "proof"
    for run in range(200):
        result = solve_some(instance, 1, certificate=proof, threads=1 + run % 2)
        verdict = diaby.verify_certificate(instance, proof)
        assert verdict.valid and verdict.bound <= optimum
        if result.limit is None:
            break
    assert run >= 3
    assert (result.objective, verdict.status) == (optimum, "optimal")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["proof", "saved"]
    assert (tmp_path / "saved").stat().st_size < 1000


def test_a_finished_search_is_not_done_again(deep, solve_some):
    first = solve_some(deep[0])
    again = solve_some(deep[0], 1)
    assert (again.status, again.solution, again.nodes) == ("optimal", first.solution, first.nodes)


def test_a_run_that_wants_a_certificate_starts_again_and_keeps_the_other_tree(deep, solve_some, tmp_path, caplog):
    instance, optimum = deep
    solve_some(instance, 12)
    before = json.loads((tmp_path / "saved").read_text())["state"]["trees"]
    solve_some(instance, 0, certificate=tmp_path / "proof")
    assert "starts again" in caplog.text
    assert json.loads((tmp_path / "saved").read_text())["state"]["trees"][:1] == before
    solve_some(instance, certificate=tmp_path / "proof")
    assert diaby.verify_certificate(instance, tmp_path / "proof").objective == optimum


@pytest.mark.parametrize(
    "damage", [lambda records: records[:-9], lambda records: records + b'{"path": [[0', bytes.upper]
)
def test_a_cut_overrun_or_changed_journal_still_ends_in_a_valid_certificate(deep, solve_some, tmp_path, damage):
    instance, _ = deep
    solve_some(instance, 6, certificate=tmp_path / "proof")
    journal = tmp_path / "saved.journal"
    journal.write_bytes(damage(journal.read_bytes()))
    solve_some(instance, certificate=tmp_path / "proof")
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == "optimal"


def test_nodes_that_a_wide_gap_closed_are_opened_again(deep, solve_some):
    instance, optimum = deep
    assert solve_some(instance, gap=0.5).limit == "gap"
    result = solve_some(instance)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.slow
def test_the_k_best_can_be_resumed(deep, solve_some):
    instance, _ = deep
    runs = (solve_some(instance, 8, best=5) for _ in range(200))
    result = next(run for run in runs if run.limit is None)
    assert result.alternatives == diaby.solve(instance, best=5).alternatives


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: "", "damaged"),
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace('"bound": ', '"bound": 9'), "checksum"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version"),
        (lambda text: "[1, 2]", "not a checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_as_it_is(deep, solve_some, tmp_path, change, cause):
    solve_some(deep[0], 3)
    saved = tmp_path / "saved"
    saved.write_text(damaged := change(saved.read_text()))
    with pytest.raises(diaby.InputError, match=f"saved: .*{cause}"):
        solve_some(deep[0])
    assert saved.read_text() == damaged


def test_a_checkpoint_of_another_question_is_refused(deep, solve_some):
    instance, _ = deep
    solve_some(instance, 3)
    with pytest.raises(diaby.InputError, match="another instance"):
        solve_some(case("qap", 7, "whole", 2)[0])
    with pytest.raises(diaby.InputError, match="other rules"):
        solve_some(instance.with_rules(forbid=[(0, 0)]))


@pytest.mark.parametrize("name", ["saved", "saved.journal"])
def test_a_certificate_cannot_take_the_place_of_the_checkpoint(deep, solve_some, tmp_path, name):
    with pytest.raises(diaby.InputError, match="choose another name"):
        solve_some(deep[0], certificate=tmp_path / name)


def test_a_checkpoint_of_version_1_goes_on(tmp_path):
    instance = diaby.read(STORED / "layout.json")
    saved = shutil.copy(STORED / "layout.v1.checkpoint", tmp_path)
    (tree,) = json.loads(Path(saved).read_text())["state"]["trees"]
    result = diaby.solve(instance, checkpoint=saved)
    assert tree["open"] and result.nodes > tree["nodes"] > 1
    assert (result.status, result.objective) == ("optimal", case("qap", 7, "whole", 1)[1])


def test_progress_shows_the_tree_closing(deep):
    moments = []
    diaby.solve(deep[0], local_search=False, progress=moments.append, threads=1)
    shares = [now.closed for now in moments]
    assert shares[0] < 0.5 and shares[-1] == 1
    assert all(later >= earlier - 1e-9 for earlier, later in pairwise(shares))


@pytest.mark.slow
def test_a_killed_run_is_resumed_to_a_certificate(tmp_path):
    instance = diaby.generate("qap", 14, 0)
    diaby.write(instance, tmp_path / "in.json")
    files = {"checkpoint": str(tmp_path / "saved"), "certificate": str(tmp_path / "proof")}
    script = f"""
import diaby, diaby.api.search.running as running, os, signal
running._SECONDS_BETWEEN_SAVES = 0
def progress(now):
    if now.nodes > 5:
        os.kill(os.getpid(), signal.SIGKILL)
diaby.solve(diaby.read("in.json"), progress=progress, local_search=False, **{files})
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -9
    (tree,) = json.loads((tmp_path / "saved").read_text())["state"]["trees"]
    assert tree["nodes"] and tree["open"] and tree["journal"]["length"]
    result = diaby.solve(instance, **files)
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == result.status == "optimal"
