"""What the formats of plain numbers share."""

import re
from collections.abc import Iterable, Sequence
from math import inf
from typing import TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, printable, quoted
from diaby.problems._checks import LARGEST_COST, Labels
from diaby.problems.tsp import TSP

Line: TypeAlias = tuple[int, list[str]]
"""A line's number and its words."""

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def number(word: str, place: str) -> float:
    if not NUMBER.fullmatch(word):
        if word.lower().lstrip("+") in ("inf", "infinity"):
            return inf
        raise InputError(f"{place}: {quoted(word)} is not a number")
    if abs(float(word)) > LARGEST_COST:
        raise InputError(f"{place}: {quoted(word)} is past the limit of ±{LARGEST_COST:g}")
    return float(word)


def numbers(lines: Sequence[Line]) -> Array:
    """Every word of the lines as a number."""
    words = [word for _, line in lines for word in line]
    if all(map(NUMBER.fullmatch, set(words))):
        values = np.array(words, float)
        if (np.abs(values) <= LARGEST_COST).all():
            return values
    return np.array([number(w, f"line {at}, column {k}") for at, line in lines for k, w in enumerate(line, 1)])


def spell(value: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(value + 0.0).removesuffix(".0")


def aligned(matrix: Array) -> list[str]:
    rows = [[spell(value) for value in row] for row in matrix.tolist()]
    width = max(len(cell) for row in rows for cell in row)
    return [" ".join(cell.rjust(width) for cell in row) for row in rows]


def cities(count: int) -> str:
    return counted(count, "city", "cities")


def is_symmetric(matrix: Array) -> bool:
    return np.array_equal(matrix, matrix.T)


def symmetry(matrix: Array) -> str:
    return "symmetric" if is_symmetric(matrix) else "asymmetric"


def only_tsp(instance: Instance) -> TSP:
    if not isinstance(instance, TSP):
        raise InputError(f"a {instance.problem}")
    return instance


def name_comments(labels: Labels) -> list[str]:
    """TSPLIB has no place for cities' names, so they travel in its comments."""
    return [f"city {city} is {printable(label)}" for city, label in enumerate(labels or (), 1)]


def commented_names(comments: Iterable[str], size: int) -> list[str] | None:
    matches = (re.fullmatch(r"city\s(\d+)\sis\s(.+)", line.strip()) for line in comments)
    found = {match[1]: match[2] for match in matches if match}
    names = [found.get(str(city), "") for city in range(1, size + 1)]
    return names if all(names) and len(set(names)) == size else None


def missing_arcs(cost: Array) -> str:
    count = int(np.isinf(cost).sum())
    return f", {counted(count, 'missing arc')}" if count else ""
