"""The ways to part a matrix's entries from its margins: names, numbering, totals and notes at the side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from diaby.core.runtime.text import quoted

from ..candidate import Account, Evidence
from ..cells.numbers import rough
from ..cells.row import Row, key, keys, tidy
from ..cells.runs import TOTAL
from ..cells.tables import Table
from .body import Body, extent
from .numbering import NumericHeader, could_number_rows, numeric_header

# Names stand in the first few columns, and a header in the last few rows above the costs.
_MOST_LEADING_COLUMNS = 50
_MOST_ROWS_UP_TO_A_HEADER = 3
# Beyond a blank column, up to two columns' worth of numbers are notes. More would be a second table.
_MOST_COLUMNS_OF_NOTES = 2


@dataclass
class Frame:
    """A table with its margins set apart in one way."""

    table: Table
    body: Body
    row_names: list[str] | None
    header: list[str] | None = None  # without the corner, where that can be told
    account: Account = field(default_factory=Account)
    has_numeric_header: bool = False
    has_index: bool = False
    evidence: list[Evidence] = field(default_factory=list)

    @property
    def is_named_twice(self) -> bool:
        """Whether the header and the first column speak of the same things."""
        return bool(set(keys(self.header)) & set(keys(self.row_names)))

    @property
    def numbered_margins(self) -> Iterator[list[str]]:
        """The margins that could also have been costs."""
        if self.has_index and self.row_names:
            yield self.row_names
        if self.has_numeric_header and self.header:
            yield self.header

    @property
    def flags(self) -> dict[str, tuple[str, ...]]:
        """The options that allow this way. A header of words is no matter of choice."""
        flags: dict[str, tuple[str, ...]] = {}
        if self.has_numeric_header or not has_text_header(self.table):
            flags["header"] = ("yes" if self.has_numeric_header else "no",)
        flags["index"] = ("yes" if self.has_index else "no",)
        return flags


def frames(table: Table) -> Iterator[Frame]:
    """Each likely way: with the first row of numbers as a header or not, and the first column as names or not."""
    if header := _possible_header(table):
        yield from _with_and_without_index(table.under_first_row(), header)
    yield from _with_and_without_index(table, None)


def rectangle_frame(table: Table, height: int, width: int) -> Frame:
    """The one way that leaves a body of a known shape."""
    if len(table.rows) == height + 1 and not has_text_header(table):
        table = table.under_first_row()
    has_a_column_more = table.kinds[_lead(table) + width :].startswith(("n", "-"))
    return _frame(table, None, has_index=has_a_column_more, width=width)


def has_text_header(table: Table) -> bool:
    return any(len(row.filled) >= len(table.rows) > 1 and not row.is_comment for row in table.above[-1:])


def _possible_header(table: Table) -> NumericHeader | None:
    if len(table.rows) < 2 or has_text_header(table):
        return None
    found = numeric_header(table, _lead(table))
    if found is None and table.options.get("header") == "yes":
        return NumericHeader([], len(table.rows[0].texts))  # its names are then found as a header of words is
    return found


def _with_and_without_index(table: Table, header: NumericHeader | None) -> Iterator[Frame]:
    plain = _frame(table, header, has_index=False, width=len(table.rows))
    if all(plain.body) and _could_have_index(plain):
        indexed = _frame(table, header, has_index=True, width=len(table.rows))
        if header and header.is_certain:
            indexed.evidence.append(Evidence.NUMBERED_MARGINS)
        yield indexed
    if header is None or header.may_stand_alone or "header" in table.options:
        yield plain


def _could_have_index(plain: Frame) -> bool:
    table = plain.table
    side = [row[0].text for row in plain.body]
    if table.options.get("index") == "yes":
        return True
    if len(set(side) - {""}) < len(side):
        return False
    widest = max(map(extent, plain.body))
    if widest < 2:
        return False
    is_too_wide = widest > len(side)
    if is_too_wide and table.options.get("header") == "yes":
        return True
    is_in_header = bool(table.above) and set(keys(side)) <= set(keys(table.above[-1].filled))
    return (is_in_header and len(side) > 1) or could_number_rows(side, [row[1:] for row in plain.body])


def _frame(table: Table, numeric: NumericHeader | None, has_index: bool, width: int) -> Frame:
    """The table with its names, its header and its right margin taken off."""
    lead = _lead(table)
    sources = {at: table.texts(at) for at in range(lead) if table.kinds[at] == "w"}  # the columns that name rows
    body = [row.cells[lead:] for row in table.rows]
    if closing := _closing_names(body, _joined(sources)[0]):
        body = [row[: extent(row) - 1] for row in body]
        sources = {min(sources, default=len(table.kinds)): closing}
    if has_index:
        sources[lead] = table.texts(lead)
        body = [row[1:] for row in body]
        lead += 1
    names, name_columns = _joined(sources)
    frame = Frame(table, body, names, has_numeric_header=numeric is not None, has_index=has_index)
    if numeric and numeric.names:
        frame.header = numeric.names
        frame.account.take(table.above[-1:], range(numeric.stop))
    elif found := _header(table, lead, names):
        header_row, frame.header = found
        frame.account.take([header_row])
    stop = None if closing else _cut_right_margin(frame, width, table.kinds[lead:])
    end = len(table.kinds) if stop is None else lead + stop
    unused_words = {at for at in range(lead) if table.kinds[at] == "w" and at not in name_columns}
    frame.account.take(table.rows, frozenset(range(end)) - unused_words)
    frame.account.take([table.size_line])
    return frame


def _lead(table: Table) -> int:
    """How many columns come before the entries: names, perhaps with a numbering, or else an empty margin."""
    if names := re.match("[_w-]*n?[_w]*w(?=.*[n-])", table.kinds[:_MOST_LEADING_COLUMNS]):
        return names.end()
    if len(table.kinds) == len(table.rows):
        return 0
    return len(table.kinds) - len(table.kinds.lstrip("_"))


def _joined(sources: dict[int, list[str]]) -> tuple[list[str] | None, set[int]]:
    """The first column of names, joined to the next ones until it tells the rows apart; and the columns used."""
    names: list[str] | None = None
    used = set()
    for column, texts in sources.items():
        if names and len(set(names)) == len(names):
            break
        names = [f"{name} {text}".strip() for name, text in zip(names, texts, strict=True)] if names else texts
        used.add(column)
    return names, used


def _closing_names(body: Body, names: list[str] | None) -> list[str] | None:
    """Road atlases end each row with its name, whether or not they also begin it so."""
    last = [row[end - 1].text for row in body if (end := extent(row))]
    are_names = len(set(last)) == len(body) > 1 and all(rough(text) is None for text in last)
    if not are_names or (names and keys(names) != keys(last)):
        return None
    return last


def _cut_right_margin(frame: Frame, width: int, kinds: str) -> int | None:
    """Cut off a column of totals, columns of words, or a few notes beyond a blank column. Gives the columns taken."""
    header = frame.header
    if header and TOTAL.fullmatch(header[-1]) and key(header[-1]) not in keys(frame.row_names):
        width = len(header) - 1
        taken = width + 1
        frame.account.spare_columns.append(f"the column {quoted(header[-1])}")
    else:
        numbers = sum(rough(cell.text) is not None for row in frame.body for cell in row[width:])
        are_notes = kinds[width:].startswith("_") and numbers <= _MOST_COLUMNS_OF_NOTES * width
        are_words = kinds[width:].startswith("w") and not numbers
        if width < 3 or not (are_notes or are_words):
            return None
        taken = width
    frame.header = header and header[:width]
    frame.body = [row[:width] for row in frame.body]
    return taken


def _header(table: Table, lead: int, names: list[str] | None) -> tuple[Row, list[str]] | None:
    """The nearest row above that has enough names for the columns, and those names."""
    size = len(table.rows)
    nearest_first = table.above[-_MOST_ROWS_UP_TO_A_HEADER:][::-1]
    for row in sorted(nearest_first, key=lambda row: row.is_comment):
        texts = row.texts[: len(row.kinds)]
        if table.page.is_spaced:
            found = _spaced_names(row, names, size)
        else:
            has_no_corner = all(texts[:lead]) and (len(texts) == size or not names)
            found = texts if has_no_corner else texts[lead:]
        has_enough = len(found) - found.count("") >= max(size - 1, min(size, 2))
        if has_enough and (len(found) == size or not row.is_comment):
            return row, found
    return None


def _spaced_names(row: Row, names: list[str] | None, size: int) -> list[str]:
    """Spaces part a header's names, but also the words of a name, and those of a title."""
    if names:
        longest_first = sorted((name.rstrip(":") for name in names), key=len, reverse=True)
        either = "|".join(map(re.escape, longest_first))
        found = re.findall(rf"(?<!\S)(?:{either})(?!\S)", " ".join(row.texts), re.IGNORECASE)
        has_spaced_names = any(" " in name for name in names)
        if has_spaced_names and size - 1 <= len(found) < len(row.texts):
            return found
        if len(found) > 1 or (found and len(row.texts) in (size, size + 1)):
            has_corner = len(row.texts) == size + 1 and key(row.texts[0]) not in keys(names)
            return row.texts[1:] if has_corner else row.texts
    wide = [tidy(text.strip('"')) for text in re.split(r"\s{2,}|\t", row.raw.strip())]
    is_sentence = len(wide) == 1 and len({text[:1].islower() for text in row.texts}) > 1
    for texts in (wide, row.texts):
        if len(texts) in (size, size + 1) and not is_sentence:
            return texts[-size:] if names else texts
    return []
