"""The bound of Held and Karp.

A 1-tree is a spanning tree on all nodes but 0, with two edges at node 0. Every cycle is one, so the cheapest is a lower
bound. Penalties on the nodes change no cycle's rank, and push the cheapest 1-tree towards a cycle.

With directed costs a tree may use an arc in either direction, and each node has one penalty for leaving it and one for
entering it. The best penalties give the value of the LP with subtour constraints in both cases.
"""

from math import inf

import numpy as np

from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array

from ..ascent import Relaxation, Relaxed
from ..matching import cheapest_matching
from .circuit import Circuit

_span = Kernel("diaby.problems.large.kernels.spanning_tree", "span")


class HeldKarp(Relaxation):
    """The relaxation of one circuit. Penalties are an array [2, node]: for leaving, and for entering."""

    source = "the Held-Karp bound"

    def __init__(self, circuit: Circuit) -> None:
        super().__init__(circuit.costs)
        self._circuit = circuit
        self._transposed = self.costs
        if circuit.directed:
            self._transposed = np.ascontiguousarray(self.costs.T)
        self._order = np.zeros(self._size, np.int64)
        self._parent = np.zeros(self._size, np.int64)
        self._weight = np.zeros(self._size)

    def most_for(self, cycle: Array) -> int:
        """No less than the true cost of a cycle."""
        legs = self.costs[cycle, np.roll(cycle, -1)]
        return int(legs.astype(np.int64).sum()) + self._size * self._error

    def penalised(self, penalties: Array) -> Array:
        return self.costs + penalties[0, :, None] + penalties[1]

    def nearness(self, penalties: Array) -> Array:
        """[a, b]: how much the cheapest 1-tree rises if it must hold that arc. This is Helsgaun's α."""
        self._grow_tree(penalties)
        weights = self.penalised(penalties)
        nearness = weights - self._heaviest_on_paths()
        if self._circuit.directed:
            nearness[0] = weights[0] - weights[0].min()
            nearness[:, 0] = weights[:, 0] - weights[:, 0].min()
        else:
            replaced = self._neighbours_of_home(penalties)[-1]
            nearness[0] = weights[0] - weights[0, replaced]
            nearness[0, self._circuit.required] = 0
            nearness[:, 0] = nearness[0]
        return nearness

    def _heaviest_on_paths(self) -> Array:
        """[a, b]: the greatest weight on the path between them in the last tree."""
        rank = np.argsort(self._order)
        heaviest = np.full((self._size, self._size), -inf)  # by rank, which keeps the slices contiguous
        for joined in range(2, self._size):
            node = self._order[joined]
            row = np.maximum(heaviest[rank[self._parent[node]], :joined], self._weight[node])
            heaviest[joined, :joined] = row
            heaviest[:joined, joined] = row
        return heaviest[np.ix_(rank, rank)]

    def _grow_tree(self, penalties: Array) -> None:
        leaving, entering = penalties
        _span(self._size, self.costs, self._transposed, leaving, entering, self._order, self._parent, self._weight)

    def _neighbours_of_home(self, penalties: Array) -> list[int]:
        """The two nodes that the 1-tree joins to node 0: the one after it, then the one before."""
        outward = self.costs[0] + penalties[1]
        if self._circuit.directed:
            inward = self._transposed[0] + penalties[0]
            return [int(outward.argmin()), int(inward.argmin())]
        required = self._circuit.required
        cheapest = np.argsort(outward)[:4].tolist()
        return [*required, *(node for node in cheapest if node not in required)][:2]

    def _one_tree(self, penalties: Array) -> tuple[Array, Array]:
        """The tails and the heads of the arcs of the cheapest 1-tree."""
        self._grow_tree(penalties)
        children = self._order[2:]
        parents = self._parent[children]
        downward = self.costs[parents, children] + penalties[0, parents] + penalties[1, children]
        is_downward = downward == self._weight[children]
        after, before = self._neighbours_of_home(penalties)
        tails = np.append(np.where(is_downward, parents, children), [0, before])
        heads = np.append(np.where(is_downward, children, parents), [after, 0])
        return tails, heads

    def _relax(self, penalties: Array) -> Relaxed:
        tails, heads = self._one_tree(penalties)
        excess = np.array([np.bincount(ends, minlength=self._size) - 1 for ends in (tails, heads)])
        costs = self.costs[tails, heads]
        if np.isinf(costs).any():
            return Relaxed(inf, excess, penalties)
        value = int(costs.astype(np.int64).sum() + np.vdot(penalties.astype(np.int64), excess))
        if not self._circuit.directed:
            excess[:] = excess.sum(0)  # only the degree counts, and the two penalties of a node stay equal
        return Relaxed(value, excess, penalties)

    def _first_penalties(self) -> Array:
        """For directed costs, the duals of the assignment problem, so that the bound starts no lower than that one."""
        penalties = np.zeros((2, self._size))
        if not self._circuit.directed:
            return penalties
        successors = cheapest_matching(self.costs)
        if successors is None:
            return penalties
        # Bellman and Ford: lower each column's price until no row would rather leave its own column for that one.
        regret = self.costs - self.costs[np.arange(self._size), successors, None]
        prices = np.zeros(self._size)
        changed_rows = np.arange(self._size)
        for _ in range(self._size):
            lowered = (regret[changed_rows] + prices[successors[changed_rows], None]).min(0, initial=inf)
            changed_rows = np.flatnonzero((lowered < prices)[successors])
            prices = np.minimum(prices, lowered)
            if not changed_rows.size:
                break
        penalties[0] = -(self.costs - prices).min(1)
        penalties[1] = -prices
        return penalties
