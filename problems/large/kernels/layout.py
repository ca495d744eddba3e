"""Annealing and tabu search for the QAP, by swapping the sites of two facilities.

Facilities i and j on sites r and s together cost the sum, over the layers, of `flows[i, j] * distances[r, s]`. The sum
is the same with the two exchanged, and all diagonals are zero. `table[i, r]` is what facility i would pay on site r,
were the others to stay where they are. It prices a swap in O(1), and takes O(n²) to update after one.
"""

from math import inf
from typing import NamedTuple

from diaby.core.jit.compiler import inlined

from .chance import Pointer, Walk, below, record, swap, takes

_ENTRIES_PER_STEP = 16
"""Updating this many entries of a table takes about as long as pricing one swap, which is the unit of work."""


class Layout(NamedTuple):
    size: int
    layers: int
    flows: Pointer  # [layer, i, j]
    distances: Pointer  # [layer, r, s]
    table: Pointer
    sites: Pointer  # the site of each facility
    flow_change: Pointer  # scratch, one entry for each facility
    distance_change: Pointer  # scratch, one entry for each site


@inlined
def _swap_cost(layout: Layout, i: int, j: int) -> float:
    n = layout.size
    r = layout.sites[i]
    s = layout.sites[j]
    change = layout.table[i * n + s] - layout.table[i * n + r] + layout.table[j * n + r] - layout.table[j * n + s]
    # The table has taken away what the two pay each other twice, and has added nothing for their new sites.
    for layer in range(layout.layers):
        top = layer * n
        both_ways = layout.distances[(top + r) * n + s] + layout.distances[(top + s) * n + r]
        change += layout.flows[(top + i) * n + j] * both_ways
    return change


@inlined
def _update_table(layout: Layout, layer: int, i: int, j: int) -> None:
    """Prepare for i and j to swap. The change is the product of the two scratch vectors, which this fills."""
    n = layout.size
    r = layout.sites[i]
    s = layout.sites[j]
    for k in range(n):
        row = (layer * n + k) * n
        layout.flow_change[k] = layout.flows[row + i] - layout.flows[row + j]
        layout.distance_change[k] = layout.distances[row + s] - layout.distances[row + r]
    for k in range(n):
        flow = layout.flow_change[k]
        if flow != 0:
            for site in range(n):
                layout.table[k * n + site] += flow * layout.distance_change[site]


def anneal(
    size: int,
    current: Pointer,
    best: Pointer,
    excess: Pointer,
    rises: Pointer,
    random: Pointer,
    penalty: float,
    facilities: int,
    layers: int,
    flows: Pointer,
    distances: Pointer,
    table: Pointer,
    flow_change: Pointer,
    distance_change: Pointer,
    temperature: float,
    work: int,
) -> float:
    """Try the swaps in turn at one temperature. Those after the first `facilities` stand for empty sites."""
    walk = Walk(size, current, best, excess, rises, random, penalty)
    layout = Layout(size, layers, flows, distances, table, current, flow_change, distance_change)
    i = below(random, facilities)
    j = i + below(random, size - i)
    while work > 0:
        work -= 1
        j += 1
        if j >= size:
            i = (i + 1) % facilities
            j = i
            continue
        change = _swap_cost(layout, i, j)
        if takes(walk, change, temperature):
            for layer in range(layers):
                _update_table(layout, layer, i, j)
            swap(current, i, j)
            record(walk, change)
            work -= layers * facilities * size // _ENTRIES_PER_STEP
    return 0.0


@inlined
def _update_swap_costs(layout: Layout, facilities: int, swap_costs: Pointer, shift: Pointer) -> None:
    """Taillard's update, from the scratch vectors. It is right for pairs that have no part in the swap."""
    n = layout.size
    for k in range(n):
        shift[k] = layout.distance_change[layout.sites[k]]
    for i in range(facilities):
        own_flow = layout.flow_change[i]
        own_shift = shift[i]
        for j in range(i + 1, n):
            swap_costs[i * n + j] += (own_flow - layout.flow_change[j]) * (shift[j] - own_shift)


@inlined
def _price_swaps_of(layout: Layout, i: int, swap_costs: Pointer) -> None:
    n = layout.size
    for j in range(n):
        swap_costs[min(i, j) * n + max(i, j)] = _swap_cost(layout, i, j)


@inlined
def _best_swap(walk: Walk, facilities: int, swap_costs: Pointer, tabu_until: Pointer, now: int) -> int:
    """The cheapest swap, as i * n + j, or -1. One that sends both back to recent sites must beat the best yet."""
    n = walk.size
    chosen = -1
    least = inf
    for i in range(facilities):
        for j in range(i + 1, n):
            change = swap_costs[i * n + j]
            if change >= least:
                continue
            is_tabu = tabu_until[i * n + walk.current[j]] > now and tabu_until[j * n + walk.current[i]] > now
            if not is_tabu or walk.excess[0] + change < 0:
                chosen = i * n + j
                least = change
    return chosen


def tabu_search(
    size: int,
    current: Pointer,
    best: Pointer,
    excess: Pointer,
    rises: Pointer,
    random: Pointer,
    penalty: float,
    facilities: int,
    layers: int,
    flows: Pointer,
    distances: Pointer,
    table: Pointer,
    flow_change: Pointer,
    distance_change: Pointer,
    swap_costs: Pointer,
    shift: Pointer,
    tabu_until: Pointer,
    longest_tenure: int,
    first_step: int,
    steps: int,
) -> float:
    """Make the best swap that is not tabu, again and again. A facility shuns the site it left for a random time."""
    walk = Walk(size, current, best, excess, rises, random, penalty)
    layout = Layout(size, layers, flows, distances, table, current, flow_change, distance_change)
    for i in range(facilities):
        _price_swaps_of(layout, i, swap_costs)
    for now in range(first_step, first_step + steps):
        chosen = _best_swap(walk, facilities, swap_costs, tabu_until, now)
        if chosen < 0:
            continue
        i = chosen // size
        j = chosen % size
        change = swap_costs[chosen]
        for layer in range(layers):
            _update_table(layout, layer, i, j)
            _update_swap_costs(layout, facilities, swap_costs, shift)
        for moved in (i, j):
            tabu_until[moved * size + current[moved]] = now + 2 + below(random, longest_tenure)
        swap(current, i, j)
        record(walk, change)
        for moved in (i, j):
            _price_swaps_of(layout, moved, swap_costs)
    return 0.0
