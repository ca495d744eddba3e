"""The paper's LP alone: its value, a valid bound, and a solution if its answer holds one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from math import isfinite

import numpy as np

from diaby.core.bounder import Bounder, Job, Relaxation
from diaby.core.costs import Costs
from diaby.core.indexing import SMALLEST_MODEL, Array, Assignment
from diaby.core.local_search import LocalSearch
from diaby.core.node import SPAN_BITS, Node
from diaby.core.pacing import Pacing
from diaby.core.point import condition
from diaby.core.search import GLANCE, GRACE
from diaby.core.stop import Stop
from diaby.core.subproblem import Subproblem

_SUPPORTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-7)  # what counts as positive in x; a sparse reading is tried first


class LinearProgram:
    """Figures are in the units of the costs. They may be read at any time, and get better as `solve` runs."""

    def __init__(self, costs: Costs, tolerance: float) -> None:
        self._costs, self._reduced, self._tolerance = costs, costs.reduced(), tolerance
        self.bound = Fraction(self._reduced.constant)
        self.value: Fraction | None = None
        self.converged = False
        self.assignment: Assignment | None = None
        self.x: Array | None = None  # summing to 1 in a block, on average

    @property
    def infeasible(self) -> bool:
        return self.bound > self._costs.ceiling - 1

    def solve(self, bounder: Bounder, threads: int, stop: Stop, report: Callable[[], None]) -> None:
        if self._costs.size < SMALLEST_MODEL:
            value, assignment = Subproblem((), 0, self._costs).cheapest()
            self.bound = self.value = Fraction(value)
            self.converged, self.assignment = True, None if self.infeasible else assignment
            return
        pool = ThreadPoolExecutor(1, "diaby-lp")
        future = pool.submit(self._converge, bounder, threads, stop)
        pool.shutdown(wait=False)
        while not stop and not wait([future], GLANCE).done:
            report()
        if wait([future], GRACE).done:
            future.result()

    def _converge(self, bounder: Bounder, threads: int, stop: Stop) -> None:
        # A quick solution sets the scale of the numbers, and plays no other part.
        some = min(map(self._costs.value, LocalSearch(self._reduced, 0).solutions(effort=0.02)))
        start = Node.start(self._reduced, min(some, self._costs.ceiling))
        offset, span = float(start.base * Fraction(2) ** start.exponent), 2.0**SPAN_BITS
        hopeless = start.floor_for(self._costs.ceiling)

        def tolerance(objective: float) -> float:
            """Relative, but neither made idle by a large constant nor out of reach at a value of zero."""
            return self._tolerance * float(np.clip(abs(offset + objective), span / 200, span))

        last, pacing = None, Pacing(stop)
        for last in bounder.converge(Job(start, self._costs, lambda: hopeless, None, threads, stop), tolerance):
            if last.estimate >= hopeless or pacing.is_due():
                with pacing:
                    self._check(start, last)
                if self.infeasible:
                    return
        if last is not None and (x := self._check(start, last)) is not None and not self.infeasible:
            assert self.value is not None
            allowed = start.in_units(tolerance(start.objective(x))) - start.base
            self.converged = abs(self.value - self.bound) <= allowed
            self.x = x * (len(x) / x.sum(dtype=float))
            if self.converged:
                self.assignment = self._read(self.x, self.value + allowed)

    def _check(self, start: Node, relaxation: Relaxation) -> Array | None:
        self.bound = max(self.bound, start.in_units(relaxation.node().floor))
        x = relaxation.point()
        if x is None or not isfinite(objective := start.objective(x)):
            return None
        self.value = start.in_units(objective)
        return x

    def _read(self, x: Array, most: Fraction) -> Assignment | None:
        """A solution in the support of x that costs no more than `most`."""
        found = (condition(x, support) for support in _SUPPORTS)
        return next((each for each in found if each and self._costs.value(each) <= most), None)
