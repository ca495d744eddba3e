"""The bound of Gilmore and Lawler, for the QAP, the GQAP and the CAP.

A facility on a site is a leader. It pays at least its own cost, and the least that it could pay with the others, were
they placed to suit it alone. The cheapest matching of facilities to sites at these prices is a lower bound.
"""

from fractions import Fraction
from math import inf, isqrt
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.model.costs import Term
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import CheapBound, OfferBound, Task

from .matching import matching_cost
from .restrictions import Restrictions
from .scaled import EXACT_SUMS, Scaled, added, in_one_unit, scaled, signed

if TYPE_CHECKING:
    from ..qap import QAP

_SOURCE = "the Gilmore-Lawler bound"


def offer_matching(leaders: list[Scaled], restrictions: Restrictions, task: Task, offer: OfferBound) -> None:
    """Offer the bound for leaders' prices that are the sum of these arrays [facility, site]."""
    prices = added(leaders, EXACT_SUMS // restrictions.places)
    whole = np.where(restrictions.allowed, prices.whole, inf)

    def offer_whole(value: float) -> None:
        if value == inf:
            offer(CheapBound(None, _SOURCE))
        elif task.rules.maximize:
            offer(CheapBound(-int(value) * prices.unit, _SOURCE))
        else:
            offer(CheapBound(int(value) * prices.unit, _SOURCE))

    offer_whole(whole.min(1).sum())  # in case the matching takes longer than there is
    offer_whole(matching_cost(whole))


def of_fixed(fixed: Array | None, maximize: bool) -> list[Scaled]:
    """The leaders' own costs, if there are any."""
    if fixed is None:
        return []
    return [scaled(signed(fixed, maximize), EXACT_SUMS)]


def of_product(instance: "QAP", restrictions: Restrictions, maximize: bool) -> list[Scaled]:
    """The leaders' prices in a QAP. With the others free, the largest flows take the shortest distances."""
    facilities = instance.size
    flow, distance = _scaled_factors(_unbarred(signed(instance.flow, maximize)), _unbarred(instance.distance))
    pinned, taken = np.array(sorted(dict(restrictions.fix).items()), int).reshape(-1, 2).T
    free = np.setdiff1d(np.arange(facilities), pinned)
    vacant = np.setdiff1d(np.arange(instance.levels), taken)

    prices = np.zeros((facilities, instance.levels))
    free_flow = flow.whole[np.ix_(free, free)]
    vacant_distance = distance.whole[np.ix_(vacant, vacant)]
    own = np.outer(free_flow.diagonal(), vacant_distance.diagonal())
    to_pinned = flow.whole[np.ix_(free, pinned)] @ distance.whole[np.ix_(vacant, taken)].T
    from_pinned = flow.whole[np.ix_(pinned, free)].T @ distance.whole[np.ix_(taken, vacant)]
    prices[np.ix_(free, vacant)] = own + to_pinned + from_pinned + _least_products(free_flow, vacant_distance)
    prices[pinned, taken] = (flow.whole[np.ix_(pinned, pinned)] * distance.whole[np.ix_(taken, taken)]).sum(1)

    # Each product may be overstated by this much, if a factor was rounded.
    error = flow.error * distance.largest + distance.error * flow.largest
    prices -= facilities * error
    return [Scaled(prices, flow.unit * distance.unit), *of_fixed(instance.fixed, maximize)]


def _unbarred(values: Array) -> Array:
    """A barred factor is multiplied by zero or never paid, so any number may stand in for it."""
    barred = np.isinf(values)
    return np.where(barred, np.max(values, where=~barred, initial=0), values)


def _scaled_factors(flow: Array, distance: Array) -> tuple[Scaled, Scaled]:
    """Both as whole numbers whose products add up exactly. One that needs few digits leaves the rest to the other."""
    limit = EXACT_SUMS // (2 * len(flow))
    scaled_flow = scaled(flow, isqrt(limit))
    scaled_distance = scaled(distance, limit // max(scaled_flow.largest, 1))
    return scaled(flow, limit // max(scaled_distance.largest, 1)), scaled_distance


def _least_products(flow: Array, distance: Array) -> Array:
    """[i, r]: the least sum of products of row i's flows with distinct distances of row r, without the diagonals."""
    if len(flow) < 2:
        return np.zeros((len(flow), len(distance)))
    falling = -np.sort(-_without_diagonal(flow))
    rising = np.sort(_without_diagonal(distance))
    others = len(flow) - 1
    # With sites to spare, positive flows take the very shortest distances, and negative flows the very longest.
    return falling.clip(min=0) @ rising[:, :others].T + falling.clip(max=0) @ rising[:, -others:].T


def _without_diagonal(matrix: Array) -> Array:
    return matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1)


def of_arrays(pair: Array | None, triple: Array | None, task: Task) -> list[Scaled] | None:
    """The leaders' prices from dense costs, each by a matching of its own. None if the task was stopped first."""
    dense = pair if pair is not None else triple
    if dense is None:
        return []
    facilities, sites = dense.shape[:2]
    rows = []
    for facility in range(facilities):
        with_others = _costs_with_others(pair, triple, facility, task)
        prices = np.zeros(sites)
        for site, costs in enumerate(with_others.whole):
            if task.stop:
                return None
            rest = np.delete(np.delete(costs, facility, 0), site, 1)
            prices[site] = costs[facility, site] + matching_cost(rest)
        rows.append(Scaled(prices, with_others.unit))
    wholes, unit = in_one_unit(rows, EXACT_SUMS)
    return [Scaled(np.array(wholes), unit)]


def _costs_with_others(pair: Array | None, triple: Array | None, facility: int, task: Task) -> Scaled:
    """[r, j, s]: the least that the facility pays on site r on account of j on site s."""
    maximize = task.rules.maximize
    parts = []
    if pair is not None:
        # Both leaders of a pair pay half of its two entries, which is stronger than one entry each.
        for entries in (pair[facility], pair[:, :, facility].transpose(2, 0, 1)):
            half = scaled(signed(entries, maximize), EXACT_SUMS)
            parts.append(Scaled(half.whole, half.unit / 2))
    if triple is not None:
        least = _least_thirds(signed(triple[facility], maximize), facility)
        thirds = scaled(least, EXACT_SUMS // len(triple))
        parts.append(Scaled(thirds.whole.sum(-1), thirds.unit))
    return added(parts, EXACT_SUMS // len(parts[0].whole))


def _least_thirds(entries: Array, facility: int) -> Array:
    """[r, j, s, k]: the least of `entries[r, j, s, k, p]` over the sites p that k can take beside the first two."""
    r, j, s, k, p = np.ogrid[tuple(slice(length) for length in entries.shape)]
    fits_first = (k == facility) == (p == r)
    fits_second = (k == j) == (p == s)
    return np.min(entries, axis=-1, where=fits_first & fits_second, initial=inf)


def of_terms(terms: tuple[Term, ...], size: int, maximize: bool) -> list[Scaled]:
    """The leaders' prices from a list of terms. Each is charged to its first choice, on account of its second."""
    costs = []
    choices = []
    for cost, chosen in terms:
        distinct = sorted(set(chosen))
        can_happen = len({facility for facility, _ in distinct}) == len({site for _, site in distinct}) == len(distinct)
        if maximize and cost != inf:
            cost = -cost
        is_avoidable = len(distinct) == 3 and cost > 0  # the third choice is unknown, so the term may go unpaid
        if can_happen and not is_avoidable:
            costs.append(cost)
            choices.append((*distinct[0], *distinct[:2][-1]))
    prices = np.zeros((size, size))
    if not costs:
        return [Scaled(prices, Fraction(1))]

    amounts = scaled(np.array(costs), EXACT_SUMS // len(costs))
    pairs, pair_of_term = np.unique(choices, axis=0, return_inverse=True)  # rows of i, r, j, s
    pair_costs = np.bincount(pair_of_term.ravel(), amounts.whole)
    groups, firsts, counts = np.unique(pairs[:, :3], axis=0, return_index=True, return_counts=True)
    least = np.minimum.reduceat(pair_costs, firsts)
    i, r, j = groups.T
    has_free_site = (j != i) & (counts < size - 1)  # j can go where no term names it
    np.add.at(prices, (i, r), np.where(has_free_site, least.clip(max=0), least))
    return [Scaled(prices, amounts.unit)]
