"""Running a problem's heuristic and cheap bound side by side, and keeping the best of what they offer."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from fractions import Fraction
from functools import partial
from math import inf, isclose
from numbers import Rational
from threading import Lock
from typing import NamedTuple

from diaby.core.errors import InputError, SolverError
from diaby.core.model.exact import plain, rounded_down
from diaby.core.plugins.heuristic import CheapBound, Task
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import GRACE, POLL_SECONDS, Stop, in_background

from ..results import Progress
from . import generic, semidefinite

_log = logging.getLogger("diaby")

_PRICING_ERROR = 1e-9
"""A plugin may price solutions in floating point. A bound may pass a price by this share before we call it wrong."""


class Effort(NamedTuple):
    """What to run, and with what."""

    threads: int = 1
    seed: int = 0
    searches: bool = True
    bounds: bool = True
    tightens: bool = False  # whether to go on from the cheap bound to the semidefinite one


class Findings:
    """The best solution and bound so far, in the user's terms. Any thread may offer more."""

    def __init__(self, instance: Instance, start: Solution | None = None) -> None:
        self._instance = instance
        self._lock = Lock()
        self._is_open = True
        self.solution: Solution | None = None
        self.objective: float | None = None
        self.bound: CheapBound | None = None
        if start is not None:
            self.offer_solution(start)

    def gather(self, effort: Effort, stop: Stop, is_enough: Callable[[], bool]) -> None:
        """Work until `stop`, until `is_enough`, or until nothing is left to do."""
        instance = self._instance
        problem = instance.without_rules()
        task = Task(instance.rules, Stop(stop.deadline), effort.seed, effort.threads, self.solution)
        jobs = []
        if effort.searches:
            search = problem.heuristic if brings(problem, "heuristic") else partial(generic.search, instance)
            jobs.append(in_background(lambda: search(task, self.offer_solution), daemon=True))
        if effort.bounds:
            jobs.append(in_background(lambda: self._find_bounds(task, effort), daemon=True))
        try:
            while _are_running(jobs, POLL_SECONDS) and not stop and not is_enough():
                pass
        finally:
            task.stop.ask(stop.reason or "interrupt")
        _are_running(jobs, GRACE)
        with self._lock:
            self._is_open = False  # a job that overruns must not change an answer that is being reported
        self._check_bound()

    def _find_bounds(self, task: Task, effort: Effort) -> None:
        instance = self._instance
        problem = instance.without_rules()
        if brings(problem, "cheap_bound"):
            problem.cheap_bound(task, self.offer_bound)
        else:
            generic.bound(instance, task, self.offer_bound)
        if effort.tightens:
            semidefinite.bound(instance, lambda: self.solution, task.stop, self.offer_bound)

    def offer_solution(self, solution: Sequence[int]) -> None:
        """Price a solution, and keep it if it is the best. One that is barred or breaks a rule is passed over."""
        instance = self._instance
        try:
            objective = instance.cost(solution)
        except InputError as error:
            raise SolverError(f"the heuristic of the problem {instance.problem} offered no solution: {error}") from None
        with self._lock:
            is_better = self.objective is None or instance.sign * objective < instance.sign * self.objective
            if self._is_open and objective != inf and is_better:
                self.solution = tuple(int(entry) for entry in solution)
                self.objective = objective
                _log.debug("Found a solution with the objective %s", objective)

    def offer_bound(self, bound: CheapBound) -> None:
        """Keep a bound if it is the strongest."""
        if bound.value is not None and not isinstance(bound.value, Rational):
            raise SolverError(
                f"the problem {self._instance.problem} gave the bound {bound.value!r}; an int or a Fraction is needed"
            )
        with self._lock:
            if self._is_open and (self.bound is None or self._strength(bound) > self._strength(self.bound)):
                self.bound = bound

    def _strength(self, bound: CheapBound) -> Fraction | float:
        """The bound on the objective that is minimised."""
        if bound.value is None:
            return inf
        return self._instance.sign * Fraction(bound.value)

    @property
    def is_proved(self) -> bool:
        """Whether the solution is optimal, or there is none at all."""
        if self.bound is None:
            return False
        if self.bound.value is None:
            return True
        if self.objective is None:
            return False
        sign = self._instance.sign
        return sign * plain(Fraction(self.bound.value)) >= sign * self.objective

    @property
    def shown_bound(self) -> float | None:
        """The bound as users see it."""
        if self.bound is None or self.bound.value is None:
            return None
        if self.is_proved:
            return self.objective
        sign = self._instance.sign
        return sign * rounded_down(sign * Fraction(self.bound.value))

    def is_within(self, gap: float) -> bool:
        """Whether the gap is positive, and has been reached."""
        reached = Progress(0.0, self.objective, self.shown_bound, 0).gap
        return gap > 0 and reached is not None and reached <= gap

    def _check_bound(self) -> None:
        if self.bound is None or self.objective is None or not self.is_proved:
            return
        value = self.bound.value
        if value is None or not isclose(value, self.objective, rel_tol=_PRICING_ERROR, abs_tol=_PRICING_ERROR):
            raise SolverError(
                f"{self.bound.source} is wrong for the problem {self._instance.problem}: "
                f"it rules out a solution with the objective {self.objective}"
            )


def brings(problem: Instance, method: str) -> bool:
    """Whether the problem has that method of its own. One inherited from before the objective was changed is not."""
    for kind in type(problem).__mro__:
        if method in vars(kind):
            return kind is not Instance
        if "cost" in vars(kind) or "costs" in vars(kind):
            break
    return False


def _are_running(jobs: list[Future[None]], seconds: float) -> bool:
    """Wait that long for the jobs to end, and raise what any of them raised."""
    done, running = wait(jobs, seconds, FIRST_EXCEPTION)
    for job in done:
        job.result()
    return bool(running)
