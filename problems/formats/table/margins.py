"""Part a matrix's entries from its margins: names, numbering, totals and notes at the side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from diaby.core.errors import InputError
from diaby.problems.formats.table.cells import Row, key, tidy
from diaby.problems.formats.table.find import TOTAL, Table
from diaby.problems.formats.table.numbers import Cell, counts, rough, whole


@dataclass
class Parts:
    table: Table
    body: list[list[Cell]]
    row_names: list[str] | None
    header: list[str] | None  # without the corner, where that can be told


def parted(table: Table, shape: tuple[int, int] | None = None) -> Parts:
    """The parts of a square or triangle, or else of a rectangle whose shape is known."""
    choice = table.options.get("header")
    lead = _name_columns(table)
    is_numbered = len(table.rows) == shape[0] + 1 if shape else choice is None and _has_numeric_header(table, lead)
    if is_numbered or (choice == "yes" and not shape and not _has_text_header(table)):
        table, is_numbered = table.under_first_row(), True
        lead = _name_columns(table)
    body = [[row.cell(at) for at in range(lead, len(row.texts))] for row in table.rows]
    names = _row_names(table, lead)
    if all(body) and _has_index(table, body, shape, is_numbered or choice == "yes"):
        ids = [row.pop(0).text for row in body]
        names, lead = ids if names is None else _best_names([names, ids]), lead + 1
    names = _strip_repeated_names(body, names)
    header = _header(table, lead, names)
    width = shape[1] if shape else len(body)
    if header and TOTAL.fullmatch(header[-1]) and key(header[-1]) not in map(key, names or ()):
        header, body = header[:-1], [row[: len(header) - 1] for row in body]
    aside = sum(rough(cell.text) is not None for row in body for cell in row[width:])
    if width > 3 and aside <= 2 * width and all(len(row) > width + 1 and not row[width].text for row in body):
        header, body = header and header[:width], [row[:width] for row in body]
    return Parts(table, body, names, header)


def is_filler(diagonal: Sequence[Cell], body: Sequence[Sequence[Cell]]) -> bool:
    """Whether a diagonal holds only zeros and marks, or one number that is negative or above every other."""
    values = {rough(cell.text) or 0 for cell in diagonal} - {0}
    if len(values) != 1:
        return not values
    value, own = values.pop(), set(diagonal)
    rest = [rough(cell.text) or 0 for row in body for cell in row if cell.text and cell not in own]
    return len(diagonal) > 1 and (
        value < 0 or all(other < value for other in rest) or re.fullmatch("9{3,}", f"{value:.0f}") is not None
    )


def _name_columns(table: Table) -> int:
    """How many columns come before the entries."""
    lead = re.match("(?:[_w-]*n?[_w]*w(?=.*[n-]))?", table.kinds)
    if (
        lead
        and lead[0]
        and all(row.kinds[lead.end() - 1 : lead.end()] != "n" for row in table.rows[len(table.rows) // 2 :][:1])
    ):
        return lead.end()
    return 0 if len(table.kinds) == len(table.rows) else len(table.kinds) - len(table.kinds.lstrip("_"))


def _row_names(table: Table, lead: int) -> list[str] | None:
    columns = [table.texts(at) for at in range(lead) if table.kinds[at] == "w"]
    return _best_names(columns) if columns else None


def _best_names(columns: list[list[str]]) -> list[str]:
    """The first column of names, joined to the next ones while it cannot tell the rows apart."""
    names = columns[0]
    for more in columns[1:]:
        if len(set(names)) < len(names):
            names = [f"{name} {text}".strip() for name, text in zip(names, more, strict=True)]
    return names


def _has_text_header(table: Table) -> bool:
    return any(len(row.filled) >= len(table.rows) > 1 and not row.is_comment for row in table.above[-1:])


def _has_numeric_header(table: Table, lead: int) -> bool:
    """Whether the first row numbers the columns, and is not a row of costs."""
    first, rest = table.rows[0], table.rows[1:]
    n = len(rest)
    top, corner = first.filled[-n:], first.filled[:-n]
    ids = [whole(text) for text in top]
    if not n or len(set(ids) - {None}) != n or len(corner) > max(lead, 1) or _has_text_header(table):
        return False
    if lead and "w" in table.kinds[:lead]:
        return counts(top) and (
            not corner or all(row.entries <= n + 1 for row in rest[-1:]) and rest[-1].entries != n + 1
        )
    side = [row.cell(lead).text for row in rest]
    if set(map(whole, side)) != set(ids):
        return counts(top) and not corner and max(len(row.kinds) for row in rest) - lead <= n
    if not (counts(top) or counts(side) or top == sorted(top, key=lambda text: whole(text) or 0)):
        return False
    # The first row and column agree, as they also do in any symmetric matrix. The corner must tell.
    mark = first.cell(lead).text if len(first.texts) > lead + n else None
    inner = [row.cell(lead + at).text for at, row in enumerate(rest, 1)]
    is_number = mark is not None and rough(mark) is not None
    if mark not in inner and not is_number:
        return True
    if n < 3 or not counts(top):
        return False
    is_far = any((rough(text) or 0) > 2 * n for at, row in enumerate(rest, 1) for text in row.texts[lead + at + 1 :])
    if is_far != is_number:  # costs far above the numbering, under a blank corner; or near it, under a number
        return is_far
    raise InputError(f"row {first.line} could number the columns or be costs; give --header yes or --header no")


def _has_index(table: Table, body: list[list[Cell]], shape: tuple[int, int] | None, is_headed: bool) -> bool:
    """Whether the first column of the body names the rows."""
    n, side = len(body), [row[0].text for row in body]
    width = max((at for row in body for at, cell in enumerate(row, 1) if cell.text), default=0)
    if shape:
        return width > shape[1] or (is_headed and counts(side) and "w" not in table.kinds and len(body[0]) > shape[1])
    if len(set(side)) < n or "" in side:
        return False
    above = {key(text) for row in table.above[-1:] for text in row.filled}
    if is_headed and (set(map(key, side)) <= above or width == n + 1):
        return not is_filler([row[at] for at, row in enumerate(body) if at < len(row)], body) or width > n
    inner = [row[at + 1] for at, row in enumerate(body) if at + 1 < len(row)]
    is_named = width == n + 1 and _has_text_header(table) and counts(side) and n > 3
    return (
        None not in map(whole, side)
        and len(inner) >= max(n - 1, 2)
        and width >= n + (len(inner) == n)
        and (is_named or is_filler(inner, body))
        and not is_filler([row[at] for at, row in enumerate(body) if at < len(row)], body)
    )


def _strip_repeated_names(body: list[list[Cell]], names: list[str] | None) -> list[str] | None:
    """Road atlases end each row with its name, whether or not they also begin it so."""
    ends = [max((at for at, cell in enumerate(row) if cell.text), default=None) for row in body]
    last = [row[at].text for row, at in zip(body, ends, strict=True) if at is not None]
    if len(set(last)) < len(body) or len(body) < 2 or any(rough(text) is not None for text in last):
        return names
    if names is None or list(map(key, names)) == list(map(key, last)):
        for row, at in zip(body, ends, strict=True):
            del row[at:]
        return last
    return names


def _header(table: Table, lead: int, names: list[str] | None) -> list[str] | None:
    """The names of the columns, from the nearest row above that has enough of them."""
    n = len(table.rows)
    for row in sorted(reversed(table.above[-3:]), key=lambda row: row.is_comment):
        found = _spaced_names(row, names, n) if table.delimiter == " " else _delimited_names(row, lead, n)
        if len(found) >= max(n - 1, min(n, 2)) and (not row.is_comment or len(found) == n):
            return found
    return None


def _delimited_names(row: Row, lead: int, n: int) -> list[str]:
    texts = row.texts[: len(row.kinds)]
    return texts[lead:] if len(texts) != n or not all(texts[:lead]) else texts


def _spaced_names(row: Row, names: list[str] | None, n: int) -> list[str]:
    """Spaces part a header's names, but also the words of a name, and of a title."""
    if names:
        either = "|".join(r"\s+".join(map(re.escape, name.split())) for name in sorted(names, key=len, reverse=True))
        found = re.findall(rf"(?<!\S)(?:{either})(?!\S)", " ".join(row.texts), re.IGNORECASE)
        if len(found) >= n - 1 and any(" " in name for name in names):
            return found
        if found:
            return row.texts[1:] if len(row.texts) == n + 1 and not row.raw[:1].isspace() else row.texts
    wide = [tidy(text) for text in re.split(r"\s{2,}|\t", row.raw.strip())]
    is_sentence = len(wide) == 1 and len({text[:1].islower() for text in row.texts}) > 1
    return next((texts[-n:] for texts in (wide, row.texts) if len(texts) in (n, n + 1) and not is_sentence), [])
