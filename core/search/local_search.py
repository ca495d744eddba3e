"""Good solutions, by seeded simulated annealing. Nothing is proved here."""

from collections.abc import Iterator
from random import Random

import numpy as np

from ..jit import Kernel
from ..model.costs import Costs
from ..model.indexing import Array, Assignment, blocks

# Temperatures from start to end, as shares of what one stage costs in the best solution. Sparse costs need the hottest.
_SCHEDULES = [(4.0, 0.4), (1.0, 0.08), (0.25, 0.02), (0.06, 0.005)]
_QUENCH = (1e-18, 1e-18)
_LONGEST_RUN = 400_000  # moves; about 50 ms, so that a stop is seen soon

_anneal = Kernel("diaby.core.search.kernels", "anneal")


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
        budget = effort * min(8e4 * (m / 12) ** 10, 2e7) / self._slowness
        moves = int(min(max(budget / 16, 20 * m * m), _LONGEST_RUN / self._slowness))
        values: dict[tuple[float, float], list[int]] = {schedule: [] for schedule in _SCHEDULES}
        yield (best := self.improve(self._shuffled()))
        for run in range(int(budget / moves)):
            # Try each schedule twice, and then stay with the one that has done best.
            schedule = (
                _SCHEDULES[run % 4] if run < 8 else min(values, key=lambda each: sum(values[each]) / len(values[each]))
            )
            found = self._run(self._shuffled(), best, moves, *schedule)
            found = self._run(found, best, moves // 10, *_QUENCH)
            values[schedule].append(self._costs.value(found) >> self._cut)
            yield (best := min(best, found, key=self._costs.value))
        yield self.improve(best)

    def improve(self, start: Assignment) -> Assignment:
        """A solution near `start`, and no worse."""
        moves = 20 * len(start) ** 2 // min(self._slowness, 4)
        for schedule in (_SCHEDULES[-1], _QUENCH):
            start = min(start, self._run(start, start, moves, *schedule), key=self._costs.value)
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
