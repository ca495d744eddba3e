"""Good solutions, by seeded simulated annealing. Nothing is proved here."""

from collections.abc import Iterator
from itertools import islice
from random import Random
from statistics import mean
from threading import Lock
from typing import NamedTuple

import numpy as np

from ..jit import Kernel
from ..model.costs import Costs
from ..model.indexing import Array, Assignment, blocks


class _Schedule(NamedTuple):
    """The first and last temperature, as shares of what one stage costs in the best solution."""

    hot: float
    cold: float


# Which is best depends on the instance. Sparse costs need the hottest.
_SCHEDULES = [_Schedule(4.0, 0.4), _Schedule(1.0, 0.08), _Schedule(0.25, 0.02), _Schedule(0.06, 0.005)]
_QUENCH = _Schedule(1e-18, 1e-18)  # takes no move that is worse
_TRIALS_OF_EACH_SCHEDULE = 2

# A proof's time grows about as the tenth power of the size, and the local search gets a few percent of it.
_MOVES_AT_SIZE_12 = 80_000
_GROWTH = 10
_MOST_MOVES = 20_000_000
_RUNS = 16  # into which the moves are divided, where that leaves each run long enough
_LONGEST_RUN = 400_000  # moves; about 50 ms, so that a stop is seen soon
_SHORTEST_RUN_PER_PAIR = 20  # times m², so that each swap is likely to be tried
# The pair bound's proofs are so much quicker that one run of each schedule comes first, the rest as nodes branch.
_BRIEF_RUN_PER_TRIPLE = 10  # times m³
_MOST_BRIEF_RUNS = 80

_QUENCH_SHARE = 10  # a run's last descent gets a tenth as many moves
_MOST_SLOWNESS_HEEDED = 4  # an improvement with any fewer moves would seldom reach a local optimum
_FLOAT_BITS = 900  # larger costs are shifted down, to stay well within a float's range

_SWAPS_ONLY = 1
_SWAPS_REVERSALS_AND_ROTATIONS = 3

_anneal = Kernel("diaby.core.search.kernels", "anneal")


class LocalSearch:
    """Anneals assignments of reduced costs. A barred choice is a very high cost, which a run sheds first."""

    def __init__(self, reduced: Costs, seed: int, *, is_brief: bool = False) -> None:
        """If it `is_brief`, `solutions` ends early and leaves most runs to `one_more`."""
        self._is_brief = is_brief
        self._remaining: Iterator[Assignment] = iter(())
        self._lock = Lock()
        self._costs = reduced
        self._random = Random(seed)
        self._shift = max(0, reduced.ceiling.bit_length() - _FLOAT_BITS)
        self._kinds = _SWAPS_REVERSALS_AND_ROTATIONS if _is_chain(reduced) else _SWAPS_ONLY
        m = reduced.size
        cubic = np.zeros(1, int) if reduced.cubic is None else reduced.cubic
        cubic_blocks = blocks(0 if reduced.cubic is None else m)
        self._slowness = 1 + len(cubic_blocks) // (2 * m)  # a move's time, against one without cubic costs
        floats = [np.ascontiguousarray(part >> self._shift, float) for part in (reduced.fixed, reduced.pair, cubic)]
        self._tables: tuple[Array | int, ...] = (m, *floats, cubic_blocks, len(cubic_blocks), _neighbours(reduced))

    def solutions(self, effort: float = 1.0) -> Iterator[Assignment]:
        """The best so far after each short run, for a few percent of the time that a proof is likely to take."""
        if not self._is_brief:
            return self._best_after_each_run(*self._runs_and_moves(effort))
        moves = min(_BRIEF_RUN_PER_TRIPLE * self._costs.size**3, _LONGEST_RUN)
        self._remaining = self._best_after_each_run(_MOST_BRIEF_RUNS, moves)
        return islice(self._remaining, 1 + len(_SCHEDULES))

    def one_more(self) -> Assignment | None:
        """The best after one of the runs that `solutions` has left, if there is any. Any thread may ask."""
        with self._lock:
            return next(self._remaining, None)

    def improve(self, start: Assignment) -> Assignment:
        """A solution near `start`, and no worse."""
        moves = _SHORTEST_RUN_PER_PAIR * len(start) ** 2 // min(self._slowness, _MOST_SLOWNESS_HEEDED)
        for schedule in (_SCHEDULES[-1], _QUENCH):
            found = self._run(start, start, moves, schedule)
            start = min(start, found, key=self._costs.value)
        return start

    def _best_after_each_run(self, runs: int, moves: int) -> Iterator[Assignment]:
        values: dict[_Schedule, list[int]] = {schedule: [] for schedule in _SCHEDULES}
        best = self.improve(self._shuffled())
        yield best
        for run in range(runs):
            if run < _TRIALS_OF_EACH_SCHEDULE * len(_SCHEDULES):
                schedule = _SCHEDULES[run % len(_SCHEDULES)]
            else:
                schedule = min(values, key=lambda each: mean(values[each]))
            found = self._run(self._shuffled(), best, moves, schedule)
            found = self._run(found, best, moves // _QUENCH_SHARE, _QUENCH)
            values[schedule].append(self._costs.value(found) >> self._shift)
            best = min(best, found, key=self._costs.value)
            yield best
        yield self.improve(best)

    def _runs_and_moves(self, effort: float) -> tuple[int, int]:
        m = self._costs.size
        budget = effort * min(_MOVES_AT_SIZE_12 * (m / 12) ** _GROWTH, _MOST_MOVES) / self._slowness
        wanted = max(budget / _RUNS, _SHORTEST_RUN_PER_PAIR * m * m)
        moves = int(min(wanted, _LONGEST_RUN / self._slowness))
        return int(budget / moves), moves

    def _shuffled(self) -> Assignment:
        return tuple(self._random.sample(range(self._costs.size), self._costs.size))

    def _run(self, start: Assignment, best: Assignment, moves: int, schedule: _Schedule) -> Assignment:
        span = (self._costs.value(best) - self._costs.constant) >> self._shift
        heat = schedule.hot * float(max(span, 1)) / self._costs.size
        cooling = (schedule.cold / schedule.hot) ** (1 / moves)
        levels, trial, best_levels = np.tile(np.argsort(start), (3, 1))
        seed = self._random.getrandbits(62)
        _anneal(*self._tables, levels, trial, best_levels, moves, self._kinds, heat, cooling, seed)
        return tuple(np.argsort(best_levels).tolist())


def _neighbours(costs: Costs) -> Array:
    """For each stage, how many others share pair costs with it, and then those stages."""
    is_linked = costs.pair.any((2, 3))
    linked_first = np.argsort(~is_linked, kind="stable")
    return np.column_stack([is_linked.sum(1), linked_first[:, :-1]])


def _is_chain(reduced: Costs) -> bool:
    """Whether only neighbouring stages pay together, as in a tour. Reversing or rotating a run then changes little.

    Bars do not count, since an order among the cities puts them between all stages.
    """
    is_paid = (reduced.pair != 0) & (reduced.pair < reduced.ceiling)
    return not np.triu(is_paid.any((2, 3)), 2).any()
