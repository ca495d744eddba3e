import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public instances."""
    folder = os.environ.get("DIABY_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("DIABY_DATA does not name a folder of public instances")
    return Path(folder).resolve()
