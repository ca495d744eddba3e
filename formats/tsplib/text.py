"""TSPLIB's usual form, for the types TSP, ATSP and SOP."""

import re
from collections.abc import Sequence
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, printable
from diaby.problems.tsp import TSP

from .. import _plain
from . import distances, parsing
from .names import commented_names, name_comments
from .parsing import COORDINATES, WEIGHTS, File

_COMES_BEFORE = -1  # at [i][j] of a sequential ordering problem: j comes before i


class Tsplib(Format):
    """Lines of `KEY: value`, and sections of numbers."""

    name = "tsplib"
    title = "TSPLIB"
    extensions = (".tsp", ".atsp")
    options = ("missing",)

    def recognises(self, source: Source, request: Request) -> bool:
        return parsing.has_signature(source.text)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        file = parsing.parse(sources[0].text)
        is_ordering = _is_sequential_ordering(file, sources[0])
        ignored = file.ignored_keys()
        kind = _weight_type(file)
        if is_ordering:
            instance = _ordered_route(file, request)
        elif kind == "EXPLICIT":
            instance = _tour_from_matrix(file, request)
        else:
            instance = _tour_from_points(file, kind, sources[0])
        if "NAME" in file.keys:
            instance.name = re.sub(r"\.(?:a?tsp|sop)$", "", file.keys["NAME"].value) or instance.name
        instance.reading = f"{_plain.cities(instance.size)}, TSPLIB, {instance.reading}"
        if ignored:
            instance.reading += f", ignoring {_plain.listed(ignored)}"
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        if not isinstance(instance, TSP):
            raise InputError(f"a {instance.problem}")
        if np.isinf(instance.matrix).any():
            raise InputError("barred arcs")
        is_plain = _plain.is_symmetric(instance.matrix) and extension == ".tsp"
        lines = [
            f"NAME: {printable(instance.name)}",
            f"TYPE: {'TSP' if is_plain else 'ATSP'}",
            *(f"COMMENT: {comment}" for comment in name_comments(instance.labels)),
            f"DIMENSION: {instance.size}",
            "EDGE_WEIGHT_TYPE: EXPLICIT",
            "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
            f"DISPLAY_DATA_TYPE: {'NO_DISPLAY' if instance.coordinates is None else 'TWOD_DISPLAY'}",
            WEIGHTS,
            *_plain.aligned(instance.matrix),
        ]
        if instance.coordinates is not None:
            nodes = np.arange(1, instance.size + 1)
            lines.append("DISPLAY_DATA_SECTION")
            lines += _plain.aligned(np.column_stack([nodes, instance.coordinates]))
        return "\n".join([*lines, "EOF\n"]).encode()


def _is_sequential_ordering(file: File, source: Source) -> bool:
    """Whether the type is SOP. Any type other than that or a plain tour's is refused."""
    if "TYPE" not in file.keys:
        return source.suffix == ".sop"
    return file.choice("TYPE", ["TSP", "ATSP", "SOP"]) == "SOP"


def _weight_type(file: File) -> str:
    """The EDGE_WEIGHT_TYPE, which goes without saying beside a matrix."""
    has_matrix = WEIGHTS in file.sections
    if has_matrix and "EDGE_WEIGHT_TYPE" not in file.keys:
        return "EXPLICIT"
    kind = file.choice("EDGE_WEIGHT_TYPE", ["EXPLICIT", *distances.MEASURES])
    if has_matrix and kind != "EXPLICIT":
        raise InputError(f"EDGE_WEIGHT_TYPE is {kind}, yet there is an {WEIGHTS}; remove one of them")
    return kind


def _tour_from_points(file: File, kind: str, source: Source) -> TSP:
    size = file.size()
    points = file.points(COORDINATES, size, distances.MEASURES[kind].dimensions)
    tour = distances.tour_between(points, kind, commented_names(file.comments, size))
    distances.warn_of_distortion(points, kind, printable(source.name))
    tour.reading = f"{kind} distances"
    return tour


def _tour_from_matrix(file: File, request: Request) -> TSP:
    size = file.size()
    matrix = file.matrix(size)
    matrix[matrix == _missing_value(request)] = inf
    tour = TSP(matrix, labels=commented_names(file.comments, size), coordinates=file.drawing(size))
    tour.reading = f"{_plain.symmetry(matrix)} matrix"
    return tour


def _ordered_route(file: File, request: Request) -> Instance:
    """A sequential ordering problem: a route from the first city to the last, with some cities before others."""
    if WEIGHTS not in file.sections:
        raise InputError(f"a sequential ordering problem has its order in an {WEIGHTS}, and there is none")
    if "EDGE_WEIGHT_FORMAT" in file.keys:
        file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX"])  # a triangle would order each pair both ways
    size = file.size()
    last = size - 1
    matrix = file.matrix(size, may_repeat_size=True)
    np.fill_diagonal(matrix, 0)
    is_ordered = matrix == _COMES_BEFORE
    # That the start comes before a city, or a city before the end, needs no rule.
    before = [(earlier, later) for later, earlier in np.argwhere(is_ordered).tolist() if earlier != 0 and later != last]
    matrix[is_ordered | (matrix == _missing_value(request))] = inf
    tour = TSP(matrix, labels=commented_names(file.comments, size), coordinates=file.drawing(size))
    tour.reading = f"sequential ordering from the first city to the last, with {counted(len(before), 'precedence')}"
    return tour.with_rules(start=0, end=last, before=before)


def _missing_value(request: Request) -> float:
    """The weight that stands for a missing arc."""
    given = request.options.get("missing", "none")
    if given == "none":
        return inf
    return _plain.number(given, "--missing")
