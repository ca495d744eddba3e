"""The parts that a document is taken into."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from math import inf
from typing import Any, Literal, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted
from diaby.problems.shared.arrays import check_room

from .. import _keys

Path: TypeAlias = tuple[str | int, ...]
"""The keys that lead to a value, and its positions from 1 in any lists on the way."""

NUMBER_TYPES = {int, float, type(None)}  # `bool` is left out on purpose
_MOST_AXES = 6  # those of a cubic problem's costs


def spelled(path: Path) -> str:
    """A path as `--matrix` takes it."""
    return ".".join(map(str, path))


def place(path: Path) -> str:
    """A path as a message names it."""
    return quoted(spelled(path)) if path else "the file"


def telling_key(path: Path) -> str:
    """The last key that says something. In `flow.data` it is `flow`."""
    keys = [key for key in path if isinstance(key, str)]
    for key in reversed(keys):
        if _keys.words(key) - _keys.WRAPPER:
            return key
    return keys[-1] if keys else ""


@dataclass(frozen=True, eq=False)
class Part:
    """A value in a document, and where it is."""

    path: Path

    @property
    def name(self) -> str:
        return spelled(self.path)

    @property
    def place(self) -> str:
        return place(self.path)

    @property
    def key(self) -> str:
        return telling_key(self.path)

    @property
    def words(self) -> _keys.Words:
        return _keys.words(self.key)

    def within(self, title: str) -> str:
        """Where the part is, for a reading."""
        return f"{self.place} in {title}" if self.path else title


@dataclass(frozen=True, eq=False)
class Matrix(Part):
    """An array of numbers, with `inf` where the file has null. Fixed costs need not be square."""

    values: Array
    names: list[str] | None = None
    how: str = ""  # what the reading should say of it, such as its unit
    is_literal: bool = False  # a program wrote it in full, so it has no blank side and no stand-in for a missing arc
    may_be_transposed: bool = False


@dataclass(frozen=True, eq=False)
class Listing(Part):
    """Rows for the table reader. `holds` is what their key or their headings promise."""

    rows: Sequence[Sequence[Any]]
    holds: Literal["costs", "edges", "points"] | None = None
    has_header: bool = False


@dataclass(frozen=True, eq=False)
class Places(Part):
    """Points whose axes are known. If they are degrees, x is the longitude and y the latitude."""

    points: Array
    are_degrees: bool
    names: list[str] | None = None
    how: str = ""
    is_projected: bool = False  # the form promises degrees, but the file names a map projection


@dataclass(frozen=True, eq=False)
class Other(Part):
    """Anything else: a name, a count, a list of labels, or something that changes the problem."""

    value: Any
    is_column: bool = False  # one field of each of a list's records


@dataclass(frozen=True, eq=False)
class LeftOut(Part):
    """Something that is not read, and that the user is warned of."""

    what: str


@dataclass
class Recognised:
    """The parts of an object that has a known form, and those of its keys that the form does not have."""

    parts: list[Part]
    rest: dict[str, Any] = field(default_factory=dict)


def without(node: dict[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """An object without some of its keys."""
    known = set(keys)
    return {key: value for key, value in node.items() if key not in known}


def are_all(values: Any, kind: type) -> bool:
    """Whether it is a list of things of that kind, and not an empty one."""
    return isinstance(values, list) and bool(values) and all(isinstance(value, kind) for value in values)


def is_scalar(value: Any) -> bool:
    """Whether a value could be a table's cell."""
    return not isinstance(value, list | dict | np.ndarray)


def is_empty(value: Any) -> bool:
    """Whether a value asks for nothing. A 0 or two may be cities, but a longer list of zeros is no demand."""
    if isinstance(value, np.ndarray):
        return not value.size or (value.ndim == 1 and is_empty(value.tolist()))
    if isinstance(value, list) and len(value) > 2:
        return all(is_scalar(entry) and not entry for entry in value)
    return value is None or value in ("", [], {})


def is_in_remark(path: Path) -> bool:
    """Whether any key on the way only describes the instance."""
    return any(isinstance(key, str) and _keys.is_remark(key) for key in path)


def numeric_array(value: Any) -> Array | None:
    """Nested lists of numbers as an array, with `inf` for null. None if they are ragged, or hold anything else."""
    if isinstance(value, np.ndarray):
        return value.astype(float) if value.size else None
    if not isinstance(value, list) or not value:
        return None
    shape = [len(value)]
    entries = value
    while (kinds := set(map(type, entries))) == {list}:
        lengths = set(map(len, entries))
        if len(lengths) > 1 or lengths == {0} or len(shape) == _MOST_AXES:
            return None
        shape.append(lengths.pop())
        entries = list(chain.from_iterable(entries))
    if not kinds <= NUMBER_TYPES:
        return None
    check_room(*shape)
    if type(None) in kinds:
        entries = [inf if entry is None else entry for entry in entries]
    try:
        return np.array(entries, float).reshape(shape)
    except OverflowError:
        raise InputError("a number is too large") from None


def as_names(values: Sequence[Any]) -> list[str] | None:
    """A different name for each, or None if none has one. A missing name becomes a number, and a repeat gains one."""
    names = [" ".join(str(value).split()) if value is not None and is_scalar(value) else "" for value in values]
    if not any(names):
        return None
    names = [name or str(at) for at, name in enumerate(names, 1)]
    times = Counter(names)
    names = [f"{name} ({at})" if times[name] > 1 else name for at, name in enumerate(names, 1)]
    return names if len(set(names)) == len(names) else None
