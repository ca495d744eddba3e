"""What is left to choose under rules. Pinned items leave the model, and the other rules become bars."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..model.cost_tables import FIXED, PAIR, CostTables
from ..model.costs import Costs, from_tables, to_tables
from ..model.indexing import Array, Assignment
from .definition import Pairs, Rules

if TYPE_CHECKING:
    from ..plugins.instance import Instance


def default_start(instance: "Instance", rules: Rules) -> int | None:
    """The city where a tour begins if no rule names one. None for a layout, or a route that may begin anywhere."""
    begins_anywhere = rules.open and instance.without_rules()._open_route_begins_anywhere
    if not instance.is_tour or begins_anywhere:
        return None
    return 0


def pinned_places(instance: "Instance") -> dict[int, int]:
    """The place of each item that has no choice: by `fix`, or as a tour's start or end. Any instance will do."""
    rules = instance.rules
    pins = dict(rules.fix)
    start = rules.start
    if start is None:
        start = default_start(instance, rules)
    if start is not None:
        pins[start] = 0
    if rules.end is not None:
        pins[rules.end] = instance.size - 1
    return pins


class Restriction:
    """The numbering of the smaller problem: its levels are the free items, and its stages the free places, in order.

    There are as many items as places here. In a layout with spare sites, the last items stand for the empty ones.
    """

    def __init__(self, count: int, pins: dict[int, int]) -> None:
        self.count = count
        self.pins = pins
        self.pinned_items = np.array(list(pins), int)
        self.pinned_places = np.array(list(pins.values()), int)
        self.free_items = np.delete(np.arange(count), self.pinned_items)
        self.free_places = np.delete(np.arange(count), self.pinned_places)

    @property
    def levels(self) -> int:
        """The size of the smaller problem."""
        return len(self.free_items)

    def places(self, assignment: Assignment) -> Array:
        """The place of every item, given the stage of each level."""
        place_of = np.empty(self.count, int)
        place_of[self.pinned_items] = self.pinned_places
        place_of[self.free_items] = self.free_places[list(assignment)]
        return place_of

    def assignment(self, place_of: Sequence[int]) -> Assignment:
        """The stage of each level, given places that keep the pins."""
        stages = np.searchsorted(self.free_places, np.asarray(place_of)[self.free_items])
        return tuple(stages.tolist())

    def masked(self, costs: Costs, rules: Rules) -> Costs:
        """The costs of the smaller problem with the other rules in them too."""
        tables = to_tables(costs)
        if rules.maximize:
            tables = tables.negated()
        tables = tables.barring(FIXED, self._forbidden(rules.forbid))
        if rules.before:
            precedes = transitive_closure(self.count, rules.before)
            tables = tables.barring(FIXED, self._on_wrong_side_of_pins(precedes))
            tables = _in_order(tables, precedes[np.ix_(self.free_items, self.free_items)])
        return from_tables(tables)

    def _forbidden(self, forbid: Pairs) -> Array:
        """The mask [stage, level] of the `forbid` rules."""
        forbidden = np.zeros((self.count, self.count), bool)
        for item, place in forbid:
            forbidden[place, item] = True
        return forbidden[np.ix_(self.free_places, self.free_items)]

    def _on_wrong_side_of_pins(self, precedes: Array) -> Array:
        """The mask [stage, level] of the choices that are out of order with a pinned item."""
        barred = np.zeros((self.levels, self.levels), bool)
        for item, place in self.pins.items():
            barred |= np.outer(self.free_places > place, precedes[self.free_items, item])
            barred |= np.outer(self.free_places < place, precedes[item, self.free_items])
        return barred


def transitive_closure(count: int, before: Pairs) -> Array:
    """The mask [a, b] of the items where a must come before b, directly or through others."""
    precedes = np.zeros((count, count), bool)
    for earlier, later in before:
        precedes[earlier, later] = True
    for middle in np.flatnonzero(precedes.any(0) & precedes.any(1)):
        precedes[precedes[:, middle]] |= precedes[middle]
    return precedes


def with_spare_levels_in_order(costs: Costs, spare_levels: int) -> Costs:
    """The costs with the last levels, which stand for empty sites, barred from swapping: one assignment a layout."""
    if spare_levels < 2:
        return costs
    is_spare = np.arange(costs.size) >= costs.size - spare_levels
    precedes = np.triu(np.outer(is_spare, is_spare), 1)
    return from_tables(_in_order(to_tables(costs), precedes))


def _in_order(tables: CostTables, precedes: Array) -> CostTables:
    """Bar what breaks a transitive order [i, j] on the levels, or leaves too few stages to keep it."""
    m = tables.size
    stages = np.arange(m)
    too_early = stages[:, None] < precedes.sum(0)
    too_late = stages[:, None] >= m - precedes.sum(1)

    # If i takes r and j takes s, the levels that must come between them need the stages between r and s.
    levels_between = precedes.astype(int) @ precedes.astype(int)
    stages_between = stages[None, :] - stages[:, None] - 1
    too_close = precedes & (stages_between[:, :, None, None] < levels_between)
    too_close[stages, stages] = False  # two levels never share a stage
    in_both_orders = too_close | too_close.transpose(1, 0, 3, 2)
    return tables.barring(FIXED, too_early | too_late).barring(PAIR, in_both_orders)
