import pytest


@pytest.fixture(autouse=True)
def _plotting():
    pytest.importorskip("matplotlib")
    pytest.importorskip("jinja2")
