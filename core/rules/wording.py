"""Rules in words, with the user's own names."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .definition import Rules
from .names import items_of, places_of

if TYPE_CHECKING:
    from ..plugins.instance import Instance


class Wording:
    """Says the rules of one instance. Whatever has no label is counted from 1."""

    def __init__(self, instance: "Instance") -> None:
        self.item = items_of(instance).name
        self.place = places_of(instance).name

    def fix(self, item: int, place: int) -> str:
        return f"fix {self.item(item)} at {self.place(place)}"

    def forbid(self, item: int, place: int) -> str:
        return f"forbid {self.item(item)} at {self.place(place)}"

    def before(self, earlier: int, later: int) -> str:
        return f"{self.item(earlier)} before {self.item(later)}"

    def start(self, city: int) -> str:
        return f"start at {self.item(city)}"

    def end(self, city: int) -> str:
        return f"end at {self.item(city)}"

    def lines(self, rules: Rules) -> list[str]:
        """One line for each rule."""
        lines = []
        if rules.start is not None:
            lines.append(self.start(rules.start))
        if rules.end is not None:
            lines.append(self.end(rules.end))
        if rules.open:
            lines.append("open route, with no way back")
        lines += [self.fix(*pair) for pair in rules.fix]
        lines += [self.forbid(*pair) for pair in rules.forbid]
        lines += [self.before(*pair) for pair in rules.before]
        if rules.maximize:
            lines.append("maximize the objective")
        return lines

    def first_broken(self, rules: Rules, place_of: Sequence[int]) -> str | None:
        """A sentence on the first rule that these places of the items break, or None if they break none."""

        def broken(rule: str, *items: int) -> str:
            facts = " and ".join(f"{self.item(item)} is at {self.place(place_of[item])}" for item in items)
            return f'the rule "{rule}" is broken: {facts}'

        if rules.start is not None and place_of[rules.start] != 0:
            return broken(self.start(rules.start), rules.start)
        if rules.end is not None and place_of[rules.end] != len(place_of) - 1:
            return broken(self.end(rules.end), rules.end)
        for item, place in rules.fix:
            if place_of[item] != place:
                return broken(self.fix(item, place), item)
        for item, place in rules.forbid:
            if place_of[item] == place:
                return broken(self.forbid(item, place), item)
        for earlier, later in rules.before:
            if place_of[earlier] > place_of[later]:
                return broken(self.before(earlier, later), earlier, later)
        return None
