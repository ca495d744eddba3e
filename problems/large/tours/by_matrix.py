"""The search, the bound and the graph of a tour whose whole matrix fits in memory."""

import logging
from collections import deque
from functools import partial
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task, TourGraph
from diaby.core.plugins.instance import Solution
from diaby.core.runtime import memory

from ..ascent import typical_difference
from ..scaled import largest_finite
from . import patching
from .circuit import Circuit, Route
from .held_karp import HeldKarp
from .local_search import Graph, search_cycles

if TYPE_CHECKING:
    from ...tsp import TSP

_log = logging.getLogger("diaby")

_MATRICES = 12
"""About how many arrays of the matrix's size the search and the bound hold between them."""

# A node's neighbours are its nearest by α, which finds the edges between clusters, and then its cheapest.
_NEAREST = 5
_NEIGHBOURS = 8

# The search needs only rough penalties: this many rounds, and no more than this share of the time.
_ROUGH_ROUNDS = 200
_ROUGH_SHARE = 0.15

_ROUNDING = 2.0**-48
"""The relative error in the gain of a move, with a margin."""


def circuit_of(instance: "TSP", route: Route) -> Circuit:
    memory.require(lambda size: _MATRICES * 8 * size**2, instance.size, "a search on the matrix of a tour")
    return Circuit(instance.matrix, route)


def search(circuit: Circuit, task: Task, offer: OfferSolution) -> None:
    start = task.start or _nearest_neighbour_tour(circuit)
    offer(start)
    graph, scale = _search_graph(circuit, task)
    route = circuit.route
    if circuit.directed and not route.has_position_rules:
        cycle = patching.improved(graph.costs, route.cycle_of(start), task.stop)
        start = route.solution_of(cycle, directed=True)
        offer(start)
    _log.info("Searching by iterated 3-opt on %d neighbours of each city", graph.degree)
    search_cycles(graph, scale, route, start, task, offer)


def bound(circuit: Circuit, task: Task, offer: OfferBound) -> None:
    for found in HeldKarp(circuit).bounds(task):
        offer(found)


def graph(circuit: Circuit, task: Task) -> TourGraph:
    useful = np.isfinite(circuit.costs)
    if task.start is not None and circuit.size >= 3:
        held_karp = HeldKarp(circuit)
        (relaxed,) = deque(held_karp.ascend(task.stop), maxlen=1)
        room = held_karp.most_for(circuit.route.cycle_of(task.start)) - relaxed.value
        useful &= held_karp.nearness(relaxed.penalties) <= room
    if not circuit.directed:
        useful = np.triu(useful)
    tails, heads = np.nonzero(useful)
    return TourGraph(
        nodes=circuit.size,
        tails=tails,
        heads=heads,
        costs=circuit.costs[tails, heads],
        required=(tails == 0) & np.isin(heads, circuit.required),
        directed=circuit.directed,
        decode=partial(circuit.route.solution_of, directed=circuit.directed),
    )


def _nearest_neighbour_tour(circuit: Circuit) -> Solution:
    """Go on to the nearest city whose predecessors have been visited, and then move what the other rules need moved."""
    route = circuit.route
    restrictions = route.restrictions
    waiting_for = np.zeros(circuit.size, np.int64)
    if restrictions.before:
        waiting_for[route.node_of] = restrictions.precedes.sum(0)
    city_of = dict(zip(route.node_of.tolist(), range(restrictions.items), strict=True))
    is_unvisited = np.ones(circuit.size, bool)
    cycle = [0]
    while len(cycle) < circuit.size:
        here = cycle[-1]
        is_unvisited[here] = False
        if restrictions.before and here in city_of:
            waiting_for[route.node_of] -= restrictions.precedes[city_of[here]]
        ready = np.flatnonzero(is_unvisited & (waiting_for == 0))
        cycle.append(int(ready[circuit.costs[here, ready].argmin()]))
    cities = route.solution_of(np.array(cycle), directed=True)
    positions = restrictions.nearest_kept(np.argsort(cities))
    return tuple(np.argsort(positions).tolist())


def _search_graph(circuit: Circuit, task: Task) -> tuple[Graph, float]:
    """What the kernel searches, and the scale of its costs.

    These carry the Held-Karp penalties, which change no tour's rank but make a promising move look promising early.
    """
    held_karp = HeldKarp(circuit)
    time_to_keep = (1 - _ROUGH_SHARE) * task.stop.seconds_left()
    for rounds, relaxed in enumerate(held_karp.ascend(task.stop)):  # noqa: B007  (the last one is wanted)
        if rounds == _ROUGH_ROUNDS or task.stop.seconds_left() < time_to_keep:
            break
    costs = held_karp.penalised(relaxed.penalties)
    nearness = costs
    if relaxed.value < inf:
        nearness = held_karp.nearness(relaxed.penalties)
    scale = typical_difference(costs)
    degree = min(_NEIGHBOURS, circuit.size - 1)
    leading_to = _neighbours(costs.T, nearness.T, degree)
    led_to = _neighbours(costs, nearness, degree)

    penalty = 2 * circuit.size * largest_finite(costs) + 1
    costs[np.isinf(costs)] = penalty
    costs[0, circuit.required] -= penalty
    costs[circuit.required, 0] -= penalty
    tolerance = max(0.5, _ROUNDING * largest_finite(costs))
    no_home_costs = np.zeros(1)
    neighbours = np.stack([leading_to, led_to])
    return Graph(circuit.size, circuit.directed, False, costs, no_home_costs, degree, neighbours, tolerance), scale


def _neighbours(costs: Array, nearness: Array, degree: int) -> Array:
    """For each row, `degree` other nodes, cheapest first."""
    size = len(costs)
    chosen = np.zeros((size, degree), np.int64)
    for node in range(size):
        others = np.delete(np.arange(size), node)
        priority = costs[node, others]
        nearest = np.argpartition(nearness[node, others], min(_NEAREST, degree) - 1)[:_NEAREST]
        priority[nearest] = -inf
        picked = others[np.argpartition(priority, degree - 1)[:degree]]
        chosen[node] = picked[np.argsort(costs[node, picked])]
    return chosen
