"""Text as users see it, and as they write it."""

import json
import re
import unicodedata
from collections import Counter
from math import isinf
from typing import Any

from ..errors import InputError
from .encoding import decode

__all__ = ["counted", "decode", "parse_json", "printable", "quoted", "spreadsheet_plain", "spreadsheet_safe"]

_LONGEST_QUOTE = 40  # characters; enough to find the place, and short enough for a one-line message
_LARGEST_EXACT_FLOAT = 2**53  # beyond this, a float stands for more than one whole number

# What a spreadsheet runs as a formula. Leading apostrophes count too, so that adding one can be undone.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    is_control_or_surrogate = unicodedata.category(character) in ("Cc", "Cs")
    changes_direction = "\u202a" <= character <= "\u202e" or "\u2066" <= character <= "\u2069"
    if is_control_or_surrogate or changes_direction:
        return character.encode("unicode_escape").decode()
    return character


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - len("...")] + "..."
    return f"'{printable(text)}'"


def counted(count: int, one: str, many: str | None = None) -> str:
    """A count with its noun, such as "1 city" or "3 cities". Without `many`, the plural ends in s."""
    if count == 1:
        return f"1 {one}"
    return f"{count} {many or one + 's'}"


def spreadsheet_safe(cell: str) -> str:
    """A CSV cell that a spreadsheet shows as text, and never runs as a formula."""
    if _FORMULA.match(cell):
        return f"'{cell}"
    return cell


def spreadsheet_plain(cell: str) -> str:
    """Undo `spreadsheet_safe`."""
    if _FORMULA.match(cell):
        return cell.removeprefix("'")
    return cell


def parse_json(text: str) -> Any:
    """JSON, refusing what Python would let pass unnoticed: a repeated key, or a number that overflows."""
    try:
        return json.loads(text, object_pairs_hook=_object_without_repeats, parse_float=_finite_number)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: the JSON is broken: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise InputError(f"the key {quoted(key)} is given {times} times")
    return dict(pairs)


def _finite_number(word: str) -> int | float:
    value = float(word)
    if isinf(value):
        raise InputError(f"the number {quoted(word)} is too large")
    if value.is_integer() and abs(value) < _LARGEST_EXACT_FLOAT:
        return int(value)
    return value
