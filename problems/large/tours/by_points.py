"""The search and the bound of a tour between so many points that its matrix is never built.

The search goes by straight-line distances, and what it offers is priced by the true ones. The bound is the cheapest
spanning tree, from one row of true costs at a time.
"""

import logging
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import CheapBound, OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import Solution

from ..scaled import EXACT_SUMS, scaled
from .circuit import Route
from .local_search import Graph, search_cycles

if TYPE_CHECKING:
    from ...tsp import TSP

_log = logging.getLogger("diaby")

_MOST_CITIES_BY_MATRIX = 3000
"""Beyond this, preparing the matrices takes longer than they save, and gigabytes."""

_NEIGHBOURS = 8
_ROUNDING = 1e-12  # of the largest coordinate
_CITIES_PER_OFFER = 200  # the tree's weight so far is a bound too, since no distance is negative


def suits(instance: "TSP", route: Route) -> bool:
    """Whether to work from points. Positions and maximising need the matrix."""
    is_large = instance._measured is not None and instance.size > _MOST_CITIES_BY_MATRIX
    return is_large and not route.has_position_rules and not route.rules.maximize


def search(instance: "TSP", route: Route, task: Task, offer: OfferSolution) -> None:
    from scipy.spatial import KDTree

    points = _in_space(instance)
    tree = KDTree(points)
    distances, nearest = tree.query(points, _NEIGHBOURS + 1)
    start = task.start
    if start is None:
        offer(_with_ends(tree.indices.tolist(), route))  # the tree's leaves are in a fair order
        start = _with_ends(_nearest_neighbour_order(points, nearest, task), route)
        offer(start)
    _log.info("Searching by iterated 3-opt on the points alone")
    scale = float(np.median(distances[:, -1] - distances[:, 1])) / 2 or 1.0
    search_cycles(_graph(points, nearest, route), scale, route, start, task, offer)


def bound(instance: "TSP", task: Task, offer: OfferBound) -> None:
    """Prim's algorithm. A route through all the cities holds a spanning tree."""
    outside = np.arange(1, instance.size)
    links = np.full(len(outside), np.inf)
    newest = np.zeros(1, np.int64)
    weights = []
    while outside.size and not task.stop:
        links = np.minimum(links, instance._leg_costs(newest, newest, outside))
        nearest = links.argmin()
        weights.append(links[nearest])
        newest = outside[[nearest]]
        outside = np.delete(outside, nearest)
        links = np.delete(links, nearest)
        if len(outside) % _CITIES_PER_OFFER == 0:
            rounded = scaled(np.array(weights), EXACT_SUMS // instance.size)
            offer(CheapBound(int(rounded.whole.sum()) * rounded.unit, "a minimum spanning tree"))


def _in_space(instance: "TSP") -> Array:
    """x, y and z of each city. Points in a plane or on the globe are taken as they are drawn."""
    assert instance._measured is not None
    points = instance._measured[0]
    if points.shape[1] == 2 and instance.coordinates is not None:
        points = instance.coordinates
    points = points[:, :3]
    return np.pad(points - points.min(0), [(0, 0), (0, 3 - points.shape[1])])


def _nearest_neighbour_order(points: Array, nearest: Array, task: Task) -> list[int]:
    is_visited = np.zeros(len(points), bool)
    is_visited[0] = True
    order = [0]
    while len(order) < len(points) and not task.stop:
        here = order[-1]
        onward = next((city for city in nearest[here].tolist() if not is_visited[city]), None)
        if onward is None:
            rest = np.flatnonzero(~is_visited)
            onward = int(rest[np.square(points[rest] - points[here]).sum(1).argmin()])
        is_visited[onward] = True
        order.append(onward)
    return order + np.flatnonzero(~is_visited).tolist()


def _with_ends(order: list[int], route: Route) -> Solution:
    """The cycle through the cities in that order, from the route's start, and with its end moved to last."""
    rules = route.rules
    first = order.index(rules.start or 0)
    order = order[first:] + order[:first]
    if rules.end is not None:
        order.remove(rules.end)
        order.append(rules.end)
    return tuple(order)


def _graph(points: Array, nearest: Array, route: Route) -> Graph:
    nodes = route.node_of
    positions = np.zeros((route.size, 3))
    positions[nodes] = points
    # Each point is its own nearest, except that among equal points it may come later, or not at all.
    is_own = nearest == np.arange(len(points))[:, None]
    others = np.take_along_axis(nearest, np.argsort(is_own, axis=1, kind="stable"), 1)[:, :_NEIGHBOURS]
    neighbours = np.zeros((route.size, _NEIGHBOURS), np.int64)
    neighbours[nodes] = nodes[others]

    extent = float(points.max()) or 1.0
    home_costs = np.linalg.norm(positions - positions[0], axis=1)
    if route.is_open:
        neighbours[0] = 1 + np.arange(_NEIGHBOURS)
        home_costs[:] = 0
        home_costs[route.pinned_ends] = -10 * extent  # more than a move can gain by giving up that end
    both_ways = np.stack([neighbours, neighbours])
    return Graph(route.size, False, True, positions, home_costs, _NEIGHBOURS, both_ways, _ROUNDING * extent)
