"""Finding the sets of nodes that a solution leaves too loosely joined to the rest."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import TourGraph
from diaby.core.runtime.stop import Stop

_TOLERANCE = 1e-6

_VIOLATED = 2 - 1e-3
"""A tour crosses every cut twice. A cut that falls short by less than this is not worth a row."""


def violated_sets(graph: TourGraph, values: Array, stop: Stop) -> list[Array]:
    """Masks of nodes: the components if there are several, and otherwise light cuts, among them the lightest."""
    count, component = _components(graph, values > _TOLERANCE)
    if count > 1:
        return [component == number for number in range(count)]
    # Some lightest cut separates no edge that is used in full, so each path of those can be one node.
    count, path = _components(graph, values > 1 - _TOLERANCE)
    weights = np.zeros((count, count))
    np.add.at(weights, (path[graph.tails], path[graph.heads]), values)
    return [members[path] for members in _light_cuts(weights + weights.T, stop)]


def cycle_of(graph: TourGraph, used: Array) -> Array:
    """The nodes in order from node 0, when the edges used are one cycle."""
    onward: list[list[int]] = [[] for _ in range(graph.nodes)]
    for tail, head in zip(graph.tails[used].tolist(), graph.heads[used].tolist(), strict=True):
        onward[tail].append(head)
        if not graph.directed:
            onward[head].append(tail)
    cycle = [0, onward[0][0]]
    while len(cycle) < graph.nodes:
        cycle.append(next(node for node in onward[cycle[-1]] if node != cycle[-2]))
    return np.array(cycle)


def _components(graph: TourGraph, used: Array) -> tuple[int, Array]:
    edges = (graph.tails[used], graph.heads[used])
    adjacency = coo_array((np.ones(used.sum()), edges), shape=(graph.nodes, graph.nodes))
    return connected_components(adjacency, directed=False)


def _light_cuts(weights: Array, stop: Stop) -> list[Array]:
    """The violated cuts among those that Stoer and Wagner's algorithm meets on its way to the lightest."""
    np.fill_diagonal(weights, 0)
    members = np.eye(len(weights), dtype=bool)
    cuts = []
    while len(weights) > 1 and not stop:
        *_, previous, last = _by_attachment(weights)
        if weights[last].sum() < _VIOLATED:
            cuts.append(members[last].copy())
        members[previous] |= members[last]
        weights[previous] += weights[last]
        weights[:, previous] += weights[:, last]
        weights[previous, previous] = 0
        members = np.delete(members, last, 0)
        weights = np.delete(np.delete(weights, last, 0), last, 1)
    return cuts


def _by_attachment(weights: Array) -> list[int]:
    """The nodes in an order in which each is the most tightly joined to those before it."""
    order = []
    attachment = np.zeros(len(weights))
    for _ in range(len(weights)):
        node = int(attachment.argmax())
        order.append(node)
        attachment += weights[node]
        attachment[node] = -np.inf
    return order
