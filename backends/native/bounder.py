"""The native solver as the search sees it."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from diaby.core.bounds.bounder import Bounder, BoundUpdate, Job
from diaby.core.model.formulation import shape

from . import converging, proving
from .iterate import Iterate, bytes_needed

_MOST_HELPERS = 4096  # they are made on demand, and one that had to queue would deadlock the others
_LARGEST_FOR_ONE_THREAD = 14  # up to this size, a second thread would mostly pass cache lines to the first


class NativeBounder(Bounder):
    """Bounds each node with an `Iterate` of its own."""

    concurrent = True

    def __init__(self, verbose: bool = False) -> None:
        self._verbose = verbose
        self._helpers = ThreadPoolExecutor(_MOST_HELPERS, "diaby-sweep")

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        iterate = self._start(job)
        for _ in proving.rounds(iterate, job):
            yield self._update(iterate, job)

    def converge(self, job: Job, tolerance: Callable[[float], float]) -> Iterator[BoundUpdate]:
        iterate = self._start(job)
        for _ in converging.rounds(iterate, job, tolerance):
            yield self._update(iterate, job)

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        copies = 2 if converging else 1  # the primal weight keeps the point from which it measures travel
        return copies * bytes_needed(m, _useful_threads(m, threads), cubic)

    def close(self) -> None:
        self._helpers.shutdown(wait=False)

    def _start(self, job: Job) -> Iterate:
        m = job.multipliers.size
        self.received = max(self.received, shape("compact", m))
        return Iterate(job.multipliers, _useful_threads(m, job.threads), self._helpers)

    def _update(self, iterate: Iterate, job: Job) -> BoundUpdate:
        if self._verbose:
            bound = float(job.multipliers.in_units(iterate.estimate) * job.costs.unit)
            sys.stderr.write(f"size {job.costs.size}, iteration {iterate.iterations}: bound about {bound:.8g}\n")
        return BoundUpdate(iterate.estimate, iterate.multipliers, iterate.point)


def _useful_threads(m: int, threads: int) -> int:
    """Each level beyond the largest size for one thread makes room for one more."""
    return max(1, min(threads, 1 + m - _LARGEST_FOR_ONE_THREAD))
