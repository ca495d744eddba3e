"""Compiling, the cache, and what happens when either cannot be had."""

import importlib
import os
import subprocess
import sys
import time

import numpy as np
import pytest

from diaby.core.errors import UnavailableError
from diaby.core.jit import Kernel, kernel, machine, sources, store
from diaby.core.runtime.stop import Stop

pytestmark = pytest.mark.slow

KERNELS = """
from diaby.core.jit.compiler import inlined
from diaby.core.jit.lanes import total

from ..constants import FACTOR

@inlined
def scaled(value):
    return FACTOR * value

def weigh(rows, counts, extra):
    return scaled(total(rows[1])) + counts[0] + extra
"""
ARGUMENTS = (np.arange(8, dtype=np.float32).reshape(2, 4), np.array([100]), np.float32(0.5))


@pytest.fixture(autouse=True)
def package(tmp_path, monkeypatch):
    """A package whose kernel takes a constant from another folder, by way of a second module."""
    root = tmp_path / "sample"
    (root / "inner").mkdir(parents=True)
    files = {"__init__": "", "inner/__init__": "", "inner/kernels": KERNELS, "inner/neighbour": ""}
    files |= {"constants": "from . import origin\nFACTOR = origin.FACTOR\n", "origin": "FACTOR = 2\n"}
    for name, text in files.items():
        (root / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("DIABY_CACHE", str(tmp_path / "cache"))
    return root


@pytest.fixture
def run(caplog):
    """Calls the kernel as a new process would. Returns its value, and whether it said that it was compiling."""

    def call():
        for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
            del sys.modules[name]
        importlib.invalidate_caches()
        sources.digest.cache_clear()
        kernel._warn_once.cache_clear()
        caplog.clear()
        return Kernel("sample.inner.kernels", "weigh")(*ARGUMENTS), "Compiling" in caplog.text

    return call


def test_a_kernel_is_compiled_again_only_when_what_it_imports_changes(package, run):
    assert run() == (144.5, True)
    (package / "inner/neighbour.py").write_text("UNRELATED = 1\n")
    assert run() == (144.5, False)
    (package / "origin.py").write_text("FACTOR = 3\n")
    assert run() == (166.5, True)
    (package / "inner/kernels.py").write_text(KERNELS.replace("+ extra", "- extra"))
    assert run() == (165.5, True)


def test_code_that_was_not_optimised_is_not_used_by_an_ordinary_run(monkeypatch):
    ordinary = machine.identity()
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    assert machine.identity() == ordinary
    monkeypatch.setenv("NUMBA_OPT", "0")
    assert machine.identity() != ordinary


def test_compiling_counts_against_no_time_limit(run):
    stop = Stop(time.monotonic() + 1000)
    deadline = stop.deadline
    run()
    moved = stop.deadline
    run()
    assert deadline < moved == stop.deadline


def fail(*_):
    raise AttributeError("it has been renamed")


@pytest.mark.parametrize(
    "broken", ["llvmlite.binding.ObjectFileRef.from_data", "diaby.core.jit.compiler._drop_all_but_the_entry"]
)
def test_plain_numba_takes_over_if_the_internals_have_changed(run, monkeypatch, caplog, broken):
    monkeypatch.setattr(broken, fail)
    assert run()[0] == 144.5
    assert "every run compiles anew" in caplog.text


def test_a_kernel_that_numba_cannot_compile_is_one_clear_error(package, run):
    (package / "origin.py").write_text("FACTOR = object()\n")
    with pytest.raises(UnavailableError, match="numba cannot compile the kernel weigh"):
        run()


def test_numba_disable_jit_does_not_reach_our_kernels_and_python_hears_nothing(tmp_path):
    script = """
import numpy as np
from diaby.core.jit import Kernel
print(Kernel("sample.inner.kernels", "weigh")(np.ones((2, 4), np.float32), np.array([1]), 0.0))
import numba
print(type(numba.njit(lambda: 0)).__name__)
"""
    env = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["9.0", "function"], "")


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    def no_such_user(_):
        raise KeyError

    for name in ("DIABY_CACHE", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("pwd.getpwuid", no_such_user)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path / f"diaby-cache-{os.getuid()}"


def test_with_no_home_the_cache_is_a_private_temporary_folder(homeless, tmp_path):
    entry = store.Entry(b"code\nmore", {"module": "digest"})
    assert store.keep("key", entry) and store.fetch("key") == entry
    assert sorted(path.name for path in tmp_path.iterdir()) == [homeless.name, "sample"]


def test_a_folder_that_others_can_write_is_not_trusted_and_the_user_is_told(homeless, run, caplog):
    store.keep("key", store.Entry(b"code", {}))
    homeless.chmod(0o777)
    assert store.fetch("key") is None
    assert run()[0] == 144.5
    assert "Set DIABY_CACHE" in caplog.text
