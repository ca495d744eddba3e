"""One call of `solve` or `bound` as it runs: its limits, its clock, interrupts and progress."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from math import inf
from numbers import Real
from threading import Event
from typing import Any, Self

from diaby.core.errors import InputError, UnavailableError
from diaby.core.runtime.signals import catching_interrupts
from diaby.core.runtime.stop import Stop

from .results import Progress

_LONGEST_HISTORY = 2000  # moments; far more than a chart can show


class SolveContext:
    """The clock of one call. Inside `with`, Ctrl-C acts as a limit.

    Attributes:
        gap: The relative gap that was asked for, or None.
        stop: True once the call should end.
        history: A moment for each change of objective or bound.
    """

    def __init__(
        self,
        time_limit: float | None,
        gap: float | None,
        progress: Callable[[Progress], None] | bool | None,
        stop: Event | None,
    ) -> None:
        self._started = time.monotonic()
        time_limit = checked_time_limit(time_limit)
        self.gap = _checked_gap(gap)
        self.stop = Stop(inf if time_limit is None else self._started + time_limit, event=stop)
        self.history: list[Progress] = []
        self._time_limit = time_limit
        self._shows_bar = progress is True
        self._progress = progress if callable(progress) else None
        self._undo = ExitStack()

    def __enter__(self) -> Self:
        self._undo.enter_context(catching_interrupts(lambda: self.stop.ask("interrupt")))
        if self._shows_bar:
            from .progress_bar import progress_bar

            self._progress = self._undo.enter_context(progress_bar(self._time_limit))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.stop.ask("interrupt")  # whatever is still running should end
        self._undo.close()
        if kind is not None and issubclass(kind, MemoryError):
            raise UnavailableError("memory ran out; a smaller instance or fewer threads need less") from None

    @property
    def seconds(self) -> float:
        """The time since the call began."""
        return time.monotonic() - self._started

    @property
    def has_time_limit(self) -> bool:
        return self.stop.deadline < inf

    def note(self, objective: float | None, bound: float | None, nodes: int, closed: float | None = None) -> None:
        """Pass on how the run stands, in the user's own terms."""
        now = Progress._at((self.seconds, objective, bound, nodes), closed)
        last = self.history[-1] if self.history else None
        if last is None or (last.objective, last.bound) != (objective, bound):
            if len(self.history) >= _LONGEST_HISTORY:
                del self.history[1::2]
            self.history.append(now)
        if self._progress is not None:
            self._progress(now)


def checked_time_limit(seconds: Any) -> float | None:
    """A time limit as a float, or None for no limit."""
    return _not_negative("the time limit", seconds)


def _checked_gap(gap: Any) -> float | None:
    checked = _not_negative("the gap", gap)
    if checked is not None and checked > 1:
        raise InputError(f"the gap is a fraction, such as 0.05 for 5%, not {gap}")
    return checked


def _not_negative(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number from 0 up, not {value}")
    return float(value)
