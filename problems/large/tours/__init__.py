"""The TSP: iterated 3-opt, the Held-Karp bound, and the graph for the subtour formulation.

`circuit` turns the rules into a closed cycle. `by_matrix` works from all the costs, and `by_points` from coordinates
alone, for tours whose matrix would be too large. `patching` gives directed costs a good start.
"""

from itertools import permutations
from typing import TYPE_CHECKING

from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task, TourGraph

from . import by_matrix, by_points
from .circuit import Route

if TYPE_CHECKING:
    from ...tsp import TSP

_FEWEST_CITIES = 4
"""A kick needs four segments, and a 1-tree three nodes."""


def search(instance: "TSP", task: Task, offer: OfferSolution) -> None:
    """Offer better and better tours until the task is stopped."""
    route = Route(instance.size, task.rules)
    if instance.size < _FEWEST_CITIES:
        for order in permutations(range(instance.size)):
            offer(order)
    elif by_points.suits(instance, route):
        by_points.search(instance, route, task, offer)
    else:
        by_matrix.search(by_matrix.circuit_of(instance, route), task, offer)


def bound(instance: "TSP", task: Task, offer: OfferBound) -> None:
    """Offer rising bounds until they settle."""
    route = Route(instance.size, task.rules)
    if by_points.suits(instance, route):
        by_points.bound(instance, task, offer)
    elif route.size >= 3:
        by_matrix.bound(by_matrix.circuit_of(instance, route), task, offer)


def graph(instance: "TSP", task: Task) -> TourGraph:
    """The edges that a tour may use if it is to be as good as `task.start`."""
    return by_matrix.graph(by_matrix.circuit_of(instance, Route(instance.size, task.rules)), task)
