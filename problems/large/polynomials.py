"""The GQAP and the CAP: annealing in a population, and the bound of Gilmore and Lawler."""

import logging
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task

from . import gilmore_lawler
from .assignments.placing import search_placements
from .assignments.walk import Walk
from .restrictions import Restrictions
from .scaled import largest_finite, signed

if TYPE_CHECKING:
    from ..shared.polynomial import Polynomial

_log = logging.getLogger("diaby")
_anneal = Kernel("diaby.problems.large.kernels.polynomial", "anneal")


def search(instance: "Polynomial", task: Task, offer: OfferSolution) -> None:
    """Offer better and better placements until the task is stopped."""
    restrictions = Restrictions.of_layout(task.rules, instance.size, instance.levels)
    objective = _Objective(instance, restrictions, task.rules.maximize)
    _log.info("Searching by annealing, in a population on each thread")
    search_placements(lambda own: _PolynomialWalk(objective, own), restrictions, task, offer)


def bound(instance: "Polynomial", task: Task, offer: OfferBound) -> None:
    """Offer the Gilmore-Lawler bound."""
    maximize = task.rules.maximize
    leaders = gilmore_lawler.of_arrays(instance.pair, _triple(instance), task)
    if leaders is None:
        return
    if not leaders:
        leaders = gilmore_lawler.of_terms(instance.terms, instance.size, maximize)
    leaders += gilmore_lawler.of_fixed(instance.fixed, maximize)
    restrictions = Restrictions.of_layout(task.rules, instance.size, instance.levels)
    gilmore_lawler.offer_matching(leaders, restrictions, task, offer)


def _triple(instance: "Polynomial") -> Array | None:
    return instance._arrays().get("triple")


class _Terms(NamedTuple):
    """As `kernels.polynomial.Terms`."""

    costs: Array
    choices: Array
    starts: Array
    listed: Array


class _Objective:
    """The costs to minimise, with bars and rules as penalties. Every thread reads the same one."""

    def __init__(self, instance: "Polynomial", restrictions: Restrictions, maximize: bool) -> None:
        self._facilities = instance.size
        self.sites = instance.levels
        self._sign = -1.0 if maximize else 1.0
        self._pair = _as_choices(instance.pair)
        self._triple = _as_choices(_triple(instance))
        self._before = restrictions.direct_precedences
        term_costs = signed(np.array([cost for cost, _ in instance.terms], float), maximize)
        alone = np.zeros((self._facilities, self.sites))
        if instance.fixed is not None:
            alone = signed(instance.fixed, maximize)

        spread = self._facilities * largest_finite(alone) + np.abs(term_costs[term_costs < inf]).sum()
        for dense in self._dense_arrays():
            spread += self._facilities**dense.ndim * largest_finite(dense)
        self.penalty = float(4 * spread) or 1.0

        self._fixed = np.zeros((self.sites, self.sites))
        self._fixed[: self._facilities] = np.where(restrictions.allowed, alone.clip(max=self.penalty), self.penalty)
        self._terms = _indexed(instance, term_costs.clip(max=self.penalty))

    def _dense_arrays(self) -> list[Array]:
        return [dense for dense in (self._pair, self._triple) if dense is not None]

    def arguments(self) -> tuple[Array | int | float, ...]:
        """As the kernel takes them."""
        arguments: list[Array | int | float] = [self._facilities, self._sign]
        for dense in (self._pair, self._triple):
            if dense is None:
                arguments += [False, np.zeros(1)]
            else:
                arguments += [True, dense]
        return (*arguments, *self._terms, self._fixed, len(self._before), self._before)

    def value(self, permutation: Array) -> float:
        choices = np.arange(self.sites) * self.sites + permutation
        total = self._fixed.flat[choices].sum()
        for dense in self._dense_arrays():
            paid = dense[np.ix_(*[choices[: self._facilities]] * dense.ndim)]
            total += np.where(np.isinf(paid), self.penalty, self._sign * paid).sum()
        total += self._terms.costs[np.isin(self._terms.choices, choices).all(1)].sum()
        earlier, later = self._before.T
        return float(total + self.penalty * np.count_nonzero(permutation[earlier] > permutation[later]))


def _as_choices(dense: Array | None) -> Array | None:
    """The same array with one axis for each choice of a facility and a site."""
    if dense is None:
        return None
    choices = dense.shape[0] * dense.shape[1]
    return np.ascontiguousarray(dense).reshape((choices,) * (dense.ndim // 2))


def _indexed(instance: "Polynomial", costs: Array) -> _Terms:
    sites = instance.levels
    rows = []
    for _, chosen in instance.terms:
        numbers = [facility * sites + site for facility, site in chosen]
        rows.append((numbers * 3)[:3])
    choices = np.array(rows, np.int64).reshape(-1, 3)
    mentions = np.column_stack([choices.ravel(), np.arange(choices.size) // 3])
    choice, term = np.unique(mentions, axis=0).T
    starts = np.searchsorted(choice, np.arange(sites**2 + 1))
    return _Terms(costs, choices, starts, np.ascontiguousarray(term))


class _PolynomialWalk(Walk):
    def __init__(self, objective: _Objective, task: Task) -> None:
        super().__init__(objective.sites, objective.penalty, task)
        self._objective = objective
        self._arguments = objective.arguments()

    def value(self, permutation: Array) -> float:
        return self._objective.value(permutation)

    def _anneal(self, temperature: float, work: int) -> None:
        _anneal(*self.state, *self._arguments, temperature, work)
