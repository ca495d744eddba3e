"""The names of the cities, facilities and sites, from among the parts that hold no costs."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole

from .. import _keys
from .parts import Other, Part, Places, as_names, is_scalar

_IDENTIFIER = frozenset({"id", "code", "key"})


def take_names(parts: list[Part], count: int, of: _keys.Words, not_of: _keys.Words = frozenset()) -> list[str] | None:
    """The best list of names for that many things, which is then removed from the parts.

    `of` holds the words for those things, and `not_of` the words for any others that the file may name.
    """
    lists = [part for part in parts if isinstance(part, Other) and _could_be_names(part, of)]
    lists = [part for part in lists if not _keys.words(part.name) & not_of and "schema" not in part.path]
    for part in lists:
        is_surely_names = part.words & (of | _keys.NAME) and part.words <= of | _keys.NAME | _IDENTIFIER
        if is_surely_names and len(part.value) != count and not _keys.words(part.name) & _keys.VEHICLE:
            raise InputError(f"{part.place} has {len(part.value)} names, but the costs are between {count}")
    lists = [part for part in lists if len(part.value) == count]
    if not lists:
        return None
    best = min(lists, key=lambda part: _rank(part, of))
    for part in lists:
        if _entries(part) == _entries(best):
            parts.remove(part)
    if _entries(best) == list(range(1, count + 1)):  # which is how they are shown anyway
        return None
    return as_names(_entries(best))


def check_same_sides(parts: Sequence[Part]) -> None:
    """Refuse a matrix whose rows and columns are listed as different places."""
    sides: dict[tuple[Any, ...], list[Any]] = {}
    for part in parts:
        keys = [key for key in part.path if _keys.words(str(key)) & _keys.SIDE]
        if not keys:
            continue
        if isinstance(part, Places):
            entries = part.points.tolist()
        elif isinstance(part, Other) and _is_flat_list(part.value):
            entries = _entries(part)
        else:
            continue
        same_field = (type(part), *(key for key in part.path if key not in keys))
        if sides.setdefault(same_field, entries) != entries:
            raise InputError(
                f"{part.place} differs from the other side of the matrix; "
                "a tour needs the same places, in the same order, as origins and as destinations"
            )


def _entries(part: Other) -> list[Any]:
    return part.value.tolist() if isinstance(part.value, np.ndarray) else part.value


def _is_flat_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, list) and bool(value) and all(map(is_scalar, value))


def _could_be_names(part: Other, of: _keys.Words) -> bool:
    """Words may be names under almost any key. Numbers are names only under a key that says so, and if they differ."""
    if not _is_flat_list(part.value) or part.words & {"tour", "route", "solution", "path", "order", "assignment"}:
        return False
    entries = _entries(part)
    says_names = bool(part.words) and part.words <= of | _keys.NAME | _IDENTIFIER | _keys.SIDE
    if any(isinstance(entry, str) for entry in entries):
        return says_names or bool(part.words & _keys.NAME) or len(set(entries)) == len(entries)
    return says_names and all(map(is_whole, entries)) and len(set(entries)) == len(entries)


def _rank(part: Other, of: _keys.Words) -> tuple[bool, ...]:
    """Lower is better: words before numbers, then by how plainly the key says that these are the names."""
    entries = _entries(part)
    return (
        not any(isinstance(entry, str) for entry in entries),
        not part.words <= _keys.NAME | of,
        not part.words & _keys.NAME,
        not part.words & (of | _IDENTIFIER),
        len(set(entries)) < len(entries),
    )
