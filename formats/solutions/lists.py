"""Solutions as plain text: a list of numbers or names, perhaps with its size and cost, or a table of pairs."""

import re
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import quoted

from ..table import split_cells
from .entries import COST, INDEX, Claim, choices_of, items_of

Rows: TypeAlias = list[list[str]]

_COMMENT = re.compile(r"^# .*\n?", re.MULTILINE)
_ARROW = re.compile(r"→|->")
_SIZE_AND_COST = re.compile(rf"(?P<size>[0-9]+)[\s,;]+(?P<cost>{COST})")
_BRACKETED = re.compile(r"[\[(]([\d\s,]*)[\])]")

# Lines such as "n = 5", "Total cost: 412" and "Best tour: 1 4 2 3"
_QUALIFIERS = r"(?:(?:best|optimal|optimum|minimum|min|total|final|tour|route|solution|objective)[ _]){0,3}"
_IS = r"(?:[ \t]*[:=][ \t]*|[ \t,;]+)"
_LABELLED_SIZE = re.compile(rf"(?:n|size|dimension){_IS}[0-9]+", re.IGNORECASE)
_LABELLED_COST = re.compile(
    rf"{_QUALIFIERS}(?:cost|objective|length|distance|value|total|optimum){_IS}({COST})", re.IGNORECASE
)
_LIST_LABEL = re.compile(
    rf"{_QUALIFIERS}(?:tour|route|path|order|solution|permutation|perm|assignment|p)[ \t]*[:=][ \t]*", re.IGNORECASE
)


class _Frame(NamedTuple):
    """Which numbers stand on lines of their own around a list."""

    before: tuple[str, ...] = ()
    after: tuple[str, ...] = ()


_FRAMES = (
    _Frame(),
    _Frame(before=("size",)),
    _Frame(before=("size", "cost")),
    _Frame(before=("cost", "size")),
    _Frame(before=("cost",)),
    _Frame(after=("cost",)),
    _Frame(before=("size",), after=("cost",)),
)
"""In the order in which they are tried."""


def read_list(instance: Instance, text: str, has_size_line: bool) -> Claim:
    """The claim of a text. `has_size_line` says that its name promises QAPLIB's first line, of the size and cost."""
    known = _Known(instance)
    lines = [line.strip(" ") for line in _COMMENT.sub("", text).split("\n") if line.strip()]
    lines, cost = _without_labels(lines, known)
    if not lines:
        raise _no_entries(instance)
    if claim := _qaplib_claim(instance, lines, has_size_line):
        return claim
    rows = _rows(lines, known)
    header = _take_header(rows, known)
    if not any(known.is_entry(cell) for row in rows for cell in row):
        raise _no_entries(instance)
    if _are_pairs(instance, rows, header):
        return Claim(paired_entries(instance, rows, header), cost)
    claim = _unframed(instance, rows)
    return Claim(claim.entries, cost or claim.cost)


def paired_entries(instance: Instance, rows: Rows, header: list[str]) -> list[str]:
    """The entries from rows that pair each facility with its site, or each city with its position or the next city."""
    rows, header = _in_usual_order(instance, rows, header)
    word = choices_of(instance).word
    entry_column = 0 if header[:1] == [word] else 1
    entries = [row[entry_column] for row in rows]
    keys = [row[1 - entry_column] for row in rows]
    if not instance.is_tour:
        facilities = items_of(instance).indices(keys, notes=[])
        return [entry for _, entry in sorted(zip(facilities, entries, strict=True))]
    keys_are_numbers = all(INDEX.fullmatch(key) for key in keys)
    if entry_column == 0:  # and no column is headed as the positions
        return entries
    if _are_legs(keys, entries, header):
        return _followed(keys, entries)
    if keys_are_numbers:
        return _in_order(keys, entries)
    if all(INDEX.fullmatch(entry) for entry in entries) and _are_positions(entries):
        return _in_order(entries, keys)
    return keys


class _Known:
    """Tells the instance's names from other words."""

    def __init__(self, instance: Instance) -> None:
        self._groups = (choices_of(instance), items_of(instance))
        self.has_arrows = any(_ARROW.search(name) for group in self._groups for name in group.names)

    def is_name(self, text: str) -> bool:
        return any(group.is_name(text) for group in self._groups)

    def is_entry(self, text: str) -> bool:
        return bool(INDEX.fullmatch(text)) or self.is_name(text)


def _no_entries(instance: Instance) -> InputError:
    return InputError(f"it lists no {choices_of(instance).word} by number or by name")


def _without_labels(lines: list[str], known: _Known) -> tuple[list[str], str | None]:
    """The lines that are left once those labelled as the size or the cost are taken out, and that cost."""
    kept = []
    cost = None
    for line in lines:
        begins_with_a_name = known.is_name(line) or known.is_name(re.split(r"[\s,;]", line)[0])
        if begins_with_a_name:
            kept.append(line)
        elif stated := _LABELLED_COST.fullmatch(line):
            if cost not in (None, stated[1]):
                raise InputError(f"it states two costs, {quoted(str(cost))} and {quoted(stated[1])}")
            cost = stated[1]
        elif not _LABELLED_SIZE.fullmatch(line):
            label = _LIST_LABEL.match(line)
            kept.append(line[label.end() :] if label else line)
    unbracketed = _BRACKETED.sub(r"\1", "\n".join(kept)) if not any(map(known.is_name, kept)) else "\n".join(kept)
    return [line for line in unbracketed.split("\n") if line.strip()], cost


def _take_header(rows: Rows, known: _Known) -> list[str]:
    """Remove the rows above the first entry or number, which are titles and headings. The widest is the header."""
    above = []
    while len(rows) > 1 and not any(known.is_entry(cell) or re.fullmatch(COST, cell) for cell in rows[0]):
        above.append(rows.pop(0))
    return [cell.lower() for cell in max(reversed(above), key=len, default=[])]


def _in_usual_order(instance: Instance, rows: Rows, header: list[str]) -> tuple[Rows, list[str]]:
    """The two columns that pair things, if headings show where they are: the position or facility, and its entry."""
    key_words = (instance.place_word, "order") if instance.is_tour else (instance.item_word,)
    entry_word = choices_of(instance).word
    key_word = next((word for word in key_words if word in header), None)
    if key_word is None or entry_word not in header:
        return rows, header
    columns = (header.index(key_word), header.index(entry_word))
    if any(len(row) <= max(columns) for row in rows):
        raise InputError(f"a row lacks its {key_word} or its {entry_word}")
    return [[row[column] for column in columns] for row in rows], [key_word, entry_word]


def _qaplib_claim(instance: Instance, lines: list[str], has_size_line: bool) -> Claim | None:
    """The claim, if the first line is the size and the cost, as in QAPLIB's solutions."""
    head = _SIZE_AND_COST.fullmatch(lines[0].strip())
    entries = re.findall(r"[^\s,;]+", " ".join(lines[1:]))
    if not head or not entries:
        return None
    comes_back = instance.is_tour and len(entries) == instance.size + 1 and entries[0] == entries[-1]
    fits = head["size"] == str(instance.size) and (len(entries) == instance.size or comes_back)
    could_be_two_pairs = instance.size == 2
    if has_size_line or (fits and not could_be_two_pairs):
        return Claim(entries, head["cost"])
    return None


def _rows(lines: list[str], known: _Known) -> Rows:
    """The filled cells of each line."""
    stripped = [line.strip() for line in lines]
    if all(known.is_name(line) for line in stripped[1:] or stripped):  # which may hold commas or spaces
        return [[line] for line in stripped]
    if not known.has_arrows and any(_ARROW.search(line) for line in lines):
        rows = [[cell.strip() for cell in _ARROW.split(line)] for line in lines]
    else:
        rows = _cells("\n".join(lines), known)
    # Spreadsheets and solvers write 3 as 3.0. Alone among wider rows it is a cost, whose digits must stay.
    is_one_column = max(map(len, rows), default=0) == 1
    rows = [
        [entry for cell in row if cell for entry in _entries_in(cell, known, is_one_column or len(row) > 1)]
        for row in rows
    ]
    return [row for row in rows if row]


def _cells(text: str, known: _Known) -> Rows:
    """The text, parted so as to keep the most names whole. Names such as "East 1" make spaces look like delimiters."""
    partings = [split_cells(text), *(split_cells(f"sep={mark}\n{text}") for mark in ",;\t")]
    return max(partings, key=lambda rows: sum(known.is_name(cell) for row in rows for cell in row))


def _entries_in(cell: str, known: _Known, may_be_float: bool) -> list[str]:
    """A cell as one entry, unless it is a list of them. A table has one delimiter, but a list under a cost has two."""
    if known.is_entry(cell):
        return [cell]
    if re.fullmatch(r"[0-9]{1,9}\.0*", cell) and may_be_float:
        return [cell.partition(".")[0]]
    for separator in (r"\s*[,;]\s*", r"\s+", r"\s*-\s*"):
        pieces = re.split(separator, cell)
        if all(known.is_entry(piece) for piece in pieces):
            return pieces
    return [cell]


def _are_pairs(instance: Instance, rows: Rows, header: list[str]) -> bool:
    """Whether the rows are a table, and not one list that is broken over several lines."""
    if min(map(len, rows)) < 2:
        return False
    if header:
        return len(rows) > 1 or instance.size == 1 or len(header) == len(rows[0])
    has_more_than_a_list = sum(map(len, rows)) > instance.size + 1 or instance.size == 1
    has_a_row_each = len(rows) >= instance.size or (instance.rules.open and len(rows) == instance.size - 1)
    return len(rows[0]) == 2 and has_a_row_each and has_more_than_a_list


def _unframed(instance: Instance, rows: Rows) -> Claim:
    """A list, without the size and the cost that may stand on lines of their own. The count of entries tells which."""
    claims = [claim for frame in _FRAMES if (claim := _within(frame, rows, instance))]
    for claim in claims:
        if len(set(claim.entries)) == instance.size:
            return claim
    if claims:  # which repeats an entry, as the verdict will say
        return claims[0]
    return Claim([cell for row in rows for cell in row])


def _within(frame: _Frame, rows: Rows, instance: Instance) -> Claim | None:
    """The claim, if the rows have that frame around a list of the right length."""
    start = len(frame.before)
    end = len(rows) - len(frame.after)
    if start >= end:
        return None
    stated = dict(zip(frame.before + frame.after, rows[:start] + rows[end:], strict=True))
    if any(len(row) != 1 or not re.fullmatch(COST, row[0]) for row in stated.values()):
        return None
    if "size" in stated and stated["size"] != [str(instance.size)]:
        return None
    entries = [cell for row in rows[start:end] for cell in row]
    comes_back = instance.is_tour and len(entries) == instance.size + 1 and entries[0] == entries[-1]
    if len(entries) != instance.size and not comes_back:
        return None
    return Claim(entries, stated["cost"][0] if "cost" in stated else None)


def _are_legs(origins: list[str], destinations: list[str], header: list[str]) -> bool:
    """Whether rows of a tour say from and to, rather than position and city."""
    if header[:1] in (["from"], ["origin"], ["source"]):
        return True
    if all(INDEX.fullmatch(origin) for origin in origins):
        if header:
            return False
        return all(this == following for this, following in zip(destinations, origins[1:], strict=False))
    return bool(set(origins) & set(destinations))


def _followed(origins: list[str], destinations: list[str]) -> list[str]:
    """The cities along legs that may be listed in any order. A closed tour ends with its first city again."""
    following = dict(zip(origins, destinations, strict=True))
    if len(following) < len(origins):  # a city is left twice, which the verdict will say
        return origins
    never_entered = set(origins) - set(destinations)
    route = [next((city for city in origins if city in never_entered), origins[0])]
    while route[-1] in following:
        route.append(following.pop(route[-1]))
    return route


def _are_positions(numbers: list[str]) -> bool:
    ranked = sorted(map(int, numbers))
    return ranked[0] in (0, 1) and all(b == a + 1 for a, b in pairwise(ranked))


def _in_order(positions: list[str], cities: list[str]) -> list[str]:
    ranked = sorted(zip(map(int, positions), cities, strict=True), key=lambda pair: pair[0])
    return [city for _, city in ranked]
