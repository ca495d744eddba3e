"""The cells that a reading did not take."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from diaby.core.runtime.text import quoted

from .candidate import Found
from .cells.row import Row, key, kind_of
from .cells.tables import Table, span

_END_MARK = re.compile(r"-1|eof|end\b.*|fin|ende", re.IGNORECASE)
_RULE_WORD = re.compile(r"\b(?:fix(?:ed)?|pin(?:s|ned)?|forbid(?:den)?|before|closed|barred)\b(?! cost)", re.IGNORECASE)

# A remark may hold a date, but more numbers than that make it data.
_MOST_NUMBERS_IN_A_REMARK = 3
# Names longer than this are found only as whole cells, and not within a sentence.
_MOST_WORDS_IN_A_NAME = 4
# The line on how a file was read tells of so many things left out, and counts the rest.
_MOST_TOLD = 4


@dataclass(eq=False)
class Leftover:
    """What is left of one row."""

    row: Row
    texts: list[str]
    names: list[str]  # the instance's own, in order
    is_beside: bool  # the rest of the row was taken
    is_above: bool
    has_twin: bool = False  # the row before or after it is left out too, and has the same form
    reason: str | None = None

    @property
    def text(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def numbers(self) -> list[str]:
        return [text for text in self.texts if kind_of(text) == "n"]

    @property
    def is_data(self) -> bool:
        """Whether its numbers are more than a remark's, such as `Best: 80`, `Week 12` or the best cost alone."""
        if not self.numbers or self.is_beside:
            return False
        if len(self.numbers) == len(self.texts):
            return len(self.numbers) > 1 or self.has_twin
        if _RULE_WORD.search(self.text) or (self.has_twin and self.names):
            return True
        most = 1 if self.has_twin else _MOST_NUMBERS_IN_A_REMARK
        is_edge = self.has_twin and self.row.kinds.lstrip("_") == "wwn" and not re.search("[:=]", self.text)
        return len(self.numbers) > most or is_edge

    @property
    def speaks_of_the_instance(self) -> bool:
        """Whether it uses the instance's names, other than one in a title such as `Miles from Ash by road`."""
        if len(set(self.names)) != 1:
            return bool(self.names)
        (name,) = set(self.names)
        is_field = not self.row.raw and key(name) in map(key, self.texts) and len(self.texts) > 1
        is_labelled = bool(re.search("[:=]", self.text)) and key(self.text).endswith(key(name))
        if is_field or is_labelled or _RULE_WORD.search(self.text):
            return True
        is_article = len(name) == 1 and len(self.text.split()) > 3  # as in `A note on the source`
        return not self.is_above and not is_article


@dataclass
class Leftovers:
    """All that a reading left out."""

    found: Found
    parts: list[Leftover]

    @property
    def unexplained(self) -> list[Leftover]:
        return [each for each in self.parts if each.reason is None]

    def adjacent_to(self, table: Table) -> Iterator[tuple[Row, Row]]:
        """The rows that touch the table, each with the row that it touches. A row of words above is a title."""
        for each in self.unexplained:
            if each.is_beside or each.row.sheet != table.sheet:
                continue
            if each.row.line == table.rows[0].line - 1 and each.numbers and each.row.words:
                yield each.row, table.rows[0]
            if each.row.line == table.rows[-1].line + 1:
                yield each.row, table.rows[-1]

    def in_words(self) -> list[str]:
        """Each thing left out, with its place."""
        told = list(self.found.account.spare_columns)
        for block in blocks(self.parts):
            for reason, group in groupby(block, key=lambda each: each.reason):
                told.append(self._told(reason, list(group)))
        if len(told) > _MOST_TOLD:
            return [*told[:_MOST_TOLD], f"{len(told) - _MOST_TOLD} more"]
        return told

    def _told(self, reason: str | None, parts: list[Leftover]) -> str:
        what = reason or ("notes" if len(parts) > 1 else quoted(parts[0].text))
        place = span([each.row for each in parts])
        if parts[0].row.sheet != self.found.tables[0].sheet:
            place += f" of sheet {quoted(parts[0].row.sheet)}"
        return f"{what} in {place}"


def of(found: Found) -> Leftovers:
    """Every filled cell of the page that a reading did not take."""
    parts = list(_parts(found))
    for earlier, later in pairwise(parts):
        is_alike = earlier.row.kinds == later.row.kinds or min(len(earlier.numbers), len(later.numbers)) > 1
        has_comment = earlier.row.is_comment or later.row.is_comment
        if is_alike and not has_comment and later.row.line - earlier.row.line <= 1:
            earlier.has_twin = True
            later.has_twin = True
    return Leftovers(found, parts)


def blocks(parts: Sequence[Leftover]) -> list[list[Leftover]]:
    """The leftovers in groups of rows that follow each other."""
    found: list[list[Leftover]] = []
    for each in parts:
        if not found or not 0 <= each.row.line - found[-1][-1].row.line <= 1:
            found.append([])
        found[-1].append(each)
    return found


def could_be_spoilt(row: Row, near: Row, table: Table) -> bool:
    """Whether a row could be one like its neighbour that has lost or misspelt a number."""
    if _END_MARK.fullmatch(row.text) or re.search("[:=]", row.text):
        return False
    longest = max((len(word.split()) for each in table.rows for word in each.words), default=1)
    is_cut = near.kinds.startswith(row.kinds) and all(len(word.split()) <= longest for word in row.words)
    is_misspelt = len(row.filled) == len(near.filled) > 1 and bool(near.words) and not table.page.is_spaced
    return is_cut or is_misspelt


def _parts(found: Found) -> Iterator[Leftover]:
    names = {_folded(name): name for group in found.name_groups for name in group if kind_of(name) != "n"}
    is_above = True
    for row in found.tables[0].page.rows:
        is_above = is_above and row is not found.tables[0].rows[0]
        taken = found.account.taken.get(row, ())
        texts = [text for column, text in enumerate(row.texts) if text and column not in taken]
        if not texts:
            continue
        own = {row.texts[column] for column in range(len(row.texts)) if column in taken}
        phrases = [" ".join(texts)] if row.raw else texts  # spaces may have parted the words of a name
        used = [name for phrase in phrases for name in _names_in(phrase, names)]
        is_beside = row in found.account.taken
        yield Leftover(row, texts, [name for name in used if name not in own], is_beside, is_above)


def _folded(name: str) -> str:
    """A name as it is looked for. A short one keeps its case, or `A` and `IN` would be found in any sentence."""
    words = re.findall(r"[^\W_]+", name)
    return "".join(words) if len(name) <= 2 else key("".join(words))


def _names_in(text: str, names: dict[str, str]) -> Iterator[str]:
    """The names in a text, in order, taking the longest where one begins another."""
    words = re.findall(r"[^\W_]+", text) if names else []
    if _folded(text) in names and words:
        yield names[_folded(text)]
        return
    start = 0
    while start < len(words):
        for stop in range(min(start + _MOST_WORDS_IN_A_NAME, len(words)), start, -1):
            if name := names.get(_folded(" ".join(words[start:stop]))):
                yield name
                break
        start = stop
