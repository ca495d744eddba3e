"""The TDTSP: annealing in a population, and two bounds.

One bound lets each leg be taken at its cheapest time, which suits costs that vary little. The other keeps the times and
lets a route visit a city twice, at a penalty, which suits costs that vary much.
"""

import logging
from itertools import zip_longest
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import Solution
from diaby.core.rules import Rules
from diaby.core.runtime import memory

from .ascent import Relaxation
from .assignments.population import Population
from .assignments.walk import Walk
from .restrictions import Restrictions
from .routes import Routes
from .scaled import largest_finite, signed
from .tours.circuit import Circuit, Route
from .tours.held_karp import HeldKarp

if TYPE_CHECKING:
    from ..tdtsp import TDTSP

_log = logging.getLogger("diaby")
_anneal = Kernel("diaby.problems.large.kernels.timed_tour", "anneal")

_COPIES = 4
"""About how many copies of the costs the search and the bound hold between them."""


class _Timetable:
    """The legs [time, from, to] to minimise, with home as the last city. One that the rules rule out is `inf`."""

    def __init__(self, instance: "TDTSP", rules: Rules) -> None:
        size = instance.size
        memory.require(lambda cities: _COPIES * 8 * cities**3, size, "a search on the matrices of a tour")
        home = rules.start or 0
        self.restrictions = Restrictions.of_tour(rules, size, home)
        self.cities = np.roll(np.arange(size), -1 - home)
        self.legs = signed(instance.matrices[np.ix_(np.arange(size), self.cities, self.cities)], rules.maximize)
        self.legs = np.ascontiguousarray(self.legs)
        if rules.open:
            self.legs[-1] = 0
        allowed = self.restrictions.allowed[self.cities]
        for time, leg in enumerate(self.legs):
            leg[~allowed[:, time], :] = inf
            leg[:, ~allowed[:, (time + 1) % size]] = inf
            if size > 1:
                np.fill_diagonal(leg, inf)

    def solution_of(self, stops: Array) -> Solution:
        """The tour whose stops after home are these."""
        return tuple(self.cities[np.append(-1, stops)].tolist())

    def renumbered(self, cities: Array) -> Array:
        """The instance's cities as they are numbered here."""
        return np.argsort(self.cities)[cities]


def search(instance: "TDTSP", task: Task, offer: OfferSolution) -> None:
    """Offer better and better tours until the task is stopped."""
    timetable = _Timetable(instance, task.rules)
    restrictions = timetable.restrictions
    if task.start is None:
        start = np.argsort(restrictions.nearest_kept(np.argsort(np.roll(timetable.cities, 1))))
    else:
        start = np.array(task.start)
    home = instance.size - 1
    stops = timetable.renumbered(start)
    stops = stops[stops != home]
    before = timetable.renumbered(restrictions.direct_precedences)
    before = np.ascontiguousarray(before[(before != home).all(1)])
    penalty = 4 * instance.size * largest_finite(timetable.legs) or 1.0
    legs = timetable.legs.clip(max=penalty, out=timetable.legs)
    _log.info("Searching by annealing, in a population on each thread")

    def evolve(own: Task) -> None:
        walk = _TimedWalk(legs, before, penalty, own)
        Population(walk, own.seed, lambda found: offer(timetable.solution_of(found))).evolve(stops)

    task.on_each_thread(evolve)


class _TimedWalk(Walk):
    def __init__(self, legs: Array, before: Array, penalty: float, task: Task) -> None:
        super().__init__(len(legs) - 1, penalty, task)
        self._legs = legs
        self._before = before
        self._scratch = (np.zeros(self.size, np.int64), np.zeros(self.size, np.int64))

    def value(self, permutation: Array) -> float:
        home = self.size
        legs = self._legs[np.arange(self.size + 1), np.append(home, permutation), np.append(permutation, home)]
        earlier, later = np.argsort(permutation)[self._before.T]
        return float(legs.sum() + self.penalty * np.count_nonzero(earlier > later))

    def _anneal(self, temperature: float, work: int) -> None:
        _anneal(*self.state, self._legs, len(self._before), self._before, *self._scratch, temperature, work)


def bound(instance: "TDTSP", task: Task, offer: OfferBound) -> None:
    """Offer rising bounds until they settle."""
    legs = _Timetable(instance, task.rules).legs
    relaxations: list[Relaxation] = [Routes(legs)]
    if instance.size >= 3:
        relaxations.append(HeldKarp(Circuit(legs.min(0), Route(instance.size, Rules()))))
    # They take turns, as either may be the stronger when time runs out.
    for bounds in zip_longest(*(relaxation.bounds(task) for relaxation in relaxations)):
        for found in filter(None, bounds):
            offer(found)
