"""Limits, interrupts and a hostile machine."""

import json
import os
import pty
import resource
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

import diaby


@pytest.fixture(autouse=True)
def instances(tmp_path):
    for name, size in (("small", 9), ("slow", 20), ("vast", 100)):
        diaby.write(diaby.generate("qap", size), tmp_path / f"{name}.dat")


@pytest.mark.parametrize("words", ["solve", "bound", "solve --backend highs", "solve --formulation reference"])
def test_a_time_limit(command, words):
    answer = command(*words.split(), "slow.dat", "--time-limit", 2, "--json").json
    assert answer["limit"] == "time" and answer.get("proof") is None


def test_a_gap_stops_early(command):
    answer = command("solve", "slow.dat", "--gap", 0.2, "--json").json
    assert (answer["status"], answer["limit"]) == ("feasible", "gap") and 0 < answer["gap"] <= 0.2


def test_an_event_stops_a_solve_from_python(tmp_path):
    stop = threading.Event()
    result = diaby.solve(diaby.read(tmp_path / "slow.dat"), stop=stop, progress=lambda _: stop.set())
    assert (result.status, result.limit) == ("feasible", "interrupt")


def test_an_event_stops_a_foreign_solver(tmp_path):
    stop = threading.Event()
    threading.Timer(2, stop.set).start()
    result = diaby.bound(diaby.read(tmp_path / "small.dat"), backend="highs", method="primal", stop=stop)
    assert (result.converged, result.limit) == (False, "interrupt")


@pytest.mark.parametrize("call", [diaby.solve, diaby.bound])
def test_a_time_limit_holds_while_the_costs_are_built(call):
    release = threading.Event()

    class Slow(diaby.TSP):
        def costs(self):
            release.wait(60)
            return super().costs()

    result = call(Slow([[0, 1], [1, 0]]), time_limit=0.1)
    release.set()
    assert (result.limit, result.solution, result.bound) == ("time", None, None)


@pytest.mark.parametrize("words", ["slow.dat", "small.dat --backend highs --presolve off --method primal"])
def test_ctrl_c_on_a_terminal_reports_the_best_so_far_and_leaves_nothing(tmp_path, words):
    (tmp_path / "tmp").mkdir()
    ours, terminal = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "diaby", "solve", *words.split(), "--json", "--certificate", "proof"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TMPDIR": str(tmp_path / "tmp"), "TERM": "xterm", "COLUMNS": "120"},
        start_new_session=True,
    )
    os.close(terminal)
    seen = b""
    while b"nodes" not in seen:
        seen += os.read(ours, 1000)
    assert all(word in seen for word in (b"best", b"bound", b"gap"))
    time.sleep(1)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    answer = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, answer["status"], answer["limit"]) == (130, "feasible", "interrupt")
    assert not [child for child in children if child.is_running()]
    assert not [*(tmp_path / "tmp").iterdir(), *tmp_path.glob(".*")]
    verdict = diaby.verify_certificate(diaby.read(tmp_path / words.split()[0]), tmp_path / "proof")
    assert (verdict.valid, verdict.bound) == (True, answer["bound"])


def capped(kind, most):
    return lambda: resource.setrlimit(kind, (most, most))


@pytest.mark.parametrize(
    "words", ["solve", "bound", "export -o m.lp", "solve --backend highs", "verify --certificate x"]
)
def test_a_model_that_cannot_fit_is_refused(command, words):
    done = command(*words.split(), "vast.dat")
    assert done.returncode == 3 and "of memory" in done.stderr and "the largest size that fits is" in done.stderr


def test_ulimit_is_heeded(command, tmp_path):
    diaby.write(diaby.generate("qap", 30), tmp_path / "large.dat")
    done = command("solve", "large.dat", preexec_fn=capped(resource.RLIMIT_AS, 1500 * 2**20))
    assert done.returncode == 3 and "the largest size that fits is 2" in done.stderr


def test_a_full_disk_leaves_the_old_file_whole(command, tmp_path):
    command("solve", "small.dat")  # compiled code must not be what fills the disk
    (tmp_path / "proof").write_text("old")
    done = command("solve", "small.dat", "--certificate", "proof", preexec_fn=capped(resource.RLIMIT_FSIZE, 5000))
    assert done.returncode == 3 and "proof: cannot write" in done.stderr
    assert (tmp_path / "proof").read_text() == "old" and not list(tmp_path.glob(".*"))


def test_standard_output_that_is_full_or_closed(command, tmp_path):
    with Path("/dev/full").open("w") as full:
        done = command("solve", "small.dat", "--quiet", stdout=full)
    assert done.returncode == 3 and "No space left" in done.stderr
    reader, writer = os.pipe()
    os.close(reader)
    done = command("solve", "small.dat", "--quiet", "-o", "best.sln", stdout=writer)
    assert (done.returncode, done.stderr) == (141, "") and (tmp_path / "best.sln").exists()
