"""Split text into rows of cells."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from diaby.core.errors import InputError
from diaby.core.runtime.text import spreadsheet_plain

from .numbers import ABSENT, Cell, counts, rough

MOST_CELLS = 5_000_000

_PLACEHOLDERS = ABSENT | {"x", "xx", "xxx", "na", "n/a", "#n/a", "nan", "null", "none", "*", ".", "?", "/", "\\"}
_COMMENT = re.compile(r"\s*(?:#+(?!N/A|[A-Z/0]+[!?])|%+|//+)")
_RULE = re.compile(r"[\s|+:]*(?:[-=_─]{4}|(?<=\|)[ :]*-{3})[-=_─\s|+:]*")
_DELIMITERS = ("\t", ";", "|", ",", " ")  # a tie goes to the earlier


@dataclass(frozen=True, eq=False)
class Row:
    """A line of a table. One with no filled cell is blank."""

    line: int
    texts: list[str]
    raw: str = ""
    is_comment: bool = False

    @cached_property
    def kinds(self) -> str:
        """A letter for each cell up to the last filled one: n(umber), w(ord), - (placeholder) or _ (blank)."""
        return "".join(map(_kind, self.texts)).rstrip("_")

    @cached_property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]

    @cached_property
    def words(self) -> list[str]:
        return [text for text, kind in zip(self.texts, self.kinds, strict=False) if kind == "w"]

    @property
    def entries(self) -> int:
        """How many cells hold a number, or stand in for one."""
        return len(self.filled) - len(self.words)

    def cell(self, index: int) -> Cell:
        return Cell(self.texts[index] if index < len(self.texts) else "", self.line, index + 1)


def tidy(text: str) -> str:
    """A cell without padding, invisible characters or the guard against formulas."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b\u200e\u200f\u2060]", "", text))
        if rough(narrow := unicodedata.normalize("NFKC", text)) is not None and re.search("[０-９]", text):
            return narrow
    return spreadsheet_plain(" ".join(text.split()))


def key(name: str) -> str:
    """What two spellings of one name have in common."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not "\u0300" <= c <= "\u036f")
    return re.sub(r"[\s_]", "", plain.casefold()).rstrip(":")


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(f"it is past the limit of {MOST_CELLS:,} cells in a table")


def split(text: str) -> tuple[list[Row], str]:
    """The rows of a text, and the delimiter that parts their cells."""
    stated = re.match(r'"?sep=(.)"?\n', text)
    if stated:
        text = text[stated.end() - 1 :]
    check_cells(max(map(text.count, ("\n", *_DELIMITERS[:-1]))))
    lines = ["" if _RULE.fullmatch(line) else line for line in (text if stated else _undressed(text)).split("\n")]
    comments = {at: line[match.end() :] for at, line in enumerate(lines, 1) if (match := _COMMENT.match(line))}
    lines = ["" if at in comments else line for at, line in enumerate(lines, 1)]
    sample = [line[:2000] for line in lines if re.search("[0-9]", line)][:200]
    delimiter = stated[1] if stated else _delimiter(sample)
    if not stated and not any("n" in map(_kind, _cells(line, delimiter)) for line in sample):
        delimiter = max(_DELIMITERS[:-1], key=text.count)
    rows = list(_spaced(lines) if delimiter == " " else _delimited(lines, delimiter))
    if delimiter == "\t" and _is_padded(rows):
        rows = [Row(row.line, row.filled, row.raw) for row in rows]
    rows += [Row(at, _cells(line, delimiter), line, is_comment=True) for at, line in comments.items()]
    rows = [row for row in rows if row.is_comment or row.line not in comments]
    return sorted(rows, key=lambda row: row.line), delimiter


def _undressed(text: str) -> str:
    """The text without what programs put around rows: brackets, a closing semicolon, or quotes around whole lines."""
    if re.match(r"\s*(?:\w+\s*=\s*)?(?:[\w.]+\()?[\[{(]\s*[\[{(]?\s*[-\d]", text):
        text = re.sub(r"[\]})],?[ \t]*(?=[\[{(])", "\n", text)
        text = re.sub(r"^\s*\w+\s*=|\b(?:\w+\.)?array|[\[\]{}()]", "", text)
    if not re.search(r";(?!\s*$)|^[^\s,]*;", text, re.MULTILINE):
        text = text.replace(";", "")
    if all(re.fullmatch(r'(?:"(?:[^"]|"")*")?', line) for line in text.split("\n")):
        text = "\n".join(line[1:-1].replace('""', '"') for line in text.split("\n"))
    return text


@lru_cache(2**16)
def _kind(text: str) -> str:
    return "_" if not text else "-" if text.lower() in _PLACEHOLDERS else "w" if rough(text) is None else "n"


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [tidy(inside or bare) for inside, bare in re.findall(r'"([^"]*)"(?!\S)|(\S+)', line)]
    try:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [tidy(cell) for cell in line.split(delimiter)]


def _delimiter(sample: list[str]) -> str:
    """Of the delimiters that set numbers apart in most lines, the one that leaves the fewest lines jumbled."""
    splits = {each: [_cells(line, each) for line in sample] for each in _DELIMITERS}
    parted = {each: sum(len(row) > 1 and "n" in map(_kind, row) for row in rows) for each, rows in splits.items()}
    return min(
        (each for each in _DELIMITERS if 2 * parted[each] >= max(parted.values())),
        key=lambda each: sum(any(map(_is_jumble, row)) for row in splits[each]),
    )


def _is_jumble(cell: str) -> bool:
    """Whether a cell looks like numbers that the wrong delimiter left together."""
    return _kind(cell) == "w" and bool(re.search(r"^[-+.\d]*[,;| ][-+.\d,;| ]*$|\d[;| ]-?[\d.]+$", cell[-100:]))


def _delimited(lines: list[str], delimiter: str) -> Iterable[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return [Row(reader.line_num, list(map(tidy, cells))) for cells in reader]
    except csv.Error:  # a stray quote must not swallow the lines after it
        return (Row(at, _cells(line, delimiter)) for at, line in enumerate(lines, 1))


def _spaced(lines: list[str]) -> Iterator[Row]:
    """Rows parted by spaces. Words with one space between them are one name, unless rows begin with two names."""
    check_cells(sum(len(line.split()) for line in lines))
    lines = _with_numbered_names_quoted([re.sub(r"\s#\s.*", "", line) for line in lines])
    rows = [Row(at, _cells(line, " "), line) for at, line in enumerate(lines, 1)]
    numeric = [row for row in rows if "n" in row.kinds]
    names = 2 if sum(len(row.words) >= 2 for row in numeric) > 0.8 * len(numeric) else 1
    for row in rows:
        texts = row.texts
        if "n" in row.kinds and len(row.words) > names and '"' not in row.raw:
            texts = texts[:1]
            for at, gap in enumerate(re.findall(r"(?<=\S)\s+(?=\S)", row.raw)[: len(row.texts) - 1], 1):
                joins = gap == " " and row.kinds[at - 1 : at + 1] == "ww"
                texts += [f"{texts.pop()} {row.texts[at]}" if joins else row.texts[at]]
        yield Row(row.line, texts, row.raw)


def _with_numbered_names_quoted(lines: list[str]) -> list[str]:
    """Rows that begin `City 1`, `City 2` and so on have a name there, and not a word and a number."""
    starts = [match for line in lines if (match := re.match(r"\s*([^\W\d_]+) ([0-9]+):?\s+[-+.0-9]", line))]
    if len(starts) < 2 or len({start[1] for start in starts}) > 1 or not counts([start[2] for start in starts]):
        return lines
    return [re.sub(rf"(?<!\S)({starts[0][1]} [0-9]+):?(?!\S)", r'"\1"', line) for line in lines]


def _is_padded(rows: list[Row]) -> bool:
    """Whether runs of tabs only line the columns up, and stand for no blank cells."""
    numeric = [row for row in rows if row.entries > 1][1:]
    return len({len(row.filled) for row in numeric}) == 1 and len({len(row.texts) for row in numeric[:-1]}) > 1
