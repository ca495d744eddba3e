"""An instance with rules: the one place where they come between a problem and its costs."""

from collections.abc import Sequence
from copy import copy
from math import inf
from typing import Any

from ..errors import InputError
from ..model.costs import Costs, from_tables, to_tables
from ..model.indexing import Array, Assignment
from ..model.linearised import linearised_costs
from ..model.program import check_columns
from ..rules import Rules
from ..rules.contradictions import check_consistent
from ..rules.restriction import Restriction, pinned_places
from ..rules.wording import Wording
from .instance import Instance, Reference, Table
from .solutions import Solution, checked_solution, either_direction, inverse, listed_from

_COPIED = (
    "problem",
    "title",
    "generator_options",
    "is_tour",
    "item_word",
    "place_word",
    "name",
    "labels",
    "site_labels",
    "coordinates",
    "flow",
    "distance",
    "reading",
)


def under_rules(plain: Instance, rules: Rules) -> Instance:
    """Any plain instance with these rules. `maximize` asks nothing of a solution, so it suits every problem."""
    if rules == Rules(maximize=True):
        return RuledInstance(plain, rules)
    return RestrictedInstance(plain, rules)


class RuledInstance(Instance):
    """Wraps a plain instance, which knows nothing of rules, and holds `maximize`. `Instance` documents the members.

    It is not of the plain instance's class, and passes on that instance's data but none of its own methods. So code
    that was written for the plain problem fails on it, where it might have ignored the rules.
    """

    is_tour = False  # each instance takes the plain one's

    def __init__(self, plain: Instance, rules: Rules) -> None:
        self._plain = plain
        self.rules = rules
        for attribute in _COPIED:
            setattr(self, attribute, getattr(plain, attribute))

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        value = getattr(self._plain, attribute)
        if callable(value):
            raise AttributeError(f"{attribute} knows nothing of rules; call it on without_rules()")
        return value

    def without_rules(self) -> Instance:
        was_renamed = (self._plain.name, self._plain.reading) != (self.name, self.reading)
        if was_renamed:  # others may hold the plain instance, so it is not renamed in place
            renamed = copy(self._plain)
            renamed.name = self.name
            renamed.reading = self.reading
            self._plain = renamed
        return self._plain

    @property
    def size(self) -> int:
        return self._plain.size

    def levels_for(self, size: int) -> int:  # type: ignore[override]  # it depends on the instance, not the class
        return self._plain.levels_for(size)

    @property
    def levels(self) -> int:
        return self._plain.levels

    @property
    def full_size(self) -> int:
        return self._plain.full_size

    @property
    def place_count(self) -> int:
        return self._plain.place_count

    @property
    def spare_levels(self) -> int:
        return self._plain.spare_levels

    @property
    def cubic(self) -> bool:
        return self._plain.cubic

    def costs(self) -> Costs:
        return from_tables(to_tables(self._plain.costs()).negated())

    def cost(self, solution: Sequence[int]) -> int | float:
        return self._plain.cost(solution)

    def legs(self, solution: Sequence[int]) -> list[float]:
        return self._plain.legs(solution)

    def reference(self) -> Reference:
        """The program of Adams and Johnson for the smaller problem. The plain instance's own has no place for rules."""
        m = self.levels
        check_columns(m**4 // 2)
        model, x = linearised_costs(self.costs())

        def decode(values: Array) -> Solution:
            return self.decode(tuple(values[x[:m]].argmax(1).tolist()))

        return Reference(model, decode)

    def decode(self, assignment: Assignment) -> Solution:
        return self._plain.decode(assignment)

    def encode(self, solution: Sequence[int]) -> Assignment:
        return self._plain.encode(solution)

    def canonical(self, solution: Sequence[int]) -> Solution:
        return self._plain.canonical(solution)

    def describe(self, solution: Solution) -> list[str]:
        return self._plain.describe(solution)

    def solution_columns(self, solution: Sequence[int]) -> dict[str, list[Any]]:
        return self._plain.solution_columns(solution)

    def tables(self) -> list[Table]:
        return self._plain.tables()

    def to_fields(self) -> dict[str, Any]:
        return self._plain.to_fields() | {"rules": self.rules.to_json()}


class RestrictedInstance(RuledInstance):
    """Also holds the rules on items and places. Its levels and stages are those that no rule pins."""

    def __init__(self, plain: Instance, rules: Rules) -> None:
        super().__init__(plain, rules)
        self._check_route_rules()
        if not _has_items_and_places(plain):
            raise InputError(
                f"the problem {self.problem} takes no rule but maximize, "
                "since its solutions do not give each item one place"
            )
        check_consistent(self, rules)
        self._restriction = Restriction(self.place_count, pinned_places(self))

    def _check_route_rules(self) -> None:
        """Refuse `start`, `end` and `open`, which need more of a problem than its costs."""
        if self.rules.start is None and not self.rules.open:
            return
        if self.is_tour:
            raise InputError(f"the problem {self.problem} is always a closed tour from its first {self.item_word}")
        raise InputError(f"start, end and open are rules for tours, and a {self.problem} is not one; use fix")

    @property
    def _homes(self) -> int:
        """A tour's size counts one city that is not a level, unless every city is one."""
        return 1 if self.is_tour and self._restriction.pins else 0

    def levels_for(self, size: int) -> int:  # type: ignore[override]
        return size - self._homes

    @property
    def levels(self) -> int:
        return self._restriction.levels

    @property
    def full_size(self) -> int:
        return self.levels + self._homes

    @property
    def level_items(self) -> tuple[int, ...]:
        return tuple(self._restriction.free_items.tolist())

    @property
    def stage_places(self) -> tuple[int, ...]:
        return tuple(self._restriction.free_places.tolist())

    def costs(self) -> Costs:
        return self._restriction.masked(self._costs_of_free_items(), self.rules)

    def _costs_of_free_items(self) -> Costs:
        """The costs with the pins folded in, and no other rule yet."""
        pins = self._restriction.pins
        if self.is_tour:  # home is no level, and its position no stage
            pins = {city - 1: position - 1 for city, position in pins.items() if city != 0}
        return self._plain.pinned_costs(pins)

    def cost(self, solution: Sequence[int]) -> int | float:
        if self.broken_rule(solution):
            return inf
        return self._price(solution)

    def _price(self, solution: Sequence[int]) -> int | float:
        """The cost of a solution that keeps the rules."""
        return self._plain.cost(solution)

    def decode(self, assignment: Assignment) -> Solution:
        place_of = self._restriction.places(assignment)
        if self.is_tour:
            return inverse(place_of)
        return self._plain.decode(tuple(place_of.tolist()))

    def encode(self, solution: Sequence[int]) -> Assignment:
        if broken := self.broken_rule(solution):
            raise InputError(broken)
        return self._restriction.assignment(self._places(solution))

    def broken_rule(self, solution: Sequence[int]) -> str | None:
        place_of = self._places(solution)
        words = Wording(self)
        starts_at_home = self.is_tour and self._restriction.pins.get(0) == 0  # perhaps with no rule that says so
        if starts_at_home and place_of[0] != 0:
            return words.first_broken(Rules(start=0), place_of)
        return words.first_broken(self.rules, place_of)

    def canonical(self, solution: Sequence[int]) -> Solution:
        if self.is_tour:
            return either_direction(self, self._route(solution))
        return super().canonical(solution)

    def solution_columns(self, solution: Sequence[int]) -> dict[str, list[Any]]:
        if self.is_tour:  # its legs are not the plain tour's
            return Instance.solution_columns(self, self._route(solution))
        return super().solution_columns(solution)

    def _places(self, solution: Sequence[int]) -> Sequence[int]:
        """The place of each item."""
        if self.is_tour:
            return inverse(self._route(solution))
        return self._plain.encode(solution)

    def _route(self, solution: Sequence[int]) -> Solution:
        """The cities by position. A closed tour is a cycle, so it may have been listed from any of them."""
        cities = tuple(checked_solution(solution, self.size, self.size).tolist())
        if self.rules.open:
            return cities
        return listed_from(cities, self.rules.start or 0)


def _has_items_and_places(plain: Instance) -> bool:
    """Whether a problem's levels and stages are its items and places, as `Instance` describes them."""
    m = plain.levels
    shifted = tuple((level + 1) % m for level in range(m))  # not its own inverse, so it tells the two orders apart
    solution = tuple(plain.decode(shifted))
    if plain.is_tour:
        return m == plain.size - 1 and solution == (0, *(level + 1 for level in inverse(shifted)))
    if m < plain.size:
        return False
    try:
        return tuple(plain.encode(solution))[: plain.size] == shifted[: plain.size]
    except InputError:
        return False
