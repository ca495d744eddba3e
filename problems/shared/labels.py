"""The names of cities, facilities and sites, and the one rule by which labelled data is put in their order.

An axis of the instance takes its order from `labels`, or else from the first array that has it. Data with the same
names in another order is aligned. Data with other names is taken by position if nothing speaks against that, and is
otherwise refused.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole
from diaby.core.rules.names import NumberLabels
from diaby.core.runtime.text import quoted

Names: TypeAlias = tuple[str, ...]
Labels: TypeAlias = Names | None

_WHOLE_AS_FLOAT = re.compile(r"(-?\d+)\.0+")
_WORD = re.compile(r"[^\W\d_]+|\d+")


def as_text(labels: Iterable[object]) -> Names:
    """Labels of any type as text that can be written to a file. It remembers if they were all integers."""
    given = list(labels)
    text = tuple(str(label).encode(errors="replace").decode() for label in given)
    were_integers = isinstance(labels, NumberLabels) or all(map(is_whole, given))
    return NumberLabels(text) if were_integers else text


def names(labels: Iterable[object] | None, count: int, what: str = "labels") -> Labels:
    """The labels as text, if there are `count` different ones."""
    if labels is None:
        return None
    found = _listed(labels, what)
    if len(found) != count:
        raise InputError(f"{what} has {len(found)} names, but {count} are needed")
    name, times = Counter(found).most_common(1)[0]
    if times > 1:
        raise InputError(f"{what} has the name {quoted(name)} {times} times")
    return found


def _listed(labels: Iterable[object], what: str) -> Names:
    has_no_order = isinstance(labels, set | frozenset | dict)
    if has_no_order or isinstance(labels, str) or not isinstance(labels, Iterable):
        raise InputError(f"{what} must be a list of names")
    return as_text(labels)


class Axis:
    """The cities, the facilities or the sites, while the arrays of one instance are read."""

    def __init__(self, labels: Iterable[object] | None = None, what: str = "labels") -> None:
        self._given = None if labels is None else _listed(labels, what)
        self._seen: list[Names] = []  # each way in which the arrays have named it, in the instance's order
        self._own: Labels = None

    @property
    def labels(self) -> Labels:
        """The names that were given, or else the first that the data brought."""
        return self._own if self._given is None else self._given

    def note_unnamed(self, length: int) -> None:
        """An array with no names counts from 0, so a later frame that is numbered so is aligned with it."""
        if not self._seen:
            self._seen.append(_counting(0, length))

    def order(self, found: Names, what: str, *, always_names: bool = False) -> list[int]:
        """Where each of the instance's entries is among those found.

        A frame's default numbering gives the instance no labels, unless `always_names` says that it was chosen.
        """
        order = self._aligned(found)
        if order is None:
            self._check_by_position(found, what)
            order = list(range(len(found)))
        in_order = type(found)(found[at] for at in order)
        if in_order not in self._seen:
            self._seen.append(in_order)
        is_default = in_order == _counting(0, len(found)) and not always_names
        if self._own is None and not is_default:
            self._own = in_order
        return order

    def knows(self, found: Names) -> bool:
        """Whether these are its names, in any order."""
        return self._aligned(found) is not None

    def order_of_keys(self, keys: Iterable[object], what: str) -> list[int]:
        """As `order`, for the keys of a dict, which are always names."""
        return self.order(as_text(keys), what, always_names=True)

    def _aligned(self, found: Names) -> list[int] | None:
        for wanted in (self._given, *self._seen):
            if wanted is not None and (order := _same_names(found, wanted)):
                return order
        return None

    def _check_by_position(self, found: Names, what: str) -> None:
        """Refuse names that match no others, if position might pair the wrong ones."""
        # `labels` may rename what a frame holds, so they need not be alike.
        if self._given is not None and not _is_counting(found):
            _check_none_misplaced(found, self._given, what)
        for wanted in self._seen:
            if len(wanted) == len(found) and not _can_go_by_position(found, wanted):
                raise InputError(_mismatch(found, wanted, what))


def matching(found: Sequence[str], wanted: Sequence[str], what: str) -> list[int]:
    """Where each wanted name is among those found. Names that differ are taken in order, if none is out of place."""
    if order := _same_names(found, wanted):
        return order
    _check_none_misplaced(found, wanted, what)
    return list(range(len(found)))


def _same_names(found: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name is, if both hold the same ones: as written, or but for case, spaces and a final .0."""
    if tuple(found) == tuple(wanted):
        return list(range(len(found)))
    for key in (str, _plain):
        place = {key(name): at for at, name in enumerate(found)}
        keys = [key(name) for name in wanted]
        if len(place) == len(found) and sorted(place) == sorted(keys):
            return [place[each] for each in keys]
    return None


def _check_none_misplaced(found: Sequence[str], wanted: Sequence[str], what: str) -> None:
    if len(found) != len(wanted):
        return  # the check of the shape has the better message
    found_keys = [_plain(name) for name in found]
    wanted_keys = [_plain(name) for name in wanted]
    shared = set(found_keys) & set(wanted_keys)
    if any(key in shared and key != other for key, other in zip(wanted_keys, found_keys, strict=True)):
        odd = min(set(found) ^ set(wanted), default=found[0])
        raise InputError(f"{what} has its names in another order, and {quoted(odd)} has no single match")


def _can_go_by_position(found: Names, wanted: Names) -> bool:
    """Whether two lists of different names still list the same things in the same order, as far as can be told."""
    if _is_counting(found) or _is_counting(wanted):
        return not _is_shuffled_counting(found) and not _is_shuffled_counting(wanted)
    differing = [(one, other) for one, other in zip(found, wanted, strict=True) if _plain(one) != _plain(other)]
    return len(differing) <= 1 or all(_is_variant(one, other) for one, other in differing)


def _mismatch(found: Names, wanted: Names, what: str) -> str:
    known = set(map(_plain, wanted))
    odd = next((name for name in found if _plain(name) not in known), found[0])
    examples = ", ".join(map(quoted, wanted[:3])) + (", ..." if len(wanted) > 3 else "")
    return (
        f"{what} cannot be aligned by name: {quoted(odd)} has no single match among {examples}. "
        "Use the same names throughout, or pass .to_numpy() to go by position"
    )


def _is_variant(one: str, other: str) -> bool:
    """Whether one name has all the words of the other, as "to Bay" has of "Bay"."""
    fewer, more = sorted((set(_WORD.findall(_plain(name))) for name in (one, other)), key=len)
    return bool(fewer) and fewer <= more


def _plain(name: str) -> str:
    """A name without what often differs between two copies of it: case, outer spaces, and the .0 of a float."""
    name = name.strip().casefold()
    whole = _WHOLE_AS_FLOAT.fullmatch(name)
    return whole[1] if whole else name


def _counting(first: int, length: int) -> Names:
    return tuple(str(number) for number in range(first, first + length))


def _is_counting(found: Sequence[str]) -> bool:
    """Whether the names only number the rows in order, from 0 or from 1."""
    plain = tuple(map(_plain, found))
    return any(plain == _counting(first, len(found)) for first in (0, 1))


def is_numbering(found: Names) -> bool:
    """Whether the names only number the rows, in any order."""
    by_value = sorted(map(_plain, found), key=lambda name: (len(name), name))
    return _is_counting(by_value)


def _is_shuffled_counting(found: Names) -> bool:
    """Whether the names numbered the rows before those were sorted another way."""
    return is_numbering(found) and not _is_counting(found)
