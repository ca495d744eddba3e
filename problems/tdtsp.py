"""The time-dependent travelling salesman problem."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from diaby.core.model.exact import Exact, exact
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import Reference, Table

from .shared.inputs import Absent, read_array
from .shared.labels import Axis
from .shared.tour import Tour, checked_legs
from .shared.tour_programs import Route, picard_queyranne


class TDTSP(Tour):
    """The time-dependent travelling salesman problem: what a leg costs depends on its place in the tour.

    A solution lists the cities in the order of the visits, counted from 0. Leg 0 leaves city 0, or the `start` that a
    rule names. A tour is a cycle, so one that is listed from another city is still timed from there.

    Args:
        cost: `cost[t][a][b]` is leg t from a to b: as many matrices as cities, each in any form that `TSP` takes.
            Frames and graphs are aligned with each other by name.
        name: The instance's name.
        labels: The names of the cities. Without them, those of the first frame or graph are taken.
        coordinates: The x and y of each city, for drawing only.

    Attributes:
        matrices: The costs as a read-only array, with zero diagonals and `inf` for a barred leg.

    Raises:
        InputError: The costs are not a cube of numbers within ±1e100, or their names cannot be aligned.

    Example:
        >>> import diaby
        >>> calm = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
        >>> rush = [[0, 9, 2], [9, 0, 1], [2, 1, 0]]
        >>> result = diaby.solve(diaby.TDTSP([rush, calm, calm]))
        >>> result.objective, result.solution
        (4, (0, 2, 1))
    """

    problem = "tdtsp"
    title = "time-dependent travelling salesman problem"

    def __init__(
        self, cost: Any, *, name: str | None = None, labels: Iterable[object] | None = None, coordinates: Any = None
    ) -> None:
        cities = Axis(labels)
        matrices = read_array(cost, "cost", (None, cities, cities), Absent.ARC)
        size = matrices.shape[1]
        self.matrices = checked_legs(matrices, (size, size, size))
        super().__init__(size, name, cities, coordinates)

    def _leg_costs(self, legs: Array, origins: Array, destinations: Array) -> Array:
        return self.matrices[legs, origins, destinations]

    def _between_free_cities(self, cities: Array, positions: Array) -> Exact:
        m = len(cities)
        between = np.zeros((m, m, m, m))
        for stage in np.flatnonzero(np.diff(positions) == 1):
            between[:, stage, :, stage + 1] = self.matrices[positions[stage]][np.ix_(cities, cities)]
        return exact(between)

    def _reference(self, route: Route) -> Reference:
        return picard_queyranne(self.matrices, route)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import timed_tours

        timed_tours.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import timed_tours

        timed_tours.bound(self, task, offer)

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        cost, keywords = cls._draw(size, seed, options, layers=size)
        return cls(cost, **keywords)

    def tables(self) -> list[Table]:
        return [Table("Costs of the first leg", self.matrices[0], self.labels, self.labels)]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"cost": self.matrices}
