"""The QAP: annealing and tabu search in a population, and the bound of Gilmore and Lawler."""

import logging
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.runtime import memory

from . import gilmore_lawler
from .assignments.placing import search_placements
from .assignments.walk import Walk
from .pace import Pace, generator
from .restrictions import Restrictions
from .scaled import largest_finite, signed

if TYPE_CHECKING:
    from ..qap import QAP

_log = logging.getLogger("diaby")
_anneal = Kernel("diaby.problems.large.kernels.layout", "anneal")
_tabu_search = Kernel("diaby.problems.large.kernels.layout", "tabu_search")

_MATRICES = 24
"""About how many arrays of the distances' size the search and the bound hold between them, on a few threads."""

_PAIRS_PER_STEP = 5
"""A move of the tabu search takes one unit of work for this many pairs of a facility and a site."""

_TENURES = (0.15, 0.2, 0.4, 1.5)
"""Each tabu search draws its longest tenure from these, times the size. Short suits random costs, and long a grid."""


def search(instance: "QAP", task: Task, offer: OfferSolution) -> None:
    """Offer better and better layouts until the task is stopped."""
    memory.require(lambda sites: _MATRICES * 8 * sites**2, instance.levels, "a search on the matrices of a layout")
    restrictions = Restrictions.of_layout(task.rules, instance.size, instance.levels)
    layers = _layers(instance, restrictions, task.rules.maximize)
    _log.info("Searching by annealing and tabu search, in a population on each thread")
    search_placements(lambda own: _LayoutWalk(layers, own), restrictions, task, offer)


def bound(instance: "QAP", task: Task, offer: OfferBound) -> None:
    """Offer the Gilmore-Lawler bound."""
    restrictions = Restrictions.of_layout(task.rules, instance.size, instance.levels)
    leaders = gilmore_lawler.of_product(instance, restrictions, task.rules.maximize)
    gilmore_lawler.offer_matching(leaders, restrictions, task, offer)


class _Layers(NamedTuple):
    """The objective as `kernels.layout` describes it, with bars and rules as penalties, padded to the sites."""

    facilities: int
    flows: Array
    distances: Array
    fixed: Array
    penalty: float


def _layers(instance: "QAP", restrictions: Restrictions, maximize: bool) -> _Layers:
    facilities = instance.size
    sites = instance.levels
    flow = signed(instance.flow, maximize)
    distance = instance.distance
    alone = np.zeros((facilities, sites))
    if instance.fixed is not None:
        alone = signed(instance.fixed, maximize)

    spread = np.abs(_finite(flow)).sum() * largest_finite(distance) + facilities * largest_finite(alone)
    penalty = float(4 * spread) or 1.0
    products = [(_finite(flow), _finite(distance))]
    if np.isinf(distance).any():
        products.append((penalty * (flow != 0), np.isinf(distance)))
    if np.isinf(flow).any():
        products.append((penalty * np.isinf(flow), distance != 0))
    if restrictions.before:
        is_later = np.tri(sites, k=-1)
        products.append((penalty * restrictions.precedes, is_later))

    fixed = np.where(np.isinf(alone) | ~restrictions.allowed, penalty, alone)
    flows = []
    distances = []
    for between_facilities, between_sites in products:
        fixed += np.outer(between_facilities.diagonal(), between_sites.diagonal())
        for one, other in _both_ways(between_facilities, between_sites.astype(float)):
            flows.append(np.pad(_off_diagonal(one), (0, sites - facilities)))
            distances.append(_off_diagonal(other))
    fixed = np.pad(fixed, [(0, sites - facilities), (0, 0)])
    return _Layers(facilities, np.array(flows, order="C"), np.array(distances, order="C"), fixed, penalty)


def _both_ways(flow: Array, distance: Array) -> list[tuple[Array, Array]]:
    """Layers that hold what i pays j and what j pays i. One is enough if either matrix is symmetric."""
    if np.array_equal(distance, distance.T):
        return [(flow + flow.T, distance)]
    if np.array_equal(flow, flow.T):
        return [(flow, distance + distance.T)]
    return [(flow, distance), (flow.T, distance.T)]


def _finite(values: Array) -> Array:
    return np.where(np.isinf(values), 0.0, values)


def _off_diagonal(matrix: Array) -> Array:
    return matrix - np.diag(matrix.diagonal())


class _LayoutWalk(Walk):
    def __init__(self, layers: _Layers, task: Task) -> None:
        sites = len(layers.fixed)
        super().__init__(sites, layers.penalty, task)
        self._layers = layers
        self._table = np.zeros((sites, sites))
        scratch = (np.zeros(sites), np.zeros(sites))
        self._layout = (layers.facilities, len(layers.flows), layers.flows, layers.distances, self._table, *scratch)
        self._random = generator(task.seed)
        self._tabu_pace = Pace(first=8)

    def value(self, permutation: Array) -> float:
        layers = self._layers
        between = layers.distances[:, permutation[:, None], permutation]
        return float(layers.fixed[np.arange(self.size), permutation].sum() + (layers.flows * between).sum() / 2)

    def restart(self, permutation: Array) -> None:
        super().restart(permutation)
        self._table[:] = self._layers.fixed
        for flow, distance in zip(self._layers.flows, self._layers.distances, strict=True):
            self._table += flow @ distance[:, permutation].T

    def _anneal(self, temperature: float, work: int) -> None:
        _anneal(*self.state, *self._layout, temperature, work)

    def intensify(self, work: int) -> bool:
        """Tabu search."""
        swap_costs = np.zeros((self.size, self.size))
        shift = np.zeros(self.size)
        tabu_until = np.zeros((self.size, self.size), np.int64)
        longest_tenure = int(self._random.choice(_TENURES) * self.size) + 1
        step_work = self._layers.facilities * self.size // _PAIRS_PER_STEP + self.size
        done = 0
        for steps in self._tabu_pace.portions(work // step_work + 1, self.stop):
            _tabu_search(*self.state, *self._layout, swap_costs, shift, tabu_until, longest_tenure, done, steps)
            done += steps
        return True
