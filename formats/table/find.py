"""Find the tables among a file's rows, apart from their titles, size lines, comments and footers."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from .cells import Row, check_cells, key
from .numbers import Cell, whole

TOTAL = re.compile(
    r"(?:(?:grand|row|column|sub) ?)?(?:totals?|sum|summe|suma|somme|totale|gesamt|average|mean)\b", re.I
)
_END = re.compile(r"-1|eof|end\b.*|fin|ende", re.I)


@dataclass(frozen=True, eq=False)
class Table:
    """A run of rows with numbers, and the other rows that stand above and below it."""

    rows: list[Row]
    delimiter: str
    options: Mapping[str, str]
    above: list[Row] = field(default_factory=list)
    below: list[Row] = field(default_factory=list)
    size_line: Row | None = None
    sheet: str = ""

    @property
    def span(self) -> str:
        first, last = self.rows[0].line, self.rows[-1].line
        return f"row {first}" if first == last else f"rows {first} to {last}"

    @cached_property
    def width(self) -> int:
        """The most entries in a row."""
        return max(row.entries for row in self.rows)

    @cached_property
    def kinds(self) -> str:
        """What each column holds, in the letters of `Row.kinds`. Numbers win a tie with words."""
        length = max(len(row.kinds) for row in self.rows)
        check_cells(length * len(self.rows))
        columns = zip(*(row.kinds.ljust(length, "_") for row in self.rows), strict=True)
        return "".join(max("nw", key=c.count) if {"n", "w"} & set(c) else "-" if "-" in c else "_" for c in columns)

    @property
    def is_squarish(self) -> bool:
        """Whether it is about as wide as it is tall, give or take a header and a column of numbering."""
        widths = len(self.kinds.lstrip("_w")), len(self.rows[0].texts) - 1
        return any(abs(len(self.rows) - width) <= 1 for width in widths)

    @contextmanager
    def on_sheet(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"sheet {quoted(self.sheet)}, {error}" if self.sheet else str(error)) from None

    def column(self, index: int) -> list[Cell]:
        return [row.cell(index) for row in self.rows]

    def texts(self, index: int) -> list[str]:
        return [cell.text for cell in self.column(index)]

    def under_first_row(self) -> "Table":
        """The same table, with its first row taken as a header."""
        if len(self.rows) < 2:
            raise InputError(f"{self.span}: there is nothing under the header")
        return replace(self, rows=self.rows[1:], above=[*self.above, self.rows[0]])

    @property
    def declared(self) -> list[int | None]:
        return [whole(text) for text in self.size_line.filled] if self.size_line else []

    def check_size(self, *sizes: int) -> None:
        """Hold the table to its size line. The first of `sizes` is the usual meaning of such a line."""
        if self.size_line and self.declared[0] not in sizes:
            raise InputError(
                f"row {self.size_line.line} gives the size {self.declared[0]}, but {self.span} hold {sizes[0]}"
            )

    def check_whole(self) -> None:
        """Unlike a square, a list or triangle looks sound with a row lost. So refuse a remark that could be a row."""
        if len(self.rows) in self.declared:
            return
        over = [row for row in self.above[-1:] if "n" in row.kinds and row.words and not row.is_comment]
        under = [row for row in self.below if not row.is_comment][:1]
        longest = max(len(word.split()) for row in self.rows for word in row.words or ["-"])
        for row, near in [(row, self.rows[0]) for row in over] + [(row, self.rows[-1]) for row in under]:
            text = " ".join(row.filled)
            is_label = TOTAL.match(text) or _END.fullmatch(text) or re.search("[:=]", text)
            is_cut = near.kinds.startswith(row.kinds) and all(len(word.split()) <= longest for word in row.words)
            is_spoilt = len(row.filled) == len(near.filled) > 1 and near.words and self.delimiter != " "
            if abs(row.line - near.line) == 1 and (is_cut or is_spoilt) and not is_label:
                raise InputError(
                    f"row {row.line}: {quoted(text)} lacks numbers that row {near.line} has; "
                    "complete it, or if it is a remark, start it with #"
                )


def find(rows: Sequence[Row], blank: Table, at_gaps: bool) -> list[Table]:
    """The tables, in order. A row of words ends one, and with `at_gaps` so does a blank row."""
    bodies = [_without_remarks(run, known) for run, known in _runs(rows, at_gaps)]
    starts, inside = {body[0] for body in bodies}, {row for body in bodies for row in body}
    between: list[list[Row]] = [[]]  # the rows before each body, and last those after them all
    for row in rows:
        if row in starts:
            between.append([])
        elif row.filled and row not in inside:
            between[-1].append(row)
    tables: list[Table] = []
    size_line, earlier = None, list[Row]()
    for body, (above, below) in zip(bodies, pairwise(between), strict=True):
        if _starts_with_size(body) and (len(body) > 1 or body is not bodies[-1]):
            size_line, body = body[0], body[1:]
        if body:
            tables.append(replace(blank, rows=body, above=earlier + above, below=below, size_line=size_line))
        size_line, earlier = (None, []) if body else (size_line, above)  # a size line may stand above a header
    return tables


def _runs(rows: Sequence[Row], at_gaps: bool) -> list[tuple[list[Row], set[str]]]:
    """Each run of rows with data, and the names in the latest header before it."""
    runs: list[tuple[list[Row], set[str]]] = []
    known: set[str] = set()
    last: Row | None = None
    for row, following in pairwise([*rows, Row(0, [])]):
        is_units = not last and re.fullmatch("_[_-]+", row.kinds) and following.kinds.startswith("w")
        if row.is_comment or is_units or not row.filled:
            last = None if at_gaps and not row.filled else last
        elif _is_data(row, last, known):
            if not last:
                runs.append(([], known))
            runs[-1][0].append(last := row)
        else:
            last, known = None, set(map(key, row.filled)) if len(row.filled) > 1 else known
    return runs


def _is_data(row: Row, last: Row | None, known: set[str]) -> bool:
    """A row with no number still belongs to a table if it is only a known name, or names and placeholders."""
    names_axes = {"x", "y"} <= set(map(str.lower, row.filled[-2:]))  # though x is also a placeholder
    if "n" in row.kinds or (re.fullmatch("_*w{0,2}[_-]*-", row.kinds) and not names_axes):
        return True
    if len(row.filled) == 1:
        return key(row.filled[0]) in known
    return last is not None and len(row.texts) == len(last.texts) and row.kinds == last.kinds.rstrip("n_")


def _without_remarks(run: list[Row], known: set[str]) -> list[Row]:
    start, stop = 0, len(run)
    middle, seen = run[stop // 2], Counter(word for row in run for word in row.words)
    names_recur = len(seen) <= len(run) and middle.kinds.startswith("ww")  # as in a list of edges

    def is_remark(row: Row, near: list[Row]) -> bool:
        is_apart = abs(row.line - near[0].line) > 1 == abs(near[0].line - near[1].line)
        is_sentence = len(row.words) > 1 and names_recur and all(seen[word] == 1 for word in row.words)
        is_title = is_apart and (len(row.filled) != len(near[0].filled) == len(near[1].filled) or is_sentence)
        is_stranger = (
            bool(row.words) and key(row.words[0]) not in known and not (names_recur and seen[row.words[0]] > 1)
        )
        return _is_total(row, middle) or (is_stranger and (is_title or _is_prose(row, near, middle)))

    while stop - start > 2 and is_remark(run[start], run[start + 1 : start + 4]):
        start += 1
    while stop - start > 2:
        last, near = run[stop - 1], run[max(start, stop - 4) : stop - 1][::-1]
        is_lone_number = last.kinds == "n" and near[0].entries > 2  # such as the best known cost
        if not (is_lone_number or is_remark(last, near)):
            break
        stop -= 1
    return run[start:stop]


def _is_total(row: Row, middle: Row) -> bool:
    return bool(TOTAL.fullmatch(" ".join(row.words).rstrip(": "))) and not TOTAL.match(" ".join(middle.words))


def _is_prose(row: Row, near: list[Row], middle: Row) -> bool:
    """Whether a row at a table's edge is words about it, such as `Best: 80`: unlike the rest, and poor in numbers."""
    has_colon, usually_has = (bool(re.search(r"[\w)] ?[:=]", " ".join(each.words))) for each in (row, middle))
    if has_colon and not usually_has and row.kinds != middle.kinds:
        return True
    most_words, fewest_entries = max(len(each.words) for each in near), min(each.entries for each in near)
    if row.kinds[0] == "w" and len(row.words) > most_words + 1 and row.entries <= 2:
        return row.entries != middle.entries or not middle.words
    if not most_words:
        return row.entries < fewest_entries and len(row.filled) != len(near[0].filled)
    return row.entries <= min(2, fewest_entries - 2)


def _starts_with_size(body: list[Row]) -> bool:
    """Whether the first row is a size, perhaps with a count of edges, rather than the tip of a triangle."""
    first, rest = body[0], body[1:]
    is_pair = first.kinds == "nn" and len(first.texts) == 2 and all(len(row.filled) > 2 for row in rest[:2])
    if first.filled == [str(len(rest)), "2"] and len(rest) > 2:  # so many points, in two dimensions
        return True
    if not (first.kinds == "n" or is_pair) or not all(map(whole, first.filled)):
        return False
    is_triangle = all(row.entries == first.entries + step for step, row in enumerate(body))
    is_column = all(len(row.filled) == 1 for row in rest)
    return not rest or not (is_triangle or is_column) or (is_pair and whole(first.texts[1]) == len(rest) > 1)
