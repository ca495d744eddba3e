"""One run: the proof, the LP alone, whether it was exact, and the reference model. It touches no file."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from math import inf, isclose
from threading import Event
from typing import Any

from diaby.core.errors import DiabyError
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Stop

from .. import registry
from ..api import files
from ..api.bounding import bound
from ..api.results import Result
from ..api.solving import solve
from .design import Procedure
from .exactness import Judgement, judge
from .rows import Row

_CLOSER_LOOKS = (1e-5, 1e-6)  # the LP's accuracy, while its exactness is undecided
_PATIENCE = 20  # how many times as long as the first LP a closer look may take


@dataclass
class Trial:
    """A run, whose row fills up as it goes. A step that fails leaves a note, and the others are still taken."""

    row: Row
    instance: Instance | None = None  # None if there is nothing left to do
    procedure: Procedure | None = field(default=None, repr=False)
    solution: Solution | None = None

    def record(self, **figures: Any) -> None:
        self.row = replace(self.row, **figures)

    def note(self, text: str) -> None:
        self.record(note=f"{self.row.note}; {text}" if self.row.note else text)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a plugin may raise anything
            cause = str(error) if isinstance(error, DiabyError) else f"{type(error).__name__}: {error}"
            if cause not in (self.row.note or ""):
                self.note(f"{name}: {cause}")


def perform(trial: Trial, stop: Event, threads: int | None = None) -> Trial:
    """`threads` counts only if the settings name no number."""
    if trial.instance is None or trial.procedure is None:
        return trial
    instance, (formulation, presolve, settings, reference) = trial.instance, trial.procedure
    limits: dict[str, Any] = {"time_limit": settings.time_limit, "threads": settings.threads or threads, "stop": stop}
    how = limits | {key: getattr(settings, key) for key in ("method", "crossover", "options", "verbose")}
    how |= {"backend": trial.row.backend, "formulation": formulation}
    answer = None
    with trial.step("solve"):
        _warm_up()
        answer = solve(instance, presolve=presolve, **how)
        trial.solution = answer.solution
        trial.record(**{key: getattr(answer, key) for key in ("status", "objective", "bound", "nodes")})
        trial.record(version=answer.backend.version, seconds=round(answer.seconds, 4))
        if answer.limit:
            trial.note(f"solve: stopped at the {answer.limit} limit")
    trial.record(exact="undecided")
    with trial.step("LP"):
        _solve_lp(trial, instance, answer, how)
    if reference:
        with trial.step("reference"):
            _solve_reference(trial, instance, limits)
    return trial


def _solve_lp(trial: Trial, instance: Instance, answer: Result | None, how: dict[str, Any]) -> None:
    """The time limit covers the LP and all that it takes to judge it. The recorded time is that of the first LP."""
    stop = Stop(time.monotonic() + (inf if how["time_limit"] is None else how["time_limit"]), event=how["stop"])
    lp = bound(instance, **how, variables=True)
    trial.record(lp_value=lp.lp_value, lp_bound=lp.bound, lp_converged=lp.converged, lp_seconds=round(lp.seconds, 4))
    trial.record(model_columns=lp.backend.columns, model_rows=lp.backend.rows)
    if lp.limit:
        trial.note(f"LP: stopped at the {lp.limit} limit")
    if answer is None:
        return
    found, patience = judge(answer, lp, stop), _PATIENCE * max(lp.seconds, 1)
    for gap in _CLOSER_LOOKS:
        if found != Judgement("undecided") or not lp.converged or answer.status != "optimal" or stop:
            break
        how = how | {"time_limit": min(patience, stop.seconds_left()), "gap": gap}
        lp = bound(instance, **how, variables=True)
        found = judge(answer, lp, stop)
        if lp.converged or found.exact != "undecided":
            trial.record(lp_value=lp.lp_value, lp_bound=lp.bound)
    trial.record(exact=found.exact, lp_at_most=found.at_most)
    if found.obstacle:
        trial.note(f"LP: {found.obstacle}")


def _solve_reference(trial: Trial, instance: Instance, limits: dict[str, Any]) -> None:
    own = registry.backend(trial.row.backend or "highs")
    result = solve(instance, backend=own.name if own.integers else "highs", formulation="reference", **limits)
    trial.record(reference_seconds=round(result.seconds, 4))
    if not result.proof:
        trial.note(f"reference: stopped at the {result.limit} limit")
        return
    trial.record(reference_value=result.objective)
    values = (inf if each is None else each for each in (result.objective, trial.row.objective))
    if trial.row.proved and not isclose(*values, rel_tol=2e-6):
        trial.note("reference: it disagrees with the proved answer")


@cache
def _warm_up() -> None:
    """Load the compiled kernels, so that the first run's time is like any other's."""
    small = files.generate("qap", 6)
    solve(small, threads=1)
    bound(small, threads=1)
