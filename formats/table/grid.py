"""What a table of any shape is read into."""

from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import Literal, NamedTuple, TypeAlias

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array

from .find import Table
from .numbers import INFINITE, Cell, read_numbers

Role: TypeAlias = Literal["tour", "flow", "distance"]
"""What a table is for. It decides what a blank means, and whether the diagonal counts."""


class Grid(NamedTuple):
    values: Array
    names: list[str] | None
    how: str  # for the line on how the file was read


def read_costs(cells: Sequence[Cell], table: Table, role: Role) -> Array:
    """A blank is no flow, or no road. In a tour, −1 alone among the negatives could be either a cost or a mark."""
    values = read_numbers(cells, table.options, table.delimiter, 0 if role == "flow" else inf)
    if role == "flow":
        values[[cell.text.lower() in INFINITE for cell in cells]] = inf
    if role == "tour" and "missing" not in table.options and set(values[values < 0]) == {-1}:
        raise InputError(
            f"{cells[int(values.argmin())].place}: -1 could be a cost or a missing arc; "
            "give --missing -1 or --missing none"
        )
    return values


def as_labels(names: Sequence[str]) -> list[str] | None:
    """Names fit to show: all different, and more than a count from 1."""
    if all(name in ("", str(number)) for number, name in enumerate(names, 1)):
        return None
    times = Counter(names)
    return [name if name and times[name] == 1 else f"{name} #{at}".strip() for at, name in enumerate(names, 1)]
