"""The travelling salesman problem."""

from collections.abc import Iterable
from functools import cached_property
from math import inf
from typing import Any, Self

import numpy as np

from diaby.core.model.costs import as_product
from diaby.core.model.exact import Exact
from diaby.core.model.indexing import Array
from diaby.core.model.program import Program, check_columns
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task, TourGraph
from diaby.core.plugins.instance import Reference, Solution, Table

from .shared.arrays import check_room
from .shared.labels import square_frame
from .shared.metrics import Metric
from .shared.tour import Tour, checked_legs, checked_points


class TSP(Tour):
    """Visit each city once and return. `cost[a][b]` is the leg from a to b; `inf` or None bars it."""

    problem = "tsp"
    title = "travelling salesman problem"

    _open_route_begins_anywhere = True
    _measured: tuple[Array, Metric] | None = None

    def __init__(
        self, cost: Any, *, name: str | None = None, labels: Iterable[object] | None = None, coordinates: Any = None
    ) -> None:
        matrix, own_labels = square_frame(cost, "cost")
        self.matrix = checked_legs(matrix, (len(matrix), len(matrix)))
        super().__init__(len(matrix), name, own_labels if labels is None else labels, coordinates)

    @classmethod
    def _between(cls, points: Array, metric: Metric, drawn: Array, labels: Iterable[object] | None = None) -> Self:
        """Cities at points. Their matrix is made only on demand, so a tour can be priced at any size."""
        self = cls.__new__(cls)
        self._measured = checked_points(points, (len(points), points.shape[1])), metric
        Tour.__init__(self, len(points), None, labels, drawn)
        return self

    @cached_property
    def matrix(self) -> Array:
        """The cost of every leg, with a zero diagonal."""
        check_room(self.size, self.size)
        cities = np.arange(self.size)
        return checked_legs(
            np.array([self._leg_costs(cities, city, cities) for city in cities[:, None]]), (self.size, self.size)
        )

    def _leg_costs(self, legs: Array, origins: Array, destinations: Array) -> Array:
        if self._measured is None:
            return self.matrix[origins, destinations]
        points, metric = self._measured
        return np.where(origins == destinations, 0.0, metric(points[origins], points[destinations]))

    def _between_free_cities(self, cities: Array, positions: Array) -> Exact:
        is_next = positions[:, None] + 1 == positions
        return as_product(self._leg_costs(positions, cities[:, None], cities), is_next)

    def reference(self) -> Reference:
        """Miller, Tucker and Zemlin: x marks the legs, and u numbers the cities in the order of the visits."""
        n, program = self.size, Program()
        check_columns(n * n)
        x = program.grid("x", self.matrix, ~np.eye(n, dtype=bool) | (n == 1), integer=True)
        u = program.columns("u", np.arange(1, n)[:, None], np.zeros(n - 1), upper=n - 2)
        program.rows("leave", 1, 1, (1, x))
        program.rows("enter", 1, 1, (1, x.T))
        a, b = np.nonzero(~np.eye(n - 1, dtype=bool))
        program.rows("order", -inf, n - 2, (1, u[a]), (-1, u[b]), (n - 1, x[a + 1, b + 1]))

        def decode(values: Array) -> Solution:
            return (0, *(np.argsort(values[u]) + 1).tolist())

        return Reference(program.model(), decode)

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        cost, keywords = cls._draw(size, seed, options, layers=1)
        return cls(cost[0], **keywords)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import tours

        tours.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import tours

        tours.bound(self, task, offer)

    def tour_graph(self, task: Task) -> TourGraph:
        from .large import tours

        return tours.graph(self, task)

    def tables(self) -> list[Table]:
        return [Table("Costs, from row to column", self.matrix, self.labels, self.labels)]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"cost": self.matrix}
