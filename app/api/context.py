"""What `solve` and `bound` share: checked arguments, the clock, Ctrl-C, the bounder and the memory check."""

import operator
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from math import inf
from numbers import Real
from typing import Any

from diaby.core.bounds.bounder import Bounder
from diaby.core.errors import InputError, UnavailableError
from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.backend import Backend, Settings
from diaby.core.plugins.instance import Instance
from diaby.core.plugins.validation import check_settings
from diaby.core.runtime import memory
from diaby.core.runtime.stop import Stop

from .. import registry
from .results import BackendReport, Progress

_LONGEST_HISTORY = 2000


@dataclass(frozen=True)
class SolverConfig:
    """Which solver bounds the nodes, and how. It can be sent to another machine."""

    backend: Backend
    formulation: str
    presolve: str
    settings: Settings

    def __post_init__(self) -> None:
        check_choice("formulation", self.formulation, (*FORMULATIONS, "reference"))
        check_choice("presolve", self.presolve, ("auto", "on", "off"))
        check_settings(self.backend, self.settings)

    @classmethod
    def of(
        cls,
        backend: str | Backend,
        *,
        formulation: str = "compact",
        presolve: str = "auto",
        method: str | None = None,
        crossover: bool | None = None,
        options: Mapping[str, object] | None = None,
        threads: int | None = None,
        seed: int = 0,
        verbose: bool = False,
    ) -> "SolverConfig":
        """A checked configuration, from the arguments of `solve` as a user gives them."""
        settings = Settings(
            method=method,
            crossover=crossover,
            threads=None if threads is None else whole_number("threads", threads),
            seed=whole_number("the seed", seed),
            verbose=bool(verbose),
            # A backend gets its own options as text, whether they came from Python or from the command line.
            options={key: str(value) for key, value in (options or {}).items()},
        )
        return cls(registry.backend(backend), formulation, presolve, settings)

    @property
    def threads(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(self.settings.threads or cores, cores)

    def bounder(self, m: int, stop: Stop) -> tuple[Bounder, bool]:
        """The bounder for a root of size m, and whether it presolves."""
        if own := self.backend._own_bounder(self.settings):
            return own, False
        from diaby.core.bounds.lp_bounder import LpBounder

        from . import presolve

        adapter = LpBounder(self.backend, self.formulation, self.settings, stop)
        if m < SMALLEST_MODEL:
            return adapter, False
        wanted = self.presolve == "on" or (self.presolve == "auto" and presolve.is_worthwhile(adapter, m))
        if wanted and (native := registry.backend("native")._own_bounder(Settings())):
            return presolve.Presolve(native, adapter), True
        return adapter, False

    @contextmanager
    def admitted(self, instance: Instance, stop: Stop, converging: bool) -> Iterator[tuple[Bounder, bool, int]]:
        """As `bounder`, with the memory that a worker needs, once licence and memory are known to suffice."""
        if not isinstance(instance, Instance):
            raise InputError(f"an instance is needed, such as diaby.read returns, not a {type(instance).__name__}")
        bounder, presolves = self.bounder(instance.levels, stop)

        def needed(size: int) -> int:
            m = instance.levels_for(size)
            own = bounder.bytes_needed(m, instance.cubic, self.threads, converging)
            return own + memory.for_nodes(m, instance.cubic)

        with closing(bounder):
            bounder.admit(instance.levels)
            memory.require(needed, instance.full_size, "the model")
            yield bounder, presolves, needed(instance.full_size)

    def report(self, received: tuple[int, int]) -> BackendReport:
        return BackendReport(self.backend.name, registry.availability(self.backend).version, *received)


class SolveContext:
    """The clock of one call. Inside `with`, Ctrl-C acts as a limit."""

    def __init__(
        self,
        time_limit: float | None,
        gap: float | None,
        progress: Callable[[Progress], None] | None,
        stop: threading.Event | None,
    ) -> None:
        for name, value in (("the time limit", time_limit), ("the gap", gap)):
            if value is not None and not value >= 0:
                raise InputError(f"{name} must be a number from 0 up, not {value}")
        if gap is not None and gap > 1:
            raise InputError(f"the gap is a fraction, such as 0.05 for 5%, not {gap}")
        self._started, self._progress = time.monotonic(), progress
        self.stop = Stop(inf if time_limit is None else self._started + time_limit, event=stop)
        self.history: list[Progress] = []
        self._handles_interrupts = False

    def __enter__(self) -> "SolveContext":
        if threading.current_thread() is threading.main_thread():
            self._handles_interrupts = signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if self._handles_interrupts:
            signal.signal(signal.SIGINT, lambda *_: self.stop.ask("interrupt"))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop.ask("interrupt")  # whatever is still running should end
        if self._handles_interrupts:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if kind is not None and issubclass(kind, MemoryError):
            raise UnavailableError("memory ran out; a smaller instance or fewer threads need less") from None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def nothing_found(self, instance: Instance, plan: SolverConfig) -> dict[str, Any]:
        """The common fields of a result, when the stop came before there were costs to work on."""
        fields = {"instance": instance, "limit": self.stop.reason, "seconds": self.seconds}
        return fields | {"backend": plan.report((0, 0))} | dict.fromkeys(("objective", "bound", "solution"))

    def note(self, objective: float | None, bound: float | None, nodes: int, closed: float | None = None) -> None:
        now = Progress._at((self.seconds, objective, bound, nodes), closed)
        if not self.history or self.history[-1][1:3] != now[1:3]:
            if len(self.history) >= _LONGEST_HISTORY:
                del self.history[1::2]
            self.history.append(now)
        if self._progress:
            self._progress(now)


def as_text(options: Mapping[str, object] | None) -> dict[str, str]:
    """A backend gets its own options as text, whether they came from Python or from the command line."""
    return {key: str(value) for key, value in (options or {}).items()}


def whole_number(name: str, value: Any) -> int:
    """Python's own int, for any kind of integer."""
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None


def checked_time_limit(seconds: Any) -> float | None:
    """A time limit as a float, or None for no limit."""
    return _not_negative("the time limit", seconds)


def _not_negative(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number from 0 up, not {value}")
    return float(value)


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"there is no {name} {value!r}; choose from {', '.join(choices)}")
