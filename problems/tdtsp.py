"""The time-dependent travelling salesman problem."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from diaby.core.model.exact import Exact, exact
from diaby.core.model.indexing import Array
from diaby.core.model.program import ABSENT, Program, check_columns
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import Reference, Solution, Table

from .shared.arrays import floats
from .shared.labels import aligned_frame, square_frame
from .shared.tour import Tour, checked_legs


class TDTSP(Tour):
    """A tour from city 0 whose leg t from a to b costs `cost[t][a][b]`; `inf` or None bars it."""

    problem = "tdtsp"
    title = "time-dependent travelling salesman problem"

    def __init__(
        self, cost: Any, *, name: str | None = None, labels: Iterable[object] | None = None, coordinates: Any = None
    ) -> None:
        if isinstance(cost, list | tuple) and cost and hasattr(cost[0], "columns"):
            own = square_frame(cost[0], "cost")[1]
            cost, labels = [aligned_frame(leg, "cost", own, own) for leg in cost], own if labels is None else labels
        matrices = floats(cost, "cost", 3)
        self.matrices = checked_legs(matrices, (matrices.shape[1],) * 3)
        super().__init__(len(matrices), name, labels, coordinates)

    def _leg_costs(self, legs: Array, origins: Array, destinations: Array) -> Array:
        return self.matrices[legs, origins, destinations]

    def _between_free_cities(self, cities: Array, positions: Array) -> Exact:
        between = np.zeros((len(cities),) * 4)
        for stage in np.flatnonzero(np.diff(positions) == 1):
            between[:, stage, :, stage + 1] = self.matrices[positions[stage]][np.ix_(cities, cities)]
        return exact(between)

    def reference(self) -> Reference:
        """Picard and Queyranne: x[t, a, b] marks leg t, and whoever arrives in a city leaves it on the next leg."""
        n, program = self.size, Program()
        check_columns(n**3)
        t, a, b = np.ogrid[:n, :n, :n]
        possible = ((a == 0) == (t == 0)) & ((b == 0) == (t == n - 1)) & ((a != b) | (n == 1))
        x = program.grid("x", self.matrices, possible, integer=True)
        arriving = x.transpose(0, 2, 1)
        program.rows("enter", 1, 1, (1, x.transpose(2, 0, 1)))
        program.rows("go_on", 0, 0, (1, arriving[:-1, 1:].reshape(-1, n)), (-1, x[1:, 1:].reshape(-1, n)))

        def decode(values: Array) -> Solution:
            return tuple(np.where(x == ABSENT, 0, values[x]).sum(2).argmax(1).tolist())

        return Reference(program.model(), decode)

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        cost, keywords = cls._draw(size, seed, options, layers=size)
        return cls(cost, **keywords)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import timed_tours

        timed_tours.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import timed_tours

        timed_tours.bound(self, task, offer)

    def tables(self) -> list[Table]:
        return [Table("Costs of the first leg", self.matrices[0], self.labels, self.labels)]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"cost": self.matrices}
