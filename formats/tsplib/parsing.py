"""A TSPLIB file as its lines of `KEY: value` and its sections of numbers."""

import re
import warnings
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems.shared.arrays import check_room

from .. import _keys
from .._plain import NUMBER, Line, numbers

COORDINATES = "NODE_COORD_SECTION"
WEIGHTS = "EDGE_WEIGHT_SECTION"
_DISPLAY = "DISPLAY_DATA_SECTION"

_KEYS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EOF")
_KNOWN = (*_KEYS, "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", COORDINATES, WEIGHTS, _DISPLAY)
_OF_OTHER_PROBLEMS = ("CAPACITY", "VEHICLES", "SALESMEN", "GTSP_SETS", "EDGE_DATA_FORMAT")
_TRIANGLES = [f"{side}{diagonal}" for side in ("UPPER", "LOWER") for diagonal in ("", "_DIAG")]
_LAYOUTS = ["FULL_MATRIX", *(f"{triangle}_{order}" for triangle in _TRIANGLES for order in ("ROW", "COL"))]

_SIGNATURE = re.compile(r"\n[ \t]*(?:[A-Z_]+_SECTION|EDGE_WEIGHT_TYPE)\b", re.IGNORECASE)
_KEY_LINE = re.compile(r"(?P<key>[A-Za-z][\w-]*)\s*(?P<colon>[:=]?)\s*(?P<value>.*)")
_END_OF_LIST = "-1"


def has_signature(text: str) -> bool:
    """Whether a line begins with a word that only TSPLIB uses."""
    return bool(_SIGNATURE.search("\n" + text))


class Entry(NamedTuple):
    """The value of a key, and the line that it is on."""

    line: int
    value: str


@dataclass
class File:
    """What a TSPLIB file says, before any of it is judged."""

    keys: dict[str, Entry] = field(default_factory=dict)  # the sections' headings too
    sections: dict[str, list[Line]] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)

    def entry(self, key: str) -> Entry:
        """The entry of a key that must be there."""
        if key not in self.keys:
            raise InputError(f"there is no {key}, which this TSPLIB file needs")
        return self.keys[key]

    def choice(self, key: str, known: list[str]) -> str:
        """The first word of a key's value, which must be a known one."""
        line, value = self.entry(key)
        word = re.split(r"[\s(]", value.upper())[0]
        if word not in known:
            raise InputError(f"line {line}: {key} is {quoted(value)}, but diaby reads only {', '.join(known)}")
        return word

    def size(self) -> int:
        """The number of cities."""
        line, value = self.entry("DIMENSION")
        if not re.fullmatch("[0-9]{1,18}", value) or int(value) == 0:
            raise InputError(f"line {line}: DIMENSION must be a whole number from 1, not {quoted(value)}")
        return int(value)

    def ignored_keys(self) -> list[str]:
        """The unknown keys that hold a value. One that would change the problem is refused."""
        ignored = []
        for key, (line, value) in self.keys.items():
            if key in _KNOWN:
                continue
            if key in _OF_OTHER_PROBLEMS or self.sections.get(key) or _changes_the_problem(key, value):
                raise InputError(f"line {line}: {key} changes the problem, and diaby does not honour it")
            if value and key not in self.sections:
                ignored.append(key)
        return ignored

    def matrix(self, size: int, may_repeat_size: bool = False) -> Array:
        """The weights as a full matrix. In a sequential ordering problem, they follow the size."""
        check_room(size, size)
        heading = self.entry(WEIGHTS)
        lines = self.sections[WEIGHTS]
        values = numbers(lines)
        if may_repeat_size and len(values) == size**2 + 1 and values[0] == size:
            values = values[1:]
        if "EDGE_WEIGHT_FORMAT" not in self.keys and len(values) == size**2:
            layout = "FULL_MATRIX"
        else:
            layout = self.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
        given = _given_entries(layout, size)
        if len(values) != given.sum():
            last_line = lines[-1].number if lines else heading.line
            raise InputError(
                f"line {last_line}: {WEIGHTS} ends after {counted(len(values), 'number')}, "
                f"but {layout} with DIMENSION {size} has {given.sum()}"
            )
        if layout == "FULL_MATRIX":
            return values.reshape(size, size)
        matrix = np.zeros((size, size))
        matrix[given] = values
        matrix.T[given] = values
        return matrix

    def points(self, section: str, size: int, dimensions: int) -> Array:
        """The coordinates in a section, in the order of the nodes' numbers."""
        heading = self.entry(section)
        lines = self.sections[section]
        for line in lines:
            if len(line.words) != 1 + dimensions:
                raise InputError(
                    f"line {line.number}: expected a node and {dimensions} coordinates, not {len(line.words)} values"
                )
        if len(lines) != size:
            listed = counted(len(lines), "node")
            raise InputError(f"line {heading.line}: DIMENSION is {size}, but {section} lists {listed}")
        table = numbers(lines).reshape(size, -1)
        is_infinite = np.isinf(table).any(axis=1)
        if is_infinite.any():
            raise InputError(f"line {lines[is_infinite.argmax()].number}: a coordinate cannot be infinite")
        order = np.argsort(table[:, 0], kind="stable")
        repeats = order[1:][np.diff(table[order, 0]) == 0]
        if len(repeats):
            line = lines[repeats[0]]
            raise InputError(f"line {line.number}: node {line.words[0]} is listed twice")
        return table[order, 1:]

    def drawing(self, size: int) -> Array | None:
        """Beside a matrix, coordinates are only a picture, so a fault in them loses only that."""
        section = _DISPLAY if _DISPLAY in self.sections else COORDINATES
        try:
            return self.points(section, size, dimensions=2)
        except InputError:
            return None


def parse(text: str) -> File:
    """Split a file into its keys, sections and comments."""
    file = File()
    heading = ""  # the last key, which any numbers belong to
    lines = [Line(at, line.strip()) for at, line in enumerate(text.split("\n"), 1)]
    for line in lines:
        if not line.text or line.text.startswith("#"):
            continue
        key, value = _key_and_value(line.text)
        if key == "EOF":
            _check_after_end(file, line, lines[line.number :])
            break
        if key == "COMMENT":
            file.comments.append(value)
        elif key:
            _add_key(file, key, Entry(line.number, value))
            heading = key
        else:
            _add_line(file, heading, line)
    return file


def _key_and_value(text: str) -> tuple[str, str]:
    """The key that begins a line, or "" if none does. A key that people know needs no colon."""
    match = _KEY_LINE.fullmatch(text)
    if not match:
        return "", ""
    key = match["key"].upper()
    is_known = key in _KEYS or key in _OF_OTHER_PROBLEMS or key.endswith("_SECTION")
    looks_like_a_key = match["key"].isupper() and ("_" in key or _keys.is_constraint(key))
    if is_known or match["colon"] or looks_like_a_key:
        return key, match["value"]
    return "", ""


def _add_key(file: File, key: str, entry: Entry) -> None:
    """Record a key. It may be repeated only if that changes nothing."""
    earlier = file.keys.get(key)
    if earlier:
        is_contradicted = earlier.value != entry.value and not (key not in _KEYS and _keys.is_remark(key))
        if key in file.sections or is_contradicted:
            raise InputError(f"line {entry.line}: {key} was already given on line {earlier.line}")
    file.keys[key] = entry
    if key.endswith("_SECTION"):
        file.sections[key] = []
        if entry.value:
            _add_line(file, key, Line(entry.line, entry.value))


def _add_line(file: File, heading: str, line: Line) -> None:
    """Record a line that begins with no key. Prose outside the sections is passed over, but numbers never are."""
    if line.text == _END_OF_LIST and heading != WEIGHTS:
        return
    if heading in file.sections:
        file.sections[heading].append(line)
    elif heading and heading not in _KNOWN and re.match(r"[(\[]?[-+]?\d", line.text):
        file.sections[heading] = [line]  # a section in all but its name, as the FIXED_EDGES of older files is
    elif _holds_only_numbers(line) or (file.sections and NUMBER.match(line.text)):
        raise InputError(f"line {line.number}: these numbers are in no section")


def _check_after_end(file: File, end: Line, rest: list[Line]) -> None:
    """What follows EOF is no part of the instance, but the user must hear of it unless it is prose."""
    if file.sections and has_signature("\n".join(line.text for line in rest)):
        raise InputError(f"line {end.number}: more sections follow EOF; a file holds one instance")
    if any(_holds_only_numbers(line) for line in rest):
        warnings.warn(f"line {end.number}: the numbers that follow EOF are left out", stacklevel=2)


def _holds_only_numbers(line: Line) -> bool:
    return bool(line.text) and all(map(NUMBER.fullmatch, line.words))


def _changes_the_problem(key: str, value: str) -> bool:
    """Whether an unknown key's numbers are part of the problem. Only those of a remark are known not to be."""
    has_numbers = bool(re.search(r"\d", value)) and value != _END_OF_LIST
    if _keys.is_constraint(key):
        return bool(value) and value != _END_OF_LIST
    return has_numbers and not _keys.is_remark(key)


def _given_entries(layout: str, size: int) -> Array:
    """Which entries of the matrix a layout lists, if they are taken row by row."""
    if layout == "FULL_MATRIX":
        return np.ones((size, size), dtype=bool)
    lower = np.tri(size, k=0 if "DIAG" in layout else -1, dtype=bool)
    is_upper_by_rows = layout.startswith("UPPER") == layout.endswith("ROW")  # one side's columns are the other's rows
    return lower.T if is_upper_by_rows else lower
