import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from diaby.commands import cli

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """As the fixture `command`, but within this process, and in a folder that holds the examples."""
    for file in EXAMPLES.glob("[!_]*.*"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, charset="utf-8"):
        words = list(map(str, arguments))
        done = CliRunner(charset).invoke(cli, words, catch_exceptions=False)
        document = json.loads(done.stdout) if "--json" in words and done.stdout else None
        return SimpleNamespace(returncode=done.exit_code, stdout=done.stdout, stderr=done.stderr, json=document)

    return invoke
