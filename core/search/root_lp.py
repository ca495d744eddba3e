"""The paper's LP alone: its value, a valid bound, and a solution if its answer holds one."""

from collections.abc import Callable
from fractions import Fraction
from math import inf, isfinite

import numpy as np

from ..bounds.bounder import Bounder, BoundUpdate, Job
from ..bounds.multipliers import SPAN_BITS, Multipliers
from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, Assignment
from ..model.point import condition
from ..runtime.stop import Stop, unless_stopped
from ..runtime.throttle import Throttle
from .local_search import LocalSearch
from .node import Node

_SUPPORTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-7)  # what counts as positive in x; a sparse reading is tried first
_FIRST_READING = 8  # rounds of a first-order method before x is worth reading


class RootLpSolver:
    """Figures are in the units of the costs. They may be read at any time, and get better as `solve` runs."""

    def __init__(self, costs: Costs, tolerance: float) -> None:
        self.costs, self._reduced, self._tolerance = costs, costs.reduced(), tolerance
        self.bound = Fraction(self._reduced.constant)
        self.value: Fraction | None = None
        self.converged = False
        self.assignment: Assignment | None = None
        self.x: Array | None = None  # None where the answer is the vertex of `assignment`

    @property
    def infeasible(self) -> bool:
        return self.bound > self.costs.ceiling - 1

    def solve(self, bounder: Bounder, threads: int, stop: Stop, report: Callable[[], None]) -> None:
        if self.costs.size < SMALLEST_MODEL:
            self.bound = Fraction((cheapest := Node((), 0, self.costs).cheapest())[0])
            self._end_at_vertex(cheapest[1])
            return
        unless_stopped(lambda: self._converge(bounder, threads, stop), stop, report)

    def _converge(self, bounder: Bounder, threads: int, stop: Stop) -> None:
        costs = self.costs
        # A quick solution sets the scale of the numbers, and plays no other part.
        some = min(map(costs.value, LocalSearch(self._reduced, 0).solutions(effort=0.02)))
        start = self._start = Multipliers.start(self._reduced, min(some, costs.ceiling))
        job = Job(start, costs, lambda: start.floor_for(costs.ceiling), None, threads, stop)
        last, pacing, next_reading, read, enough = None, Throttle(stop), _FIRST_READING, None, inf
        for count, last in enumerate(bounder.converge(job, self._allowance)):
            # A first-order method's x nears a vertex long after its bound has. Reading the vertex cuts that short.
            if count >= next_reading and (x := last.point()) is not None and (found := condition(x)):
                next_reading, read = count + 2 + count // 8, min(found, read or found, key=costs.value)
                enough = start.scaled(costs.value(read)) - self._allowance(start.scaled(costs.value(read)))
            if last.estimate >= min(enough, job.goal()) or pacing.is_due():
                with pacing:
                    self._check(last)
                if self.infeasible:
                    return
                if read and start.scaled(self.bound) >= enough:
                    self._end_at_vertex(read)
                    return
        if last is not None and (x := self._check(last)) is not None and not self.infeasible:
            self._end_at(x * (len(x) / x.sum(dtype=float)))

    def _allowance(self, objective: float) -> float:
        """Relative, but neither made idle by a large constant nor out of reach at a value of zero."""
        span = 2.0**SPAN_BITS
        return self._tolerance * float(np.clip(abs(objective - self._start.scaled(0)), span / 200, span))

    def _check(self, relaxation: BoundUpdate) -> Array | None:
        self.bound = max(self.bound, self._start.in_units(relaxation.node().floor))
        x = relaxation.point()
        if x is None or not isfinite(objective := self._start.objective(x)):
            return None
        self.value = self._start.in_units(objective)
        return x

    def _end_at_vertex(self, assignment: Assignment) -> None:
        self.value, self.converged = Fraction(self.costs.value(assignment)), True
        self.assignment = None if self.infeasible else assignment

    def _end_at(self, x: Array) -> None:
        assert self.value is not None
        allowed = self._start.in_units(self._allowance(self._start.scaled(self.value))) - self._start.base
        self.x, self.converged = x, abs(self.value - self.bound) <= allowed
        if self.converged:
            found, most = (condition(x, support) for support in _SUPPORTS), self.value + allowed
            self.assignment = next((each for each in found if each and self.costs.value(each) <= most), None)
