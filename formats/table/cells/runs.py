"""Runs of rows that hold data, and the remarks at their edges that happen to hold a number."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from .row import Row, key, keys

TOTAL = re.compile(
    r"(?:(?:grand|row|column|sub) ?)?(?:totals?|sum|summe|suma|somme|totale|gesamt|average|mean)\b", re.IGNORECASE
)

# How many neighbours a row at the edge is compared with, and how many rows must remain to compare it with.
_NEIGHBOURS = 3
_FEWEST_ROWS = 2


@dataclass
class Run:
    """Rows with data that follow each other, and the names in the latest header before them."""

    known: set[str]
    rows: list[Row] = field(default_factory=list)

    def without_remarks(self) -> list[Row]:
        """The rows, less any titles at the top and any totals or footers at the bottom."""
        start = 0
        stop = len(self.rows)
        while stop - start > _FEWEST_ROWS:
            if not self._is_remark(self.rows[start], self.rows[start + 1 : start + 1 + _NEIGHBOURS]):
                break
            start += 1
        while stop - start > _FEWEST_ROWS:
            last = self.rows[stop - 1]
            near = self.rows[max(start, stop - 1 - _NEIGHBOURS) : stop - 1][::-1]
            is_lone_number = last.kinds == "n" and near[0].entries > 2  # such as the best known cost
            if not (is_lone_number or self._is_remark(last, near)):
                break
            stop -= 1
        return self.rows[start:stop]

    @property
    def _typical(self) -> Row:
        return self.rows[len(self.rows) // 2]

    @cached_property
    def _times(self) -> Counter[str]:
        return Counter(word for row in self.rows for word in row.words)

    @property
    def _names_recur(self) -> bool:
        """Whether the same names come again and again, as in a list of edges."""
        return len(self._times) <= len(self.rows) and self._typical.kinds.startswith("ww")

    def _is_remark(self, row: Row, near: list[Row]) -> bool:
        if not row.words:
            return False
        if TOTAL.fullmatch(" ".join(row.words).rstrip(": ")) and not TOTAL.match(" ".join(self._typical.words)):
            return True
        is_named = key(row.words[0]) in self.known or (self._names_recur and self._times[row.words[0]] > 1)
        return not is_named and (self._is_title(row, near) or self._is_prose(row, near))

    def _is_title(self, row: Row, near: list[Row]) -> bool:
        """Whether a blank line sets the row apart from rows that it does not resemble."""
        is_apart = abs(row.line - near[0].line) > 1 and abs(near[0].line - near[1].line) == 1
        has_other_length = len(row.filled) != len(near[0].filled) == len(near[1].filled)
        is_sentence = len(row.words) > 1 and self._names_recur and all(self._times[word] == 1 for word in row.words)
        return is_apart and (has_other_length or is_sentence)

    def _is_prose(self, row: Row, near: list[Row]) -> bool:
        """Whether the row is words about the table, such as `Best: 80`: unlike the rest, and poor in numbers."""
        typical = self._typical
        if _has_label(row) and not _has_label(typical) and row.kinds != typical.kinds:
            return True
        most_words = max(len(each.words) for each in near)
        fewest_entries = min(each.entries for each in near)
        is_wordy = row.kinds[0] == "w" and len(row.words) > most_words + 1 and row.entries <= 2
        if is_wordy:
            return row.entries != typical.entries or not typical.words
        if not most_words:
            return row.entries < fewest_entries and len(row.filled) != len(near[0].filled)
        return row.entries <= min(2, fewest_entries - 2)


def runs(rows: Sequence[Row], at_gaps: bool) -> list[Run]:
    """Each run of rows with data. A row of words ends one, and with `at_gaps` so does a blank row."""
    found: list[Run] = []
    known: set[str] = set()
    last: Row | None = None
    for row, following in pairwise([*rows, Row(0, [])]):
        if at_gaps and not row.filled:
            last = None
        gives_units = last is None and re.fullmatch("_[_-]+", row.kinds) and following.kinds.startswith("w")
        if row.is_comment or gives_units or not row.filled:
            continue
        if _is_data(row, last, known):
            if last is None:
                found.append(Run(known))
            found[-1].rows.append(row)
            last = row
        else:
            last = None
            if len(row.filled) > 1:
                known = set(keys(row.filled))
    return found


def _is_data(row: Row, last: Row | None, known: set[str]) -> bool:
    """A row with no number still belongs to a table if it is only a known name, or names and placeholders."""
    names_axes = {"x", "y"} <= set(map(str.lower, row.filled[-2:]))  # though x is also a placeholder
    has_only_placeholders = re.fullmatch("_*+w{0,2}[_-]*-", row.kinds) and not names_axes
    if "n" in row.kinds or has_only_placeholders:
        return True
    if len(row.filled) == 1:
        return key(row.filled[0]) in known
    return last is not None and len(row.texts) == len(last.texts) and row.kinds == last.kinds.rstrip("n_")


def _has_label(row: Row) -> bool:
    return bool(re.search(r"[\w)] ?[:=]", " ".join(row.words)))
