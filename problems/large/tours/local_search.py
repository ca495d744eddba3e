"""Iterated local search on a cycle. `kernels.three_opt` makes the moves, and this steers it."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferSolution, Task
from diaby.core.plugins.instance import Solution
from diaby.core.runtime.throttle import Throttle

from ..pace import Pace, kernel_state
from .circuit import Route

_iterate = Kernel("diaby.problems.large.kernels.three_opt", "iterate")

_LOG_LENGTH = 512
"""The most reversals in a round. Only the first descent needs more, and it goes on in the next round."""

_HOTTEST = 1.0
"""The temperature at which a pass starts, in typical differences between costs. It falls to 0 in `_STAGES` steps."""

_STAGES = 20

# Each pass is longer than the last, so that the search is good whenever it is stopped.
_FIRST_ROUNDS_PER_NODE = 4
_PASS_GROWTH = 1.5

# Broken rules are priced so that about half of the rounds end within the rules.
_SHARE_WITHIN_RULES = 0.5
_WEIGHT_CHANGE = 1.3
_WEIGHT_RANGE = (1e-2, 1e9)  # in typical differences


class Graph(NamedTuple):
    """The first arguments of the kernel, which describes them. Every thread reads the same one."""

    size: int
    directed: bool
    has_points: bool
    costs: Array
    home_costs: Array
    degree: int
    neighbours: Array
    tolerance: float


def search_cycles(graph: Graph, scale: float, route: Route, start: Solution, task: Task, offer: OfferSolution) -> None:
    """Search from `start` on each thread. `scale` is a typical difference between two costs."""
    rule_rows = route.rule_rows()

    def offer_cycle(cycle: Array) -> None:
        offer(route.solution_of(cycle, graph.directed))

    def search(own: Task) -> None:
        _IteratedSearch(graph, rule_rows, scale, route.cycle_of(start)).run(own, offer_cycle)

    task.on_each_thread(search)


class _IteratedSearch:
    """One thread's cycle."""

    def __init__(self, graph: Graph, rule_rows: Array, scale: float, cycle: Array) -> None:
        self._graph = graph
        self._rule_rows = rule_rows
        self._scale = scale
        self._weight = 1.0
        self._order = cycle.astype(np.int64)
        self._index = np.argsort(self._order)
        self._log = np.zeros(2 * _LOG_LENGTH + 2, np.int64)
        self._queued = np.append(graph.size, self._order)
        self._is_queued = np.ones(graph.size, np.int64)
        self._violation = np.zeros(1, np.int64)
        self._best = self._order.copy()
        self._offered = self._order.copy()
        self._excess = np.array([-inf])  # so that the first cycle within the rules is the best

    def run(self, task: Task, offer: Callable[[Array], None]) -> None:
        """Search until the task is stopped, and offer each best cycle."""
        random = kernel_state(task.seed)
        pace = Pace(first=1)
        throttle = Throttle(task.stop)  # pricing a long tour takes longer than improving it
        rounds_per_stage = _FIRST_ROUNDS_PER_NODE * self._graph.size / _STAGES
        hottest = 0.0  # the first pass only descends
        while not task.stop:
            for temperature in np.linspace(hottest, 0, _STAGES).tolist():
                for rounds in pace.portions(int(rounds_per_stage) + 1, task.stop):
                    self._iterate(random, temperature, rounds)
                    if throttle.is_due():
                        with throttle:
                            self._offer_if_new(offer)
            self._offer_if_new(offer)
            hottest = _HOTTEST
            rounds_per_stage *= _PASS_GROWTH

    def _offer_if_new(self, offer: Callable[[Array], None]) -> None:
        if not np.array_equal(self._best, self._offered):
            self._offered = self._best.copy()
            offer(self._offered)

    def _iterate(self, random: Array, temperature: float, rounds: int) -> None:
        rules = (len(self._rule_rows), self._rule_rows)
        cycle = (self._order, self._index, self._log, _LOG_LENGTH)
        state = (self._queued, self._is_queued, self._violation, self._best, self._excess, random)
        prices = (self._weight * self._scale, temperature * self._scale)
        within_rules = _iterate(*self._graph, *rules, *cycle, *state, *prices, rounds)
        lightest, heaviest = _WEIGHT_RANGE
        if within_rules < _SHARE_WITHIN_RULES * rounds:
            self._weight = min(self._weight * _WEIGHT_CHANGE, heaviest)
        else:
            self._weight = max(self._weight / _WEIGHT_CHANGE, lightest)
