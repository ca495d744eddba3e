"""The paper's LP alone: its value, a valid bound, and a solution if its answer holds one."""

from collections.abc import Callable
from contextlib import closing
from fractions import Fraction
from math import ceil, inf, isfinite
from typing import NamedTuple

import numpy as np

from ..bounds.bounder import Bounder, BoundUpdate, Job, vouched_for
from ..bounds.multipliers import SPAN_BITS, Multipliers
from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, Assignment
from ..model.point import condition
from ..runtime.stop import Stop, unless_stopped
from ..runtime.throttle import Throttle
from .executor import ThreadExecutor
from .incumbent import Incumbent
from .local_search import LocalSearch
from .tree import Search
from .worker import SearchSetup, SubtreeWorker

TOLERANCE = 1e-4
"""The usual relative accuracy of the LP. A solution is never said to meet the LP's value by a looser one."""

_SUPPORTS = (1e-2, 1e-3, 1e-4, 1e-5, 1e-7)  # what counts as positive in x; a sparse reading is tried first
_FIRST_READING = 8  # rounds of a first-order method before x is worth reading
_READING_SPACING = 8  # a reading takes about a round, so they come an eighth of the run apart
_SCALING_EFFORT = 0.02  # of the local search, whose solution only sets the scale of the numbers
_LEAST_SCALE = 200  # an objective nearer to 0 than the span over this is measured against that


class KnownOptimum(NamedTuple):
    """A solution that a search has already proved optimal."""

    assignment: Assignment
    was_closed_by_the_lp: bool  # at the root, with no branching


class RootLpSolver:
    """Solves the root's LP. Figures are in the units of the costs, may be read at any time, and improve as it runs.

    Attributes:
        bound: No assignment costs less.
        value: The objective at the LP's point.
        converged: Whether the two agree to the tolerance.
        assignment: An optimal solution that meets the LP's value, if one was found.
        x: The LP's point, or None where that is the vertex of `assignment`.
    """

    def __init__(self, costs: Costs, tolerance: float, known: KnownOptimum | None = None) -> None:
        self.costs = costs
        self._setup = SearchSetup(costs, uses_local_search=False)
        self._tolerance = tolerance
        self._optimum = None if known is None else known.assignment
        self.bound = Fraction(self._setup.reduced.constant)
        if known is not None and known.was_closed_by_the_lp:
            incumbent = Incumbent(costs, self._setup.reduced.constant)
            incumbent.offer(known.assignment)
            self.bound = max(self.bound, Fraction(incumbent.proof - 1))  # the search rounds its bounds up
        self.value: Fraction | None = None
        self.converged = False
        self.assignment: Assignment | None = None
        self.x: Array | None = None

    @property
    def infeasible(self) -> bool:
        """Whether the bound is above all that a solution can cost."""
        return self.bound > self.costs.ceiling - 1

    def solve(self, bounder: Bounder, threads: int, stop: Stop, report: Callable[[], None]) -> None:
        """Run until the LP has converged or `stop`, and call `report` meanwhile."""
        if self.costs.size >= SMALLEST_MODEL:
            unless_stopped(lambda: self._solve(bounder, threads, stop), stop, report)
            return
        value, assignment = next(self._setup.root().by_rising_cost())
        self.bound = Fraction(value)
        self._end_at_vertex(assignment)

    def _solve(self, bounder: Bounder, threads: int, stop: Stop) -> None:
        costs = self.costs
        some_solutions = LocalSearch(self._setup.reduced, seed=0).solutions(_SCALING_EFFORT)
        scale = min(costs.ceiling, *map(costs.value, some_solutions))
        start = self._start = Multipliers.start(self._setup.reduced, scale)
        if self._optimum is not None and start.scaled(self.bound) >= self._floor_that_meets(self._optimum):
            self._end_at_vertex(self._optimum)
            return
        job = Job(start, costs, lambda: start.floor_for(costs.ceiling), None, threads, stop)
        candidate = self._converge(bounder, job)
        if candidate is None:
            return
        # The tolerance can hide a slightly better solution, so the candidate is held to a real proof.
        optimum = self._optimum or self._proved_optimum(candidate, bounder, job)
        if optimum is None:
            return
        if self.x is not None and costs.value(optimum) == costs.value(candidate):
            self.assignment = candidate
        else:
            self._end_at_vertex(optimum)

    def _converge(self, bounder: Bounder, job: Job) -> Assignment | None:
        """Run the bounder. Returns a solution that meets the LP's bound to the tolerance, if one turns up."""
        throttle = Throttle(job.stop)
        best_read = self._optimum
        next_reading = _FIRST_READING
        update = None
        for done, update in enumerate(bounder.converge(job, self._allowance)):
            # A first-order method's x nears a vertex long after its bound has. Reading the vertex cuts that short.
            if done >= next_reading:
                next_reading = done + 2 + done // _READING_SPACING
                best_read = self._better(best_read, update.point())
            floor_that_meets = inf if best_read is None else self._floor_that_meets(best_read)
            if update.estimate >= min(floor_that_meets, job.goal()) or throttle.is_due():
                with throttle:
                    self._check(job, update)
                if self.infeasible:
                    return None
                if self._start.scaled(self.bound) >= floor_that_meets:
                    return best_read
        return None if update is None else self._end_at_last_point(job, update)

    def _better(self, assignment: Assignment | None, x: Array | None) -> Assignment | None:
        """The cheaper of `assignment` and the solution that x suggests."""
        read = None if x is None else condition(x)
        return min((each for each in (assignment, read) if each is not None), key=self.costs.value, default=None)

    def _allowance(self, objective: float, tolerance: float | None = None) -> float:
        """How near the floor must come: relative, but neither made idle by a large constant nor out of reach at 0."""
        span = 2.0**SPAN_BITS
        size = np.clip(abs(objective - self._start.scaled(0)), span / _LEAST_SCALE, span)
        return float(size) * (self._tolerance if tolerance is None else tolerance)

    def _floor_that_meets(self, assignment: Assignment) -> float:
        """The floor from which the assignment's vertex counts as an optimum of the LP."""
        objective = self._start.scaled(self.costs.value(assignment))
        return objective - self._allowance(objective, min(self._tolerance, TOLERANCE))

    def _check(self, job: Job, update: BoundUpdate) -> Array | None:
        """Recompute the bound and the objective. Returns x, if it has an objective."""
        multipliers = vouched_for(job, update.multipliers())
        self.bound = max(self.bound, self._start.in_units(multipliers.floor))
        x = update.point()
        objective = inf if x is None else self._start.objective(x)
        if not isfinite(objective):
            return None
        self.value = self._start.in_units(objective)
        return x

    def _end_at_last_point(self, job: Job, update: BoundUpdate) -> Assignment | None:
        """Take the bounder's last x as the answer. Returns a solution in its support that meets the bound."""
        x = self._check(job, update)
        if x is None or self.value is None or self.infeasible:
            return None
        self.x = x * (len(x) / x.sum(dtype=float))
        distance = abs(self._start.scaled(self.value) - self._start.scaled(self.bound))
        self.converged = distance <= self._allowance(self._start.scaled(self.value))
        if not self.converged:
            return None
        floor = self._start.scaled(max(self.bound, self.value))
        for support in _SUPPORTS:
            found = condition(self.x, support)
            if found is not None and floor >= self._floor_that_meets(found):
                return found
        return None

    def _proved_optimum(self, candidate: Assignment, bounder: Bounder, job: Job) -> Assignment | None:
        """`candidate` or a better solution, once proved optimal. The LP is so nearly tight that this is quick."""
        worker = SubtreeWorker(self._setup, bounder, job.stop)
        worker.incumbent.offer(candidate)
        if ceil(self.bound) < worker.incumbent.proof:
            search = Search(worker, keep=lambda record: None)
            with closing(ThreadExecutor(worker, places=1, threads=job.threads)) as executor:
                search.run(executor, report=lambda: None)
            if search.bound < worker.incumbent.proof:
                return None
        return worker.incumbent.assignment

    def _end_at_vertex(self, assignment: Assignment) -> None:
        self.value = Fraction(self.costs.value(assignment))
        self.converged = True
        self.x = None
        self.assignment = None if self.infeasible else assignment
