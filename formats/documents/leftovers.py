"""Every part of a document that holds no costs is honoured, listed as ignored, or refused. None is dropped unseen."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole
from diaby.core.plugins.format import Request
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable, quoted

from .. import _keys
from .._plain import listed
from .constraints import counts_vehicles
from .ends import is_route_end, with_ends
from .parts import LeftOut, Listing, Matrix, Other, Part, is_empty, is_in_remark, is_scalar

_COUNTED_WITHOUT_THE_DEPOT = frozenset({"customer", "client", "stop"})
_PERHAPS_AN_END = frozenset({"source", "origin", "first", "destination", "target", "last"})
_SIZED = _keys.CITY | _keys.FACILITY | {"point"}


def accounted_for(instance: Instance, parts: Sequence[Part], request: Request, file_name: str) -> Instance:
    """The instance with any start and end that the parts give it, and with the rest named in its reading."""
    ends = []
    ignored = []
    doubtful = []
    left_out = []
    for part in parts:
        if isinstance(part, LeftOut):
            left_out.append(part.what)
        elif isinstance(part, Other) and (is_empty(part.value) or _is_confirmed(part, instance)):
            continue
        elif isinstance(part, Other) and is_route_end(part.path) and not part.is_column:
            ends.append(part)
        else:
            ignored.append(part.name)
            if _is_doubtful(part, instance, request):
                doubtful.append(part.name)
    if ends:
        instance = with_ends(instance, ends)
    if ignored or left_out:
        instance.reading = f"{instance.reading}, ignoring {_in_words(left_out, ignored)}"
    if doubtful or left_out:
        message = f"{file_name}: the answer takes no account of {_in_words(left_out, doubtful)}"
        warnings.warn(printable(message), stacklevel=2)
    return instance


def _in_words(things: list[str], keys: list[str]) -> str:
    return ", ".join(filter(None, [*things, listed(list(dict.fromkeys(keys)))]))


def _is_confirmed(part: Other, instance: Instance) -> bool:
    """Whether a part only repeats what is known: the problem, its size, or that there is one vehicle."""
    if part.path == ("problem",) and str(part.value).lower() == instance.problem:
        return True
    if not is_whole(part.value) or is_in_remark(part.path[:-1]):
        return False
    if counts_vehicles(part.words):
        return True
    if not _is_size(part.words):
        return bool(part.words) and part.words <= _SIZED and part.value == instance.size
    if part.value not in (instance.size, instance.place_count):
        raise InputError(f"{part.place} is {quoted(str(part.value))}, but the costs are of size {instance.size}")
    return True


def _is_size(words: _keys.Words) -> bool:
    """Whether a key is one like `n`, `dimension` or `num_cities`."""
    things = words - _keys.COUNT
    if words & _keys.COUNT and things:
        return things <= _SIZED - _COUNTED_WITHOUT_THE_DEPOT
    return bool(words) and words <= _keys.SIZE


def _is_doubtful(part: Part, instance: Instance, request: Request) -> bool:
    """Whether an unused part deserves a warning. One that could hardly be anything but a constraint is refused."""
    if isinstance(part, Other) and _names_an_end(part, instance):
        raise InputError(f"{part.place} seems to name where the route starts or ends; if so, call it 'start' or 'end'")
    if is_in_remark(part.path):
        return False
    if isinstance(part, Other):
        if not part.is_column:
            _refuse_likely_constraint(part, part.value, instance)
        return any(map(_is_number, _scalars(part.value)))
    if isinstance(part, Listing) and part.holds is None:
        _refuse_likely_constraint(part, part.rows, instance)
        return False
    if "matrix" in request.options:  # the user has seen it, and chosen another
        return False
    if isinstance(part, Listing) and part.holds == "points":
        return len(part.rows) != instance.place_count
    return isinstance(part, Matrix | Listing)


def _names_an_end(part: Other, instance: Instance) -> bool:
    """Whether a key such as `origin`, which could also be a remark, holds one of the cities."""
    words = part.words - _keys.CITY
    if not (instance.is_tour and words and words <= _PERHAPS_AN_END) or is_in_remark(part.path[:-1]):
        return False
    return is_whole(part.value) or (isinstance(part.value, str) and part.value in (instance.labels or ()))


def _refuse_likely_constraint(part: Part, value: Any, instance: Instance) -> None:
    """Refuse a value under an unknown key that uses the instance's own names, or is a list of numbers."""
    entries = list(_scalars(value))
    names = [*(instance.labels or ()), *(instance.site_labels or ())]
    if sorted(map(str, entries)) == sorted(instance.labels or ()):  # only the names again
        return
    mentioned = {entry for entry in (*entries, *part.path[1:]) if isinstance(entry, str)}.intersection(names)
    if mentioned:
        raise InputError(
            f"{part.place} says something of {quoted(min(mentioned))} that diaby does not know how to honour; "
            "remove it to solve the problem without it"
        )
    is_keyed_by_number = bool(part.path) and str(part.path[-1]).isdigit()
    if any(map(_is_number, entries)) and (is_keyed_by_number or not is_scalar(value)):
        raise InputError(
            f"{part.place} holds numbers that diaby does not know how to honour; "
            "remove it to solve the problem without them"
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _scalars(value: Any) -> Iterator[Any]:
    """Every key and plain value inside a value, however deeply it is nested."""
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if isinstance(value, np.ndarray):
            yield from value.ravel().tolist()
        elif isinstance(value, dict):
            waiting += [*value.keys(), *value.values()]
        elif isinstance(value, list | tuple):
            waiting += value
        else:
            yield value
