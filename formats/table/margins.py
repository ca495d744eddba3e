"""Part a matrix's entries from its margins: names, numbering, totals and notes at the side."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from diaby.core.errors import InputError

from .cells import Row, key, tidy
from .find import TOTAL, Table
from .numbers import Cell, counts, rough, whole

Body: TypeAlias = list[list[Cell]]


@dataclass
class Parts:
    table: Table
    body: Body
    row_names: list[str] | None
    header: list[str] | None  # without the corner, where that can be told

    @property
    def is_named_twice(self) -> bool:
        """Whether the header and the first column speak of the same things."""
        return bool(set(keys(self.header)) & set(keys(self.row_names)))


def keys(names: Sequence[str] | None) -> list[str]:
    return [key(name) for name in names or ()]


def extent(row: list[Cell]) -> int:
    """The length of a row without its trailing blanks."""
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell.text), 0)


def has_filler_diagonal(body: Body, shift: int = 0) -> bool:
    """Whether the diagonal holds only zeros and marks, or one number that no cost would be."""
    diagonal = {row[at + shift] for at, row in enumerate(body) if at + shift < len(row)}
    values = {rough(cell.text) or 0 for cell in diagonal}
    if values <= {0} or len(values - {0}) > 1 or len(body) < 2:
        return values <= {0}
    value = max(values, key=abs)
    others = (rough(cell.text) or 0 for row in body for cell in row[shift:] if cell not in diagonal)
    is_nines = value >= 999 and set(f"{value:.0f}") == {"9"}
    return len(values) == 1 and (value < 0 or is_nines or all(other < value for other in others))


def parted(table: Table, shape: tuple[int, int] | None = None) -> Parts:
    """The parts of a square or triangle, or else of a rectangle whose shape is known."""
    choice = table.options.get("header")
    if shape:
        is_numbered = len(table.rows) == shape[0] + 1 and not _has_text_header(table)
    else:
        is_numbered = not _has_text_header(table) and (choice == "yes" if choice else _has_numeric_header(table))
    if is_numbered:
        table = table.under_first_row()
    lead = _lead(table)
    body = [[row.cell(at) for at in range(lead, len(row.texts))] for row in table.rows]
    columns = [table.texts(at) for at in range(lead) if table.kinds[at] == "w"]
    if closing := _strip_closing_names(body, _joined(columns)):
        columns = [closing]
    if all(body) and _has_index(table, body, shape, is_numbered or choice == "yes"):
        columns, lead = [*columns, [row.pop(0).text for row in body]], lead + 1
    names = _joined(columns)
    parts = Parts(table, body, names, _header(table, lead, names))
    _strip_right_margin(parts, shape[1] if shape else len(body), table.kinds[lead:])
    return parts


def _lead(table: Table) -> int:
    """How many columns come before the entries: names, perhaps with a numbering, or else an empty margin."""
    if names := re.match("[_w-]*n?[_w]*w(?=.*[n-])", table.kinds[:50]):
        return names.end()
    return 0 if len(table.kinds) == len(table.rows) else len(table.kinds) - len(table.kinds.lstrip("_"))


def _joined(columns: list[list[str]]) -> list[str] | None:
    """The first column of names, joined to the next ones for as long as it cannot tell the rows apart."""
    names, *rest = columns or [[]]
    for more in rest:
        if len(set(names)) < len(names):
            names = [f"{name} {text}".strip() for name, text in zip(names, more, strict=True)]
    return names or None


def _has_text_header(table: Table) -> bool:
    return any(len(row.filled) >= len(table.rows) > 1 and not row.is_comment for row in table.above[-1:])


def _has_numeric_header(table: Table) -> bool:
    """Whether the first row numbers the columns, and is not a row of costs."""
    (first, *rest), lead = table.rows, _lead(table)
    n = len(rest)
    top, corner = first.filled[-n:], first.filled[:-n]
    ids = [number for text in top if (number := whole(text)) is not None]
    if not n or len(set(ids)) != n or len(corner) > max(lead, 1):
        return False
    if "w" in table.kinds[:lead]:
        return counts(top) and not (corner and max(row.entries for row in rest) > n)
    side = [row.cell(lead).text for row in rest]
    if set(map(whole, side)) != set(ids):
        return counts(top) and not corner and max(len(row.kinds) for row in rest) - lead <= n
    if not counts(side) and ids != sorted(ids):
        return False
    # The first row and column agree, as they also do in any symmetric matrix. The corner must tell.
    mark = first.cell(lead).text if len(first.texts) > lead + n else None
    is_number = mark is not None and rough(mark) is not None
    if not is_number and mark not in [row.cell(lead + at).text for at, row in enumerate(rest, 1)]:
        return True
    if n < 3 or not counts(top):
        return False
    is_far = _is_far([text for at, row in enumerate(rest, 1) for text in row.texts[lead + at + 1 :]], n)
    if is_far == is_number:
        raise InputError(f"row {first.line} could number the columns or be costs; give --header yes or --header no")
    return is_far


def _is_far(texts: list[str], n: int) -> bool:
    """Whether some cost exceeds any detour by a city whose costs were 1 to n, which suggests that it is no city."""
    return any((rough(text) or 0) > 2 * n for text in texts)


def _has_index(table: Table, body: Body, shape: tuple[int, int] | None, is_headed: bool) -> bool:
    """Whether the first column of the body names the rows."""
    n, side, width = len(body), [row[0].text for row in body], max(map(extent, body))
    if shape:
        return width > shape[1] or (is_headed and "w" not in table.kinds and counts(side) and len(body[0]) > shape[1])
    if len(set(side) - {""}) < n:
        return False
    if is_headed:
        return width > n or (set(keys(side)) <= set(keys(table.above[-1].filled if table.above else ())) and n > 1)
    if n < 2 or not counts(side) or has_filler_diagonal(body):
        return False
    if width > n:
        return has_filler_diagonal(body, shift=1) or (n > 3 and _has_text_header(table))
    return extent(body[0]) == 1 and _is_far([cell.text for row in body for cell in row[1:]], n)


def _strip_closing_names(body: Body, names: list[str] | None) -> list[str] | None:
    """Road atlases end each row with its name, whether or not they also begin it so."""
    last = [row[end - 1].text for row in body if (end := extent(row))]
    are_names = len(set(last)) == len(body) > 1 and all(rough(text) is None for text in last)
    if not are_names or (names and keys(names) != keys(last)):
        return None
    for row in body:
        del row[extent(row) - 1 :]
    return last


def _strip_right_margin(parts: Parts, width: int, kinds: str) -> None:
    """Drop a column of totals, columns of words, or a few notes beyond a blank column."""
    header, body = parts.header, parts.body
    if header and TOTAL.fullmatch(header[-1]) and key(header[-1]) not in keys(parts.row_names):
        width = len(header) - 1
    else:
        aside = sum(rough(cell.text) is not None for row in body for cell in row[width:])
        are_notes = kinds[width:].startswith("_") and aside <= 2 * width
        are_words = kinds[width:].startswith("w") and not aside
        if width < 3 or not (are_notes or are_words):
            return
    parts.header, parts.body = header and header[:width], [row[:width] for row in body]


def _header(table: Table, lead: int, names: list[str] | None) -> list[str] | None:
    """The names of the columns, from the nearest row above that has enough of them."""
    n = len(table.rows)
    for row in sorted(table.above[-3:], key=lambda row: (row.is_comment, -row.line)):
        texts = row.texts[: len(row.kinds)]
        if table.delimiter == " ":
            found = _spaced_names(row, names, n)
        else:
            has_no_corner = all(texts[:lead]) and (len(texts) == n or not names)
            found = texts if has_no_corner else texts[lead:]
        if len(list(filter(None, found))) >= max(n - 1, min(n, 2)) and (len(found) == n or not row.is_comment):
            return found
    return None


def _spaced_names(row: Row, names: list[str] | None, n: int) -> list[str]:
    """Spaces part a header's names, but also the words of a name, and those of a title."""
    if names:
        either = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
        found = re.findall(rf"(?<!\S)(?:{either})(?!\S)", " ".join(row.texts), re.IGNORECASE)
        if len(found) >= n - 1 and any(" " in name for name in names) and len(row.texts) > len(found):
            return found
        if found:
            has_corner = len(row.texts) == n + 1 and key(row.texts[0]) not in keys(names)
            return row.texts[has_corner:]
    wide = [tidy(text.strip('"')) for text in re.split(r"\s{2,}|\t", row.raw.strip())]
    is_sentence = len(wide) == 1 and len({text[:1].islower() for text in row.texts}) > 1
    fitting = (texts for texts in (wide, row.texts) if len(texts) in (n, n + 1) and not is_sentence)
    return next((texts[-n:] if names else texts for texts in fitting), [])
