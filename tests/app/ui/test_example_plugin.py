"""The example package's problem and format, on the page in a real browser."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[3] / "examples" / "plugin"


@pytest.fixture
def server_with_the_example(tmp_path):
    pytest.importorskip("nicegui")
    metadata = tmp_path / "site" / "example-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: example\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text("[diaby]\nqueue = diaby_queue\n")
    env = os.environ | {"PYTHONPATH": os.pathsep.join([str(metadata.parent), str(EXAMPLE)])}
    words = [sys.executable, "-m", "diaby", "ui", "--port", "0", "--no-browser"]
    with subprocess.Popen(words, cwd=tmp_path, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1]
            yield SimpleNamespace(address=address, port=int(address.rpartition(":")[2]))
        finally:
            process.terminate()


def test_upload_a_plugins_file_and_solve_it(visit, server_with_the_example):
    visitor = visit(server_with_the_example)
    visitor.tab("Upload")
    visitor.upload("bakery.jobs", (EXAMPLE / "bakery.jobs").read_bytes())
    expect(visitor.preview).to_contain_text("5 jobs, with times in minutes")
    visitor.press("Solve")
    expect(visitor.headline).to_contain_text("Cost 710: optimal")
    expect(visitor.answer).to_contain_text("wedding cake")
