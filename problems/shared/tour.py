"""What the two tour problems share: city 0 is home, and the others are levels that take positions."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.cost_tables import add_up
from diaby.core.model.costs import Costs, from_tables
from diaby.core.model.exact import Exact, exact
from diaby.core.model.indexing import Array, Assignment
from diaby.core.plugins.instance import GeneratorOption, Instance, Reference
from diaby.core.plugins.solutions import Solution, checked_solution, inverse
from diaby.core.rules import Rules
from diaby.core.rules.names import items_of
from diaby.core.rules.restriction import Restriction
from diaby.core.runtime.text import printable

from . import generating
from .arrays import check_room, checked
from .inputs import read_array
from .labels import Axis, names
from .metrics import euclidean
from .sums import total
from .tour_programs import Route

_LARGEST_COORDINATE = 1e99  # so that every distance is a valid cost
_FREE = -1  # in place of a city, at a position that is not pinned


class Tour(Instance):
    """A problem whose solution lists the cities in the order of the visits. Leg t leaves position t."""

    is_tour = True
    item_word = "city"
    place_word = "position"
    generator_options = (
        GeneratorOption(
            "costs", "euclidean", "From points on a 100 by 100 square, or uniform.", ("euclidean", "uniform")
        ),
        GeneratorOption("percent", (80.0, 120.0), "The range of a Euclidean cost, in percent of the distance."),
        generating.INTERVAL,
        generating.ASYMMETRIC,
        generating.INTEGER,
        GeneratorOption("triangle", False, "Make the triangle inequality hold."),
    )

    def __init__(self, size: int, name: str | None, cities: Axis, coordinates: Any) -> None:
        self._size = size
        self.name = str(name or self.name)
        if coordinates is not None:
            self.coordinates = checked_points(read_array(coordinates, "coordinates", (cities, None)), (size, 2))
        self.labels = names(cities.labels, size)

    @abstractmethod
    def _leg_costs(self, legs: Array, origins: Array, destinations: Array) -> Array:
        """The cost of going from each origin to its destination as that leg. The arrays are broadcast."""

    @abstractmethod
    def _between_free_cities(self, cities: Array, positions: Array) -> Exact:
        """The costs [i, r, j, s] of the legs between these cities, where two of these positions are neighbours."""

    @abstractmethod
    def _reference(self, route: Route) -> Reference:
        """The textbook integer program, with the route's rules in it."""

    @property
    def size(self) -> int:
        return self._size

    @classmethod
    def levels_for(cls, size: int) -> int:
        return size - 1

    def costs(self) -> Costs:
        return self._route_costs(Restriction(self.size, {0: 0}), closed=True)

    def _route_costs(self, restriction: Restriction, closed: bool) -> Costs:
        """The costs of the free cities. A leg to or from a pinned city is a fixed cost, or between two a constant."""
        cities = restriction.free_items
        m = restriction.levels
        check_room(m, m)
        city_at = np.full(self.size, _FREE)
        city_at[restriction.pinned_places] = restriction.pinned_items
        stage_at = np.cumsum(city_at == _FREE) - 1

        legs = np.arange(self.size if closed else self.size - 1)
        ahead = (legs + 1) % self.size
        leaves_pin = city_at[legs] != _FREE
        reaches_pin = city_at[ahead] != _FREE

        from_pins = np.zeros((m, m))
        out = legs[leaves_pin & ~reaches_pin]
        from_pins[:, stage_at[ahead[out]]] = self._leg_costs(out, city_at[out], cities[:, None])

        to_pins = np.zeros((m, m))
        back = legs[~leaves_pin & reaches_pin]
        to_pins[:, stage_at[back]] = self._leg_costs(back, cities[:, None], city_at[ahead[back]])

        settled = legs[leaves_pin & reaches_pin]
        constant = exact(self._leg_costs(settled, city_at[settled], city_at[ahead[settled]])).summed((0,))

        between = self._between_free_cities(cities, restriction.free_places)
        return from_tables(add_up(m, [constant, exact(from_pins), exact(to_pins), between]))

    def reference(self) -> Reference:
        return self._reference(Route(Rules(), pins={0: 0}))

    def decode(self, assignment: Assignment) -> Solution:
        return (0, *(level + 1 for level in inverse(assignment)))

    def cost(self, solution: Sequence[int]) -> int | float:
        return total([self.legs(solution)])

    def legs(self, solution: Sequence[int]) -> list[float]:
        return self._legs_timed_from(0, solution)

    def _legs_timed_from(self, start: int, solution: Sequence[int]) -> list[float]:
        """The leg that leaves each city as listed, the way back included, where leg 0 leaves `start`."""
        cities = checked_solution(solution, self.size, self.size)
        legs = np.roll(np.arange(self.size), cities.tolist().index(start))
        return self._leg_costs(legs, cities, np.roll(cities, -1)).tolist()

    def describe(self, solution: Solution) -> list[str]:
        return describe_stops(self, (*solution, solution[0]))

    def to_fields(self) -> dict[str, Any]:
        fields = {"labels": self.labels, "coordinates": self.coordinates}
        return {key: value for key, value in fields.items() if value is not None}

    def _under(self, rules: Rules) -> Instance:
        from .ruled_tour import RuledTour

        has_own_objective = type(self).costs is not Tour.costs  # a plugin's subclass, whose legs are not all it pays
        if has_own_objective:
            return super()._under(rules)
        return RuledTour(self, rules)

    @classmethod
    def _draw(cls, size: int, seed: int, options: dict[str, Any], layers: int) -> tuple[Array, dict[str, Any]]:
        """That many random matrices over the same cities, and the constructor's keywords."""
        draw = generating.Draw(cls, size, seed, options)
        check_room(layers, size, size)
        kind = draw.options["costs"]
        unused = "percent" if kind == "uniform" else "interval"
        if unused in options:
            raise InputError(f"{unused} does not apply to {kind} costs; choose the other kind with --costs")

        if kind == "uniform":
            points = None
            cost = draw.uniform("interval", layers, size, size)
        else:
            points = np.round(100 * draw.random((size, 2)), 4)
            low, high = draw.options["percent"]
            percent = low + (high - low) * draw.random((layers, size, size))
            cost = euclidean(points[:, None], points) * percent / 100

        steps = np.rint(draw.between_places(cost) * draw.steps)
        if draw.options["triangle"]:
            steps = _cheapest_paths(steps)
        return steps / draw.steps, {"name": draw.name, "coordinates": points}


def _cheapest_paths(layers: Array) -> Array:
    """Each matrix with every cost replaced by that of the cheapest path, by Floyd and Warshall's method."""
    if layers.min() < 0:
        raise InputError("the triangle inequality needs a range with no negative costs")
    for via in range(layers.shape[1]):
        layers = np.minimum(layers, layers[:, :, via, None] + layers[:, None, via])
    return layers


def describe_stops(instance: Instance, stops: Sequence[int]) -> list[str]:
    """The cities on one line, by label or else counted from 1."""
    cities = items_of(instance)
    return [" → ".join(printable(str(cities.cell(city))) for city in stops)]


def checked_legs(cost: Array, shape: tuple[int, ...]) -> Array:
    """The costs of a tour. No tour stays in a city, so whatever fills the diagonal becomes 0."""
    if cost.shape == shape:
        cities = range(len(cost))
        cost[..., cities, cities] = 0
    return checked(cost, "cost", shape)


def checked_points(points: Array, shape: tuple[int, int]) -> Array:
    """The points, frozen, if they have that shape and are all finite."""
    if not (np.abs(points) <= _LARGEST_COORDINATE).all():
        raise InputError(f"coordinates must be numbers within ±{_LARGEST_COORDINATE:g}")
    return checked(points, "coordinates", shape)
