"""A memetic search: children of good permutations are improved by a walk, and replace worse ones."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from diaby.core.model.indexing import Array

from ..pace import generator
from .cooling import Cooling
from .walk import Walk

_MEMBERS = 10
"""Six converge too early on Taillard's structured instances, and sixteen too late."""

# Walks start short and grow longer, so that the search is good whenever it is stopped. The first is this much work for
# each pair of elements. Lone runs then double, up to this much for each triple, and those of a population grow slowly.
_FIRST_WORK_PER_PAIR = 100
_LONE_GROWTH = 2
_BREEDING_WORK_PER_TRIPLE = 3
_WORK_GROWTH = 1.03

# A probe of a temperature must try each swap a few times, and enough moves to measure a small share.
_PROBE_WORK_PER_PAIR = 8
_LEAST_PROBE_WORK = 20_000

_WARMTH = (0.2, 0.7)
"""How far a child is heated, from cold to hot. Hotter would forget its parents."""

_TOO_CLOSE = 0.15
"""A child that differs from a member in less than this share of places competes with that member alone."""

_STALE_CHILDREN = 30
"""After this many children in a row that do not join, all members but the best are replaced."""

# A method's success is a running mean over its last few children. One that fails is still tried now and then.
_SUCCESS_MEMORY = 0.8
_LEAST_WEIGHT = 0.02


class Member(NamedTuple):
    value: float
    permutation: Array


class Population:
    """One thread's search."""

    def __init__(self, walk: Walk, seed: int, offer: Callable[[Array], None]) -> None:
        self._walk = walk
        self._random = generator(seed)
        self._offer = offer
        self._members: list[Member] = []
        self._record = inf
        self._success = {"anneal": 0.5, "intensify": 0.5}
        self._work = float(_FIRST_WORK_PER_PAIR * walk.size**2)

    def evolve(self, start: Array) -> None:
        """Search until the walk is stopped. `start` should keep the rules."""
        walk = self._walk
        walk.restart(start)
        self._admit_best()
        if walk.size < 2:
            return
        walk.anneal(0.0, _PROBE_WORK_PER_PAIR * walk.size**2)
        self._admit_best()
        cooling = Cooling.measured(walk, max(_LEAST_PROBE_WORK, _PROBE_WORK_PER_PAIR * walk.size**2))
        self._admit_best()
        self._anneal_alone(cooling)
        while not walk.stop:
            self._members = [min(self._members, key=_value)]
            self._fill(cooling)
            self._breed_until_stale(cooling)

    def _anneal_alone(self, cooling: Cooling) -> None:
        """Longer and longer runs, until they are worth breeding from. A very large instance gets no further."""
        size = self._walk.size
        while self._work < _BREEDING_WORK_PER_TRIPLE * size**3 and not self._walk.stop:
            cooling.run(self._walk, int(self._work))
            self._admit_best()
            self._work *= _LONE_GROWTH

    def _fill(self, cooling: Cooling) -> None:
        for _ in range(_MEMBERS):
            if self._walk.stop:
                return
            self._walk.restart(self._random.permutation(self._walk.size))
            cooling.run(self._walk, self._next_work())
            self._admit_best()

    def _breed_until_stale(self, cooling: Cooling) -> None:
        failures = 0
        while failures < _STALE_CHILDREN and not self._walk.stop:
            mother, father = self._random.choice(len(self._members), 2, replace=len(self._members) < 2)
            self._walk.restart(self._crossed(self._members[mother].permutation, self._members[father].permutation))
            work = self._next_work()
            method = self._choose_method()
            if method == "anneal" or not self._walk.intensify(work):
                cooling.run(self._walk, work, warmth=self._random.uniform(*_WARMTH))
            failures += 1
            self._success[method] *= _SUCCESS_MEMORY
            if self._admit_best():
                self._success[method] += 1 - _SUCCESS_MEMORY
                failures = 0

    def _choose_method(self) -> str:
        """Favour the one whose children have lately joined more often."""
        weights = np.array(list(self._success.values())) ** 2 + _LEAST_WEIGHT
        return str(self._random.choice(list(self._success), p=weights / weights.sum()))

    def _next_work(self) -> int:
        self._work *= _WORK_GROWTH
        return int(self._work)

    def _crossed(self, mother: Array, father: Array) -> Array:
        """Each entry comes from either parent where it can, and the values that are left fill the gaps at random."""
        size = len(mother)
        child = np.where(self._random.random(size) < 0.5, mother, -1)
        from_father = (child < 0) & ~np.isin(father, child)
        child[from_father] = father[from_father]
        child[child < 0] = self._random.permutation(np.setdiff1d(np.arange(size), child))
        return child

    def _admit_best(self) -> bool:
        """Let the walk's best permutation join, if it beats its rival: a member close to it, or else the worst."""
        child = Member(self._walk.value(self._walk.best), self._walk.best.copy())
        if child.value < self._record:
            self._record = child.value
            self._offer(child.permutation)
        members = range(len(self._members))
        differences = [np.mean(member.permutation != child.permutation) for member in self._members]
        if min(differences, default=1) < _TOO_CLOSE:
            rival = int(np.argmin(differences))
        elif len(self._members) < _MEMBERS:
            self._members.append(child)
            return True
        else:
            rival = max(members, key=lambda index: self._members[index].value)
        if child.value >= self._members[rival].value:
            return False
        self._members[rival] = child
        return True


def _value(member: Member) -> float:
    return member.value
