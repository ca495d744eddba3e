"""Solutions in a problem's own terms: checking their form, and what holds for every tour."""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..errors import InputError
from ..model.exact import is_whole
from ..model.indexing import Array

if TYPE_CHECKING:
    from .instance import Instance

Solution: TypeAlias = tuple[int, ...]
"""A solution in the problem's own terms, counted from 0."""


def checked_solution(solution: Sequence[int], length: int, choices: int) -> Array:
    """The solution as an array, if it lists `length` different numbers below `choices`."""
    entries = list(solution)
    in_range = all(is_whole(entry) and 0 <= entry < choices for entry in entries)
    if not in_range or len(entries) != length or len(set(entries)) != length:
        raise InputError(f"a solution lists {length} different whole numbers from 0 to {choices - 1}")
    return np.array(entries, int)


def inverse(permutation: Sequence[int] | Array) -> tuple[int, ...]:
    """The place of each item from the item at each place, or the other way round."""
    return tuple(np.argsort(permutation).tolist())


def listed_from(tour: Sequence[int], start: int) -> Solution:
    """The same closed tour, beginning at that city."""
    cities = [int(city) for city in tour]
    at = cities.index(start)
    return (*cities[at:], *cities[:at])


def either_direction(instance: "Instance", route: Solution) -> Solution:
    """The lesser of a route and its reverse if both are allowed and cost the same, and otherwise the route."""
    reverse = route[::-1]
    if not instance.rules.open:
        reverse = listed_from(reverse, route[0])
    if reverse < route and instance.cost(reverse) == instance.cost(route) != inf:
        return reverse
    return route
