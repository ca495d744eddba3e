"""The temperatures at which annealing does useful work, found by trial so that the costs may be of any scale."""

from typing import NamedTuple, Self

import numpy as np

from .walk import Walk

# Above the first of these shares of uphill moves taken, a walk is as good as random. Below the second it is frozen.
_HOT_SHARE = 0.15
_FROZEN_MOVES = 0.05  # for each element of the permutation, in one pass over all the swaps

_PROBE_FACTOR = 0.6
_MOST_PROBES = 150  # which spans thirty powers of ten
_STAGES = 30


class Cooling(NamedTuple):
    hot: float
    cold: float

    @classmethod
    def measured(cls, walk: Walk, work: int) -> Self:
        """Cool quickly from far too hot, doing `work` at each temperature. This is also a first, rough search."""
        temperature = walk.penalty / 100  # too cold to break a rule
        hot = temperature
        frozen_share = min(2 * _FROZEN_MOVES / walk.size, _HOT_SHARE / 10)
        for _ in range(_MOST_PROBES):
            share = walk.anneal(temperature, work)
            if share > _HOT_SHARE:
                hot = temperature
            if share < frozen_share or walk.stop:
                break
            temperature *= _PROBE_FACTOR
        return cls(hot, temperature)

    def run(self, walk: Walk, work: int, warmth: float = 1.0) -> None:
        """Anneal once. A `warmth` below 1 starts that part of the way up from cold, and keeps more of the start."""
        first = self.cold * (self.hot / self.cold) ** warmth
        for temperature in [*np.geomspace(first, self.cold, _STAGES).tolist(), 0.0]:
            walk.anneal(temperature, work // _STAGES + 1)
