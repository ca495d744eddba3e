"""The travelling salesman problem."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.costs import as_product
from diaby.core.model.exact import Exact
from diaby.core.model.indexing import Array
from diaby.core.model.program import check_columns
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task, TourGraph
from diaby.core.plugins.instance import Reference, Table

from .shared import metrics
from .shared.arrays import check_room
from .shared.inputs import Absent, read_array
from .shared.labels import Axis
from .shared.tour import Tour, checked_legs, checked_points
from .shared.tour_programs import Route, miller_tucker_zemlin

_LONGITUDE_HEADINGS = {"lon", "long", "lng", "longitude", "x"}
_LATITUDE_HEADINGS = {"lat", "latitude", "y"}


class TSP(Tour):
    """The travelling salesman problem: visit each city once, and return to the first.

    A solution lists the cities in the order of the visits, counted from 0.

    Args:
        cost: `cost[a][b]` is the leg from a to b. `inf`, None or a mask bars it, and the diagonal is ignored. Give
            nested lists, an array, a data frame or a networkx graph. A frame's columns are matched to its rows by
            name. A graph's edge costs its `weight`, or 1 without, and where there is no edge there is no arc.
        name: The instance's name.
        labels: The names of the cities. Without them, those of a frame or a graph are taken.
        coordinates: The x and y of each city, for drawing only.

    Raises:
        InputError: The costs are not a square of numbers within ±1e100, or their names cannot be aligned.

    Example:
        >>> import diaby
        >>> tour = diaby.TSP([[0, 2, None], [1, 0, 6], [7, 3, 0]], labels=["Ash", "Bay", "Cove"])
        >>> result = diaby.solve(tour)
        >>> result.objective, tour.describe(result.solution)
        (15, ['Ash → Bay → Cove → Ash'])
    """

    problem = "tsp"
    title = "travelling salesman problem"

    _open_route_begins_anywhere = True
    _measured: tuple[Array, metrics.Metric] | None = None  # the points and their metric, if it was made from those

    def __init__(
        self, cost: Any, *, name: str | None = None, labels: Iterable[object] | None = None, coordinates: Any = None
    ) -> None:
        cities = Axis(labels)
        matrix = read_array(cost, "cost", (cities, cities), Absent.ARC)
        self.matrix = checked_legs(matrix, (len(matrix), len(matrix)))
        super().__init__(len(matrix), name, cities, coordinates)

    @classmethod
    def from_points(
        cls,
        points: Any,
        *,
        great_circle: bool = False,
        name: str | None = None,
        labels: Iterable[object] | None = None,
    ) -> Self:
        """Build a tour through points, with distances that are not rounded.

        Args:
            points: A row of coordinates for each city: nested lists, an array, a data frame, or a dict by name.
            great_circle: Take each row as latitude and longitude in degrees, and measure kilometres over the Earth.
                A frame's columns may come in either order if they are named so. Otherwise distances are Euclidean.
            name: The instance's name.
            labels: The names of the cities. Without them, those of a frame's index or a dict are taken.

        Returns:
            The instance. Its `matrix` is made only when it is needed.

        Raises:
            InputError: A coordinate is not a finite number, or is not a latitude or a longitude.

        Example:
            >>> import diaby
            >>> diaby.TSP.from_points([(0, 0), (3, 0), (3, 4)]).cost([0, 1, 2])
            12
            >>> trip = diaby.TSP.from_points({"Paris": (48.86, 2.35), "Rome": (41.9, 12.5)}, great_circle=True)
            >>> round(trip.cost([0, 1]))
            2212
        """
        cities = Axis(labels)
        array = _read_points(points, cities)
        if great_circle:
            array = _as_degrees(array, getattr(points, "columns", ()))
            self = cls._between(array, metrics.great_circle, metrics.as_map(array), cities.labels)
        else:
            in_the_plane = np.pad(array, [(0, 0), (0, 1)])[:, :2]
            self = cls._between(array, metrics.euclidean, in_the_plane, cities.labels)
        self.name = str(name or self.name)
        return self

    @classmethod
    def _between(
        cls, points: Array, metric: metrics.Metric, drawn: Array, labels: Iterable[object] | None = None
    ) -> Self:
        """Cities at points. Their matrix is made only on demand, so a tour can be priced at any size."""
        self = cls.__new__(cls)
        self._measured = checked_points(points, (len(points), points.shape[1])), metric
        Tour.__init__(self, len(points), None, Axis(labels), drawn)
        return self

    @cached_property
    def matrix(self) -> Array:
        """The cost of every leg, with a zero diagonal and `inf` for a barred arc. It is read-only."""
        check_room(self.size, self.size)
        cities = np.arange(self.size)
        rows = [self._leg_costs(cities, origin, cities) for origin in cities[:, None]]
        return checked_legs(np.array(rows), (self.size, self.size))

    def _leg_costs(self, legs: Array, origins: Array, destinations: Array) -> Array:
        if self._measured is None:
            return self.matrix[origins, destinations]
        points, metric = self._measured
        return np.where(origins == destinations, 0.0, metric(points[origins], points[destinations]))

    def _between_free_cities(self, cities: Array, positions: Array) -> Exact:
        is_next = positions[:, None] + 1 == positions
        return as_product(self._leg_costs(positions, cities[:, None], cities), is_next)

    def _reference(self, route: Route) -> Reference:
        check_columns(self.size**2)
        return miller_tucker_zemlin(self.matrix, route)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import tours

        tours.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import tours

        tours.bound(self, task, offer)

    def tour_graph(self, task: Task) -> TourGraph:
        from .large import tours

        return tours.graph(self, task)

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        cost, keywords = cls._draw(size, seed, options, layers=1)
        return cls(cost[0], **keywords)

    def tables(self) -> list[Table]:
        return [Table("Costs, from row to column", self.matrix, self.labels, self.labels)]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"cost": self.matrix}


def _read_points(points: Any, cities: Axis) -> Array:
    """A row of finite coordinates for each city, in the cities' order."""
    coordinates = Axis()  # so that rows given as series are aligned with each other
    if isinstance(points, Mapping):
        array = read_array(list(points.values()), "points", (None, coordinates))
        array = array[cities.order_of_keys(points, "points")]
    else:
        array = read_array(points, "points", (cities, coordinates))
    return checked_points(array, (len(array), array.shape[1]))


def _as_degrees(points: Array, headings: Iterable[object]) -> Array:
    """The points as latitude and longitude, in that order, if they can be."""
    if points.shape[1] != 2:
        raise InputError(f"great-circle distances need a latitude and a longitude, not {points.shape[1]} coordinates")
    first, second = [str(heading).strip().casefold() for heading in headings] or ["", ""]
    if first in _LONGITUDE_HEADINGS or second in _LATITUDE_HEADINGS:
        points = points[:, ::-1].copy()
    is_off_the_globe = (np.abs(points) > (90, 360)).any(1)
    if is_off_the_globe.any():
        row = is_off_the_globe.argmax()
        latitude, longitude = points[row]
        raise InputError(
            f"points[{row}] (counting from 0) has latitude {latitude:g} and longitude {longitude:g}; "
            "give degrees, with the latitude first and within ±90"
        )
    return points
