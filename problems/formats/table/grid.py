"""What a table of any shape is read into."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from diaby.core.indexing import Array

Role: TypeAlias = Literal["tour", "flow", "distance"]
"""What a table is for. It decides what a blank means, and whether the diagonal counts."""


class Grid(NamedTuple):
    values: Array
    names: list[str] | None
    how: str  # for the line on how the file was read


def as_labels(names: Sequence[str]) -> list[str] | None:
    """Names fit to show: all different, and more than a count from 1."""
    if all(name in ("", str(number)) for number, name in enumerate(names, 1)):
        return None
    times = Counter(names)
    return [name if name and times[name] == 1 else f"{name} #{at}".strip() for at, name in enumerate(names, 1)]
