"""Branch and bound: hand open subproblems to a crew, and keep count of what is proved."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from copy import copy
from math import inf

from ..bounds.bounder import Bounder
from ..runtime.stop import GRACE, POLL_SECONDS
from .certificate import CertificateWriter, Record
from .node import Node
from .worker import SubtreeResult, SubtreeWorker

_LOCAL_SEARCH_SHARE = 0.2  # of a time limit


class ThreadExecutor:
    """Where subtrees are explored: here, threads of this process."""

    def __init__(self, explorer: SubtreeWorker, workers: int, threads: int) -> None:
        self._explorer, self._workers, self._threads = explorer, workers, threads
        self._pool = ThreadPoolExecutor(workers, "diaby-search")

    def places(self) -> int:
        """How many subtrees may be under way."""
        return self._workers

    def submit(self, sub: Node, unfinished: int) -> Future[SubtreeResult]:
        """With few subproblems unfinished, each gets more threads, and returns at once to give others work."""
        threads = max(1, self._threads // min(unfinished, self._workers))
        return self._pool.submit(self._explorer.explore, sub, POLL_SECONDS * (unfinished > self._workers), threads)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Search:
    def __init__(self, root: Node, explorer: SubtreeWorker, certificate: CertificateWriter | None) -> None:
        self.nodes, self.received = 0, Bounder.received
        self._explorer, self._certificate = explorer, certificate
        self._waiting = [root]  # a stack, so memory is bounded by the depth
        self._running: dict[Future[SubtreeResult], Node] = {}
        self._settled = inf

    @property
    def bound(self) -> int:
        unfinished = (sub.bound for sub in (*self._waiting, *self._running.values()))
        return int(min(self._explorer.incumbent.value, self._settled, *unfinished))

    def run(self, crew: ThreadExecutor, report: Callable[[], None]) -> None:
        """Search until everything is closed or the stop signal comes."""
        stop = self._explorer.stop
        self._find_first_solution(report)
        while (self._waiting or self._running) and not stop:
            while self._waiting and len(self._running) < crew.places():
                sub = self._waiting.pop()
                if self._explorer.is_closed(sub):
                    self._absorb(self._explorer.explore(sub, 0, 1))
                else:
                    unfinished = sum(not self._explorer.is_closed(each) for each in self._waiting)
                    self._running[crew.submit(sub, 1 + unfinished + len(self._running))] = sub
            self._collect(POLL_SECONDS)
            report()
        patience = time.monotonic() + GRACE
        while self._running and time.monotonic() < patience:
            self._collect(POLL_SECONDS)
        for sub in (*self._waiting, *map(_as_it_stands, self._running.values())):
            self._absorb(SubtreeResult([], sub.bound, records=[Record.of(sub)]))
        self._waiting, self._running = [], {}
        report()

    def _find_first_solution(self, report: Callable[[], None]) -> None:
        local_search, stop = self._explorer.local_search, self._explorer.stop
        for_the_bound = stop.seconds_left() * (1 - _LOCAL_SEARCH_SHARE)
        for assignment in local_search.solutions() if local_search else ():
            self._explorer.incumbent.offer(assignment)
            report()
            if stop or stop.seconds_left() < for_the_bound:
                return

    def _collect(self, seconds: float) -> None:
        for future in wait(self._running, seconds, FIRST_COMPLETED).done:
            sub = self._running.pop(future)
            try:
                self._absorb(future.result())
            except MemoryError:
                self._waiting.append(_as_it_stands(sub))
                self._explorer.stop.ask("memory")

    def _absorb(self, findings: SubtreeResult) -> None:
        self._explorer.incumbent.offer(findings.best)
        self._waiting += findings.open
        self._settled = min(self._settled, findings.bound)
        self.nodes += findings.nodes
        self.received = max(self.received, findings.received)
        if self._certificate:
            for record in findings.records:
                self._certificate.add(record)


def _as_it_stands(sub: Node) -> Node:
    """A copy that its worker cannot change, with no more of a bound than its multipliers prove."""
    sub = copy(sub)
    if sub.node is not None:
        sub.bound = min(sub.bound, sub.node.bound())
    return sub
