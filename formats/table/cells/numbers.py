"""Numbers as people write them: with either decimal mark, with a unit, as an angle or as a duration."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

INFINITE = frozenset({"inf", "+inf", "infinity", "∞"})
ABSENT = INFINITE | {"", "-", "--", "---", "–", "—", "−"}
"""What means "no arc" without being told."""

PLACEHOLDERS = ABSENT | {"x", "xx", "xxx", "na", "n/a", "#n/a", "nan", "null", "none", "*", ".", "?", "/", "\\"}
"""What may stand where a number would."""

DEGREES = "°"
CLOCK = "h:mm"
"""The unit of a duration, whose value is in minutes."""

_DRESSED = re.compile(
    r"(?P<sign>[-+−–]?)(?P<currency>[$€£¥]?) ?(?P<late_sign>-?)(?P<digits>[0-9.,](?:[0-9.,'’ ]*[0-9.])?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)? ?(?P<unit>km|mi|miles|m|min|h|[$€£¥]|° ?[NSEW]?)?"
)
_DECIMAL = r"[0-9]+(?:\.[0-9]*)?"
_ANGLE = re.compile(
    rf"(?P<sign>-?)(?P<degrees>[0-9]+)[°º] ?(?P<minutes>{_DECIMAL})['′’]"
    rf"(?: ?(?P<seconds>{_DECIMAL})(?:[\"″”]|''))? ?(?P<side>[NSEW]?)"
)
_DURATIONS = (
    re.compile(r"(?P<hours>[0-9]{1,6}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:\.[0-9]+)?))?"),
    re.compile(r"(?P<hours>[0-9]{1,6}) ?h ?(?P<minutes>[0-5]?[0-9]) ?(?:m|min)?(?P<seconds>)"),
)
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]+|[1-9][0-9]{{0,2}}([{group}'’ ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    )
    for mark, group in ((".", ","), (",", "."))
}


class Spelling(NamedTuple):
    """A cell's value under each decimal mark, or None where that mark cannot be right."""

    point: float | None = None
    comma: float | None = None
    unit: str = ""


@lru_cache(2**16)
def spelling(text: str) -> Spelling:
    """All that a text could mean as a number."""
    if match := _DRESSED.fullmatch(text):
        return _dressed(match)
    if match := _ANGLE.fullmatch(text):
        degrees = float(match["degrees"]) + float(match["minutes"]) / 60 + float(match["seconds"] or 0) / 3600
        if match["sign"] or match["side"] in ("S", "W"):
            degrees = -degrees
        return Spelling(degrees, degrees, DEGREES)
    for pattern in _DURATIONS:
        if match := pattern.fullmatch(text):
            minutes = 60 * int(match["hours"]) + int(match["minutes"]) + float(match["seconds"] or 0) / 60
            return Spelling(minutes, minutes, CLOCK)
    return Spelling()


def _dressed(match: re.Match[str]) -> Spelling:
    if match["sign"] and match["late_sign"]:
        return Spelling()
    unit = match["currency"] + (match["unit"] or "")
    is_negative = match["sign"].strip("+") or match["late_sign"] or unit.endswith(("S", "W"))

    def under(mark: str) -> float | None:
        if not _DIGITS[mark].fullmatch(match["digits"]):
            return None
        digits = re.sub(f"[^0-9{mark}]", "", match["digits"]).replace(mark, ".")
        value = float(digits + (match["exponent"] or ""))
        return -value if is_negative else value

    return Spelling(under("."), under(","), DEGREES if DEGREES in unit else unit)


def rough(text: str) -> float | None:
    """A cell's value under whichever mark fits: enough to judge a table's shape by."""
    point, comma, _ = spelling(text)
    return comma if point is None else point


@lru_cache(2**16)
def whole(text: str) -> int | None:
    """The value of a cell that could be an index."""
    match = re.fullmatch(r"([0-9]{1,18})(?:[.,]0{1,2})?", text)
    return int(match[1]) if match else None


def wholes(texts: Sequence[str]) -> list[int]:
    """The cells' values if all are whole, and otherwise nothing."""
    numbers = []
    for text in texts:
        number = whole(text)
        if number is None:
            return []
        numbers.append(number)
    return numbers


def counts(texts: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1."""
    return bool(texts) and whole(texts[0]) in (0, 1) and is_consecutive(texts)


def is_consecutive(texts: Sequence[str]) -> bool:
    """Whether the cells count up from any number."""
    numbers = wholes(texts)
    return bool(numbers) and all(later == earlier + 1 for earlier, later in pairwise(numbers))


def is_rising(texts: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, each above the last."""
    numbers = wholes(texts)
    return bool(numbers) and all(later > earlier for earlier, later in pairwise(numbers))


def is_numbering(texts: Sequence[str]) -> bool:
    """Whether a column could be the rows' own numbers: rising, or a count in any order."""
    return is_rising(texts) or counts([str(number) for number in sorted(wholes(texts))])
