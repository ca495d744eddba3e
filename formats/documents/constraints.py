"""Keys that change the problem: demands, time windows, several vehicles and the like. They are refused by name."""

import re
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from .. import _keys
from .parts import Path, is_empty, is_in_remark, place

_CLOSED = frozenset({"closed", "round", "roundtrip", "return", "cycle", "loop"})
_MAXIMIZE = frozenset({"maximize", "maximise"})
_MINIMIZE = frozenset({"minimize", "minimise"})
_OPENING_HOURS = ({"start"}, {"end"}, {"open"}, {"close"})
_LARGEST = re.compile(r"max(?:imi[sz]e|imum)?", re.IGNORECASE)
_OTHER_PROBLEM = re.compile(
    r"vrp|tsptw|mtsp|pdp|^sop$|^hcp$|gtsp|orienteering|vehicle routing|time window|linear assignment", re.IGNORECASE
)


def refuse_key(path: Path, value: Any) -> None:
    """Refuse a key that changes the problem, unless its value asks for nothing."""
    key = path[-1] if path else None
    if not isinstance(key, str) or is_empty(value):
        return
    is_limit = _keys.is_limit(key) and not is_in_remark(path)
    if (_keys.is_constraint(key) or is_limit) and value is not False:
        raise not_honoured(path)
    words = _keys.words(key)
    if counts_vehicles(words):
        _refuse_several_vehicles(path, value)
    _refuse_other_objective(path, words, value)


def refuse_column(path: Path, values: list[Any]) -> None:
    """Refuse a field that gives each stop a demand, a time window or the like. A capacity alone only describes it."""
    field = str(path[-1])
    words = _keys.words(field)
    if words == {"capacity"} or all(is_empty(value) or value == 0 for value in values):
        return
    holds_opening_hours = words - {"time"} in _OPENING_HOURS and re.search(r"\d", str(values))
    if _keys.is_constraint(field) or holds_opening_hours:
        raise not_honoured(path)


def counts_vehicles(words: _keys.Words) -> bool:
    """Whether a key holds the vehicles or their number, and not something like their speed."""
    return bool(words & _keys.VEHICLE) and words <= _keys.VEHICLE | _keys.COUNT | {"max"}


def not_honoured(path: Path, remedy: str = "remove it to solve the problem without it") -> InputError:
    """The error for a key that changes the problem."""
    return InputError(f"{place(path)} changes the problem, and diaby does not honour it; {remedy}")


def _refuse_several_vehicles(path: Path, value: Any) -> None:
    count = str(len(value) if isinstance(value, list | np.ndarray) else value)
    if re.fullmatch(r"[\d.]+", count) and count not in ("0", "1", "1.0"):
        raise InputError(f"{place(path)} asks for {count[:20]} vehicles, but diaby finds one tour")


def _refuse_other_objective(path: Path, words: _keys.Words, value: Any) -> None:
    """Refuse an open route, a largest cost or another problem. A flag says the first two without any doubt."""
    is_open = (value is False and words & _CLOSED) or (value is True and "open" in words)
    if is_open:
        raise not_honoured(path, "remove it, and give --open, with --start if the route has one")
    text = value if isinstance(value, str) else ""
    is_flagged_largest = (value is True and words & _MAXIMIZE) or (value is False and words & _MINIMIZE)
    if is_flagged_largest or _LARGEST.fullmatch(text):
        raise not_honoured(path, "remove it, and give --maximize")
    if words & {"type", "kind", "variant", "problem"} and _OTHER_PROBLEM.search(text):
        raise InputError(f"{place(path)} is {quoted(text)}, which is not a problem that diaby reads from this file")
