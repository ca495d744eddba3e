"""A foreign solver, kept in a child process.

Only so can we hold a deadline, answer Ctrl-C, survive its crash, keep its output off ours, and keep two solvers'
libraries apart.
"""

import threading
import time
from dataclasses import replace
from math import inf
from typing import Any, Self

import numpy as np

from ..errors import DiabyError, SolverError
from ..model.ir import Model
from ..plugins.backend import Backend, Outcome, Settings
from ..plugins.size_cap import SizeCap
from ..plugins.validation import check_model, check_settings, checked_outcome, violation
from ..runtime.stop import Stop
from .child_process import ChildProcess
from .pickled_backend import PickledBackend

__all__ = ["SolverProcess", "check_settings"]

_GRACE = 0.3  # seconds past the deadline, for a solver that stopped by itself to hand over what it has
_POLL_SECONDS = 0.02  # seconds between looks at the stop signal and the log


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
        """The largest model that the licence takes. There is no cap if `stop` comes before the solver's answer."""
        if type(self.backend).size_cap is Backend.size_cap:
            return SizeCap()
        stop = Stop() if stop is None else stop
        try:
            cap = self._call("size_cap", (), stop, stop.deadline, verbose=False)
        except _Stopped:
            return SizeCap()
        return cap if isinstance(cap, SizeCap) else SizeCap(cap)

    def size_cap(self, stop: Stop | None = None) -> int | None:
        """The cap on a linear program, as one number."""
        return self.cap(stop).linear

    def solve(self, model: Model, settings: Settings, stop: Stop | None = None) -> Outcome:
        """Solve until `stop` or the time limit. An `optimal` outcome always has values, which meet the constraints."""
        check_settings(self.backend, settings)
        check_model(self.backend, model)
        if not model.columns:
            return _with_nothing_to_choose(model)
        stop = Stop() if stop is None else stop
        seconds = min(stop.seconds_left(), inf if settings.time_limit is None else settings.time_limit)
        settings = replace(settings, time_limit=None if seconds == inf else seconds, options=dict(settings.options))
        request = replace(model, name_columns=None), settings
        try:
            outcome = self._call("solve", request, stop, time.monotonic() + seconds, settings.verbose)
        except _Stopped:
            return Outcome("limit")
        return checked_outcome(self.backend, model, outcome)

    def run(self, method: str, *arguments: object) -> Any:
        """Call any other method of the backend in the child, with no deadline."""
        return self._call(method, arguments, Stop(), inf, verbose=False)

    def _call(self, method: str, arguments: tuple[object, ...], stop: Stop, deadline: float, verbose: bool) -> Any:
        if stop or time.monotonic() >= deadline:
            raise _Stopped
        request = PickledBackend.of(self.backend), method, arguments
        with self._lock:
            child = self._child = self._child or ChildProcess()
            reply = child.ask(request)
        try:
            while not reply.ready.wait(_POLL_SECONDS):
                child.relay_log(verbose)
                if time.monotonic() > deadline + _GRACE or (stop and time.monotonic() < deadline):
                    raise _Stopped
            child.relay_log(verbose)
            if child.killed:
                raise _Stopped
            if not reply.arrived:
                raise SolverError(f"{self.backend.title} gave no answer: its process {child.cause_of_death()}")
        except BaseException:
            self.close()
            raise
        if isinstance(reply.value, DiabyError):
            raise reply.value
        return reply.value


class _Stopped(Exception):
    pass


def _with_nothing_to_choose(model: Model) -> Outcome:
    """Solvers disagree about a model with no columns."""
    if violation(model, np.zeros(0)):
        return Outcome("infeasible")
    return Outcome("optimal", np.zeros(0), np.zeros(model.rows), model.offset, model.offset)
