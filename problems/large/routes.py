"""A bound for the TDTSP: the cheapest route that takes one leg at each time, but may visit a city more than once."""

from math import inf

import numpy as np

from diaby.core.model.indexing import Array

from .ascent import Relaxation, Relaxed


class Routes(Relaxation):
    """A shortest path through legs [time, from, to], from the last city and back. Each arrival pays a penalty."""

    source = "the cheapest route that may repeat cities"

    def _first_penalties(self) -> Array:
        return np.zeros(self._size)

    def _relax(self, penalties: Array) -> Relaxed:
        size = self._size
        home = size - 1
        cheapest = np.full((size + 1, size), inf)  # [time, city]
        cheapest[0, home] = 0
        for time, legs in enumerate(self.costs):
            cheapest[time + 1] = (cheapest[time, :, None] + legs).min(0) + penalties
        excess = np.full(size, -1)
        if cheapest[size, home] == inf:
            return Relaxed(inf, excess, penalties)
        city = home
        for time in reversed(range(size)):
            excess[city] += 1
            city = int((cheapest[time] + self.costs[time, :, city]).argmin())
        return Relaxed(int(cheapest[size, home]) - int(penalties.sum()), excess, penalties)
