"""A depot, a start or an end. They become rules of the instance."""

import re
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole
from diaby.core.plugins.instance import Instance
from diaby.core.rules import Rules, add_rules
from diaby.core.runtime.text import quoted
from diaby.problems.tsp import TSP

from .. import _keys
from .._plain import listed
from .constraints import not_honoured
from .parts import Other, Path, are_all, is_in_remark, without

_START = frozenset({"depot", "start", "starting", "home"})
_END = frozenset({"end", "ending", "finish"})
_OF_A_CITY = _keys.CITY | {"index", "idx", "id", "point", "name", "at", "fixed"}  # as in `start_city_index`
_OR_TOOLS_KEYS = ("depot", "starts", "ends")  # which count from 0


def is_route_end(path: Path) -> bool:
    """Whether a key names where a route starts or ends."""
    if not path or is_in_remark(path[:-1]):
        return False
    words = _keys.words(str(path[-1])) - _OF_A_CITY
    return bool(words) and (words <= _START or words <= _END)


def with_depot_listed(node: dict[str, Any]) -> dict[str, Any]:
    """The object with its depot first among its stops, if the depot is written as they are and apart from them."""
    keys = [key for key in node if _keys.words(key) - _OF_A_CITY == {"depot"}]
    if len(keys) != 1:
        return node
    depot = node[keys[0]]
    alike = [key for key, stops in node.items() if _is_one_more_of(stops, depot) and _keys.words(key) & _keys.CITY]
    if len(alike) != 1:
        return node
    stops = node[alike[0]]
    if isinstance(depot, dict):
        depot = {field: keys[0] for field in ("name", "id") if field in stops[0]} | depot
    return without(node, keys) | {alike[0]: [depot, *stops]}


def with_ends(instance: Instance, parts: list[Other]) -> Instance:
    """The instance with the start and the end that the file names."""
    if not instance.is_tour:
        raise not_honoured(parts[0].path)
    first = _first_number(instance, parts)
    starts = {_city(instance, part, first) for part in parts if part.words & _START}
    ends = {_city(instance, part, first) for part in parts if part.words & _END}
    keys = listed([part.name for part in parts])
    if len(starts) > 1 or len(ends) > 1:
        raise InputError(f"{keys} name different cities")
    start = next(iter(starts), None)
    end = next(iter(ends - starts), None)  # a route that ends where it starts is a closed tour
    if start == 0 and end is None and not instance.rules:
        instance.reading = f"{instance.reading}, with {keys} at the first city, where any closed tour starts"
        return instance
    instance.reading = f"{instance.reading}, keeping to {keys}"
    if any(_is_position(instance, part) for part in parts):
        instance.reading += f", counted from {first}"
    return add_rules(instance, Rules(start=start, end=end))


def _is_one_more_of(stops: Any, depot: Any) -> bool:
    """Whether the depot is a point in the form of these stops, and at none of them."""
    if isinstance(depot, list) and len(depot) == 2:
        return are_all(stops, list) and len(stops[0]) == 2 and depot not in stops
    if not (isinstance(depot, dict) and are_all(stops, dict)):
        return False
    axes = [field for field in depot if _keys.axis(field)]
    is_listed = any(all(stop.get(axis) == depot[axis] for axis in axes) for stop in stops)
    return len(axes) >= 2 and all(axis in stops[0] for axis in axes) and not is_listed


def _only_entry(part: Other) -> Any:
    """The city under a key. OR-Tools has a list there, with one for each vehicle."""
    value = part.value.tolist() if isinstance(part.value, np.ndarray) else part.value
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, str) and re.fullmatch("0|[1-9][0-9]{0,8}", value):
        value = int(value)
    if not (is_whole(value) or isinstance(value, str)):
        raise InputError(
            f"{part.place} is not the name or number of one city; list that city with the others, and name it there"
        )
    return value


def _is_position(instance: Instance, part: Other) -> bool:
    """Whether a key gives its city by its place in the list. A number that is also a label is that label."""
    value = _only_entry(part)
    return is_whole(value) and str(value) not in (instance.labels or ())


def _first_number(instance: Instance, parts: list[Other]) -> int:
    """Whether the file counts cities from 0 or from 1. It is guessed only where the cost cannot depend on it."""
    numbers = {_only_entry(part) for part in parts if _is_position(instance, part)}
    if not numbers or 0 in numbers:
        return 0
    if instance.size in numbers:
        return 1
    is_from_or_tools = all(part.path[-1] in _OR_TOOLS_KEYS for part in parts)
    is_closed = not any(part.words & _END for part in parts)
    if isinstance(instance, TSP) and (is_closed or is_from_or_tools):
        return 0
    raise InputError(
        f"{listed([part.name for part in parts])} could count cities from 0 or from 1; "
        "put names there, or remove them and give --start and --end"
    )


def _city(instance: Instance, part: Other, first: int) -> int:
    value = _only_entry(part)
    labels = instance.labels or ()
    if str(value) in labels:
        return labels.index(str(value))
    if is_whole(value) and 0 <= value - first < instance.size:
        return int(value - first)
    raise InputError(f"{part.place} is {quoted(str(value))}, which is not one of the {instance.size} cities")
