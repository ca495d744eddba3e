"""What the columns of a list are, by their headings or by the user's word."""

import re
from dataclasses import dataclass
from statistics import median_high, median_low

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted, quoted

from .cells import Row, key, tidy
from .find import Table
from .numbers import counts, whole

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


def meanings(text: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text))
    return {_MEANING[key(word)] for word in words if key(word) in _MEANING}


@dataclass(frozen=True)
class Listing:
    """A table with a record in each row."""

    table: Table
    headings: list[str]  # one for each column, or none
    columns: list[int]  # those that hold anything

    @property
    def numeric(self) -> list[int]:
        return [at for at in self.columns if self.table.kinds[at] == "n"]

    @property
    def wordy(self) -> list[int]:
        return [at for at in self.columns if self.table.kinds[at] == "w"]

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
        known |= {
            key(self.headings[at]): at for at in self.columns if self.headings and whole(self.headings[at]) is None
        }
        wanted = self.table.options["columns"].split(",")
        for name in wanted:
            if key(name) not in known:
                raise InputError(
                    f"there is no column {quoted(name)}; it has {', '.join(map(self.title, self.columns))}"
                )
        if len({known[key(name)] for name in wanted}) != len(wanted) or len(wanted) not in lengths:
            raise InputError(f"--columns must name {' or '.join(map(str, lengths))} different columns here")
        return [known[key(name)] for name in wanted]

    def check_rows(self, used: list[int]) -> None:
        """Refuse a row whose cells have slipped, as they do when one is lost, or a delimiter falls inside one."""
        usual = median_low(len(row.texts) for row in self.table.rows)
        last = max(*self.columns, *used)
        for row in self.table.rows:
            is_over = "n" in row.kinds[usual:] or row.kinds[last + 1 : last + 2] == "n"
            is_under = len(row.texts) <= max(used) or "n" in self.table.kinds[len(row.texts) : usual]
            if is_over or is_under:
                raise InputError(f"row {row.line} has {counted(len(row.filled), 'value')}, unlike the rest of the list")
        self.table.check_whole()


def listing(table: Table) -> Listing:
    choice = table.options.get("header")
    if (choice == "yes" and not _headings(table)) or (choice is None and _has_numeric_header(table)):
        table = table.under_first_row()
    headings = _headings(table)
    half = len(table.rows) / 2
    columns = [
        at
        for at, kind in enumerate(table.kinds)
        if kind != "_" and (kind == "w" or at < len(headings) or sum(map(bool, table.texts(at))) >= half)
    ]
    return Listing(table, headings and headings + [""] * len(table.kinds), columns)


def _has_numeric_header(table: Table) -> bool:
    """Data frames number their columns from 0."""
    first, rest = table.rows[0], table.rows[1:]
    if not rest or len(first.filled) not in (2, 3) or first.filled[0] != "0" or not counts(first.filled):
        return False
    if not first.texts[0] and all(row.texts[0] for row in rest):
        return True
    if first.filled == ["0", "1"] and all(whole(text) is None for row in rest for text in row.filled):
        raise InputError(f"row {first.line} could number the columns or be a point; give --header yes or --header no")
    return False


def _headings(table: Table) -> list[str]:
    """The nearest row above with a heading for each column. A comment counts only if it names known columns."""
    width = len(table.kinds)
    usual = median_high(len(row.kinds) for row in table.rows)
    nearest = next((row for row in reversed(table.above) if not row.is_comment), None)
    fitting = [
        (row, texts)
        for row in reversed(table.above[-20:])
        for texts in _splittings(row)
        if usual <= len(texts) <= max(width, len(table.rows[0].texts))
    ]
    telling = (texts for _, texts in fitting if sum(bool(meanings(text)) for text in texts) >= 2)
    return next(telling, None) or next((texts for row, texts in fitting if row is nearest), [])


def _splittings(row: Row) -> list[list[str]]:
    """Headings may hold spaces, may lack one for a column of row names, and in a comment may have any delimiter."""
    raw = re.sub(r"\s*[(\[][^)\]]*[)\]]", "", row.raw).rpartition(":")[2].strip()
    others = [[tidy(text) for text in re.split(mark, raw)] for mark in (r"\s{2,}", "[,;\t]", r"\s+")] if raw else []
    own = row.texts[: len(row.kinds)]
    return [own, *others, *([["", *own]] if len(own) > 1 else [])]
