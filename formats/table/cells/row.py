"""Cells, rows, and the page that holds all the rows of a file."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted, spreadsheet_plain

from .numbers import PLACEHOLDERS, rough

MOST_CELLS = 5_000_000

UNCALCULATED = "uncalculated formula"
MERGED = "merged cell"
UNKNOWN_VALUES = {
    UNCALCULATED: "has no value yet; recalculate the workbook in a spreadsheet program, and save it",
    MERGED: "has no value of its own; unmerge the cells, and fill in each",
}
"""What a workbook's cell is given in place of a number that it does not hold, and what to tell the user."""


class Cell(NamedTuple):
    """A cell's text, and its row and column counted from 1."""

    text: str
    row: int
    column: int

    @property
    def place(self) -> str:
        return f"row {self.row}, column {self.column}"

    def check_known(self) -> None:
        """Refuse a workbook's cell that only seems to have a value."""
        if self.text in UNKNOWN_VALUES:
            raise InputError(f"{self.place}: {quoted(self.text)} {UNKNOWN_VALUES[self.text]}")


BLANK = Cell("", 0, 0)


@dataclass(frozen=True, eq=False)
class Row:
    """A line of a table. One with no filled cell is blank. `raw` is kept where spaces may have parted it wrongly."""

    line: int
    texts: list[str]
    raw: str = ""
    is_comment: bool = False
    sheet: str = ""

    @cached_property
    def kinds(self) -> str:
        """A letter for each cell up to the last filled one: n(umber), w(ord), - (placeholder) or _ (blank)."""
        return "".join(map(kind_of, self.texts)).rstrip("_")

    @cached_property
    def cells(self) -> list[Cell]:
        return [Cell(text, self.line, column) for column, text in enumerate(self.texts, 1)]

    @cached_property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]

    @cached_property
    def words(self) -> list[str]:
        return [text for text, kind in zip(self.texts, self.kinds, strict=False) if kind == "w"]

    @cached_property
    def entries(self) -> int:
        """How many cells hold a number, or stand in for one."""
        return len(self.filled) - len(self.words)

    @property
    def text(self) -> str:
        return " ".join(self.filled)

    def text_at(self, column: int) -> str:
        return self.texts[column] if column < len(self.texts) else ""

    def cell(self, column: int) -> Cell:
        return Cell(self.text_at(column), self.line, column + 1)


@dataclass(frozen=True, eq=False)
class Page:
    """Every row of a file, what parts their cells, and the reading options that hold for them."""

    rows: list[Row]
    delimiter: str
    options: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_spaced(self) -> bool:
        """Whether spaces part the cells, so that a blank leaves no cell and a sentence leaves many."""
        return self.delimiter == " "


@lru_cache(2**16)
def kind_of(text: str) -> str:
    """The letter of `Row.kinds` for one cell."""
    if not text:
        return "_"
    if text.lower() in PLACEHOLDERS:
        return "-"
    if text in UNKNOWN_VALUES or rough(text) is not None:
        return "n"
    return "w"


def tidy(text: str) -> str:
    """A cell without padding, invisible characters or the guard against formulas."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060]", "", text))
        narrow = unicodedata.normalize("NFKC", text)
        if re.search("[０-９]", text) and rough(narrow) is not None:
            return narrow
    return spreadsheet_plain(" ".join(text.split()))


@lru_cache(2**16)
def key(name: str) -> str:
    """What two spellings of one name have in common."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"[\s_]", "", unaccented.casefold()).rstrip(":")


def keys(names: Iterable[str] | None) -> list[str]:
    return [key(name) for name in names or ()]


def check_cells(count: int) -> None:
    """Refuse a table that is too large, before its cells are made."""
    if count > MOST_CELLS:
        raise InputError(f"it is past the limit of {MOST_CELLS:,} cells in a table")
