"""Group a page's rows into tables.

This is only a proposal of where the tables lie. Each row that it leaves out must still get past the chooser.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, pairwise

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from .numbers import whole
from .row import Cell, Page, Row, check_cells
from .runs import runs


@dataclass(frozen=True, eq=False)
class Table:
    """A run of rows with numbers, and the other rows that stand above and below it."""

    page: Page
    rows: list[Row]
    above: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)
    size_line: Row | None = None

    @property
    def options(self) -> Mapping[str, str]:
        return self.page.options

    @property
    def sheet(self) -> str:
        return self.rows[0].sheet

    @property
    def span(self) -> str:
        return span(self.rows)

    @cached_property
    def width(self) -> int:
        """The most entries in a row."""
        return max(row.entries for row in self.rows)

    @cached_property
    def entries(self) -> int:
        return sum(row.entries for row in self.rows)

    @cached_property
    def kinds(self) -> str:
        """What each column holds, in the letters of `Row.kinds`."""
        length = max(len(row.kinds) for row in self.rows)
        check_cells(length * len(self.rows))
        return "".join(map(_column_kind, zip(*(row.kinds.ljust(length, "_") for row in self.rows), strict=True)))

    @property
    def is_squarish(self) -> bool:
        """Whether it is about as wide as it is tall, give or take a header and a column of numbering."""
        widths = (len(self.kinds.lstrip("_w")), len(self.rows[0].texts) - 1, self.width)
        return any(abs(len(self.rows) - width) <= 1 for width in widths)

    @property
    def titles(self) -> list[str]:
        """What the table may be called, nearest first. A header's corner is a title too."""
        titles = [self.rows[0].texts[0]]
        for row in reversed(self.above):
            is_header = len(row.filled) >= len(self.rows) > 1 and not row.raw
            titles.append(row.texts[0] if is_header else row.text)
        return [*titles, self.sheet]

    @property
    def declared(self) -> list[int | None]:
        """The numbers of its size line."""
        return [whole(text) for text in self.size_line.filled] if self.size_line else []

    def column(self, index: int) -> list[Cell]:
        return [row.cell(index) for row in self.rows]

    def texts(self, index: int) -> list[str]:
        return [row.text_at(index) for row in self.rows]

    def under_first_row(self) -> "Table":
        """The same table, with its first row taken as a header."""
        return replace(self, rows=self.rows[1:], above=[*self.above, self.rows[0]])

    def check_size(self, *sizes: int) -> None:
        """Hold the table to its size line. The first of `sizes` is the usual meaning of such a line."""
        if self.size_line and self.declared[0] not in sizes:
            raise InputError(
                f"row {self.size_line.line} gives the size {self.declared[0]}, but {self.span} hold {sizes[0]}"
            )


def span(rows: Sequence[Row]) -> str:
    """Where rows lie, in words."""
    if rows[0].line == rows[-1].line:
        return f"row {rows[0].line}"
    return f"rows {rows[0].line} to {rows[-1].line}"


@contextmanager
def on_sheet(title: str) -> Iterator[None]:
    """Put a sheet's title before the message of any InputError that names no sheet yet."""
    try:
        yield
    except InputError as error:
        if not title or str(error).startswith("sheet "):
            raise
        raise InputError(f"sheet {quoted(title)}, {error}") from None


def _column_kind(kinds: Sequence[str]) -> str:
    """Numbers win a tie with words, and either wins over placeholders and blanks."""
    if "n" in kinds or "w" in kinds:
        return max("nw", key=kinds.count)
    return "-" if "-" in kinds else "_"


def groupings(page: Page) -> list[list[Table]]:
    """The page's tables: first with blank rows passed over, and then, if that differs, with them parting tables."""
    sheets = [list(rows) for _, rows in groupby(page.rows, key=lambda row: row.sheet)]
    joined = [table for rows in sheets for table in _tables(page, rows, at_gaps=False)]
    parted = [table for rows in sheets for table in _tables(page, rows, at_gaps=True)]
    if not any("n" in row.kinds or "-" in row.kinds for table in joined for row in table.rows):
        raise InputError("it holds no table of numbers")
    return [joined, parted] if len(parted) > len(joined) else [joined]


def _tables(page: Page, rows: Sequence[Row], at_gaps: bool) -> list[Table]:
    """One sheet's tables, in order. A row of words ends one, and with `at_gaps` so does a blank row."""
    bodies = [run.without_remarks() for run in runs(rows, at_gaps)]
    tables = []
    size_line = None
    earlier: list[Row] = []
    for body, (above, below) in zip(bodies, pairwise(_between(rows, bodies)), strict=True):
        if body is not bodies[-1] and len(body) == 1 and _starts_with_size(body):  # a size may stand above a header
            size_line = body[0]
            earlier = above
            continue
        if len(body) > 1 and _starts_with_size(body):
            size_line, *body = body
        tables.append(Table(page, body, earlier + above, below, size_line))
        size_line = None
        earlier = []
    return tables


def _between(rows: Sequence[Row], bodies: list[list[Row]]) -> list[list[Row]]:
    """The filled rows before each body, and last those after them all."""
    starts = {body[0] for body in bodies}
    inside = {row for body in bodies for row in body}
    between: list[list[Row]] = [[]]
    for row in rows:
        if row in starts:
            between.append([])
        elif row.filled and row not in inside:
            between[-1].append(row)
    return between


def _starts_with_size(body: list[Row]) -> bool:
    """Whether the first row is a size, perhaps with a count of edges, rather than the tip of a triangle."""
    first, *rest = body
    if first.filled == [str(len(rest)), "2"] and len(rest) > 2:  # so many points, in two dimensions
        return True
    is_pair = first.kinds == "nn" and len(first.texts) == 2 and all(len(row.filled) > 2 for row in rest[:2])
    if not (first.kinds == "n" or is_pair) or not all(map(whole, first.filled)):
        return False
    if not rest or (is_pair and whole(first.texts[1]) == len(rest) > 1):
        return True
    if all(len(row.filled) == 1 for row in rest):
        return (whole(first.texts[0]) or 0) ** 2 == len(rest) > 1
    is_triangle = all(row.entries == first.entries + step for step, row in enumerate(body))
    return not is_triangle
