"""The temperatures at which annealing does useful work, found by trial so that the costs may be of any scale."""

from typing import NamedTuple, Self

import numpy as np

from .walk import Walk

_HOT_SHARE = 0.5
"""A walk that takes this share of its moves uphill is as good as random. With less, large flows never move."""

_FROZEN_MOVES = 0.05
"""A walk is frozen if one pass over all the swaps takes fewer moves uphill than this for each element."""

# Each probe is this much colder than the last, and together they span thirty powers of ten.
_PROBE_FACTOR = 0.6
_MOST_PROBES = 150

_STAGES = 30
"""The temperatures in one run. More make no difference."""


class Cooling(NamedTuple):
    hot: float
    cold: float

    @classmethod
    def measured(cls, walk: Walk, work: int) -> Self:
        """Cool quickly from far too hot, doing `work` at each temperature. This is also a first, rough search."""
        temperature = walk.penalty / 100  # too cold to break a rule
        hot = temperature
        frozen_share = _FROZEN_MOVES / (walk.size / 2)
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
