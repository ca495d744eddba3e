import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import replace
from math import inf, nan
from pathlib import Path

import numpy as np
import psutil
import pytest
from scipy.sparse import csr_array

from diaby.core.errors import InputError, SolverError, UnavailableError
from diaby.core.isolation import child_process
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Backend, Outcome, Settings
from diaby.core.runtime.stop import Stop

# Minimise a + 2b + 10 with a + b = 1.
MODEL = Model(np.array([1.0, 2]), csr_array([[1.0, 1]]), np.ones(1), np.ones(1), np.zeros(2), np.full(2, inf), None, 10)
SOON = 20  # seconds: far more than stopping should take, and far less than a hang
ERRORS = {
    "input": InputError("bad option"),
    "licence": UnavailableError("no licence"),
    "memory": MemoryError(),
    "import": ImportError("no library"),
    "slip": KeyError("slip"),
}

pytestmark = pytest.mark.slow  # nearly every test starts a process


class Unruly(Backend):
    """Does what its option `act` says."""

    name = title = "unruly"
    methods = ("dual", "primal")
    integers = False

    def size_cap(self):
        return os.getpid()

    def solve(self, model, settings):
        act = settings.options.get("act")
        os.write(1, b"chatter\n")
        Path(tempfile.gettempdir(), "litter").touch()
        if act == "hang":
            subprocess.Popen(["sleep", "60"])
            Path(tempfile.gettempdir(), "hanging").touch()
            ctypes.PyDLL(None).sleep(60)  # keeps the interpreter's lock, as a solver may
        if act == "crash":
            os.kill(os.getpid(), signal.SIGSEGV)
        if act == "exit":
            sys.exit(7)
        if act == "use the time":
            time.sleep(settings.time_limit)
            return Outcome("limit", duals=np.array([settings.time_limit]))
        if act == "give up":
            return Outcome("limit")
        if act in ERRORS:
            raise ERRORS[act]
        return Outcome("optimal", np.array([1.0, 0]))


def acting(act, **settings):
    return Settings(options={"act": act}, **settings)


def wait_until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def processes_in(folder):
    """The living processes that were given a temporary folder inside this one."""
    found = psutil.process_iter(["environ"])
    return [each for each in found if (each.info["environ"] or {}).get("TMPDIR", "").startswith(f"{folder}/")]


def hanging(folder):
    return any(folder.glob("*/hanging"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The temporary folder. Every test must leave it empty, and leave no process."""
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    before = set(psutil.Process().children())
    yield folder
    wait_until(lambda: not processes_in(folder) and not any(folder.iterdir()))
    assert set(psutil.Process().children()) <= before


@pytest.fixture
def solver(folder):
    with SolverProcess(Unruly()) as process:
        yield process


def test_child_starts_late_and_is_reused(solver, folder):
    assert not any(folder.iterdir())
    child = solver.cap().linear
    assert solver.solve(replace(MODEL, name_columns=lambda: ["a", "b"]), Settings()).objective == 11
    assert solver.cap().linear == child != os.getpid()
    assert [each.pid for each in processes_in(folder)] == [child]


def test_output_is_shown_only_when_verbose(solver, capfd):
    for verbose in (False, True, False, True):
        solver.solve(MODEL, Settings(verbose=verbose))
        assert tuple(capfd.readouterr()) == ("", "chatter\n" * verbose)


def test_solver_is_given_the_time_left_and_may_use_it_all(solver, monkeypatch):
    monkeypatch.setattr("diaby.core.isolation.solver_process._GRACE", SOON)  # a busy machine may delay the reply
    solver.cap()
    outcome = solver.solve(MODEL, acting("use the time", time_limit=50), Stop(time.monotonic() + 0.5))
    assert outcome.status == "limit" and 0 < outcome.duals[0] <= 0.5


@pytest.mark.parametrize("by_stop", [True, False])
def test_deadline_holds_against_a_hang(solver, by_stop):
    solver.cap()
    deadline = time.monotonic() + 0.2
    limit, stop = (None, Stop(deadline)) if by_stop else (0.2, None)
    assert solver.solve(MODEL, acting("hang", time_limit=limit), stop).status == "limit"
    assert deadline <= time.monotonic() < deadline + SOON
    assert solver.solve(MODEL, Settings()).status == "optimal"


@pytest.mark.parametrize("how", ["ask", "close", "Ctrl-C"])
def test_another_thread_ends_a_hang(solver, folder, how):
    stop, asked = Stop(time.monotonic() + 50), []

    def end():
        wait_until(lambda: hanging(folder))
        asked.append(time.monotonic())
        if how == "Ctrl-C":
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        else:
            stop.ask("interrupt") if how == "ask" else solver.close()

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start with it ignored
    threading.Thread(target=end).start()
    try:
        ending = solver.solve(MODEL, acting("hang"), stop).status
    except KeyboardInterrupt:
        ending = "raised"
    finally:
        signal.signal(signal.SIGINT, handler)
    assert ending == ("raised" if how == "Ctrl-C" else "limit")
    assert time.monotonic() < asked[0] + SOON
    wait_until(lambda: not processes_in(folder))


def test_deadline_holds_while_a_model_is_being_sent(solver):
    os.kill(solver.cap().linear, signal.SIGSTOP)
    zeros = np.zeros(10**6)
    large = replace(MODEL, cost=zeros, matrix=csr_array((1, len(zeros))), lower=zeros, upper=zeros)
    stop = Stop(time.monotonic() + 0.2)
    assert solver.solve(large, Settings(), stop).status == "limit"
    assert time.monotonic() < stop.deadline + SOON


def test_nothing_starts_once_stopped(solver, folder):
    assert solver.solve(MODEL, Settings(), Stop(reason="interrupt")).status == "limit"
    assert solver.cap(Stop(deadline=0)).linear is None
    assert not any(folder.iterdir())


@pytest.mark.parametrize(
    ("act", "message"), [("crash", r"ended on signal 11 .* last output was: chatter"), ("exit", "exited with code 7")]
)
def test_death_is_a_clear_error_and_the_next_solve_works(solver, act, message):
    with pytest.raises(SolverError, match=message):
        solver.solve(MODEL, acting(act))
    assert solver.solve(MODEL, Settings()).status == "optimal"


def test_killed_child_is_a_clear_error(solver):
    os.kill(solver.cap().linear, signal.SIGKILL)
    with pytest.raises(SolverError, match="unruly gave no answer: its process was killed"):
        solver.solve(MODEL, Settings())


def test_errors_cross_over(solver):
    for raised, kind, message in [
        ("input", InputError, "^bad option$"),
        ("licence", UnavailableError, "^no licence$"),
        ("memory", UnavailableError, "ran out of memory"),
        ("import", UnavailableError, "cannot be loaded .no library"),
        ("slip", SolverError, "unruly failed: KeyError: 'slip'"),
    ]:
        with pytest.raises(kind, match=message):
            solver.solve(MODEL, acting(raised))


def script_in(folder, ending):
    """A user's script, with no guard against being imported again."""
    script = folder.parent / "script.py"
    script.write_text(f"""
import signal, sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
from test_isolation import *
signal.signal(signal.SIGINT, lambda *_: None)
print("started", flush=True)
solver = SolverProcess(Unruly())
{ending}
""")
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    environment = os.environ | {"TMPDIR": str(folder)}
    return subprocess.Popen([sys.executable, script], env=environment, text=True, start_new_session=True, **pipes)


def test_plain_script_survives_the_terminals_ctrl_c_and_needs_no_close(folder):
    with script_in(
        folder, "child = solver.cap().linear; print(flush=True); input(); print(solver.cap().linear == child)"
    ) as script:
        assert [script.stdout.readline() for _ in range(2)] == ["started\n", "\n"]
        os.killpg(script.pid, signal.SIGINT)
        assert script.communicate("\n")[0] == "True\n"


def test_child_and_grandchild_die_with_a_killed_parent(folder):
    with script_in(folder, "solver.solve(MODEL, acting('hang'))") as script:
        wait_until(lambda: hanging(folder))
        assert len(processes_in(folder)) == 2
        script.kill()
    wait_until(lambda: not processes_in(folder) and not any(folder.iterdir()))


def test_a_backend_defined_in_a_function_solves(folder):
    point = np.array([0.0, 1])

    class Local(Unruly):
        def solve(self, model, settings):
            return Outcome("optimal", point)

    with SolverProcess(Local()) as solver:
        assert solver.solve(MODEL, Settings()).objective == 12


def test_backend_that_cannot_be_sent_is_a_clear_error():
    backend = Unruly()
    backend.lock = threading.Lock()
    with pytest.raises(InputError, match=r"unruly cannot be sent .*lock"):
        SolverProcess(backend).solve(MODEL, Settings())


def test_a_taskkill_that_hangs_does_not_hang_us(tmp_path, monkeypatch):
    taskkill = tmp_path / "taskkill"
    taskkill.write_text("#!/bin/sh\nexec sleep 60\n")
    taskkill.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(child_process, "_SECONDS_FOR_TASKKILL", 0.1)
    with subprocess.Popen(["sleep", "60"]) as process:
        child_process._kill_on_windows(process)
    assert process.returncode == -signal.SIGKILL


def test_a_bad_model_is_refused_before_the_solver_starts(solver, folder):
    with pytest.raises(InputError, match="column 0 is nan"):
        solver.solve(replace(MODEL, cost=[nan, 1]), Settings())
    with pytest.raises(InputError, match="does not solve integer programs"):
        solver.solve(replace(MODEL, integer=[True, False]), Settings())
    assert not any(folder.iterdir())


def test_a_limit_is_named(solver):
    assert solver.solve(MODEL, acting("give up")).limit == "solver"
    assert solver.solve(MODEL, acting("give up", time_limit=600)).limit == "solver"
    assert solver.solve(MODEL, acting("use the time", time_limit=0.1)).limit == "time"
    assert solver.solve(MODEL, Settings(), Stop(reason="interrupt")).limit == "interrupt"


@pytest.mark.parametrize(("right_side", "status"), [(0.0, "optimal"), (1.0, "infeasible")])
def test_model_with_no_columns(solver, right_side, status):
    none, side = np.zeros(0), np.array([right_side])
    assert solver.solve(Model(none, csr_array((1, 0)), side, side, none, none), Settings()).status == status
