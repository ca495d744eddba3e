"""Annealing for the GQAP and the CAP, by swapping the sites of two facilities.

A choice is a facility on a site, numbered `facility * size + site`. The dense arrays are the instance's own, so they
may hold `inf`, and they have no entries for the facilities that stand for empty sites.
"""

from typing import NamedTuple

from diaby.core.jit.compiler import inlined

from .chance import Pointer, Walk, below, record, swap, takes

_ENTRIES_PER_STEP = 4
"""Reading this many costs takes about one unit of work."""


class Dense(NamedTuple):
    facilities: int
    sign: float
    has_pair: int
    pair: Pointer  # [choice, choice]
    has_triple: int
    triple: Pointer  # [choice, choice, choice]


class Terms(NamedTuple):
    costs: Pointer
    choices: Pointer  # [term, 3]; a shorter term repeats a choice
    starts: Pointer  # the terms with choice c are `listed[starts[c]:starts[c + 1]]`
    listed: Pointer


@inlined
def _choice(walk: Walk, facility: int) -> int:
    return facility * walk.size + walk.current[facility]


@inlined
def _charge(walk: Walk, dense: Dense, cost: float) -> float:
    if cost > 1e300:
        return walk.penalty
    return dense.sign * cost


@inlined
def _dense_share(walk: Walk, dense: Dense, i: int, skipped: int) -> float:
    """The sum of the entries that name facility i but not `skipped`. Each is found by the first index that is i."""
    choices = dense.facilities * walk.size
    own = _choice(walk, i)
    total = 0.0
    for j in range(dense.facilities):
        if j == skipped:
            continue
        second = _choice(walk, j)
        if dense.has_pair:
            total += _charge(walk, dense, dense.pair[own * choices + second])
            if j != i:
                total += _charge(walk, dense, dense.pair[second * choices + own])
        if not dense.has_triple:
            continue
        for k in range(dense.facilities):
            if k == skipped:
                continue
            third = _choice(walk, k)
            total += _charge(walk, dense, dense.triple[(own * choices + second) * choices + third])
            if j != i:
                total += _charge(walk, dense, dense.triple[(second * choices + own) * choices + third])
            if j != i and k != i:
                total += _charge(walk, dense, dense.triple[(second * choices + third) * choices + own])
    return total


@inlined
def _term_share(walk: Walk, terms: Terms, i: int, skipped: int) -> float:
    """The sum of the terms that are paid, and that name facility i but not `skipped`."""
    own = _choice(walk, i)
    total = 0.0
    for entry in range(terms.starts[own], terms.starts[own + 1]):
        term = terms.listed[entry]
        counts = True
        for choice_index in range(3 * term, 3 * term + 3):
            choice = terms.choices[choice_index]
            facility = choice // walk.size
            if facility == skipped or _choice(walk, facility) != choice:
                counts = False
                break
        if counts:
            total += terms.costs[term]
    return total


@inlined
def _share(walk: Walk, dense: Dense, terms: Terms, fixed: Pointer, i: int, j: int) -> float:
    """All that is paid with facility i or j, once each."""
    total = 0.0
    for facility, skipped in ((i, -1), (j, i)):
        total += fixed[_choice(walk, facility)] + _term_share(walk, terms, facility, skipped)
        if facility < dense.facilities and (dense.has_pair or dense.has_triple):
            total += _dense_share(walk, dense, facility, skipped)
    return total


@inlined
def _order_penalty(walk: Walk, before_count: int, before: Pointer) -> float:
    total = 0.0
    for rule in range(before_count):
        if walk.current[before[2 * rule]] > walk.current[before[2 * rule + 1]]:
            total += walk.penalty
    return total


def anneal(
    size: int,
    current: Pointer,
    best: Pointer,
    excess: Pointer,
    rises: Pointer,
    random: Pointer,
    penalty: float,
    facilities: int,
    sign: float,
    has_pair: int,
    pair: Pointer,
    has_triple: int,
    triple: Pointer,
    term_costs: Pointer,
    term_choices: Pointer,
    term_starts: Pointer,
    terms_listed: Pointer,
    fixed: Pointer,
    before_count: int,
    before: Pointer,
    temperature: float,
    work: int,
) -> float:
    """Try random swaps at one temperature."""
    walk = Walk(size, current, best, excess, rises, random, penalty)
    dense = Dense(facilities, sign, has_pair, pair, has_triple, triple)
    terms = Terms(term_costs, term_choices, term_starts, terms_listed)
    terms_per_choice = term_starts[size * size] // (size * size)
    entries = 8 * facilities * has_pair + 12 * facilities**2 * has_triple + 12 * terms_per_choice + 2 * before_count
    while work > 0:
        work -= 4 + entries // _ENTRIES_PER_STEP
        i = below(random, facilities)
        j = (i + 1 + below(random, size - 1)) % size
        old = _share(walk, dense, terms, fixed, i, j) + _order_penalty(walk, before_count, before)
        swap(current, i, j)
        new = _share(walk, dense, terms, fixed, i, j) + _order_penalty(walk, before_count, before)
        if takes(walk, new - old, temperature):
            record(walk, new - old)
        else:
            swap(current, i, j)
    return 0.0
