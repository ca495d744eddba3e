"""When to check a bound that is still rising, so that progress shows and a limit finds a recent one."""

import time

from .stop import Stop

_SHORTEST_WAIT = 0.25  # seconds; a person cannot follow a figure that changes faster
_WAIT_PER_CHECK = 20  # times the length of a check, so that checks take a twentieth of the time
_LAST_CALL = 2  # times the length of a check: nearer to the deadline than this, a later check would not finish


class Throttle:
    """Wrap each check in `with`. They then take about a twentieth of the time, with one more just before a deadline."""

    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self._check_started = 0.0
        self._check_ended = time.monotonic()
        self._check_seconds = 0.0

    def is_due(self) -> bool:
        """Whether it is time for the next check."""
        waited = time.monotonic() - self._check_ended
        last_call = _LAST_CALL * self._check_seconds
        is_last_chance = self._stop.seconds_left() < last_call < waited
        has_waited_enough = waited > max(_SHORTEST_WAIT, _WAIT_PER_CHECK * self._check_seconds)
        return is_last_chance or has_waited_enough

    def __enter__(self) -> None:
        self._check_started = time.monotonic()

    def __exit__(self, *exception: object) -> None:
        self._check_ended = time.monotonic()
        self._check_seconds = self._check_ended - self._check_started
