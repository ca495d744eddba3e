"""When to iterate, how, and when to give up. docs/method.md explains the two modes."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from math import log, sqrt

import numpy as np

from diaby.backends.native.iterate import Iterate, bytes_needed
from diaby.backends.native.layout import STRAIGHT
from diaby.core.bounder import Bounder, Job, Relaxation
from diaby.core.formulation import shape
from diaby.core.indexing import Array
from diaby.core.node import SPAN_BITS

P = dict(
    lam=1.7,
    damp=0.96,
    kap=0.1,
    chunk=5,
    win=4,
    minit=20,
    pat=40,
    maxit=400,
    nest=0,
    kap2=0.25,
    lam2=1.85,
    floor=0.01,
    win2=0.8,
    t0=10,
    w0=6,
    clam=1.6,
    grow=0.1,
    lo=0.1,
    hi=0.6,
)
P.update(eval("dict(%s)" % os.environ.get("P", "")))
WORK = {}

_MOST_THREADS = 64
_MOST_ITERATIONS = 100_000


class NativeBounder(Bounder):
    concurrent = True

    def __init__(self) -> None:
        self._helpers = ThreadPoolExecutor(_MOST_THREADS, "diaby-sweep")

    def prove(self, job: Job) -> Iterator[Relaxation]:
        iterate = self._start(job)
        gaps = [np.inf]
        work = WORK.setdefault(job.node.size, [0, 0, 0, 0])
        work[0] += 1
        kap, lam = (P["kap"], P["lam"]) if job.best else (P["kap2"], P["lam2"])
        while not job.stop:
            goal = job.goal()
            iterate.level = (goal + kap * max(min(gaps[-1], goal - job.node.floor), 0)) / iterate.blocks
            iterate.advance(P["chunk"], lam, damping=min(P["damp"], 1 - P["nest"] / (len(gaps) * P["chunk"] + P["t0"])))
            work[1] += P["chunk"]
            yield Relaxation(iterate.estimate, iterate.node, iterate.point)
            gaps.append(min(gaps[-1], max(goal - iterate.estimate, 1)))
            done = (len(gaps) - 1) * P["chunk"]
            if done >= P["minit"] and len(gaps) > P["win"]:
                gain = (gaps[-1 - P["win"]] - gaps[-1]) / (P["win"] * P["chunk"])
                if gaps[-1] > gain * P["pat"] or done >= P["maxit"]:
                    work[2] += 1
                    work[3] += done
                    return

    def converge(self, job: Job, tolerance: Callable[[float], float]) -> Iterator[Relaxation]:
        """Restarts are not needed, but the primal weight must follow how far x and y travel."""
        iterate, start = self._start(job), job.node
        iterate.spread_evenly()
        iterate.level = start.floor / iterate.blocks
        natural = 2**SPAN_BITS / iterate.blocks * start.size**1.5
        weight, marks = P["w0"] * natural, (iterate.x.copy(), iterate.y[STRAIGHT:].copy())
        reviewed, seen = 0, {}
        for done in range(5, _MOST_ITERATIONS, 5):
            iterate.advance(5, P["clam"], weight)
            yield Relaxation(iterate.estimate, iterate.node, iterate.point)
            if job.stop:
                return
            if done - reviewed < max(10, P["grow"] * done):
                continue
            reviewed, primal, dual = done, start.objective(iterate.point()), iterate.level * iterate.blocks
            seen[done] = primal, iterate.estimate
            if np.ptp([pair for when, pair in seen.items() if when >= P["win2"] * done - 10]) <= 0.9 * tolerance(
                primal
            ):
                return
            lean = np.clip(sqrt(abs(primal - dual) / max(abs(dual - iterate.estimate), 1)), P["lo"], P["hi"])
            travel = sqrt((start.size - 2) * _travel(iterate.y[STRAIGHT:], marks[1]) / _travel(iterate.x, marks[0]))
            weight = float(np.clip(sqrt(weight * lean * travel), natural * P["floor"], natural * 1000))
            WORK["done"] = done, weight / natural
            if done >= 300:
                iterate.load(iterate.node())  # undo the drift of float32

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return bytes_needed(m, threads, 1 + cubic + converging)

    def close(self) -> None:
        self._helpers.shutdown(wait=False)

    def _start(self, job: Job) -> Iterate:
        self.received = max(self.received, shape("compact", job.node.size))
        return Iterate(job.node, job.threads, self._helpers)


def _travel(now: Array, mark: Array) -> float:
    """The squared distance from `mark`, which then moves to `now`."""
    mark -= now
    squares = float(np.einsum("i,i", mark.ravel(), mark.ravel()))
    mark[:] = now
    return max(squares, 1e-30)
