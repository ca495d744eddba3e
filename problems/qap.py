"""The quadratic assignment problem."""

from collections.abc import Iterable
from math import inf
from typing import Any, Self

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import GeneratorOption, Table

from .shared import generating
from .shared.arrays import check_room, checked
from .shared.inputs import Absent, read_array
from .shared.placement import LayoutAxes, Placement
from .shared.sums import Factors


class QAP(Placement):
    """The quadratic assignment problem: place facilities on sites, paying for each flow times its distance.

    A solution gives the site of each facility, counted from 0. With facility i at site r and j at s, it pays
    `flow[i][j] * distance[r][s]` for all ordered i and j, and `fixed[i][r]`. There may be more sites than facilities.

    Each matrix may be nested lists, an array, a data frame or a SciPy sparse matrix, in which what is not stored is 0.
    `inf`, None or a mask bars a choice, unless it is multiplied by zero. Frames are aligned by name.

    Args:
        flow: The flow between each two facilities. It may also be a networkx graph, in which no edge is no flow.
        distance: The distance between each two sites.
        fixed: The cost of each facility at each site, or None.
        name: The instance's name.
        labels: The names of the facilities. Without them, those of the first frame are taken.
        site_labels: The names of the sites, likewise.

    Attributes:
        flow: The flows as a read-only array.
        distance: The distances, likewise.
        fixed: The fixed costs, likewise, or None.

    Raises:
        InputError: A shape or a number is wrong, names cannot be aligned, or there are too few sites.

    Example:
        >>> import diaby
        >>> plan = diaby.QAP([[0, 5], [1, 0]], [[0, 3, 9], [2, 0, 4], [9, 4, 0]], labels=["saw", "kiln"])
        >>> result = diaby.solve(plan)
        >>> result.objective, plan.describe(result.solution)
        (13, ['saw  → site 2', 'kiln → site 1', 'empty: site 3'])
    """

    problem = "qap"
    title = "quadratic assignment problem"
    generator_options = (
        GeneratorOption("flows", (0.0, 100.0), "The range of the flow between two facilities."),
        GeneratorOption("distances", (1.0, 100.0), "The range of the distance between two sites."),
        generating.FIXED,
        generating.ASYMMETRIC,
        generating.INTEGER,
    )

    flow: Array
    distance: Array

    def __init__(
        self,
        flow: Any,
        distance: Any,
        fixed: Any = None,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        site_labels: Iterable[object] | None = None,
    ) -> None:
        axes = LayoutAxes.named(labels, site_labels)
        flow = read_array(flow, "flow", (axes.facilities, axes.facilities))
        distance = read_array(distance, "distance", (axes.sites, axes.sites), Absent.DISTANCE)
        self.flow = checked(flow, "flow", (len(flow), len(flow)))
        self.distance = checked(distance, "distance", (len(distance), len(distance)))
        super().__init__((len(flow), len(distance)), fixed, name, axes)

    def _product(self) -> tuple[Array, Array]:
        return np.pad(self.flow, (0, self.spare_levels)), self.distance

    def _payments(self, sites: Array) -> list[Factors]:
        return [*super()._payments(sites), (self.flow, self.distance[np.ix_(sites, sites)])]

    def _linearised_arrays(self) -> list[Array]:
        flow, distance = self._product()
        flow = flow[:, None, :, None]
        distance = distance[None, :, None, :]
        pair = np.zeros((self.levels,) * 4)
        np.multiply(flow, distance, out=pair, where=(flow != 0) & (distance != 0))
        pair[pair == -inf] = inf  # a bar times a negative number is still a bar
        return [*super()._linearised_arrays(), pair]

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import layouts

        layouts.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import layouts

        layouts.bound(self, task, offer)

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        check_room(size, size)
        flow = draw.between_places(draw.uniform("flows", size, size))
        distance = draw.between_places(draw.uniform("distances", size, size))
        return cls(flow, distance, draw.fixed(size), name=draw.name)

    def tables(self) -> list[Table]:
        flows = Table("Flows", self.flow, self.labels, self.labels)
        distances = Table("Distances", self.distance, self.site_labels, self.site_labels)
        return [flows, distances, *super().tables()]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"flow": self.flow, "distance": self.distance}
