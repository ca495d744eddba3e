"""What the columns of a list are, by their headings or by the user's word."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median_high, median_low

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted, quoted

from ..candidate import Account, Evidence
from ..cells.numbers import counts, whole
from ..cells.row import Row, key, keys, tidy
from ..cells.tables import Table

_HEADINGS = {
    "lat": "lat lats latitude latitud latitudine breite breitengrad enlem szerokosc широта 纬度 緯度",
    "lon": "lon lons lng long longitude longitud longitudine langengrad laenge lange boylam dlugosc долгота 经度 経度",
    "x": "x xcoord xcoordinate coordx xpos posx easting",
    "y": "y ycoord ycoordinate coordy ypos posy northing",
    "z": "z zcoord zcoordinate coordz zpos posz",
    "from": "from source src origin origem origen origine start departure tail von desde",
    "to": "to target dst dest destination destino destinazione end arrival head nach hasta vers",
    "leg": "leg day period stage step position tag dia jour",
    "cost": "cost costs distance dist weight length price fare km miles flow distancia custo costo kosten entfernung",
    "name": "name names city town label place location stop nome nombre nom ciudad cidade ville stadt ort",
}
_MEANING = {word: meaning for meaning, words in _HEADINGS.items() for word in words.split()}

# Headings may stand in a block of comments, this far above the list.
_MOST_ROWS_UP_TO_HEADINGS = 20


def meanings(text: str) -> set[str]:
    """What the words of a heading are known to mean."""
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    return {_MEANING[key(word)] for word in words if key(word) in _MEANING}


@dataclass(frozen=True)
class Listing:
    """A table with a record in each row."""

    table: Table
    headings: list[str]  # one for each column, or none
    heading_row: Row | None
    has_numeric_header: bool

    @cached_property
    def columns(self) -> list[int]:
        """The columns that belong to the list: not those with only a stray number."""
        table = self.table

        def belongs(at: int, kind: str) -> bool:
            is_half_filled = 2 * sum(map(bool, table.texts(at))) >= len(table.rows)
            return kind == "w" or bool(self.headings and self.headings[at]) or is_half_filled

        return [at for at, kind in enumerate(table.kinds) if kind != "_" and belongs(at, kind)]

    @property
    def numeric(self) -> list[int]:
        return [at for at in self.columns if self.table.kinds[at] == "n"]

    @property
    def wordy(self) -> list[int]:
        return [at for at in self.columns if self.table.kinds[at] == "w"]

    @property
    def is_ragged(self) -> bool:
        """Whether its rows have many different lengths, as a triangle's do."""
        return len({row.entries for row in self.table.rows}) > max(2, len(self.table.rows) // 2)

    @property
    def is_list_shaped(self) -> bool:
        """Whether it is even and narrow enough to be taken for a list with no telling headings."""
        height = len(self.table.rows)
        width = self.table.width
        is_narrow = width <= 3 or (width == 4 and height > 5) or (height > 2 * width and bool(self.headings))
        return is_narrow and not self.is_ragged

    @property
    def is_even_square(self) -> bool:
        """Whether every row has as many numbers as there are rows, and nothing else."""
        return {row.kinds.strip("_") for row in self.table.rows} == {"n" * len(self.table.rows)}

    @property
    def is_headed_by_its_own_names(self) -> bool:
        """Whether the headings repeat the first column, as in a matrix. Points may be called X and Y, though."""
        names = {name for at in self.wordy[:1] for name in keys(self.table.texts(at)) if name}
        shared = names & set(keys(self.headings))
        are_axes = set(map(_MEANING.get, shared)) <= {"x", "y", "z", "lat", "lon"}
        is_tall = len(self.table.rows) > len(self.numeric)
        return len(shared) > 1 and self.table.width > 1 and not (are_axes and is_tall)

    def flags(self, *layouts: str) -> dict[str, tuple[str, ...]]:
        """The options that allow a reading of this list in one of those layouts."""
        flags = {"layout": layouts} if layouts else {}
        if self.has_numeric_header or not self.headings:
            flags["header"] = ("yes" if self.has_numeric_header else "no",)
        return flags

    def evidence_from_columns(self, *lengths: int) -> list[Evidence]:
        """That the user named as many columns as a reading needs, if so."""
        wanted = self.table.options.get("columns")
        return [Evidence.COLUMNS_GIVEN] if wanted and len(wanted.split(",")) in lengths else []

    def headed(self, meaning: str) -> list[int]:
        """The columns whose heading has that meaning. If some headings are that one word alone, only those."""
        found = [at for at in self.columns if self.headings and meaning in meanings(self.headings[at])]
        return [at for at in found if key(self.headings[at]) in _MEANING] or found

    def pair(self, one: str, other: str) -> list[int]:
        found = self.headed(one)[:1] + self.headed(other)[:1]
        return found if len(set(found)) == 2 else []

    def title(self, at: int) -> str:
        return quoted(self.headings[at]) if self.headings and self.headings[at] else str(at + 1)

    def chosen(self, *lengths: int) -> list[int]:
        """The columns that --columns names, if it was given."""
        if "columns" not in self.table.options:
            return []
        known = {str(at + 1): at for at in self.columns}
        if self.headings:
            known |= {key(self.headings[at]): at for at in self.columns if whole(self.headings[at]) is None}
        wanted = self.table.options["columns"].split(",")
        for name in wanted:
            if key(name) not in known:
                titles = ", ".join(map(self.title, self.columns))
                raise InputError(f"there is no column {quoted(name)}; it has {titles}")
        columns = [known[key(name)] for name in wanted]
        if len(set(columns)) != len(columns) or len(columns) not in lengths:
            raise InputError(f"--columns must name {' or '.join(map(str, lengths))} different columns here")
        return columns

    def check_rows(self, used: Sequence[int]) -> None:
        """Refuse a row whose cells have slipped, as they do when one is lost, or a delimiter falls inside one."""
        usual = median_low(len(row.texts) for row in self.table.rows)
        last = max(*self.columns, *used)
        for row in self.table.rows:
            is_over = "n" in row.kinds[usual:] or row.kinds[last + 1 : last + 2] == "n"
            is_under = len(row.texts) <= max(used) or "n" in self.table.kinds[len(row.texts) : usual]
            if is_over or is_under:
                raise InputError(f"row {row.line} has {counted(len(row.filled), 'value')}, unlike the rest of the list")

    def account(self, used: Sequence[int]) -> Account:
        """The account of a reading that uses those columns, and passes over the list's others."""
        account = Account()
        account.take(self.table.rows, frozenset((*self.columns, *used)))
        account.take([self.heading_row, self.table.size_line])
        spare = [self.title(at) for at in self.columns if at not in used and not counts(self.table.texts(at))]
        if spare:
            account.spare_columns.append(f"{'column' if len(spare) == 1 else 'columns'} {', '.join(spare)}")
        return account


def listings(table: Table) -> Iterator[Listing]:
    """The table as a list: with its first row as headings, as a record, or each in turn if nothing tells."""
    plain = _listing(table, has_numeric_header=False)
    choice = table.options.get("header")
    if len(table.rows) < 2 or (choice and plain.headings):
        yield plain
        return
    first, *rest = table.rows
    # Data frames number their columns from 0.
    counts_columns = len(first.filled) in (2, 3) and first.filled[0] == "0" and counts(first.filled)
    is_over_an_index = counts_columns and not first.texts[0] and all(row.texts[0] for row in rest)
    is_unlike_the_rest = first.filled == ["0", "1"] and all(whole(text) is None for row in rest for text in row.filled)
    if choice == "yes" or is_over_an_index or is_unlike_the_rest:
        yield _listing(table.under_first_row(), has_numeric_header=True)
    if choice == "no" or not is_over_an_index:
        yield plain


def _listing(table: Table, has_numeric_header: bool) -> Listing:
    """The headings come from the nearest row above with one for each column. A comment must name known columns."""
    usual = median_high(len(row.kinds) for row in table.rows)
    widest = max(len(table.kinds), len(table.rows[0].texts))
    nearest = next((row for row in reversed(table.above) if not row.is_comment), None)
    fitting = [
        (row, texts)
        for row in reversed(table.above[-_MOST_ROWS_UP_TO_HEADINGS:])
        for texts in _splittings(row)
        if usual <= len(texts) <= widest
    ]
    telling = [(row, texts) for row, texts in fitting if sum(bool(meanings(text)) for text in texts) >= 2]
    for row, texts in telling or [(row, texts) for row, texts in fitting if row is nearest]:
        return Listing(table, texts + [""] * len(table.kinds), row, has_numeric_header)
    return Listing(table, [], None, has_numeric_header)


def _splittings(row: Row) -> Iterator[list[str]]:
    """Headings may hold spaces, may lack one for a column of row names, and in a comment may have any delimiter."""
    own = row.texts[: len(row.kinds)]
    yield own
    without_units = re.sub(r"\s{0,9}[(\[][^)\]]{0,40}[)\]]", "", row.raw)
    raw = without_units.rpartition(":")[2].strip()
    for mark in (r"\s{2,}", "[,;\t]", r"\s+") if raw else ():
        yield [tidy(text) for text in re.split(mark, raw)]
    if len(own) > 1:
        yield ["", *own]
