"""Limits, interrupts and a hostile machine."""

import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import termios
import threading
import time
from pathlib import Path

import psutil
import pytest

import diaby
from diaby.core.jit import store

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def instances(tmp_path):
    for name, size in (("small", 9), ("slow", 20), ("vast", 100)):
        diaby.write(diaby.generate("qap", size), tmp_path / f"{name}.dat")


@pytest.mark.parametrize("words", ["solve", "bound", "solve --backend highs", "solve --formulation reference"])
def test_a_time_limit(command, words):
    answer = command(*words.split(), "slow.dat", "--time-limit", 1, "--json").json
    assert answer["limit"] == "time" and answer.get("proof") is None


def test_a_gap_stops_early(run):
    answer = run("solve", "workshop.dat", "--gap", 0.2, "--json").json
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


def start_on_a_terminal(tmp_path, words, **keywords):
    """The running command, once it shows progress, and our end of its terminal."""
    (tmp_path / "tmp").mkdir()
    ours, terminal = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "diaby", *words.split()],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path / "tmp"), "TERM": "xterm", "COLUMNS": "120"},
        start_new_session=True,
        **{"stdout": terminal, "stderr": terminal} | keywords,
    )
    os.close(terminal)
    seen = b""
    while b"nodes" not in seen:
        seen += os.read(ours, 1000)
    assert b"bound" in seen and b"gap" in seen
    return process, ours


def assert_the_work_is_kept(tmp_path, file):
    assert not [*(tmp_path / "tmp").iterdir(), *tmp_path.glob(".*")]
    instance = diaby.read(tmp_path / file)
    proof = diaby.verify_certificate(instance, tmp_path / "proof")
    solution = diaby.verify_solution(instance, tmp_path / "best.sln")
    assert proof.valid and solution.valid and proof.objective == solution.objective
    return proof


def ignore_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@pytest.mark.parametrize(
    ("ending", "words", "set_up"),
    [
        (signal.SIGINT, "slow.dat", None),
        (signal.SIGTERM, "small.dat --backend highs --presolve off --method primal", None),
        (signal.SIGTERM, "slow.dat", ignore_ctrl_c),  # as a script's background job does
    ],
)
def test_an_interrupt_reports_the_best_so_far_and_leaves_nothing(tmp_path, ending, words, set_up):
    line = f"solve {words} --json --certificate proof -o best.sln"
    process, terminal = start_on_a_terminal(tmp_path, line, stdout=subprocess.PIPE, preexec_fn=set_up)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, ending)
    os.killpg(process.pid, ending)
    answer = json.loads(process.communicate(timeout=120)[0])
    os.close(terminal)
    assert (process.returncode, answer["status"], answer["limit"]) == (128 + ending, "feasible", "interrupt")
    assert not [child for child in children if child.is_running()]
    proof = assert_the_work_is_kept(tmp_path, words.split()[0])
    assert proof.objective == answer["objective"]
    assert proof.bound <= answer["bound"]  # the answer may have a better one from the problem's cheap bound


def heed_hangups():
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # the tests themselves may run under nohup


def test_a_terminal_that_closes_costs_no_work(tmp_path):
    line = "solve slow.dat --certificate proof -o best.sln"
    process, terminal = start_on_a_terminal(tmp_path, line, preexec_fn=heed_hangups)
    os.close(terminal)
    time.sleep(0.3)  # progress goes on being written to nobody
    process.send_signal(signal.SIGHUP)
    assert process.wait(120) == 129
    assert_the_work_is_kept(tmp_path, "slow.dat")


def test_sigterm_leaves_no_draft_of_a_model(tmp_path):
    diaby.write(diaby.generate("qap", 10), tmp_path / "large.dat")
    words = [sys.executable, "-m", "diaby", "export", "large.dat", "-o", "model.lp"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not (psutil.Process(process.pid).children() and list(tmp_path.glob(".*"))):
            assert process.poll() is None
            time.sleep(0.02)
        process.terminate()
        assert (process.wait(120), process.stderr.read()) == (143, "diaby: error: interrupted\n")
    assert not [*tmp_path.glob(".*"), *tmp_path.glob("*.lp")]


COMPILING_TAKES_AN_HOUR = """
import time
from diaby.core.jit import store

def keep_an_hour_later(key, entry, keep=store.keep, clock=time.monotonic):
    time.monotonic = lambda: clock() + 3600
    return keep(key, entry)

store.keep = keep_an_hour_later
"""


def test_a_cold_cache_under_a_short_limit_is_filled_and_the_user_is_told(command, tmp_path):
    # All but one kernel come from the usual cache, which keeps this test quick.
    diaby.bound(diaby.read(tmp_path / "small.dat"))
    shutil.copytree(store._usual_folder(), tmp_path / "cache", ignore=shutil.ignore_patterns("block_minima*", ".*"))
    (tmp_path / "sitecustomize.py").write_text(COMPILING_TAKES_AN_HOUR)
    env = {"DIABY_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    first, second = (command("bound", "small.dat", "--time-limit", 300, "--json", env=env) for _ in range(2))
    assert first.stderr.count("Compiling") == 1 and first.json["converged"]
    assert first.json["seconds"] > 3600 and second.stderr == ""


def capped(kind, most):
    return lambda: resource.setrlimit(kind, (most, most))


@pytest.mark.parametrize(
    "words", ["solve", "bound", "export -o m.lp", "solve --backend highs", "verify --certificate small.dat"]
)
def test_a_model_that_cannot_fit_is_refused(run, words):
    done = run(*words.split(), "vast.dat")
    assert done.returncode == 3 and "of memory" in done.stderr and "the largest size that fits is" in done.stderr


def test_ulimit_is_heeded(command, tmp_path):
    diaby.write(diaby.generate("qap", 30), tmp_path / "large.dat")
    done = command("solve", "large.dat", "--presolve", "off", preexec_fn=capped(resource.RLIMIT_AS, 1500 * 2**20))
    assert done.returncode == 3 and "the largest size that fits is 2" in done.stderr


def test_a_proof_that_fills_the_disk_costs_neither_the_answer_nor_the_old_file(command, tmp_path):
    optimum = diaby.solve(diaby.read(tmp_path / "small.dat")).objective  # compiled code must not be what fills it
    (tmp_path / "proof").write_text("old")
    words = ["solve", "small.dat", "--certificate", "proof", "-o", "best.sln"]
    done = command(*words, preexec_fn=capped(resource.RLIMIT_FSIZE, 5000))
    assert done.returncode == 3 and "the proof was not written: proof: cannot write" in done.stderr
    assert f"Cost {optimum}: optimal" in done.stdout and str(optimum) in (tmp_path / "best.sln").read_text()
    assert (tmp_path / "proof").read_text() == "old" and not list(tmp_path.glob(".*"))


def test_a_solution_that_cannot_be_written_costs_neither_the_answer_nor_the_proof(run, tmp_path):
    (tmp_path / "full.sln").symlink_to("/dev/full")
    done = run("solve", "small.dat", "-o", "full.sln", "--certificate", "proof")
    assert done.returncode == 3 and "the solution was not written" in done.stderr and "optimal" in done.stdout
    assert run("verify", "small.dat", "--certificate", "proof").returncode == 0


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_a_proof_on_standard_output_is_appended_and_can_be_piped(command, tmp_path, name):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("ab") as log:
        done = command("solve", "small.dat", "--certificate", name, stdout=log)
    assert done.returncode == 0 and "optimal" in done.stderr and not (tmp_path / "-").exists()
    earlier, _, proof = (tmp_path / "log").read_bytes().partition(b"\n")
    words = [sys.executable, "-m", "diaby", "verify", "small.dat", "--certificate", "-"]
    checked = subprocess.run(words, cwd=tmp_path, input=proof, capture_output=True)
    assert earlier == b"earlier" and checked.stdout.startswith(b"Valid")


@pytest.mark.parametrize("words", ["solve small.dat --quiet", "--help"])
def test_standard_output_that_is_full(command, words):
    with Path("/dev/full").open("w") as full:
        done = command(*words.split(), stdout=full)
    assert done.returncode == 3 and "No space left" in done.stderr and done.stderr.count("\n") == 1


def test_standard_output_that_nobody_reads(command, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    done = command("solve", "small.dat", "--quiet", "-o", "best.sln", stdout=writer)
    assert (done.returncode, done.stderr) == (141, "") and (tmp_path / "best.sln").exists()


@pytest.mark.parametrize(("closed", "code"), [((1,), 3), ((2,), 0), ((0, 1, 2), 3)])
def test_closed_streams_cost_no_file(command, tmp_path, closed, code):
    words = ["solve", "small.dat", "-v", "--certificate", "proof"]
    done = command(*words, preexec_fn=lambda: [os.close(descriptor) for descriptor in closed])
    assert done.returncode == code
    assert ("standard output: it is closed" in done.stderr) == (closed == (1,))
    assert diaby.verify_certificate(diaby.read(tmp_path / "small.dat"), tmp_path / "proof").status == "optimal"


def test_a_narrow_terminal_breaks_no_word(command):
    ours, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 30))
    words = ["convert", "small.dat", "-o", "copy.json"]
    command(*words, stdout=terminal)
    shown = os.read(ours, 10_000).decode()
    piped = command(*words).stdout
    assert shown.split() == piped.split()
    assert max(map(len, shown.splitlines())) <= 30 < max(map(len, piped.splitlines()))
