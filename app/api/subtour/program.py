"""The program of Dantzig, Fulkerson and Johnson, with the subtour constraints found so far."""

from math import fsum

import numpy as np
from scipy.sparse import csr_array

from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.heuristic import TourGraph


class SubtourProgram:
    """One column for each edge. Each row bounds the sum of some columns.

    Every cycle has as many edges as nodes, so the cheapest edge's cost is taken out of all of them. What costs have in
    common would otherwise hide their differences from the solver. `offset` puts it back.
    """

    def __init__(self, graph: TourGraph) -> None:
        self._graph = graph
        common = min(graph.costs.tolist(), default=0.0)
        self._costs = graph.costs - common
        self.offset = common * graph.nodes
        self._rows: list[Array] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._known_sets: set[bytes] = set()
        for node in range(graph.nodes):
            if graph.directed:
                self._add_row(graph.tails == node, 1, 1)
                self._add_row(graph.heads == node, 1, 1)
            else:
                self._add_row((graph.tails == node) | (graph.heads == node), 2, 2)

    def forbid_subtours(self, sets: list[Array]) -> int:
        """Allow each mask of nodes fewer edges than it has nodes. Returns how many of these rows are new."""
        graph = self._graph
        rows_before = len(self._rows)
        for side in sets:
            # Either side of a cut says the same, and the smaller has fewer edges.
            inside = min(side, ~side, key=lambda nodes: (nodes.sum(), nodes[0]))
            if inside.tobytes() not in self._known_sets:
                self._known_sets.add(inside.tobytes())
                self._add_row(inside[graph.tails] & inside[graph.heads], -np.inf, inside.sum() - 1)
        return len(self._rows) - rows_before

    def cost_of(self, used: Array) -> float:
        """The cost of a mask of edges, without the offset."""
        return fsum(self._costs[used])

    def model(self, integer: bool) -> Model:
        columns = len(self._costs)
        starts = np.cumsum([0, *map(len, self._rows)])
        entries = (np.ones(starts[-1]), np.concatenate(self._rows), starts)
        return Model(
            cost=self._costs,
            matrix=csr_array(entries, shape=(len(self._rows), columns)),
            row_lower=np.array(self._lower, float),
            row_upper=np.array(self._upper, float),
            lower=self._graph.required.astype(float),
            upper=np.ones(columns),
            integer=np.ones(columns, bool) if integer else None,
        )

    def _add_row(self, columns: Array, lower: float, upper: float) -> None:
        self._rows.append(np.flatnonzero(columns))
        self._lower.append(lower)
        self._upper.append(upper)
