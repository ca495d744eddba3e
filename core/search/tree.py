"""Branch and bound: hand open nodes to an executor, and keep count of what is proved."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from copy import copy
from math import inf
from typing import NamedTuple

from ..bounds.pairs.multipliers import PairMultipliers
from ..runtime.stop import GRACE, POLL_SECONDS
from .certificate import Record
from .executor import ThreadExecutor
from .node import Node, NodeStub
from .worker import SubtreeResult, SubtreeWorker

_LOCAL_SEARCH_SHARE = 0.2  # of a time limit; the rest is kept for the bound

_log = logging.getLogger("diaby")


class Frontier(NamedTuple):
    """How far a search has got, without any multipliers. Another search can go on from it."""

    open: list[NodeStub]
    settled: int | None  # the least bound among the closed leaves
    nodes: int

    @property
    def closed_share(self) -> float:
        """An estimate, from 0 to 1, of how much of the tree is closed."""
        return max(0.0, 1 - sum(stub.share for stub in self.open))


class Search:
    """The tree of one search. Only the thread that calls `run` changes it."""

    def __init__(self, worker: SubtreeWorker, keep: Callable[[Record], None], start: Frontier | None = None) -> None:
        """`keep` gets the record of each settled node, parents first, if the worker is certifying."""
        self.worker = worker
        self.nodes = 0
        self.backend_use = worker.backend_use
        self._keep = keep
        self._waiting = [worker.setup.root()]  # a stack, so memory is bounded by the depth
        self._running: dict[Future[SubtreeResult], Node] = {}
        self._settled = inf
        if start is not None:
            self.nodes = start.nodes
            self._waiting = [Node.from_stub(stub, worker.setup.costs) for stub in start.open]
            self._settled = inf if start.settled is None else start.settled

    @property
    def bound(self) -> int:
        """No solution costs less, but for those that the incumbent keeps."""
        open_bounds = (node.bound for node in self._unfinished())
        return int(min(self.worker.incumbent.value, self._settled, *open_bounds))

    def frontier(self) -> Frontier:
        """The state of the search, as of the records that `keep` has had."""
        stubs = [node.stub() for node in self._unfinished()]
        settled = None if self._settled == inf else int(self._settled)
        return Frontier(stubs, settled, self.nodes)

    def unfinished_records(self) -> list[Record]:
        """The records that make the open nodes leaves of a certificate, once `run` is over."""
        setup = self.worker.setup
        for node in self._unfinished():
            if node.is_root and node.multipliers is None and setup.uses_pair_bound:
                # It would otherwise be recorded as a node of the LP, which takes far longer to check.
                node.multipliers = PairMultipliers.start(setup.reduced, self.worker.incumbent.value)
        return [Record.of(node) for node in self._unfinished()]

    def find_first_solution(self, report: Callable[[], None]) -> None:
        """Run the local search, if there is one, for at most its share of the time."""
        worker = self.worker
        if worker.local_search is None:
            return
        seconds_for_the_bound = worker.stop.seconds_left() * (1 - _LOCAL_SEARCH_SHARE)
        for assignment in worker.local_search.solutions():
            worker.incumbent.offer(assignment)
            report()
            if worker.stop or worker.stop.seconds_left() < seconds_for_the_bound:
                return

    def run(self, executor: ThreadExecutor, report: Callable[[], None]) -> None:
        """Search until everything is closed or the stop signal comes. `report` is called many times a second."""
        while self._unfinished() and not self.worker.stop:
            self._hand_out(executor)
            self._collect()
            report()
        end_of_grace = time.monotonic() + GRACE
        while self._running and time.monotonic() < end_of_grace:
            self._collect()
        self._waiting = [self._as_it_stands(node) for node in self._unfinished()]
        self._running = {}
        self.backend_use = self.backend_use.joined(self.worker.backend_use)
        report()

    def _unfinished(self) -> list[Node]:
        return [*self._waiting, *self._running.values()]

    def _hand_out(self, executor: ThreadExecutor) -> None:
        while self._waiting and len(self._running) < executor.places():
            node = self._waiting.pop()
            if self.worker.is_closed(node):
                self._absorb(self.worker.explore(node, seconds=0, threads=1))  # only to record it
            else:
                others = [each for each in self._waiting if not self.worker.is_closed(each)]
                unfinished = 1 + len(others) + len(self._running)
                self._running[executor.submit(node, unfinished)] = node

    def _collect(self) -> None:
        for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
            node = self._running.pop(future)
            try:
                result = future.result()
            except MemoryError:
                self._waiting.append(node)
                self.worker.stop.ask("memory")
                continue
            self._absorb(result)
            if node.is_root:
                _log.info("The root is bounded, and leaves %d open nodes", len(result.open))

    def _absorb(self, result: SubtreeResult) -> None:
        for assignment in result.solutions:
            self.worker.incumbent.offer(assignment)
        self._waiting += result.open
        self._settled = min(self._settled, result.bound)
        self.nodes += result.nodes
        self.backend_use = self.backend_use.joined(result.backend_use)
        for record in result.records:
            self._keep(record)

    def _as_it_stands(self, node: Node) -> Node:
        """A copy that no straggling worker will change, with no more of a bound than its record would prove."""
        node = copy(node)
        if not self.worker.setup.is_certifying:
            return node
        if node.multipliers is not None and node.multipliers.bound() >= node.inherited_bound:
            node.bound = node.multipliers.bound()
        else:
            node.multipliers = None
            node.bound = node.inherited_bound
        return node
