"""Reaching a Dask cluster, for a search or an experiment."""

import logging
import time
import warnings
from functools import cache
from hashlib import sha256
from importlib import import_module
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from diaby.core.errors import InputError, UnavailableError

if TYPE_CHECKING:
    from distributed import Client

_SECONDS_TO_CONNECT = 4
_SECONDS_FOR_A_WORKER = 60  # a job scheduler may take that long to start one
_SECONDS_BETWEEN_COUNTS = 1.0
_PACKAGES_THAT_WORKERS_RUN = ("api", "backends", "core", "experiments", "problems")


def connect(address: str) -> "Client":
    """A client of the scheduler at `address`. The caller closes it."""
    try:
        from distributed import Client
    except ImportError:
        raise UnavailableError('a cluster needs Dask: pip install "dask[distributed]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    # Large data goes in the graph on purpose: the scheduler keeps it there, so it is not lost with a worker.
    warnings.filterwarnings("ignore", "Sending large graph")
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address} is not a scheduler's address: {error}") from None
    except OSError:
        raise UnavailableError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None
    except Exception as error:
        raise UnavailableError(f"cannot use the scheduler at {address}; it may run another Dask: {error}") from None


class Headcount:
    """The cluster's threads, counted at most once a second. Each new worker must run the same diaby as we do."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._threads = 0
        self._known_workers: set[str] = set()
        self._counted_at = -inf
        self._staffed_at = time.monotonic()

    def threads(self) -> int:
        """How many there are. Raises UnavailableError if the cluster has gone, or has long had no worker."""
        now = time.monotonic()
        if now - self._counted_at >= _SECONDS_BETWEEN_COUNTS:
            self._counted_at = now
            self._threads = self._count()
        if self._threads:
            self._staffed_at = now
        elif now - self._staffed_at > _SECONDS_FOR_A_WORKER:
            raise UnavailableError("the Dask cluster has no workers; start some with `dask worker ADDRESS`")
        return self._threads

    def _count(self) -> int:
        try:
            threads = self._client.nthreads()
            newcomers = sorted(threads.keys() - self._known_workers)
            versions = self._client.run(source_digest, workers=newcomers, on_error="return") if newcomers else {}
        except Exception:
            raise UnavailableError("the Dask scheduler has gone away") from None
        for worker, version in versions.items():
            has_left = isinstance(version, OSError)
            if version != source_digest() and not has_left:
                raise UnavailableError(f"the Dask worker {worker} needs the same version of diaby as this")
        self._known_workers.update(newcomers)
        return sum(threads.values())


@cache
def source_digest() -> str:
    """Tells builds of diaby apart, even those that share a version number."""
    digest = sha256()
    for package in _PACKAGES_THAT_WORKERS_RUN:
        (folder,) = import_module(f"diaby.{package}").__path__
        for file in sorted(Path(folder).rglob("*.py"), key=Path.as_posix):
            digest.update(file.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
