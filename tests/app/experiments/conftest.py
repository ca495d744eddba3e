import pytest


@pytest.fixture(autouse=True)
def _no_report(monkeypatch):
    """Drawing takes longer than these runs. tests/reports looks at the page, and the real command still writes it."""
    monkeypatch.setattr("diaby.experiments.report.can_report", lambda: False)
