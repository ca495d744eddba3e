"""One signal for every reason to end early."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from math import inf
from threading import Event
from typing import Literal, TypeAlias, TypeVar

Limit: TypeAlias = Literal["time", "gap", "memory", "interrupt"]
T = TypeVar("T")

POLL_SECONDS = 0.05
"""Seconds between looks at the signal."""

GRACE = 0.4
"""Seconds that running work gets to hand in what it has."""


@dataclass
class Stop:
    """True once the deadline has passed or someone has asked. Any thread may look, or ask."""

    deadline: float = inf  # on the clock of time.monotonic
    reason: Limit | None = None
    event: Event | None = None  # setting it counts as an interrupt

    def ask(self, reason: Limit) -> None:
        self.reason = self.reason or reason

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def __bool__(self) -> bool:
        if self.event is not None and self.event.is_set():
            self.ask("interrupt")
        if not self.seconds_left():
            self.ask("time")
        return self.reason is not None


def unless_stopped(work: Callable[[], T], stop: Stop, meanwhile: Callable[[], None] = lambda: None) -> T | None:
    """The result of `work`, or None if it is still running shortly after a stop. It is then left to end by itself."""
    pool = ThreadPoolExecutor(1, "diaby-work")
    future = pool.submit(work)
    pool.shutdown(wait=False)
    while not stop and not wait([future], POLL_SECONDS).done:
        meanwhile()
    return future.result() if wait([future], GRACE).done else None
