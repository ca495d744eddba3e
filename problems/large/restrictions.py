"""The rules as restrictions on which item takes which place, for layouts and tours alike."""

import heapq
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.rules import Rules
from diaby.core.rules.definition import Pairs
from diaby.core.rules.restriction import transitive_closure

from .matching import cheapest_matching


@dataclass(frozen=True)
class Restrictions:
    """Each of `items` takes one of `places`. For a tour these are its cities and their positions."""

    items: int
    places: int
    fix: Pairs
    forbid: Pairs
    before: Pairs

    @classmethod
    def of_layout(cls, rules: Rules, facilities: int, sites: int) -> Self:
        return cls(facilities, sites, rules.fix, rules.forbid, rules.before)

    @classmethod
    def of_tour(cls, rules: Rules, cities: int, start: int | None) -> Self:
        """The start, if there is one, and the end are fixed like any other city."""
        fix = list(rules.fix)
        if start is not None:
            fix.append((start, 0))
        if rules.end is not None:
            fix.append((rules.end, cities - 1))
        return cls(cities, cities, tuple(fix), rules.forbid, rules.before)

    def are_kept(self, places: Array) -> bool:
        """Whether the rules hold when each item takes its entry of `places`."""
        return (
            all(places[item] == place for item, place in self.fix)
            and all(places[item] != place for item, place in self.forbid)
            and all(places[first] < places[second] for first, second in self.before)
        )

    @cached_property
    def precedes(self) -> Array:
        """[a, b]: whether a must come before b, directly or through others."""
        return transitive_closure(self.items, self.before)

    @cached_property
    def direct_precedences(self) -> Array:
        """The rows (a, b) of `before` that do not follow from the others."""
        direct = [(a, b) for a, b in sorted(set(self.before)) if not (self.precedes[a] & self.precedes[:, b]).any()]
        return np.array(direct, np.int64).reshape(-1, 2)

    @cached_property
    def allowed(self) -> Array:
        """[item, place]: False where the rules plainly rule the choice out."""
        allowed = np.ones((self.items, self.places), bool)
        for item, place in self.forbid:
            allowed[item, place] = False
        for item, place in self.fix:
            was_allowed = allowed[item, place]
            allowed[item, :] = False
            allowed[:, place] = False
            allowed[item, place] = was_allowed
        if self.before:
            self._leave_room_for_precedences(allowed)
        return allowed

    def _leave_room_for_precedences(self, allowed: Array) -> None:
        places = np.arange(self.places)
        predecessors = self.precedes.sum(0)
        successors = self.precedes.sum(1)
        earliest = np.maximum(allowed.argmax(1), predecessors)
        latest = self.places - 1 - np.maximum(allowed[:, ::-1].argmax(1), successors)
        in_order = np.argsort(predecessors)
        for item in in_order:
            earliest[item] = np.max(earliest[self.precedes[:, item]] + 1, initial=earliest[item])
        for item in in_order[::-1]:
            latest[item] = np.min(latest[self.precedes[item]] - 1, initial=latest[item])
        allowed &= (earliest[:, None] <= places) & (places <= latest[:, None])

    def nearest_kept(self, wanted: Array) -> Array:
        """Places for the items that are near the `wanted` ones.

        They keep the rules if that is possible, except that `forbid` and `before` together may defeat this.
        """
        places = wanted.copy()
        if self.are_kept(places):
            return places
        places[self._in_precedence_order(wanted)] = np.sort(wanted)
        if self.are_kept(places):
            return places
        moves = (places[:, None] - np.arange(self.places)) ** 2
        matched = cheapest_matching(np.where(self.allowed, moves, np.inf))
        if matched is None:
            return places
        self._swap_into_order(matched)
        return matched

    def _in_precedence_order(self, wanted: Array) -> list[int]:
        """The items by wanted place, except that each waits for those that must come before it."""
        waiting_for = self.precedes.sum(0)
        ready = [(wanted[item], item) for item in np.flatnonzero(waiting_for == 0)]
        heapq.heapify(ready)
        order = []
        while ready:
            _, item = heapq.heappop(ready)
            order.append(int(item))
            waiting_for -= self.precedes[item]
            for successor in np.flatnonzero(self.precedes[item] & (waiting_for == 0)):
                heapq.heappush(ready, (wanted[successor], successor))
        return order

    def _swap_into_order(self, places: Array) -> None:
        """Swap pairs that are the wrong way round. Each stays between its earliest and its latest place."""
        is_ordered = False
        while not is_ordered:
            is_ordered = True
            for first, second in self.direct_precedences.tolist():
                if places[first] > places[second]:
                    places[[first, second]] = places[[second, first]]
                    is_ordered = False
