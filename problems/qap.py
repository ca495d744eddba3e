"""The quadratic assignment problem."""

from collections.abc import Iterable
from math import inf
from typing import Any, Self

import numpy as np

from diaby.core.model.costs import Costs
from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import GeneratorOption

from . import _random
from ._checks import check_room, checked, square_frame
from ._placement import Placement


class QAP(Placement):
    """Place facilities on sites, paying `flow[i][j] * distance[r][s]` for all i and j, and `fixed[i][r]`.

    There may be more sites than facilities. `inf` bars a choice, unless it is multiplied by zero.
    """

    problem = "qap"
    title = "quadratic assignment problem"
    generator_options = (
        GeneratorOption("flows", (0.0, 100.0), "The range of the flow between two facilities."),
        GeneratorOption("distances", (1.0, 100.0), "The range of the distance between two sites."),
        _random.FIXED,
        _random.ASYMMETRIC,
        _random.INTEGER,
    )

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

    def costs(self) -> Costs:
        return Costs.of(self.levels, *self._padded_arrays(), product=(self._padded_flow(), self.distance))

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
        draw = _random.Draw(cls, size, seed, options)
        check_room(size, size)
        flow, distance = (draw.between_places(draw.uniform(option, size, size)) for option in ("flows", "distances"))
        return cls(flow, distance, draw.fixed(size), name=draw.name)

    def _fields(self) -> dict[str, Any]:
        return super()._fields() | {"flow": self.flow, "distance": self.distance}
