"""The client's side of a search on a Dask cluster. It sends paths; `dask_worker` keeps the multipliers."""

import pickle
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property, partial
from threading import Lock
from typing import Any
from uuid import uuid4
from weakref import WeakKeyDictionary

from diaby.core.errors import DiabyError, UnavailableError
from diaby.core.search.executor import ThreadExecutor
from diaby.core.search.node import Node
from diaby.core.search.worker import SubtreeResult, SubtreeWorker

from ..cluster import Headcount, connect
from ..config import SolverConfig
from . import dask_worker
from .dask_worker import Brief, Order, ParentPlace, Reply, packed

_SECONDS_A_VISIT = 1.0  # then a worker reports back, and learns of better solutions
_SECONDS_BETWEEN_CLEARINGS = 1.0


class DaskExecutor(ThreadExecutor):
    """The root is bounded here, where its progress shows. Every subtree goes to the cluster."""

    def __init__(self, worker: SubtreeWorker, config: SolverConfig, address: str) -> None:
        self._client = connect(address)
        super().__init__(worker, places=1, threads=config.threads)
        self._headcount = Headcount(self._client)
        self._search = uuid4().hex
        self._config = config
        self._root: Any = None  # the root's multipliers, once they are on the cluster
        self._parents: WeakKeyDictionary[Node, ParentPlace] = WeakKeyDictionary()  # of the unfinished nodes
        self._kept: set[ParentPlace] = set()
        self._lock = Lock()  # for those two, since replies arrive on a thread of Dask's
        self._cleared_at = time.monotonic()
        self._visits: set[Any] = set()  # Dask drops a task once nothing refers to it

    def places(self) -> int:
        """One more than there are threads, so that a subtree is on its way while the others are explored."""
        return self._headcount.threads() + 1

    def submit(self, node: Node, unfinished: int) -> Future[SubtreeResult]:
        if node.is_root:
            return super().submit(node, unfinished=1)
        self._clear_finished_parents()
        order = Order(
            search=self._search,
            node=node.stub(),
            parent=self._parents.get(node),
            solutions=[found.assignment for found in self._worker.incumbent.solutions],
            seconds=_SECONDS_A_VISIT if unfinished > self.places() else 0,
            seconds_left=self._worker.stop.seconds_left(),
        )
        root = None
        if node.parent is not None:  # only the root's children have a parent on this machine
            root = self._root = self._root or self._shared(node.parent)
        visit = self._client.submit(dask_worker.visit, self._brief, packed(order), root, pure=False, retries=0)
        self._visits.add(visit)
        result: Future[SubtreeResult] = Future()
        visit.add_done_callback(partial(self._hand_in, result))
        return result

    def close(self) -> None:
        super().close()
        self._client.close(timeout=1)

    @cached_property
    def _brief(self) -> Any:
        """It is sent with the first subtree, once the workers are checked: a task ends a worker that lacks diaby."""
        return self._shared(Brief(self._config, self._worker.setup))

    def _shared(self, message: object) -> Any:
        """A future of `message`, which each worker fetches once."""
        return self._client.submit(dask_worker.hold, packed(message), pure=False)

    def _hand_in(self, result: Future[SubtreeResult], visit: Any) -> None:
        try:
            result.set_result(self._unpacked(pickle.loads(visit.result())))
        except (MemoryError, DiabyError) as error:
            result.set_exception(error)
        except BaseException as error:
            result.set_exception(UnavailableError(f"the cluster failed: {type(error).__name__}: {error}"))
        self._visits.discard(visit)

    def _unpacked(self, reply: Reply) -> SubtreeResult:
        for stub, place in reply.open:
            node = Node.from_stub(stub, self._worker.setup.costs)
            reply.result.open.append(node)
            if place is not None:
                with self._lock:
                    self._parents[node] = place
                    self._kept.add(place)
        return reply.result

    def _clear_finished_parents(self) -> None:
        """Tell the workers which multipliers no node needs any longer."""
        if time.monotonic() - self._cleared_at < _SECONDS_BETWEEN_CLEARINGS:
            return
        self._cleared_at = time.monotonic()
        with self._lock:
            finished = self._kept - set(self._parents.values())
            self._kept -= finished
        if finished:
            with suppress(Exception):  # the next headcount reports a cluster that has gone
                self._client.run(dask_worker.forget, self._search, [place.key for place in finished], on_error="ignore")
