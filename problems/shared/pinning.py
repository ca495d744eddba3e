"""A layout's costs with some facilities pinned, from its own arrays: the table of the whole is never built."""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from diaby.core.model.cost_tables import Term
from diaby.core.model.costs import as_product
from diaby.core.model.exact import Exact, exact, inner
from diaby.core.model.indexing import Array
from diaby.core.rules.restriction import Restriction


def pinned_array(array: Array, restriction: Restriction) -> Iterator[Exact]:
    """The parts of an array [i, r, ...]: one for each way in which its choices can be pinned or free."""
    sites = restriction.count
    degree = array.ndim // 2
    by_choice = array.reshape((sites * sites,) * degree)
    free = (restriction.free_items[:, None] * sites + restriction.free_places).ravel()
    pinned = restriction.pinned_items * sites + restriction.pinned_places

    for is_pinned in product((False, True), repeat=degree):
        pinned_axes = tuple(axis for axis in range(degree) if is_pinned[axis])
        choices = [pinned if axis in pinned_axes else free for axis in range(degree)]
        part = exact(by_choice[np.ix_(*choices)]).summed(pinned_axes)
        free_degree = degree - len(pinned_axes)
        shape = (restriction.levels,) * (2 * free_degree)
        yield part.reshaped(shape or (1,))


def pinned_product(flow: Array, distance: Array, restriction: Restriction) -> Iterator[Exact]:
    """The parts of `flow[i, j] * distance[r, s]`: among the free, to and from the pinned, and among the pinned."""
    free_items = restriction.free_items
    free_places = restriction.free_places
    pinned_items = restriction.pinned_items
    pinned_places = restriction.pinned_places

    yield as_product(flow[np.ix_(free_items, free_items)], distance[np.ix_(free_places, free_places)])

    for flows, distances in ((flow, distance), (flow.T, distance.T)):
        flows_with_pins = exact(flows[np.ix_(free_items, pinned_items)])
        distances_to_pins = exact(distances[np.ix_(free_places, pinned_places)])
        yield inner(flows_with_pins, distances_to_pins)

    settled_flows = exact(flow[np.ix_(pinned_items, pinned_items)].reshape(1, -1))
    settled_distances = exact(distance[np.ix_(pinned_places, pinned_places)].reshape(1, -1))
    yield inner(settled_flows, settled_distances).reshaped((1,))


def pinned_terms(terms: Iterable[Term], restriction: Restriction) -> Iterator[Term]:
    """The terms that can still be paid, each with only its free choices, renumbered."""
    level_of = {item: level for level, item in enumerate(restriction.free_items.tolist())}
    stage_of = {place: stage for stage, place in enumerate(restriction.free_places.tolist())}
    for cost, choices in terms:
        open_choices = [(item, place) for item, place in choices if restriction.pins.get(item) != place]
        if all(item in level_of and place in stage_of for item, place in open_choices):
            yield cost, [(level_of[item], stage_of[place]) for item, place in open_choices]
