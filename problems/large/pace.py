"""Running a kernel in calls that are short enough for a stop to be seen, and seeding it."""

import time
from collections.abc import Iterator

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.runtime.stop import Stop

_CALL_SECONDS = 0.02


class Pace:
    """Learns how much work fits in one call."""

    def __init__(self, first: int) -> None:
        self._portion = first

    def portions(self, total: int, stop: Stop) -> Iterator[int]:
        """Amounts that add up to `total`, unless `stop` comes first. The caller does each before it asks again."""
        while total > 0 and not stop:
            portion = min(self._portion, total)
            started = time.monotonic()
            yield portion
            took = time.monotonic() - started
            total -= portion
            if took > 2 * _CALL_SECONDS:
                self._portion = max(1, portion // 2)
            elif took < _CALL_SECONDS / 2 and portion == self._portion:
                self._portion *= 2


def generator(seed: int) -> np.random.Generator:
    """NumPy's random numbers, for any whole seed."""
    return np.random.default_rng(seed % 2**64)


def kernel_state(seed: int) -> Array:
    """The state of a kernel's random numbers."""
    return generator(seed).integers(2**64, size=1, dtype=np.uint64)
