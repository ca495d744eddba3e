"""The search's crew on a Dask cluster."""

import logging
import pickle
import time
import warnings
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from diaby.core.errors import InputError, SolverError, UnavailableError
from diaby.core.model.costs import Costs
from diaby.core.model.indexing import Array, Assignment
from diaby.core.runtime.stop import Stop
from diaby.core.search.incumbent import Incumbent
from diaby.core.search.local_search import LocalSearch
from diaby.core.search.node import Node
from diaby.core.search.tree import ThreadExecutor
from diaby.core.search.worker import SubtreeResult, SubtreeWorker

from .context import SolverConfig

if TYPE_CHECKING:
    from distributed import Client

_SECONDS_TO_CONNECT = 4
_SECONDS_FOR_A_WORKER = 60
_SECONDS_A_VISIT = 1.0  # then a worker reports back, and learns of better solutions


def connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise UnavailableError('a cluster needs Dask: pip install "dask[distributed]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Sending large graph")  # so that no subtree is lost with a worker
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address} is not a scheduler's address: {error}") from None
    except OSError:
        raise UnavailableError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None


class Headcount:
    """The cluster's threads, asked for at most once a second."""

    def __init__(self, client: "Client") -> None:
        self._client, self._threads = client, 0
        self._asked, self._last_staffed = -_SECONDS_A_VISIT, time.monotonic()

    def threads(self) -> int:
        if (now := time.monotonic()) - self._asked >= _SECONDS_A_VISIT:
            try:
                self._asked, self._threads = now, sum(self._client.nthreads().values())
            except Exception:
                raise UnavailableError("the Dask scheduler has gone away") from None
            self._last_staffed = now if self._threads else self._last_staffed
        if now - self._last_staffed > _SECONDS_FOR_A_WORKER:
            raise UnavailableError("the Dask cluster has no workers; start some with `dask worker ADDRESS`")
        return self._threads


@dataclass(frozen=True)
class _Brief:
    """All that a worker needs to build the same explorer as ours."""

    plan: SolverConfig
    costs: Costs
    gap: float
    heuristic: bool
    certifying: bool


class DaskExecutor(ThreadExecutor):
    """The root is bounded here, where its progress shows. Every subtree goes to the cluster."""

    def __init__(self, explorer: SubtreeWorker, plan: SolverConfig, costs: Costs, gap: float, address: str) -> None:
        self._client = connect(address)
        super().__init__(explorer, 1, plan.threads)
        self._headcount = Headcount(self._client)
        self._brief = _Brief(plan, costs, gap, explorer.local_search is not None, explorer.certifying)
        self._visits: set[Any] = set()

    def places(self) -> int:
        """One more than there are threads, so that a subtree is on its way while the others are explored."""
        return self._headcount.threads() + 1

    def submit(self, sub: Node, unfinished: int) -> Future[SubtreeResult]:
        if not sub.path:
            return super().submit(sub, 1)
        seconds = _SECONDS_A_VISIT * (unfinished > self.places())
        order = self._brief, sub, self._explorer.incumbent.assignment, seconds, self._explorer.stop.seconds_left()
        visit = self._client.submit(_visit, _packed(order), pure=False, retries=0)
        self._visits.add(visit)
        findings: Future[SubtreeResult] = Future()
        visit.add_done_callback(lambda _: self._hand_in(visit, findings))
        return findings

    def close(self) -> None:
        super().close()
        self._client.close(timeout=1)

    def _hand_in(self, visit: Any, findings: Future[SubtreeResult]) -> None:
        try:
            findings.set_result(pickle.loads(visit.result()))
        except (MemoryError, InputError, SolverError, UnavailableError) as error:
            findings.set_exception(error)
        except BaseException as error:
            findings.set_exception(UnavailableError(f"the cluster failed: {type(error).__name__}: {error}"))
        self._visits.discard(visit)


def _packed(message: object) -> Array:
    """Dask sends an array of bytes without copying it or looking inside, so siblings keep sharing their parent."""
    return np.frombuffer(pickle.dumps(message, pickle.HIGHEST_PROTOCOL), np.uint8)


def _visit(order: Array) -> Array:
    return _packed(_explore(*pickle.loads(order.data)))


def _explore(brief: _Brief, sub: Node, best: Assignment | None, seconds: float, seconds_left: float) -> SubtreeResult:
    stop, reduced = Stop(time.monotonic() + seconds_left), brief.costs.reduced()
    incumbent = Incumbent(brief.costs, reduced.constant, brief.gap)
    incumbent.offer(best)
    local_search = LocalSearch(reduced, brief.plan.settings.seed) if brief.heuristic else None
    with closing(brief.plan.bounder(brief.costs.size, stop)[0]) as bounder:
        return SubtreeWorker(bounder, incumbent, local_search, stop, brief.certifying).explore(sub, seconds, threads=1)
