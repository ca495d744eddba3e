"""Numbers as people write them, with either decimal mark."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted
from diaby.problems._checks import LARGEST_COST

INFINITE = frozenset({"inf", "+inf", "infinity", "∞"})
ABSENT = INFINITE | {"", "-", "--", "---", "–", "—", "−"}

_DRESSED = re.compile(
    r"(?P<sign>[-+−–]?)(?P<currency>[$€£¥]?) ?(?P<late_sign>-?)(?P<digits>[0-9.,](?:[0-9.,'’ ]*[0-9.])?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)? ?(?P<unit>km|mi|miles|m|min|h|[$€£¥]|° ?[NSEW]?)?"
)
_SEXAGESIMAL = re.compile(r"(-?)([0-9]+)[°º] ?([0-9.]+)['′’](?: ?([0-9.]+)(?:[\"″”]|''))? ?([NSEW]?)")
_DIGITS = {
    name: re.compile(
        rf"(?:[0-9]+|[1-9][0-9]{{0,2}}([{group}'’ ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


class Cell(NamedTuple):
    text: str
    row: int
    column: int

    @property
    def place(self) -> str:
        return f"row {self.row}, column {self.column}"


BLANK = Cell("", 0, 0)


class Spelling(NamedTuple):
    """A cell's value under each decimal mark, or None where that mark cannot be right."""

    point: float | None = None
    comma: float | None = None
    unit: str = ""


@lru_cache(2**16)
def spelling(text: str) -> Spelling:
    if match := _DRESSED.fullmatch(text):
        unit = match["currency"] + (match["unit"] or "")
        if match["sign"] and match["late_sign"]:
            return Spelling()
        sign = "-" if match["sign"].strip("+") or match["late_sign"] or unit.endswith(("S", "W")) else ""
        point, comma = (
            float(sign + re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(mark, ".") + (match["exponent"] or ""))
            if _DIGITS[name].fullmatch(match["digits"])
            else None
            for name, mark in (("point", "."), ("comma", ","))
        )
        return Spelling(point, comma, "°" if "°" in unit else unit)
    if (match := _SEXAGESIMAL.fullmatch(text)) and all(_DIGITS["point"].fullmatch(p or "0") for p in match.group(3, 4)):
        degrees = float(match[2]) + float(match[3]) / 60 + float(match[4] or 0) / 3600
        degrees *= -1 if match[1] or match[5] in ("S", "W") else 1
        return Spelling(degrees, degrees, "°")
    return Spelling()


def rough(text: str) -> float | None:
    """A cell's value under whichever mark fits: enough to judge a table's shape by."""
    point, comma, _ = spelling(text)
    return comma if point is None else point


def whole(text: str) -> int | None:
    """The value of a cell that could be an index."""
    return int(match[1]) if (match := re.fullmatch(r"([0-9]{1,18})(?:[.,]0{1,2})?", text)) else None


def counts(texts: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return any(all(whole(text) == number for number, text in enumerate(texts, first)) for first in (0, 1))


def read_numbers(cells: Sequence[Cell], options: Mapping[str, str], delimiter: str, absent: float | None) -> Array:
    """The value of each cell. One that is blank or marked as missing becomes `absent`, or without that is refused."""
    first = {cell.text: cell for cell in reversed(cells)}
    marker = options.get("missing", "none")
    gone = {text for text in first if absent is not None and (text.lower() in ABSENT or text == marker != "none")}
    written = sorted((cell for text, cell in first.items() if text not in gone), key=lambda cell: cell[1:])
    for cell in written:
        if rough(cell.text) is None:
            advice = "" if absent is None else f"; if it marks a missing arc, give --missing {quoted(cell.text)}"
            raise InputError(f"{cell.place}: {quoted(cell.text) if cell.text else 'a blank'} is not a number{advice}")
    with_unit = list({spelling(cell.text).unit: cell for cell in written if spelling(cell.text).unit}.values())
    if len(with_unit) > 1:
        one, other = with_unit[:2]
        raise InputError(f"{other.place}: {quoted(other.text)} is not in the same unit as {quoted(one.text)}")
    mark = options.get("decimal") or _decimal_mark(written, delimiter)
    values, marked = dict.fromkeys(gone, absent), rough(marker)
    for cell in written:
        value = getattr(spelling(cell.text), mark)
        if value is None:
            raise InputError(f"{cell.place}: {quoted(cell.text)} does not fit the table's decimal {mark}")
        if abs(value) > LARGEST_COST:
            raise InputError(f"{cell.place}: {quoted(cell.text)} is past the limit of ±{LARGEST_COST:g}")
        values[cell.text] = absent if value == marked and absent is not None else value
    return np.array([values[cell.text] for cell in cells], float)


def _decimal_mark(cells: Sequence[Cell], delimiter: str) -> str:
    spellings = [spelling(cell.text) for cell in cells]
    only_point, only_comma = (sum(each[other] is None for each in spellings) for other in (1, 0))
    doubtful = [cell for cell, each in zip(cells, spellings, strict=True) if each.point != each.comma]
    if only_point or only_comma or not doubtful:
        return "comma" if only_comma > only_point else "point"
    # Every mark has three digits after it. Beside plain hundreds it would mark thousands; with none, decimals.
    has_hundreds = any(each.point == each.comma and 100 <= abs(each.point or 0) < 1000 for each in spellings)
    marks = {mark for cell in doubtful for mark in ".," if mark in cell.text}
    if (marks == {"."} and not has_hundreds and delimiter != ";") or (
        marks == {","} and has_hundreds and delimiter == ","
    ):
        return "point"
    point, comma, _ = spelling(doubtful[0].text)
    raise InputError(
        f"{doubtful[0].place}: {quoted(doubtful[0].text)} could be {point:g} or {comma:g}; "
        "give --decimal point for the first, or --decimal comma for the second"
    )
