"""Items and places in the user's own names: finding the one that is meant, and naming it in a message."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..model.exact import is_whole
from ..runtime.text import printable, quoted

if TYPE_CHECKING:
    from ..plugins.instance import Instance

_MOST_SUGGESTIONS = 3
_MOST_LISTED = 8  # more names than this do not fit in a line
_NUMBER = re.compile(r"[0-9]{1,18}")


class NumberLabels(tuple[str, ...]):
    """Labels that were given as integers, such as a graph's nodes. An integer in a rule may then mean either."""


@dataclass(frozen=True)
class Names:
    """The items of an instance, or its places."""

    word: str  # what one is called, such as "city"
    count: int
    labels: tuple[str, ...] | None

    def name(self, index: int) -> str:
        """Its label, or else the word and its number from 1."""
        if not self.labels:
            return f"{self.word} {index + 1}"
        return printable(self.labels[index])

    def cell(self, index: int) -> str | int:
        """Its label, or else its number from 1."""
        return self.labels[index] if self.labels else int(index) + 1

    def from_python(self, given: Any) -> int:
        """The index that a label, or an integer from 0, stands for."""
        if not is_whole(given):
            return self._labelled(given)
        is_index = 0 <= given < self.count
        if isinstance(self.labels, NumberLabels) and str(given) in self.labels:
            labelled = self.labels.index(str(given))
            if is_index and labelled != given:
                raise InputError(
                    f"{given} may be the {self.word} labelled '{given}', or number {given} from 0, which is labelled "
                    f"'{self.labels[given]}'; give the label as text"
                )
            return labelled
        if not is_index:
            hint = f"; for the label, give '{given}' as text" if str(given) in (self.labels or ()) else ""
            raise InputError(f"there is no {self.word} {given}: Python counts from 0 to {self.count - 1}{hint}")
        return int(given)

    def from_text(self, given: Any) -> int:
        """The index that a typed word stands for: a label, or else a number from 1."""
        word = str(given)
        for spelling in (word, word.strip()):
            if spelling in (self.labels or ()):
                return self._labelled(spelling)
        if not _NUMBER.fullmatch(word.strip()):
            raise InputError(self._unknown(word, first=1))
        index = self.from_number(int(word))
        for at, label in enumerate(self.labels or ()):
            spelt_otherwise = re.fullmatch(rf"0*{int(word)}(\.0*)?", label.strip())
            if spelt_otherwise and at != index:
                raise InputError(
                    f"{quoted(word)} may be the {self.word} labelled {quoted(label)}, or number {int(word)}, which is "
                    f"labelled {quoted(self.name(index))}; give the label as it is written"
                )
        return index

    def from_number(self, given: Any) -> int:
        """The index that a number from 1 stands for, whatever the labels are."""
        if is_whole(given) and 1 <= given <= self.count:
            return int(given) - 1
        if str(given) in (self.labels or ()):
            raise InputError(f'there is no {self.word} number {given}; for the label, give "{given}" as text')
        raise InputError(self._unknown(str(given), first=1))

    def _labelled(self, given: Any) -> int:
        if self.labels and str(given) in self.labels:
            return self.labels.index(str(given))
        raise InputError(self._unknown(str(given), first=0))

    def _unknown(self, word: str, first: int) -> str:
        """The message for a word that names nothing, with the nearest labels. Numbers count from `first`."""
        problem = f"there is no {self.word} {quoted(word)}"
        numbers = f"a whole number from {first} to {self.count - 1 + first}"
        if not self.labels:
            return f"{problem}; give {numbers}"
        if nearest := self._nearest(word):
            return f"{problem}; did you mean {' or '.join(map(quoted, nearest))}?"
        listed = ", ".join(map(quoted, self.labels[:_MOST_LISTED]))
        if self.count > _MOST_LISTED:
            listed += ", ..."
        return f"{problem}; give one of {listed}, or {numbers}"

    def _nearest(self, word: str) -> list[str]:
        """The labels that are spelt most like the word, whatever their case, or that hold it."""
        wanted = word.strip().casefold()
        by_folded = {label.casefold(): label for label in self.labels or ()}
        nearest = get_close_matches(wanted, by_folded, _MOST_SUGGESTIONS)
        if wanted and not nearest:
            nearest = [folded for folded in by_folded if wanted in folded]
        return [by_folded[folded] for folded in nearest[:_MOST_SUGGESTIONS]]


def items_of(instance: "Instance") -> Names:
    """The cities or facilities."""
    return Names(instance.item_word, instance.size, instance.labels)


def places_of(instance: "Instance") -> Names:
    """The positions or sites."""
    return Names(instance.place_word, instance.place_count, instance.site_labels)
