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
from .shared.labels import square_frame
from .shared.placement import Placement


class QAP(Placement):
    """Place facilities on sites, paying `flow[i][j] * distance[r][s]` for all i and j, and `fixed[i][r]`.

    There may be more sites than facilities. `inf` bars a choice, unless it is multiplied by zero.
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
        (flow, facilities), (distance, sites) = square_frame(flow, "flow"), square_frame(distance, "distance")
        self.flow = checked(flow, "flow", (len(flow), len(flow)))
        self.distance = checked(distance, "distance", (len(distance), len(distance)))
        labels, site_labels = facilities if labels is None else labels, sites if site_labels is None else site_labels
        super().__init__((len(flow), len(distance)), fixed, name, labels, site_labels)

    def _padded_flow(self) -> Array:
        return np.pad(self.flow, (0, self.levels - self.size))

    def _product(self) -> tuple[Array, Array]:
        return self._padded_flow(), self.distance

    def _payments(self, sites: Array) -> list[Iterable[Iterable[float]]]:
        flows, distances = self.flow.ravel().tolist(), self.distance[np.ix_(sites, sites)].ravel().tolist()
        return [*super()._payments(sites), zip(flows, distances, strict=True)]

    def _linearised_arrays(self) -> list[Array]:
        flow, distance = self._padded_flow()[:, None, :, None], self.distance[None, :, None, :]
        pair = np.zeros((self.levels,) * 4)
        np.multiply(flow, distance, out=pair, where=(flow != 0) & (distance != 0))
        return [*self._padded_arrays(), np.where(pair == -inf, inf, pair)]

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        check_room(size, size)
        flow, distance = (draw.between_places(draw.uniform(option, size, size)) for option in ("flows", "distances"))
        return cls(flow, distance, draw.fixed(size), name=draw.name)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from .large import layouts

        layouts.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from .large import layouts

        layouts.bound(self, task, offer)

    def tables(self) -> list[Table]:
        flows = Table("Flows", self.flow, self.labels, self.labels)
        distances = Table("Distances", self.distance, self.site_labels, self.site_labels)
        return [flows, distances, *super().tables()]

    def to_fields(self) -> dict[str, Any]:
        return super().to_fields() | {"flow": self.flow, "distance": self.distance}
