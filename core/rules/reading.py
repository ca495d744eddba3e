"""Rules from Python's keywords, from typed words and from stored JSON. They differ only in how a name is looked up."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..errors import InputError
from ..runtime.text import quoted
from .definition import CITY_RULES, FLAG_RULES, PAIR_RULES, Pairs, Rules
from .names import Names, items_of, places_of

if TYPE_CHECKING:
    from ..plugins.instance import Instance

LookUp: TypeAlias = Callable[[Names, Any], int]

_KINDS = (*PAIR_RULES, *CITY_RULES, *FLAG_RULES)


def from_python(instance: "Instance", **given: Any) -> "Instance":
    """The instance with more rules, given as to `with_rules`: labels, or integers from 0."""
    return add_rules(instance, _read(instance, given, Names.from_python))


def from_text(instance: "Instance", **given: Any) -> "Instance":
    """The instance with more rules, typed in a terminal or a page: each word is a label, or else a number from 1."""
    return add_rules(instance, _read(instance, given, Names.from_text))


def from_json(instance: "Instance", document: Any) -> "Instance":
    """The instance with more rules, stored as by `Rules.to_json`. A number counts from 1, and text is a label."""
    if not isinstance(document, Mapping):
        raise InputError('rules must be an object, such as {"start": 1, "open": true}')
    return add_rules(instance, _read(instance, document, _stored))


def add_rules(instance: "Instance", rules: Rules) -> "Instance":
    """The instance with these rules as well as its own. Their numbers must be in range."""
    if not rules:
        return instance
    own = instance.rules
    united = Rules(
        fix=own.fix + rules.fix,
        forbid=own.forbid + rules.forbid,
        before=own.before + rules.before,
        start=_only_city(instance, "start", own.start, rules.start),
        end=_only_city(instance, "end", own.end, rules.end),
        open=own.open or rules.open,
        maximize=own.maximize or rules.maximize,
    )
    return instance.without_rules()._under(united)


def _only_city(instance: "Instance", kind: str, old: int | None, new: int | None) -> int | None:
    """The start or the end, of which there can be only one."""
    if old is None:
        return new
    if new is not None and new != old:
        name = items_of(instance).name
        raise InputError(f"these rules contradict each other: {kind} at {name(old)}; {kind} at {name(new)}")
    return old


def _stored(names: Names, given: Any) -> int:
    if isinstance(given, str):
        return names.from_text(given)
    return names.from_number(given)


def _read(instance: "Instance", given: Mapping[str, Any], look_up: LookUp) -> Rules:
    """Check each kind of rule, and turn its names into numbers from 0."""
    items = items_of(instance)
    places = places_of(instance)
    found: dict[str, Any] = {}
    for kind, value in given.items():
        if kind not in _KINDS:
            raise InputError(f"there is no rule {quoted(str(kind))}; the rules are {', '.join(_KINDS)}")
        if value is None:
            continue
        try:
            if kind in FLAG_RULES:
                found[kind] = _flag(value)
            elif kind in CITY_RULES:
                found[kind] = look_up(items, value)
            elif kind == "before":
                found[kind] = _pairs(value, items, items, look_up)
            else:
                found[kind] = _pairs(value, items, places, look_up)
        except InputError as error:
            raise InputError(f"{kind}: {error}") from None
    return Rules(**found)


def _flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"give true or false, not {quoted(str(value))}")
    return bool(value)


def _pairs(value: Any, firsts: Names, seconds: Names, look_up: LookUp) -> Pairs:
    """A list of pairs, or a mapping, as numbers from 0."""
    expected = f"give a list of pairs, each ({firsts.word}, {seconds.word})"
    if hasattr(value, "columns"):  # a data frame's items are its columns, which would be misread as pairs
        raise InputError(expected)
    if hasattr(value, "items"):
        value = value.items()
    if not _is_collection(value):
        raise InputError(expected)
    found = []
    for entry in value:
        is_ordered = _is_collection(entry) and not isinstance(entry, set | frozenset | Mapping)
        pair = tuple(entry) if is_ordered else ()
        if len(pair) != 2:
            raise InputError(f"{expected}; {quoted(str(entry))} is not one")
        found.append((look_up(firsts, pair[0]), look_up(seconds, pair[1])))
    return tuple(found)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
