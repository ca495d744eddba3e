"""The native solver's two modes. docs/method.md explains them; the constants were tuned on QAPLIB and TSPLIB."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from math import inf, sqrt

import numpy as np

from diaby.core.bounds.bounder import Bounder, BoundUpdate, Job
from diaby.core.bounds.multipliers import SPAN_BITS
from diaby.core.model.formulation import shape

from .iterate import Iterate, bytes_needed
from .weight import Weight

_ROUND = 5  # iterations between looks at the bound
_DAMPING = 0.96
_TREND = 4  # the rounds over which progress is measured
_PATIENCE = 16  # branch when, at that pace, the gap would take more rounds than this
_MOST_ROUNDS_TO_PROVE = 80
_MOST_ROUNDS_TO_CONVERGE = 20_000
_WARM_UP = 20  # rounds in which the LP's objective says too little to be worth computing
_HOPELESS = 2**SPAN_BITS // 25  # a gap that no search closes in any time limit


class NativeBounder(Bounder):
    concurrent = True

    def __init__(self, verbose: bool = False) -> None:
        self._verbose = verbose
        self._helpers = ThreadPoolExecutor(4096, "diaby-sweep")  # made on demand; one that had to queue would deadlock

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        """Push every reduced cost above the level that would close the node. x is only momentum, and starts at zero."""
        iterate, gaps = self._start(job), [inf]
        # Aiming past the goal gets there sooner, unless the best solution lies here and caps the bound.
        overshoot, relaxation = (0.1, 1.7) if job.best else (0.25, 1.85)
        while not job.stop and len(gaps) <= _MOST_ROUNDS_TO_PROVE:
            goal = job.goal()
            iterate.level = (goal + overshoot * np.clip(goal - job.node.floor, 0, gaps[-1])) / iterate.blocks
            iterate.advance(_ROUND, relaxation, damping=_DAMPING)
            yield self._report(iterate, job)
            gaps.append(min(gaps[-1], max(goal - iterate.estimate, 1)))
            if len(gaps) > _TREND and gaps[-1] > _PATIENCE * (gaps[-1 - _TREND] - gaps[-1]) / _TREND:
                break
        if job.bound_matters and gaps[-1] > _HOPELESS:
            for _ in range(3 * _TREND):  # a level within reach gives the better bound
                if not job.stop:
                    iterate.level += 0.15 * (iterate.estimate / iterate.blocks - iterate.level)
                    iterate.advance(_ROUND, 1.7, damping=_DAMPING)
                    yield self._report(iterate, job)

    def converge(self, job: Job, tolerance: Callable[[float], float]) -> Iterator[BoundUpdate]:
        """Solve the LP itself."""
        iterate, start = self._start(job), job.node
        iterate.spread_evenly()
        iterate.level = start.floor / iterate.blocks
        weight, reviewed = Weight(iterate, start.size), 0
        seen: dict[int, tuple[float, float]] = {}
        for done in range(1, _MOST_ROUNDS_TO_CONVERGE):
            iterate.advance(_ROUND, 1.7, weight.at(done))
            yield self._report(iterate, job)
            if job.stop:
                return
            if done - reviewed < max(2, done // 10):
                continue
            reviewed = done
            if done <= _WARM_UP:
                weight.follow_travel(0.25)
                continue
            primal, dual = start.objective(iterate.point()), iterate.level * iterate.blocks
            seen[done] = primal, iterate.estimate
            # x is not quite feasible, so its objective can meet the bound by chance. It has to stay there.
            recent = [values for when, values in seen.items() if when >= 0.8 * done]
            agreed = len(recent) > 1 and np.ptp(recent) <= 0.9 * tolerance(primal)
            if agreed and weight.has_settled(done):
                return
            lean = np.clip(sqrt(abs(primal - dual) / max(abs(dual - iterate.estimate), 1)), 0.1, 1)
            if weight.follow_travel(lean) or agreed:
                weight.descend_once(done, tolerance(primal))
            if done > 3 * _WARM_UP:
                iterate.load(iterate.node())  # undoes the drift of float32

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return bytes_needed(m, _useful_threads(m, threads), cubic) * (1 + converging)

    def close(self) -> None:
        self._helpers.shutdown(wait=False)

    def _report(self, iterate: Iterate, job: Job) -> BoundUpdate:
        if self._verbose:
            bound = float(job.node.in_units(iterate.estimate) * job.costs.unit)
            sys.stderr.write(f"size {job.node.size}, iteration {iterate.done}: bound about {bound:.8g}\n")
        return BoundUpdate(iterate.estimate, iterate.node, iterate.point)

    def _start(self, job: Job) -> Iterate:
        self.received = max(self.received, shape("compact", job.node.size))
        return Iterate(job.node, _useful_threads(job.node.size, job.threads), self._helpers)


def _useful_threads(m: int, threads: int) -> int:
    """On a small node, more would mostly pass cache lines to each other."""
    return max(1, min(threads, m - 13))
