import json
import os
import shutil
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from diaby.core.model.costs import Costs

# The shell comes first: a whole browser spends a second on its own window for every tab.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A background job ignores Ctrl-C, and the commands that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    folder = os.environ.get("DIABY_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DIABY_DATA does not name a folder of public instances")
    return Path(folder).resolve()


@pytest.fixture
def command(tmp_path):
    """Runs the real command in the test's folder. With --json, the result has the document as `json`."""

    def run(*arguments, env=None, **keywords):
        words = [sys.executable, "-m", "diaby", *map(str, arguments)]
        keywords = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300} | keywords
        done = subprocess.run(words, text=True, env=os.environ | (env or {}), **keywords)
        assert "Traceback" not in done.stderr, done.stderr
        done.json = json.loads(done.stdout) if "--json" in words and done.stdout else None
        return done

    return run


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two one-thread workers on loopback: `address`, `scheduler` and `workers`.

    `add_worker(env)` starts one more, with those environment variables, and returns once it has joined.
    """
    distributed = pytest.importorskip("distributed")
    file, processes = tmp_path / "scheduler.json", []

    def start(*words, env=None):
        words = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--scheduler-file", file]
        words += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(words, cwd=tmp_path, env=os.environ | (env or {}), **silent))
        return processes[-1]

    def start_worker(env=None):
        return start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path, env=env)

    def wait_for_workers():
        with distributed.Client(address) as client:
            client.wait_for_workers(len(workers), timeout=120)

    def add_worker(env):
        workers.append(start_worker(env))
        wait_for_workers()

    try:
        scheduler = start("scheduler", "--port", "0")
        while not (file.exists() and file.stat().st_size) and scheduler.poll() is None:
            time.sleep(0.1)
        workers = [start_worker(), start_worker()]
        address = json.loads(file.read_text())["address"]
        wait_for_workers()
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers, add_worker=add_worker)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, through Playwright."""
    playwright = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium is on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="session")
def installed():
    """The backend of that name. If it cannot run, the test is skipped, or fails if DIABY_REQUIRE names it."""

    def find(name):
        (backend,) = import_module(f"diaby.backends.{name}").diaby_backends()
        availability = backend.availability()
        if availability.state != "ready":
            required = name in os.environ.get("DIABY_REQUIRE", "").split(",")
            (pytest.fail if required else pytest.skip)(f"{name} is {availability.state}: {availability.remedy}")
        return backend

    return find


@pytest.fixture(scope="session")
def cubic_example():
    """Its linear program gives -1/9, and its best assignment 0."""
    terms = [(-1, [(3, 0), (0, 3), (4, 4)]), (1, [(1, 1), (2, 2), (4, 4)]), (1, [(2, 1), (0, 3), (4, 4)])]
    return Costs.of(5, terms=terms)
