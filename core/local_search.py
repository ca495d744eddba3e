"""Good solutions, by seeded simulated annealing. Nothing is proved here."""

from collections.abc import Iterator
from random import Random

import numpy as np

from diaby.core.costs import Costs
from diaby.core.indexing import Array, Assignment, blocks
from diaby.core.jit import Kernel

_HOT, _WARM, _COLD = 0.2, 0.03, 0.004  # temperatures, as shares of what one stage costs in the best solution
_LONGEST_RUN = 400_000  # moves; about 50 ms, so that a stop is seen soon

_anneal = Kernel("diaby.core.kernels", "anneal")


class LocalSearch:
    def __init__(self, reduced: Costs, seed: int) -> None:
        self._costs, self._random = reduced, Random(seed)
        m = reduced.size
        linked = reduced.pair.any((2, 3))
        self._neighbours = np.column_stack([linked.sum(1), np.argsort(~linked, kind="stable")[:, :-1]])
        # Where stages form a chain, as in a tour, reversing or rotating a run of them changes few costs.
        self._kinds = 3 if not np.triu(linked, 2).any() else 1
        self._blocks = blocks(m) if reduced.cubic is not None else blocks(0)
        self._slowness = 1 + len(self._blocks) // (2 * m)
        self._cut = max(0, reduced.ceiling.bit_length() - 900)  # keeps every cost within a float's range
        self._floats = [
            np.ascontiguousarray(part >> self._cut, float)
            for part in (reduced.fixed, reduced.pair, np.zeros(1, int) if reduced.cubic is None else reduced.cubic)
        ]

    def solutions(self, effort: float = 1.0) -> Iterator[Assignment]:
        """The best so far after each short run, for a few percent of the time that a proof is likely to take."""
        m = self._costs.size
        budget = effort * min(5e4 * (m / 12) ** 10, 2e7) / self._slowness
        moves = int(min(max(budget / 12, 20 * m * m), _LONGEST_RUN / self._slowness))
        yield (best := self.improve(self._shuffled()))
        for _ in range(int(budget / moves)):
            yield (best := min(best, self._run(self._shuffled(), best, moves, _HOT, _COLD), key=self._costs.value))
        yield self.improve(best)

    def improve(self, start: Assignment) -> Assignment:
        """A solution near `start`, and no worse."""
        moves = 20 * len(start) ** 2 // min(self._slowness, 4)
        for heats in ((_WARM, _COLD), (1e-18, 1e-18)):
            start = min(start, self._run(start, start, moves, *heats), key=self._costs.value)
        return start

    def _shuffled(self) -> Assignment:
        return tuple(self._random.sample(range(self._costs.size), self._costs.size))

    def _run(self, start: Assignment, best: Assignment, moves: int, hot: float, cold: float) -> Assignment:
        m = self._costs.size
        span = float(max(self._costs.value(best) - self._costs.constant >> self._cut, 1))
        levels: Array = np.tile(np.argsort(start), (3, 1))
        schedule = (hot * span / m, (cold / hot) ** (1 / moves), self._random.getrandbits(62))
        _anneal(
            m, *self._floats, self._blocks, len(self._blocks), self._neighbours, *levels, moves, self._kinds, *schedule
        )
        return tuple(np.argsort(levels[2]).tolist())
