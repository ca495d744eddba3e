import sys
from pathlib import Path

import pytest

from diaby import registry

EXAMPLE = Path(__file__).parents[3] / "examples" / "plugin"


def forget_plugins():
    registry._manager.cache_clear()
    registry._collect.cache_clear()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs modules as plugins, for this process and its children, by the metadata that pip would write."""
    site = tmp_path / "site"
    (site / "trial-1.dist-info").mkdir(parents=True)
    (site / "trial-1.dist-info" / "METADATA").write_text("Name: trial\nVersion: 1\n")
    installed = []

    def install(**sources):
        for name, source in sources.items():
            (site / f"{name}.py").write_text(source, encoding="utf-8")
            installed.append(name)
        entry_points = "".join(f"{name} = {name}\n" for name in installed)
        (site / "trial-1.dist-info" / "entry_points.txt").write_text(f"[diaby]\n{entry_points}")
        monkeypatch.syspath_prepend(site)
        monkeypatch.setenv("PYTHONPATH", str(site))
        forget_plugins()

    yield install
    for name in installed:
        sys.modules.pop(name, None)
    forget_plugins()


@pytest.fixture
def example(install):
    """Installs the example package's problem and format, and gives the folder that it is in."""
    install(diaby_queue=(EXAMPLE / "diaby_queue.py").read_text(encoding="utf-8"))
    return EXAMPLE
