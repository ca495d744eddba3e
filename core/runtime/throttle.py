"""When to check a bound that is still rising, so that progress shows and a limit finds a recent one."""

import time

from .stop import Stop


class Throttle:
    """Wrap each check in `with`. They then take about a twentieth of the time, with one more just before a deadline."""

    def __init__(self, stop: Stop) -> None:
        self._stop, self._ended = stop, time.monotonic()
        self._started = self._took = 0.0

    def is_due(self) -> bool:
        waited = time.monotonic() - self._ended
        last_chance = self._stop.seconds_left() < 2 * self._took < waited
        return last_chance or waited > max(0.25, 20 * self._took)

    def __enter__(self) -> None:
        self._started = time.monotonic()

    def __exit__(self, *exception: object) -> None:
        self._ended = time.monotonic()
        self._took = self._ended - self._started
