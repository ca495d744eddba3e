"""TSPLIB: lines of `KEY: value`, and sections of numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, printable, quoted
from diaby.problems import _metrics
from diaby.problems._checks import check_room
from diaby.problems.tsp import TSP

from . import _plain
from ._plain import Line, numbers

_METRICS: dict[str, tuple[_metrics.Metric, int]] = {
    "EUC_2D": (_metrics.rounded_euclidean, 2),
    "EUC_3D": (_metrics.rounded_euclidean, 3),
    "MAN_2D": (_metrics.rounded_manhattan, 2),
    "MAN_3D": (_metrics.rounded_manhattan, 3),
    "MAX_2D": (_metrics.rounded_maximum, 2),
    "MAX_3D": (_metrics.rounded_maximum, 3),
    "CEIL_2D": (_metrics.ceiled_euclidean, 2),
    "CEIL_3D": (_metrics.ceiled_euclidean, 3),
    "GEO": (_metrics.geographical, 2),
    "ATT": (_metrics.pseudo_euclidean, 2),
}
_LAYOUTS = ["FULL_MATRIX"] + [f"{a}{b}_{c}" for a in ("UPPER", "LOWER") for b in ("", "_DIAG") for c in ("ROW", "COL")]
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION")
_OTHER_PROBLEMS = ("CAPACITY", "VEHICLES", "SALESMEN", "GTSP_SETS", "EDGE_DATA_FORMAT")
_KEYS = ("NAME", "TYPE", "COMMENT", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EOF")
_SIGNATURE = re.compile(r"^[ \t]*(?:[A-Z_]+_SECTION|EDGE_WEIGHT_TYPE)\b", re.MULTILINE | re.IGNORECASE)
_KEY_LINE = re.compile(r"([A-Za-z][\w-]*)\s*([:=]?)\s*(.*)")


class Tsplib(Format):
    name = "tsplib"
    title = "TSPLIB"
    extensions = (".tsp", ".atsp")
    options = ("missing",)

    def recognises(self, source: Source, request: Request) -> bool:
        return bool(_SIGNATURE.search(source.text))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        file = _parse(sources[0].text)
        size = file.size()
        labels = _plain.commented_names(file.comments, size) if len(file.comments) >= size else None
        is_explicit = "EDGE_WEIGHT_SECTION" in file.sections and "EDGE_WEIGHT_TYPE" not in file.keys
        kind = "EXPLICIT" if is_explicit else file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *_METRICS])
        if kind == "EXPLICIT":
            matrix = file.matrix(size)
            if request.options.get("missing", "none") != "none":
                matrix[matrix == _plain.number(request.options["missing"], "--missing")] = inf
            instance = TSP(matrix, labels=labels, coordinates=file.drawing(size))
            how = f"{_plain.symmetry(matrix)} matrix"
        else:
            if "EDGE_WEIGHT_SECTION" in file.sections:
                raise InputError(f"EDGE_WEIGHT_TYPE is {kind}, yet there is an EDGE_WEIGHT_SECTION; remove one of them")
            metric, dimensions = _METRICS[kind]
            points = file.points("NODE_COORD_SECTION", size, dimensions)
            drawn = _metrics.as_map(_metrics.from_minutes(points)) if kind == "GEO" else points[:, :2]
            instance, how = TSP._between(points, metric, drawn, labels), f"{kind} distances"
        instance.name = re.sub(r"\.a?tsp$", "", file.keys.get("NAME", (0, ""))[1]) or instance.name
        instance.reading = f"{_plain.cities(size)}, TSPLIB, {how}"
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        tour = _plain.only_tsp(instance)
        if np.isinf(tour.matrix).any():
            raise InputError("barred arcs")
        lines = [
            f"NAME: {printable(tour.name)}",
            f"TYPE: {'TSP' if _plain.is_symmetric(tour.matrix) and extension == '.tsp' else 'ATSP'}",
            *(f"COMMENT: {comment}" for comment in _plain.name_comments(tour.labels)),
            f"DIMENSION: {tour.size}",
            "EDGE_WEIGHT_TYPE: EXPLICIT",
            "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
            f"DISPLAY_DATA_TYPE: {'NO_DISPLAY' if tour.coordinates is None else 'TWOD_DISPLAY'}",
            "EDGE_WEIGHT_SECTION",
            *_plain.aligned(tour.matrix),
        ]
        if tour.coordinates is not None:
            lines += ["DISPLAY_DATA_SECTION", *_plain.aligned(np.c_[1 : tour.size + 1, tour.coordinates])]
        return "\n".join([*lines, "EOF\n"]).encode()


@dataclass
class _File:
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)  # with the line of each, sections included
    sections: dict[str, list[Line]] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)

    def entry(self, key: str) -> tuple[int, str]:
        if key not in self.keys:
            raise InputError(f"there is no {key}, which this TSPLIB file needs")
        return self.keys[key]

    def choice(self, key: str, known: list[str]) -> str:
        line, value = self.entry(key)
        word = re.split(r"[\s(]", value.upper())[0]
        if word not in known:
            raise InputError(f"line {line}: {key} is {quoted(value)}, but diaby reads only {', '.join(known)}")
        return word

    def size(self) -> int:
        """The number of cities, once it is certain that the file holds a plain tour problem."""
        if "TYPE" in self.keys:
            self.choice("TYPE", ["TSP", "ATSP"])
        for key, (line, _) in self.keys.items():
            if key in _OTHER_PROBLEMS or (self.sections.get(key) and key not in _SECTIONS):
                raise InputError(f"line {line}: {key} changes the problem, and diaby does not honour it")
        line, value = self.entry("DIMENSION")
        if not re.fullmatch("[0-9]{1,18}", value) or not int(value):
            raise InputError(f"line {line}: DIMENSION must be a whole number from 1, not {quoted(value)}")
        return int(value)

    def matrix(self, size: int) -> Array:
        check_room(size, size)
        start, _ = self.entry("EDGE_WEIGHT_SECTION")
        lines = self.sections["EDGE_WEIGHT_SECTION"]
        values = numbers(lines)
        is_full = "EDGE_WEIGHT_FORMAT" not in self.keys and len(values) == size**2
        layout = "FULL_MATRIX" if is_full else self.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
        needed = size**2 if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
        if len(values) != needed:
            raise InputError(
                f"line {lines[-1][0] if lines else start}: EDGE_WEIGHT_SECTION ends after "
                f"{counted(len(values), 'number')}, but {layout} with DIMENSION {size} has {needed}"
            )
        if layout == "FULL_MATRIX":
            return values.reshape(size, size)
        given = np.tri(size, k=0 if "DIAG" in layout else -1, dtype=bool)
        if layout.startswith("UPPER") == layout.endswith("ROW"):  # one triangle's columns are the other's rows
            given = given.T
        matrix = np.zeros((size, size))
        matrix[given] = matrix.T[given] = values
        return matrix

    def points(self, section: str, size: int, dimensions: int) -> Array:
        start, _ = self.entry(section)
        lines = self.sections[section]
        for line, words in lines:
            if len(words) != 1 + dimensions:
                raise InputError(f"line {line}: expected a node and {dimensions} coordinates, not {len(words)} values")
        if len(lines) != size:
            raise InputError(f"line {start}: DIMENSION is {size}, but {section} lists {counted(len(lines), 'node')}")
        table = numbers(lines).reshape(size, -1)
        if np.isinf(table).any():
            raise InputError(f"line {lines[np.isinf(table).any(1).argmax()][0]}: a coordinate cannot be infinite")
        order = np.argsort(table[:, 0], kind="stable")
        for again in order[1:][np.diff(table[order, 0]) == 0]:
            raise InputError(f"line {lines[again][0]}: node {lines[again][1][0]} is listed twice")
        return table[order, 1:]

    def drawing(self, size: int) -> Array | None:
        """Beside a matrix, coordinates are only a picture, which a fault in them merely forfeits."""
        try:
            return self.points(_SECTIONS[2 if _SECTIONS[2] in self.sections else 0], size, 2)
        except InputError:
            return None


def _parse(text: str) -> _File:
    file = _File()
    section: list[Line] | None = None
    for at, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        match = _KEY_LINE.fullmatch(line)
        key, colon, value = (match[1].upper(), match[2], match[3]) if match else ("", "", "")
        if key == "EOF":
            if file.sections and _SIGNATURE.search("\n".join(text.split("\n")[at:])):
                raise InputError(f"line {at}: more sections follow EOF; a file holds one instance")
            break
        if key == "COMMENT":
            file.comments.append(value)
        elif key.endswith("_SECTION") or key in _KEYS or colon:
            if key in file.keys and (key in file.sections or (key in _KEYS and file.keys[key][1] != value)):
                raise InputError(f"line {at}: {key} was already given on line {file.keys[key][0]}")
            file.keys[key], section = (at, value), None
            if key.endswith("_SECTION"):
                section = file.sections[key] = [(at, value.split())] if value else []
        elif section is not None:
            if line != "-1" or section is file.sections.get("EDGE_WEIGHT_SECTION"):  # -1 may close a list of nodes
                section.append((at, line.split()))
        elif file.sections and _plain.NUMBER.match(line):
            raise InputError(f"line {at}: these numbers are in no section")
    return file
