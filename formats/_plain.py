"""What the text formats share: reading and spelling numbers, and the words of a reading."""

import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import inf
from typing import Any, NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, printable, quoted
from diaby.problems.shared.arrays import LARGEST_COST

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")

_NUMBER_BYTES = b"0123456789+-.eE \t"


class Line(NamedTuple):
    """A line of a file, and its number from 1."""

    number: int
    text: str

    @property
    def words(self) -> list[str]:
        return self.text.split()


def number(word: str, place: str) -> float:
    """A word as a cost, which may be `inf`. The place begins any message."""
    if not NUMBER.fullmatch(word):
        if word.lower().lstrip("+") in ("inf", "infinity"):
            return inf
        raise InputError(f"{place}: {quoted(word)} is not a number")
    if abs(float(word)) > LARGEST_COST:
        raise InputError(f"{place}: {quoted(word)} is past the limit of ±{LARGEST_COST:g}")
    return float(word)


def numbers(lines: Sequence[Line]) -> Array:
    """Every word of the lines as a number."""
    text = " ".join(line.text for line in lines)
    has_only_numerals = not text.encode().translate(None, _NUMBER_BYTES)
    if has_only_numerals and text.strip():
        with suppress(ValueError):
            values = np.loadtxt([text], ndmin=1)
            if (np.abs(values) <= LARGEST_COST).all():
                return values
    # Word by word is much slower, but it takes `inf`, and names the place of a fault.
    return np.array(
        [
            number(word, f"line {line.number}, column {column}")
            for line in lines
            for column, word in enumerate(line.words, 1)
        ]
    )


def spell(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(value + 0.0).removesuffix(".0")  # adding 0.0 turns -0.0 into 0.0


def aligned(matrix: Array) -> list[str]:
    """A matrix as lines of text, with its columns lined up."""
    rows = [[spell(value) for value in row] for row in matrix.tolist()]
    width = max(len(cell) for row in rows for cell in row)
    return [" ".join(cell.rjust(width) for cell in row) for row in rows]


def json_text(value: Any) -> str:
    """One line of JSON. Letters stay as they are, but nothing that could steer a terminal does."""

    def escaped(match: re.Match[str]) -> str:
        character = match[0]
        if printable(character) == character:
            return character
        return json.dumps(character, ensure_ascii=True).strip('"').replace("\x7f", "\\u007f")

    return re.sub("[^ -~]", escaped, json.dumps(value, ensure_ascii=False))


def cities(count: int) -> str:
    """A count of cities, in words."""
    return counted(count, "city", "cities")


def is_symmetric(matrix: Array) -> bool:
    """Whether every arc costs the same in both directions."""
    return np.array_equal(matrix, matrix.T)


def symmetry(matrix: Array) -> str:
    """The word for a matrix in a reading."""
    return "symmetric" if is_symmetric(matrix) else "asymmetric"


def missing_arcs(cost: Array) -> str:
    """The end of a reading that counts the missing arcs, or nothing if there are none."""
    count = int(np.isinf(cost).sum())
    if not count:
        return ""
    return f", {counted(count, 'missing arc')}"


def refuse_options(names: Iterable[str], what: str) -> None:
    """Refuse any of these reading options, which would have no effect on what the file turned out to hold."""
    if name := min(names, default=None):
        raise InputError(f"--{name} does not apply to {what}")


def listed(names: Sequence[str], most: int = 5) -> str:
    """Names in quotes for a message: the first few, and how many more there are."""
    shown = ", ".join(quoted(name) for name in names[:most])
    if len(names) > most:
        return f"{shown} and {len(names) - most} more"
    return shown
