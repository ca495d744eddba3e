"""The linear program of Diaby, Karwan and Sun. Equation numbers are the paper's.

As there, i, j and k are levels, and r, s and p are stages. Each family of constraints says which of its rows every
column enters, so the work follows the columns that are kept. Rows run in the order of the paper's quantifiers. The
implicit zeros of (9) have no column.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from math import comb, perm
from typing import NamedTuple, TypeAlias

import numpy as np

from ..errors import InputError
from .costs import Costs
from .indexing import SMALLEST_MODEL, Array, blocks, distinct, entry_count, pair_number
from .ir import Model

FORMULATIONS = ("compact", "paper")

Terms: TypeAlias = Iterator[tuple[Array, Array, int]]
"""Rows within a family, the column that enters each, and the coefficient that they share."""


class _Columns(NamedTuple):
    """The columns of w[i, r], and those of x with their three levels and three rising stages."""

    m: int
    w: Array
    x: Array
    levels: Array
    stages: Array

    def each_way(self, *orders: tuple[int, int, int]) -> Iterator[tuple[Array, ...]]:
        """The paper's x̄: every x as i, r, j, s, k, p, with its three nodes in each of the orders."""
        for order in orders:
            yield tuple(index[node] for node in order for index in (self.levels, self.stages))

    def by_node(self) -> Iterator[tuple[Array, ...]]:
        """Each node of an x as [i, r], with s < p."""
        return self.each_way((0, 1, 2), (1, 0, 2), (2, 0, 1))

    def by_pair(self) -> Iterator[tuple[Array, ...]]:
        """Each two nodes of an x as [i, r] and [j, s], with r < s."""
        return self.each_way((0, 1, 2), (0, 2, 1), (1, 2, 0))


def _one_level_to_a_stage(c: _Columns) -> Terms:
    """(1) Σ_i w[i,r] = 1."""
    yield c.w % c.m, c.w, 1


def _one_stage_to_a_level(c: _Columns) -> Terms:
    """(2) Σ_r w[i,r] = 1."""
    yield c.w // c.m, c.w, 1


def _node_meets_any_two_stages(c: _Columns) -> Terms:
    """(3) w[i,r] = Σ_j Σ_k x̄([i,r], [j,s], [k,p]), for s < p."""
    yield _w_in_each_of_its_rows(c)
    for i, r, _, s, _, p in c.by_node():
        yield _node_row(c.m, i, r, _rank(s, r), _rank(p, r)), c.x, -1


def _node_meets_any_two_levels(c: _Columns) -> Terms:
    """(4) w[i,r] = Σ_s Σ_p x̄([i,r], [j,s], [k,p]), for j < k."""
    yield _w_in_each_of_its_rows(c)
    for i, r, j, _, k, _ in c.by_node():
        yield _node_row(c.m, i, r, _rank(j, i), _rank(k, i)), c.x, -1


def _flow_through_the_later_node(c: _Columns) -> Terms:
    """(5) Σ_k x[i,r][k,s-1][j,s] = Σ_k x[i,r][j,s][k,s+1]."""
    for i, r, j, s, _, p in c.by_pair():
        for side in (-1, 1):
            at = (p == s + side) & (r + 2 <= s) & (s < c.m - 1)
            yield _pair_row(c.m, i[at], j[at], r[at], s[at] - 1, stages=c.m - 2), c.x[at], -side


def _flow_through_the_earlier_node(c: _Columns) -> Terms:
    """(6) Σ_k x[k,r-1][i,r][j,s] = Σ_k x[i,r][k,r+1][j,s]."""
    for i, r, j, s, _, p in c.by_pair():
        for side in (-1, 1):
            at = (p == r + side) & (r + 2 <= s) & (r > 0)
            yield _pair_row(c.m, i[at], j[at], r[at] - 1, s[at] - 2, stages=c.m - 2), c.x[at], -side


def _pair_meets_all_stages_alike(c: _Columns) -> Terms:
    """(7) Σ_k x̄([i,r], [j,s], [k,p]) is the same at p and at the next stage other than r and s."""
    for i, r, j, s, _, p in c.by_pair():
        yield from _each_equals_the_next(c, _pair_row(c.m, i, j, r, s, stages=c.m), _rank(p, r, s))


def _pair_meets_all_levels_alike(c: _Columns) -> Terms:
    """(8) Σ_p x̄([i,r], [j,s], [k,p]) is the same at k and at the next level other than i and j."""
    for i, r, j, s, k, _ in c.by_pair():
        yield from _each_equals_the_next(c, _pair_row(c.m, i, j, r, s, stages=c.m), _rank(k, i, j))


def _first_block_sums_to_one(c: _Columns) -> Terms:
    """With (7) and (8), this one row implies (1) to (6)."""
    first = c.x[c.stages[2] == 2]
    yield np.zeros_like(first), first, 1


def _rank(index: Array, *skipped: Array) -> Array:
    """The place of a level or stage among those not skipped."""
    return index - sum((index > each).astype(index.dtype) for each in skipped)


def _node_row(m: int, i: Array, r: Array, first: Array, second: Array) -> Array:
    return (i * m + r) * comb(m - 1, 2) + pair_number(m - 1)[first, second]


def _pair_row(m: int, i: Array, j: Array, r: Array, s: Array, stages: int) -> Array:
    return (i * (m - 1) + _rank(j, i)) * comb(stages, 2) + pair_number(stages)[r, s]


def _w_in_each_of_its_rows(c: _Columns) -> tuple[Array, Array, int]:
    columns = c.w.repeat(comb(c.m - 1, 2))
    return np.arange(len(columns)), columns, 1


def _each_equals_the_next(c: _Columns, pair: Array, rank: Array) -> Terms:
    """A pair has m - 2 sums, and a row between each two neighbours."""
    row, has_next, has_previous = pair * (c.m - 3) + rank, rank < c.m - 3, rank > 0
    yield row[has_next], c.x[has_next], 1
    yield row[has_previous] - 1, c.x[has_previous], -1


class _Family(NamedTuple):
    terms: Callable[[_Columns], Terms]
    rows: int
    row_length: int
    right_side: float = 0.0


def _families(formulation: str, m: int) -> dict[str, _Family]:
    if formulation not in FORMULATIONS:
        raise InputError(f"there is no formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}")
    initial = m * m * comb(m - 1, 2), 1 + perm(m - 1, 2)
    general = perm(m, 2) * comb(max(m - 2, 0), 2), 2 * (m - 2)
    consistent = perm(m, 2) * comb(m, 2) * max(m - 3, 0), 2 * (m - 2)
    consistency = {
        "CC7": _Family(_pair_meets_all_stages_alike, *consistent),
        "CC8": _Family(_pair_meets_all_levels_alike, *consistent),
    }
    if formulation == "compact":
        return {**consistency, "ONE": _Family(_first_block_sums_to_one, 1, perm(m, 3), 1.0)}
    return {
        "LAP1": _Family(_one_level_to_a_stage, m, m, 1.0),
        "LAP2": _Family(_one_stage_to_a_level, m, m, 1.0),
        "IC3": _Family(_node_meets_any_two_stages, *initial),
        "IC4": _Family(_node_meets_any_two_levels, *initial),
        "GC5": _Family(_flow_through_the_later_node, *general),
        "GC6": _Family(_flow_through_the_earlier_node, *general),
        **consistency,
    }


def _w_count(formulation: str, m: int) -> int:
    return m * m if formulation == "paper" else 0


def shape(formulation: str, m: int) -> tuple[int, int]:
    """The columns and rows of the whole model."""
    return _w_count(formulation, m) + entry_count(m), sum(each.rows for each in _families(formulation, m).values())


def nonzeros(formulation: str, m: int) -> int:
    return sum(each.rows * each.row_length for each in _families(formulation, m).values())


def build(formulation: str, cost: Array, live: Array | None = None, offset: float = 0.0) -> Model:
    """The model whose x costs `cost[block, i, j, k]`, with only the entries in the mask `live` if one is given.

    The paper's w come first. The last columns are x, in the order of `np.nonzero(distinct(m) & live)`.
    """
    from scipy.sparse import csr_array, vstack

    m = cost.shape[1]
    _refuse_below_smallest(m)
    kept = np.flatnonzero(np.broadcast_to(distinct(m), cost.shape) if live is None else distinct(m) & live)
    block, *levels = np.unravel_index(kept, cost.shape)
    w_count = _w_count(formulation, m)
    count = w_count + len(kept)
    w, x = np.split(np.arange(count, dtype=np.int32), [w_count])
    columns = _Columns(m, w, x, np.array(levels, np.int32), blocks(m).T.astype(np.int32)[:, block])

    parts, right_sides, groups, start = [], [], {}, 0
    for name, family in _families(formulation, m).items():
        rows, entering, signs = zip(*family.terms(columns), strict=True)
        row: Array = np.concatenate(rows, dtype=np.int32)
        height = family.rows
        if live is not None and not family.right_side:  # an empty row that reads 0 = 1 has to stay
            used, row = np.unique(row, return_inverse=True)
            height = len(used)
        coefficients = np.repeat(np.array(signs, float), [len(each) for each in rows])
        parts.append(csr_array((coefficients, (row, np.concatenate(entering))), shape=(height, count)))
        right_sides.append(np.full(height, family.right_side))
        groups[name], start = slice(start, start + height), start + height
    right_side = np.concatenate(right_sides)
    return Model(
        cost=np.concatenate([np.zeros(w_count), cost[block, *levels]]),
        matrix=vstack(parts, format="csr"),
        row_lower=right_side,
        row_upper=right_side,
        lower=np.zeros(count),  # (10) and (11)
        upper=np.full(count, np.inf),
        offset=offset,
        row_groups=groups,
        name_columns=lambda: _names(columns),
    )


def _names(c: _Columns) -> list[str]:
    """As in the paper, (level,stage) from 1, but in round brackets: LP files keep square ones for quadratic terms."""
    node = np.array([f"({i + 1},{r + 1})" for i in range(c.m) for r in range(c.m)], object)
    return [*("w" + node[c.w]), *("x" + node[c.levels * c.m + c.stages].sum(0))]


def _refuse_below_smallest(m: int) -> None:
    if m < SMALLEST_MODEL:
        raise InputError(f"the linear program needs at least {SMALLEST_MODEL} levels, and this instance has {m}")


def whole_model(costs: Costs, formulation: str) -> Model:
    """The model of an instance, in its own units and with no offset. A barred entry is a column fixed at zero."""
    _refuse_below_smallest(costs.size)
    barred = costs.barred_entries()
    whole = _carried_by_first_blocks(costs)
    paid = (whole != 0) & ~barred & distinct(costs.size)
    cost = np.zeros(whole.shape)
    cost[paid] = whole[paid].astype(object) * costs.unit.numerator / costs.unit.denominator  # rounded only once
    model = build(formulation, cost)
    fixed = np.concatenate([np.zeros(_w_count(formulation, costs.size), bool), barred[:, distinct(costs.size)].ravel()])
    return replace(model, upper=np.where(fixed, 0.0, model.upper))


def _carried_by_first_blocks(costs: Costs) -> Array:
    """Each cost goes to the first block that holds its stages. On the polytope this equals (37), (42) and (43)."""
    m = costs.size
    whole = np.zeros((comb(m, 3), m, m, m), costs.pair.dtype) if costs.cubic is None else costs.cubic.copy()
    unpaid = {(): np.array(costs.constant, whole.dtype)} | {
        stages: table[stages]
        for count, table in ((1, costs.fixed), (2, costs.pair))
        for stages in combinations(range(m), count)
    }
    for block, stages in zip(whole, blocks(m).tolist(), strict=True):
        for held in (held for count in range(3) for held in combinations(stages, count) if held in unpaid):
            block += unpaid.pop(held).reshape([m if stage in held else 1 for stage in stages])
    return whole
