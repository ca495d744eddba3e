"""One run: the proof, the LP alone, whether it was exact, and the reference model. It touches no file."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from math import inf, isclose
from threading import Event
from typing import Any, NamedTuple

from diaby.core.errors import DiabyError
from diaby.core.plugins.backend import Backend
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Stop

from ..api import files
from ..api.bounding import bound
from ..api.results import BoundResult, Result
from ..api.solving import solve
from .design import Procedure
from .exactness import UNDECIDED, judge
from .rows import Row

# While its exactness is undecided, the LP is solved again to each of these tolerances. Each try may take 20 times as
# long as the first solve, and at least 20 seconds, since a first-order method gains digits slowly.
_TIGHTER_TOLERANCES = (1e-5, 1e-6)
_TIME_FACTOR_FOR_A_TRY = 20
_LEAST_SECONDS_FOR_A_TRY = 20

_REFERENCE_TOLERANCE = 2e-6  # relative: twice what integer solvers allow by default
_TIME_DIGITS = 4
_WARM_UP_SIZE = 6  # large enough to call every kernel


class Work(NamedTuple):
    """What a trial is to solve, and how. It can be sent to another machine."""

    instance: Instance
    backend: Backend
    procedure: Procedure


@dataclass
class Trial:
    """A run, whose row fills up as it goes. A step that fails leaves a note, and the others are still taken."""

    row: Row
    work: Work | None = None  # None if there is nothing to solve
    solution: Solution | None = None

    def record(self, **figures: Any) -> None:
        """Fill in columns of the row."""
        self.row = replace(self.row, **figures)

    def note(self, text: str) -> None:
        """Add to the row's note."""
        self.record(note=f"{self.row.note}; {text}" if self.row.note else text)

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Turn a failure inside the block into a note, unless an earlier step noted the same."""
        try:
            yield
        except Exception as error:  # a plugin may raise anything
            cause = str(error) if isinstance(error, DiabyError) else f"{type(error).__name__}: {error}"
            if cause not in (self.row.note or ""):
                self.note(f"{name}: {cause}")


def perform(trial: Trial, stop: Event, default_threads: int | None = None) -> Trial:
    """Do the run's work, and fill in its row."""
    if trial.work is None:
        return trial
    procedure = replace(trial.work.procedure, threads=trial.work.procedure.threads or default_threads)
    work = trial.work._replace(procedure=procedure)

    answer = None
    with trial.step("solve"):
        answer = _prove(trial, work, stop)
    trial.record(exact="undecided")
    with trial.step("LP"):
        _study_lp(trial, work, answer, stop)
    if procedure.reference:
        with trial.step("reference"):
            _solve_reference(trial, work, stop)
    return trial


def _prove(trial: Trial, work: Work, stop: Event) -> Result:
    _warm_up()
    answer = solve(
        work.instance,
        backend=work.backend,
        presolve=work.procedure.presolve,
        time_limit=work.procedure.time_limit,
        stop=stop,
        **work.procedure.lp_keywords(),
    )
    trial.solution = answer.solution
    trial.record(
        version=answer.backend.version,
        status=answer.status,
        objective=answer.objective,
        bound=answer.bound,
        nodes=answer.nodes,
        seconds=round(answer.seconds, _TIME_DIGITS),
    )
    _note_limit(trial, "solve", answer)
    return answer


def _study_lp(trial: Trial, work: Work, answer: Result | None, event: Event) -> None:
    """The time limit covers the LP and all that it takes to judge it. The recorded time is that of the first LP."""
    if answer is not None and answer.solved_by == "heuristic" and not answer.proof:
        trial.note("LP: left out, as it is too large for the time limit")
        return
    time_limit = work.procedure.time_limit
    stop = Stop(inf if time_limit is None else time.monotonic() + time_limit, event=event)
    lp = _solve_lp(work, event, time_limit)
    trial.record(
        lp_value=lp.lp_value,
        lp_bound=lp.bound,
        lp_converged=lp.converged,
        lp_seconds=round(lp.seconds, _TIME_DIGITS),
        model_columns=lp.backend.columns,
        model_rows=lp.backend.rows,
    )
    _note_limit(trial, "LP", lp)
    if answer is None:
        return

    judgement = judge(answer, lp, stop)
    seconds_for_a_try = max(_TIME_FACTOR_FOR_A_TRY * lp.seconds, _LEAST_SECONDS_FOR_A_TRY)
    for tolerance in _TIGHTER_TOLERANCES:
        accuracy_may_help = judgement == UNDECIDED and lp.converged and answer.status == "optimal"
        if stop or not accuracy_may_help:
            break
        lp = _solve_lp(work, event, min(seconds_for_a_try, stop.seconds_left()), tolerance)
        judgement = judge(answer, lp, stop)
        if lp.converged or judgement.exact != "undecided":
            trial.record(lp_value=lp.lp_value, lp_bound=lp.bound)
    trial.record(exact=judgement.exact, lp_at_most=judgement.at_most, lp_at_least=judgement.at_least)
    if judgement.obstacle:
        trial.note(f"LP: {judgement.obstacle}")


def _solve_lp(work: Work, stop: Event, time_limit: float | None, tolerance: float | None = None) -> BoundResult:
    return bound(
        work.instance,
        backend=work.backend,
        time_limit=time_limit,
        gap=tolerance,
        variables=True,
        stop=stop,
        **work.procedure.lp_keywords(),
    )


def _solve_reference(trial: Trial, work: Work, stop: Event) -> None:
    result = solve(
        work.instance,
        backend=work.backend if work.backend.integers else None,  # None leaves the choice to `solve`
        formulation="reference",
        time_limit=work.procedure.time_limit,
        threads=work.procedure.threads,
        stop=stop,
    )
    trial.record(reference_seconds=round(result.seconds, _TIME_DIGITS))
    if not result.proof:
        _note_limit(trial, "reference", result)
        return
    trial.record(reference_value=result.objective)
    if trial.row.proved and not _agree(result.objective, trial.row.objective):
        trial.note("reference: it disagrees with the proved answer")


def _agree(one: float | None, other: float | None) -> bool:
    """Whether two optima are the same. None stands for no solution."""
    if one is None or other is None:
        return one is other
    return isclose(one, other, rel_tol=_REFERENCE_TOLERANCE)


def _note_limit(trial: Trial, step: str, result: Result | BoundResult) -> None:
    if result.limit == "solver":
        trial.note(f"{step}: stopped at a limit of the solver's own")
    elif result.limit:
        trial.note(f"{step}: stopped at the {result.limit} limit")


@cache
def _warm_up() -> None:
    """Load the compiled kernels, so that the first run's time is like any other's."""
    small = files.generate("qap", _WARM_UP_SIZE)
    solve(small, threads=1)
    bound(small, threads=1)
