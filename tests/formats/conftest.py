import pytest

from diaby.api import files


@pytest.fixture
def read():
    """Read text or bytes as a file of that name."""

    def read(content, name="table.csv", **options):
        return files.read_bytes(content if isinstance(content, bytes) else content.encode(), name, **options)

    return read
