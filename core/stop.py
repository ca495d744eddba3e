"""One signal for every reason to end early."""

import time
from dataclasses import dataclass
from math import inf
from threading import Event
from typing import Literal, TypeAlias

Limit: TypeAlias = Literal["time", "gap", "memory", "interrupt"]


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
