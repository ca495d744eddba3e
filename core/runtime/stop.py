"""One signal for every reason to end early, and work in a thread that a stop need not wait for."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from math import inf
from threading import Event, Lock, Thread
from typing import Literal, TypeAlias, TypeVar

Limit: TypeAlias = Literal["time", "gap", "memory", "interrupt", "solver"]
"""What ended a run early. "solver" is a limit set through one of the solver's own options."""

T = TypeVar("T")

POLL_SECONDS = 0.05
"""Seconds between looks at a `Stop`: too short for a person to notice, and too long to cost anything."""

GRACE = 0.4
"""Seconds that running work gets to hand in what it has, so that a run ends within a second of its limit."""


class _Pauses:
    """The time that this process has spent on one-off set-up, which no time limit counts."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._under_way = 0
        self._began = 0.0
        self._seconds_finished = 0.0

    def begin(self) -> None:
        with self._lock:
            if not self._under_way:
                self._began = time.monotonic()
            self._under_way += 1

    def end(self) -> None:
        with self._lock:
            self._under_way -= 1
            if not self._under_way:
                self._seconds_finished += time.monotonic() - self._began

    def seconds(self) -> float:
        with self._lock:
            if not self._under_way:
                return self._seconds_finished
            return self._seconds_finished + time.monotonic() - self._began


_pauses = _Pauses()


@contextmanager
def deadlines_paused() -> Iterator[None]:
    """Move every deadline of this process later by as long as the block takes."""
    _pauses.begin()
    try:
        yield
    finally:
        _pauses.end()


class Stop:
    """True once the deadline has passed or someone has asked. Any thread may look, or ask.

    `deadline` is on the clock of `time.monotonic`. Setting `event` counts as an interrupt.
    """

    def __init__(self, deadline: float = inf, reason: Limit | None = None, event: Event | None = None) -> None:
        self.reason = reason
        self.event = event
        self._first_deadline = deadline
        self._paused_before = _pauses.seconds()

    @property
    def deadline(self) -> float:
        """The moment at which time is up. It moves later while a kernel is being compiled."""
        paused_since = _pauses.seconds() - self._paused_before
        return self._first_deadline + paused_since

    def ask(self, reason: Limit) -> None:
        """Ask for a stop. The first reason is the one that is kept."""
        if self.reason is None:
            self.reason = reason

    def seconds_left(self) -> float:
        """The time until the deadline, or 0 once it has passed."""
        return max(0.0, self.deadline - time.monotonic())

    def __bool__(self) -> bool:
        if self.event is not None and self.event.is_set():
            self.ask("interrupt")
        if self.seconds_left() == 0:
            self.ask("time")
        return self.reason is not None


def in_background(work: Callable[[], T], *, daemon: bool = False) -> Future[T]:
    """Start `work` in a thread of its own. The future, which cannot be cancelled, gets its result or its error.

    Python waits for the thread before it exits, unless it is a `daemon`.
    """
    future: Future[T] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=run, name="diaby-work", daemon=daemon).start()
    return future


def unless_stopped(work: Callable[[], T], stop: Stop, meanwhile: Callable[[], None] = lambda: None) -> T | None:
    """The result of `work`, or None if it is still running shortly after a stop. It is then left to end by itself.

    `meanwhile` is called in this thread between looks at `stop`.
    """
    future = in_background(work)
    while not stop:
        if wait([future], POLL_SECONDS).done:
            return future.result()
        meanwhile()
    if wait([future], GRACE).done:
        return future.result()
    return None
