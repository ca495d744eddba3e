"""The entries of a solution file, by number or by name, and the solution that they stand for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.text import printable, quoted

INDEX = re.compile(r"-?[0-9]{1,18}")
COST = r"[-+]?[0-9]{1,400}(?:\.[0-9]{0,400})?(?:[eE][-+]?[0-2]?[0-9]{1,2})?"


class Claim(NamedTuple):
    """What a solution file says."""

    entries: list[str]  # the cities in order, or the site of each facility
    cost: str | None = None  # as it is written, since its digits show how it was rounded


class Choices:
    """The cities, sites or facilities that an entry may name."""

    def __init__(self, word: str, count: int, names: Sequence[str] | None) -> None:
        self.word = word
        self.count = count
        self.names = tuple(names or ())
        # A name is also known as it looks once it has been through a terminal or a spreadsheet.
        self._by_name = {_as_shown(name): at for at, name in enumerate(self.names)}
        self._by_name |= {name: at for at, name in enumerate(self.names)}

    def is_name(self, entry: str) -> bool:
        """Whether the entry is one of the names."""
        return entry in self._by_name

    def indices(self, entries: Sequence[str], notes: list[str]) -> list[int]:
        """Each entry's place from 0. They are all numbers from 1, all numbers from 0, or all names."""
        if self._are_numbers(entries):
            numbers = [int(entry) for entry in entries]
            first = 1
            if 0 in numbers and self.count not in numbers:
                first = 0
                notes.append("the file counts from 0")
            entries = [str(number) for number in numbers]
            place_of = self._by_number(first)
        else:
            place_of = self._by_name or self._by_number(1)
        for entry, times in Counter(entries).items():
            if entry not in place_of:
                raise InputError(f"the {self.word} {quoted(entry)} does not exist{self._nearest(entry)}")
            if times > 1:
                raise InputError(f"the {self.word} {quoted(entry)} is listed {times} times")
        places = [place_of[entry] for entry in entries]
        if len(set(places)) < len(places):
            raise InputError(f"one {self.word} is listed twice, in two spellings")
        return places

    def _by_number(self, first: int) -> dict[str, int]:
        return {str(at + first): at for at in range(self.count)}

    def _are_numbers(self, entries: Sequence[str]) -> bool:
        """Names that are whole numbers count as names only where they cannot be positions in the list."""
        if not all(INDEX.fullmatch(entry) for entry in entries):
            return False
        if not all(self.is_name(entry) for entry in entries):
            return True
        counts_from_zero = "0" in entries and str(self.count) not in entries
        return set(entries) <= set(self._by_number(0 if counts_from_zero else 1))

    def _nearest(self, entry: str) -> str:
        close = get_close_matches(entry[:100], self.names, n=1)
        return f"; the nearest is {quoted(close[0])}" if close else ""


def items_of(instance: Instance) -> Choices:
    """The instance's cities or facilities."""
    return Choices(instance.item_word, instance.size, instance.labels)


def choices_of(instance: Instance) -> Choices:
    """What the entries of a solution are: a tour's cities, and otherwise the sites."""
    if instance.is_tour:
        return items_of(instance)
    return Choices(instance.place_word, max(instance.place_count, instance.size), instance.site_labels)


def to_solution(instance: Instance, entries: Sequence[str], notes: list[str]) -> Solution:
    """The solution, counted from 0. A closed tour is turned to begin at its start, and an open route is left alone."""
    is_closed_tour = instance.is_tour and not instance.rules.open
    comes_back = instance.is_tour and len(entries) > 1 and entries[0] == entries[-1]
    if comes_back and is_closed_tour:
        entries = entries[:-1]
    elif comes_back and len(entries) > instance.size:
        raise InputError(f"the file goes back to {quoted(entries[0])}, but the route is open")
    if len(entries) != instance.size:
        raise InputError(f"the file lists {len(entries)} entries, but the instance has size {instance.size}")
    found = choices_of(instance).indices(entries, notes)
    if is_closed_tour:
        start = found.index(instance.rules.start or 0)
        found = found[start:] + found[:start]
    return tuple(found)


def _as_shown(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", printable(name)).split())
