"""Split text into rows of cells, whatever parts them."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace

from . import wkt
from .dress import undressed
from .literals import is_literal, literal_rows
from .numbers import counts, is_consecutive, rough
from .row import Page, Row, check_cells, kind_of, tidy

AS_WRITTEN = "# diaby: as written"
"""A first line that switches off every allowance for how people write, so that any costs can be written."""
_AS_WRITTEN_OPTIONS = {"layout": "matrix", "missing": "none", "header": "yes", "decimal": "point"}

_MARKS = ("\t", ";", "|", ",")
_DELIMITERS = (*_MARKS, " ")  # a tie goes to the earlier
_STATED_DELIMITER = re.compile(r'"?sep=([^\w"\n])"?(?=\n)')
_COMMENT = re.compile(r"\s*(?:#+(?!N/A|[A-Z/0]+[!?])|%+|//+)")
_SETTING = re.compile(r"\s*+[^\W\d][\w .:]{0,80}?:?=[ \t]*+[-+\w.]++\s*+;?\s*+")

# Enough of a file to tell its delimiter by.
_SAMPLE_LINES = 200
_SAMPLE_LENGTH = 2000
# The share of rows with two words above which they are an edge's two ends, and not one name with a space.
_SHARE_WITH_TWO_NAMES = 0.8


def split(text: str) -> Page:
    """The rows of a text."""
    check_cells(max(map(text.count, ("\n", *_MARKS))))
    if text.startswith(AS_WRITTEN):
        return replace(_page(text.split("\n"), None), options=_AS_WRITTEN_OPTIONS)
    if stated := _STATED_DELIMITER.match(text):
        check_cells(text.count(stated[1]))
        return _page(text[stated.end() :].split("\n"), stated[1])
    lines = undressed(text)
    if is_literal(lines):
        rows = literal_rows(lines)
        has_commas = any("," in text for row in rows for text in row.texts)
        return Page(rows, " ", {} if has_commas else {"decimal": "point"})
    return _page(_without_closing_semicolons(lines), None)


def _page(lines: list[str], delimiter: str | None) -> Page:
    comments = {at: line[match.end() :] for at, line in enumerate(lines, 1) if (match := _COMMENT.match(line))}
    settings = {at: line for at, line in enumerate(lines, 1) if "=" in line and _SETTING.fullmatch(line)}
    set_aside = comments.keys() | settings.keys()
    lines = ["" if at in set_aside else line for at, line in enumerate(lines, 1)]
    delimiter = delimiter or _delimiter(lines)
    rows = _spaced(lines) if delimiter == " " else _unglued(_delimited(lines, delimiter))
    if delimiter == "\t" and _is_padded(rows):
        rows = [Row(row.line, row.filled) for row in rows]
    rows = [row for row in rows if row.line not in set_aside]
    rows += [Row(at, [tidy(line)]) for at, line in settings.items()]
    rows += [Row(at, _cells(line, delimiter), line, is_comment=True) for at, line in comments.items()]
    rows.sort(key=lambda row: row.line)
    return Page(wkt.with_points_split(rows), delimiter)


def _without_closing_semicolons(lines: list[str]) -> list[str]:
    """Semicolons that only ever end a line of several cells part nothing."""
    if any(re.search(r";(?!\s*$)|^[^\s,]+;", line) for line in lines):
        return lines
    return [line.replace(";", "") for line in lines]


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        if not re.search("[\"'(]", line):
            return [tidy(word) for word in line.split()]
        if '"' not in line:
            line = wkt.POINT.sub(r'"\g<0>"', line)
        found = re.findall(r""""([^"]{0,999})"(?!\S)|'([^\W\d][^']{0,99})'(?!\S)|(\S+)""", line)
        return [tidy("".join(choices)) for choices in found]
    try:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [tidy(cell) for cell in line.split(delimiter)]


def _delimiter(lines: list[str]) -> str:
    """Of the delimiters that set numbers apart in most lines, the one that leaves the fewest lines jumbled."""
    numeric = [line for line in lines if re.search("[0-9]", line)][:_SAMPLE_LINES]
    sample = [wkt.POINT.sub("0", line[:_SAMPLE_LENGTH]) for line in numeric]
    splits = {each: [_cells(line, each) for line in sample] for each in _DELIMITERS}
    parted = {each: sum(len(row) > 1 and "n" in map(kind_of, row) for row in rows) for each, rows in splits.items()}
    if not any(parted.values()):
        has_lone_numbers = any(kind_of(tidy(line)) == "n" for line in sample)
        return "\t" if has_lone_numbers else max(_MARKS, key="".join(lines[:_SAMPLE_LINES]).count)
    likely = [each for each in _DELIMITERS if 2 * parted[each] >= max(parted.values())]
    return min(likely, key=lambda each: sum(any(map(is_jumble, row)) for row in splits[each]))


def is_jumble(cell: str) -> bool:
    """Whether a cell looks like numbers that the wrong delimiter left together."""
    return kind_of(cell) == "w" and bool(re.search(r"^[-+.\d]*[,;| ][-+.\d,;| ]*$|\d[;| ]-?[\d.]+$", cell[-100:]))


def _delimited(lines: list[str], delimiter: str) -> list[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return [Row(reader.line_num, list(map(tidy, cells))) for cells in reader]
    except csv.Error:  # a stray quote must not swallow the lines after it
        return [Row(at, _cells(line, delimiter)) for at, line in enumerate(lines, 1)]


def _unglued(rows: list[Row]) -> list[Row]:
    """Part each row's name or number from its first cost, where only a space stands between them: `2 814,0,892`."""
    numeric = [row for row in rows if "n" in row.kinds[1:]]
    pairs = [row.texts[0].rpartition(" ") for row in numeric]
    names = [name for name, _, _ in pairs]
    costs = [cost for _, _, cost in pairs]
    if len(numeric) < 2 or not all(names) or "w" in map(kind_of, costs) or len(set(names)) < len(names):
        return rows
    starts_on_diagonal = not rough(costs[0]) and not counts(costs)
    is_jumbled = any(row.texts and is_jumble(row.texts[0]) for row in rows)
    if not (is_consecutive(names) or starts_on_diagonal or (is_jumbled and kind_of(names[0]) == "n")):
        return rows
    return [replace(row, texts=_unglued_texts(row)) for row in rows]


def _unglued_texts(row: Row) -> list[str]:
    if not row.filled:
        return row.texts
    first, *rest = row.texts
    words = first.split()
    if all(kind_of(word) == "n" for word in words):
        return [*(words or [""]), *rest]
    name, _, cost = first.rpartition(" ")
    return [name, cost, *rest] if name and kind_of(cost) != "w" else row.texts


def _spaced(lines: list[str]) -> list[Row]:
    """Rows parted by spaces. Words with one space between them are one name, unless rows begin with two names."""
    check_cells(sum(len(line.split()) for line in lines))
    lines = _with_numbered_names_quoted([re.sub(r"\s#\s.*", "", line) for line in lines])
    rows = [Row(at, _cells(line, " "), line) for at, line in enumerate(lines, 1)]
    numeric = [row for row in rows if "n" in row.kinds]
    has_two_words = sum(len(row.words) >= 2 for row in numeric) > _SHARE_WITH_TWO_NAMES * len(numeric)
    is_wide = any(row.entries >= max(4, len(numeric) / 2) for row in numeric)
    most_names = 2 if has_two_words and not is_wide else 1

    def has_split_name(row: Row) -> bool:
        if len(row.words) <= most_names or "n" not in row.kinds:
            return False
        is_quoted = '"' in row.raw or len(row.texts) != len(row.raw.split())
        return not is_quoted

    return [replace(row, texts=list(_joined_words(row))) if has_split_name(row) else row for row in rows]


def _joined_words(row: Row) -> Iterator[str]:
    gaps = re.findall(r"(?<=\S)\s+(?=\S)", row.raw)
    name = [row.texts[0]]
    for at, gap in enumerate(gaps[: len(row.texts) - 1], 1):
        if gap != " " or row.kinds[at - 1 : at + 1] != "ww":
            yield " ".join(name)
            name = []
        name.append(row.texts[at])
    yield " ".join(name)


def _with_numbered_names_quoted(lines: list[str]) -> list[str]:
    """Rows that begin `City 1`, `City 2` and so on have a name there, and not a word and a number."""
    starts = [match for line in lines if (match := re.match(r"\s*([^\W\d_]+) ([0-9]+):?\s+[-+.0-9]", line))]
    words = {start[1] for start in starts}
    if len(starts) < 2 or len(words) > 1 or not counts([start[2] for start in starts]):
        return lines
    return [re.sub(rf"(?<!\S)({starts[0][1]} [0-9]+):?(?!\S)", r'"\1"', line) for line in lines]


def _is_padded(rows: list[Row]) -> bool:
    """Whether runs of tabs only line the columns up, and stand for no blank cells."""
    numeric = [row for row in rows if row.entries > 1][1:]
    return len({len(row.filled) for row in numeric}) == 1 and len({len(row.texts) for row in numeric[:-1]}) > 1
