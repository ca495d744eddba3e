"""A foreign solver, kept in a child process.

Only so can we hold a deadline, answer Ctrl-C, survive its crash, keep its output off ours, and keep two solvers'
libraries apart.
"""

import logging
import threading
import time
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, Self

import numpy as np

from ..errors import DiabyError, SolverError
from ..model.ir import Model
from ..plugins.backend import Backend, Outcome, Settings
from ..plugins.outcomes import (
    SOLVERS_TOLERANCE,
    checked_outcome,
    may_be_unbounded,
    optimal_only_if_proved,
    rays,
    violation,
)
from ..plugins.scaling import LARGE_COST, CostScale
from ..plugins.size_cap import SizeCap
from ..plugins.validation import check_model, check_settings
from ..runtime.stop import Stop
from .child_process import ChildProcess, Reply
from .pickled_backend import PickledBackend

_GRACE = 0.3  # seconds past the deadline, for a solver that stopped by itself to hand over what it has
_POLL_SECONDS = 0.02  # seconds between looks at the stop signal and the log
_EARLY_SHARE = 0.1  # of its time limit, which a solver may leave unused if its next step would not fit

_log = logging.getLogger("diaby")


class SolverProcess:
    """Runs a backend, one call at a time. The child starts when needed, and again after it was killed or closed."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self._child: ChildProcess | None = None
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End the child. A `solve` that is waiting in another thread returns as if at a limit."""
        with self._lock:
            if self._child is not None:
                self._child.kill()
            self._child = None

    def cap(self, stop: Stop | None = None) -> SizeCap:
        """The largest model that the licence takes.

        If `stop` comes before the solver's answer, nothing is known of the licence, and the result has no cap.
        """
        if type(self.backend).size_cap is Backend.size_cap:
            return SizeCap()
        if stop is None:
            stop = Stop()
        try:
            cap = self._call("size_cap", (), stop, stop.deadline, verbose=False)
        except _Stopped:
            return SizeCap()
        if isinstance(cap, SizeCap):
            return cap
        if cap is not None and not isinstance(cap, int | np.integer):
            raise SolverError(f"{self.backend.title} gave {cap!r} as its size cap, not a SizeCap or a whole number")
        return SizeCap(int(cap) if cap else None)

    def solve(self, model: Model, settings: Settings, stop: Stop | None = None) -> Outcome:
        """Solve until `stop` or the time limit, and report only what holds up.

        An `optimal` outcome has values that meet the constraints, and no gap. An `infeasible` one does not rest on a
        cutoff. One at a `limit` says which.
        """
        check_settings(self.backend, settings)
        model = check_model(self.backend, model)
        if not model.columns:
            return _with_nothing_to_choose(model)
        if stop is None:
            stop = Stop()
        seconds = stop.seconds_left()
        if settings.time_limit is not None:
            seconds = min(seconds, settings.time_limit)
        deadline = time.monotonic() + seconds

        scale = CostScale.of(model)
        if scale.exponent:
            _log.debug("%s gets the costs times 2**%d", self.backend.title, scale.exponent)
        outcome = self._judged(scale.applied_to(model), settings, stop, deadline)
        if outcome.status == "limit":
            outcome = _with_its_limit(outcome, deadline, seconds)
        return scale.undone_in(outcome)

    def run(self, method: str, *arguments: object) -> Any:
        """Call any other method of the backend in the child, with no deadline."""
        return self._call(method, arguments, Stop(), inf, verbose=False)

    def _judged(self, model: Model, settings: Settings, stop: Stop, deadline: float) -> Outcome:
        """The solver's outcome, after a second question where its first answer leaves room for doubt."""
        outcome = self._attempt(model, settings, stop, deadline)
        plain = replace(settings, method=None, options={})

        # Solvers also say "infeasible" when nothing lies below a cutoff, or when a cost is infinite to them.
        if outcome.status == "infeasible" and (settings.options or abs(model.cost).max() > LARGE_COST):
            _log.info("%s says infeasible; asking again with no costs and none of its options", self.backend.title)
            second = self._attempt(replace(model, cost=np.zeros(model.columns)), plain, stop, deadline)
            if second.status == "limit":
                return Outcome("limit", limit=second.limit)
            if second.status != "infeasible":
                return Outcome("limit", limit="solver")

        # CBC, for one, may call a point of an unbounded model optimal.
        if outcome.status == "optimal" and may_be_unbounded(model, outcome):
            _log.info("the duals of %s give no bound; asking whether the model is unbounded", self.backend.title)
            ray = self._attempt(rays(model), plain, stop, deadline)
            if ray.objective is not None and ray.objective < -SOLVERS_TOLERANCE * abs(model.cost).max():
                return Outcome("unbounded")
            if ray.status != "optimal":
                return replace(outcome, status="limit", bound=None, limit=ray.limit)

        return optimal_only_if_proved(self.backend, model, settings, outcome)

    def _attempt(self, model: Model, settings: Settings, stop: Stop, deadline: float) -> Outcome:
        seconds = None if deadline == inf else max(0.0, deadline - time.monotonic())
        request = _bare(model), replace(settings, time_limit=seconds)
        try:
            outcome = self._call("solve", request, stop, deadline, settings.verbose)
        except _Stopped:
            out_of_time = time.monotonic() >= deadline
            return Outcome("limit", limit="time" if out_of_time else stop.reason or "interrupt")
        return checked_outcome(self.backend, model, outcome)

    @cached_property
    def _pickled(self) -> PickledBackend:
        return PickledBackend.of(self.backend)

    def _call(self, method: str, arguments: tuple[object, ...], stop: Stop, deadline: float, verbose: bool) -> Any:
        if stop or time.monotonic() >= deadline:
            raise _Stopped
        request = self._pickled, method, arguments
        with self._lock:
            if self._child is None:
                _log.debug("starting a process for %s", self.backend.title)
                self._child = ChildProcess()
            child = self._child
            reply = child.ask(request)
        try:
            _wait_for(reply, child, stop, deadline, verbose)
            if not reply.arrived:
                raise SolverError(f"{self.backend.title} gave no answer: its process {child.cause_of_death()}")
        except BaseException:
            self.close()
            raise
        if isinstance(reply.value, DiabyError):
            raise reply.value
        return reply.value


class _Stopped(Exception):
    """The call was given up, and the child is gone."""


def _wait_for(reply: Reply, child: ChildProcess, stop: Stop, deadline: float, verbose: bool) -> None:
    while not reply.ready.wait(_POLL_SECONDS):
        child.relay_log(verbose)
        interrupted = bool(stop) and time.monotonic() < deadline
        overdue = time.monotonic() > deadline + _GRACE
        if interrupted or overdue:
            raise _Stopped
    child.relay_log(verbose)
    if child.killed:
        raise _Stopped


def _bare(model: Model) -> Model:
    """The model's numbers, without what it knows of their meaning, which may not pickle."""
    return Model(
        cost=model.cost,
        matrix=model.matrix,
        row_lower=model.row_lower,
        row_upper=model.row_upper,
        lower=model.lower,
        upper=model.upper,
        integer=model.integer,
        offset=model.offset,
        row_groups=dict(model.row_groups),
    )


def _with_its_limit(outcome: Outcome, deadline: float, seconds: float) -> Outcome:
    """Say which limit it was, where the backend did not. With no deadline of ours, a time-out is the solver's own."""
    if deadline == inf:
        if outcome.limit is None or outcome.limit == "time":
            return replace(outcome, limit="solver")
        return outcome
    if outcome.limit is not None:
        return outcome
    time_is_up = time.monotonic() >= deadline - _EARLY_SHARE * seconds
    return replace(outcome, limit="time" if time_is_up else "solver")


def _with_nothing_to_choose(model: Model) -> Outcome:
    """Solvers disagree about a model with no columns."""
    if violation(model, np.zeros(0)):
        return Outcome("infeasible")
    return Outcome("optimal", np.zeros(0), np.zeros(model.rows), model.offset, model.offset)
