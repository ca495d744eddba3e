"""What a reading proposes, and what the chooser judges."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Literal, NamedTuple, NoReturn, TypeAlias

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance

from .cells.row import Row
from .cells.tables import Table

Role: TypeAlias = Literal["tour", "flow", "distance"]
"""What a table is for. It decides what a blank means, and whether the diagonal counts."""


class Evidence(Enum):
    """What speaks for a reading, with its weight: the less likely it is to arise by chance, the more it weighs."""

    MISFIT = -1, "the rows do not have its shape; it stands only to say so if nothing else fits"
    RECURRING_ENDS = 1, "two columns name the same places again and again"
    COUNTING_MARGIN = 1, "a triangle's first row or column counts, and is unlike its costs"
    SHORT_DIAGONAL = 1, "a diagonal of one or two cells holds only filler"
    DIAGONAL = 2, "a longer diagonal holds only filler"
    NAMES_AGREE = 2, "the header and the first column hold the same names"
    HEADINGS = 2, "the columns are headed as this reading needs"
    NUMBERED_MARGINS = 3, "the first row and column hold the same numbers, which could not be costs"
    LEGS = 3, "a column holds legs"
    COLUMNS_GIVEN = 3, "the user named the columns of a list"
    HOME = 9, "a line names the home city, or the user asked for a tdtsp"

    @property
    def weight(self) -> int:
        return self.value[0]


class Grid(NamedTuple):
    """A square of costs, its names, and some words on how it was read."""

    values: Array
    names: list[str] | None
    how: str


@dataclass
class Account:
    """The cells that a reading took. Every other filled cell of the file is left out, and must be answered for."""

    taken: dict[Row, Container[int]] = field(default_factory=dict)  # the columns of each row
    spare_columns: list[str] = field(default_factory=list)  # those that it knowingly passed over, in words

    def take(self, rows: Iterable[Row | None], columns: Container[int] | None = None) -> None:
        """Take those columns of the rows, or else all their cells."""
        for row in filter(None, rows):
            self.taken[row] = range(len(row.texts)) if columns is None else columns

    def add(self, other: "Account") -> None:
        self.taken |= other.taken
        self.spare_columns += other.spare_columns


@dataclass(frozen=True)
class Found:
    """What a sound candidate read. A list or a triangle is open-ended: it would look whole with a row lost."""

    content: Grid | Instance
    account: Account
    tables: list[Table]
    is_open_ended: bool = False

    @property
    def name_groups(self) -> list[list[str]]:
        """The names of the cities, or those of the facilities and those of the sites."""
        if isinstance(self.content, Grid):
            return [self.content.names] if self.content.names else []
        return [list(names) for names in (self.content.labels, self.content.site_labels) if names]


@dataclass(frozen=True, eq=False)
class Candidate:
    """One way to read a table.

    `flags` has, for each reading option that bears on it, the values that allow it; the first picks it.
    `read` raises InputError if a cell is at fault. It is called only if the candidate is among the best.
    """

    title: str
    flags: Mapping[str, tuple[str, ...]]
    evidence: list[Evidence]
    read: Callable[[], Found]

    @property
    def weight(self) -> int:
        return sum(each.weight for each in self.evidence)

    @cached_property
    def outcome(self) -> Found | InputError:
        try:
            return self.read()
        except InputError as fault:
            return fault


def failing(message: str) -> Callable[[], Found]:
    """The `read` of a candidate that is known to be at fault."""

    def read() -> NoReturn:
        raise InputError(message)

    return read
