"""The constraints of the linear program of Diaby, Karwan and Sun. Equation numbers are the paper's.

As there, i, j and k are levels, and r, s and p are stages. A level at a stage, [i, r], is a *node* of the paper's
graph. Each family of constraints says which of its rows every column enters, so the work follows the columns that are
kept. Rows run in the order of the paper's quantifiers. The implicit zeros of (9) have no column.
"""

from collections.abc import Callable, Iterator
from math import comb, perm
from typing import NamedTuple, TypeAlias

import numpy as np

from .indexing import Array, pair_number

Entries: TypeAlias = Iterator[tuple[Array, Array, int]]
"""Rows within a family, the column that enters each, and the coefficient that they share."""


class Columns(NamedTuple):
    """The columns of a model, and what each stands for."""

    m: int
    w: Array  # the column of w[i, r] is i * m + r; the compact formulation has none
    x: Array
    levels: Array  # [3, x]: the levels of each x
    stages: Array  # [3, x]: its stages, which rise

    def by_node(self) -> Iterator[tuple[Array, ...]]:
        """Every x three times as i, r, j, s, k, p: with each of its nodes as [i, r], and s < p."""
        return self._reordered((0, 1, 2), (1, 0, 2), (2, 0, 1))

    def by_pair(self) -> Iterator[tuple[Array, ...]]:
        """Every x three times as i, r, j, s, k, p: with each two of its nodes as [i, r] and [j, s], and r < s."""
        return self._reordered((0, 1, 2), (0, 2, 1), (1, 2, 0))

    def _reordered(self, *orders: tuple[int, int, int]) -> Iterator[tuple[Array, ...]]:
        """The paper's x̄, which is x with its three nodes in any order."""
        for order in orders:
            yield tuple(index[node] for node in order for index in (self.levels, self.stages))


class Family(NamedTuple):
    """One numbered constraint of the paper. Its rows are equations, and their size is that in the whole model."""

    entries: Callable[[Columns], Entries]
    rows: int
    row_length: int
    right_side: float = 0.0


def paper_families(m: int) -> dict[str, Family]:
    """(1) to (8), under the paper's own abbreviations."""
    initial_rows = m * m * comb(m - 1, 2)
    initial_length = 1 + perm(m - 1, 2)
    general_rows = perm(m, 2) * comb(max(m - 2, 0), 2)
    general_length = 2 * (m - 2)
    return {
        "LAP1": Family(_one_level_to_a_stage, rows=m, row_length=m, right_side=1.0),
        "LAP2": Family(_one_stage_to_a_level, rows=m, row_length=m, right_side=1.0),
        "IC3": Family(_node_meets_any_two_stages, initial_rows, initial_length),
        "IC4": Family(_node_meets_any_two_levels, initial_rows, initial_length),
        "GC5": Family(_flow_through_the_later_node, general_rows, general_length),
        "GC6": Family(_flow_through_the_earlier_node, general_rows, general_length),
        **_consistency_families(m),
    }


def compact_families(m: int) -> dict[str, Family]:
    """(7), (8) and one more row, which together imply the others."""
    return {
        **_consistency_families(m),
        "ONE": Family(_first_block_sums_to_one, rows=1, row_length=perm(m, 3), right_side=1.0),
    }


def _consistency_families(m: int) -> dict[str, Family]:
    rows = perm(m, 2) * comb(m, 2) * max(m - 3, 0)
    row_length = 2 * (m - 2)
    return {
        "CC7": Family(_pair_meets_all_stages_alike, rows, row_length),
        "CC8": Family(_pair_meets_all_levels_alike, rows, row_length),
    }


def _one_level_to_a_stage(columns: Columns) -> Entries:
    """(1) Σ_i w[i,r] = 1."""
    stage = columns.w % columns.m
    yield stage, columns.w, 1


def _one_stage_to_a_level(columns: Columns) -> Entries:
    """(2) Σ_r w[i,r] = 1."""
    level = columns.w // columns.m
    yield level, columns.w, 1


def _node_meets_any_two_stages(columns: Columns) -> Entries:
    """(3) w[i,r] = Σ_j Σ_k x̄([i,r], [j,s], [k,p]), for s < p."""
    yield _w_in_each_of_its_rows(columns)
    for i, r, _, s, _, p in columns.by_node():
        yield _node_row(columns.m, (i, r), _rank(s, r), _rank(p, r)), columns.x, -1


def _node_meets_any_two_levels(columns: Columns) -> Entries:
    """(4) w[i,r] = Σ_s Σ_p x̄([i,r], [j,s], [k,p]), for j < k."""
    yield _w_in_each_of_its_rows(columns)
    for i, r, j, _, k, _ in columns.by_node():
        yield _node_row(columns.m, (i, r), _rank(j, i), _rank(k, i)), columns.x, -1


def _flow_through_the_later_node(columns: Columns) -> Entries:
    """(5) Σ_k x[i,r][k,s-1][j,s] = Σ_k x[i,r][j,s][k,s+1]."""
    m = columns.m
    for i, r, j, s, _, p in columns.by_pair():
        has_row = (r + 2 <= s) & (s < m - 1)  # there is a free stage on each side of s
        for step, sign in ((-1, 1), (1, -1)):
            at = has_row & (p == s + step)
            yield _pair_row(m, (i[at], j[at]), (r[at], s[at] - 1), stage_count=m - 2), columns.x[at], sign


def _flow_through_the_earlier_node(columns: Columns) -> Entries:
    """(6) Σ_k x[k,r-1][i,r][j,s] = Σ_k x[i,r][k,r+1][j,s]."""
    m = columns.m
    for i, r, j, s, _, p in columns.by_pair():
        has_row = (r > 0) & (r + 2 <= s)  # there is a free stage on each side of r
        for step, sign in ((-1, 1), (1, -1)):
            at = has_row & (p == r + step)
            yield _pair_row(m, (i[at], j[at]), (r[at] - 1, s[at] - 2), stage_count=m - 2), columns.x[at], sign


def _pair_meets_all_stages_alike(columns: Columns) -> Entries:
    """(7) Σ_k x̄([i,r], [j,s], [k,p]) is the same at p and at the next stage other than r and s."""
    for i, r, j, s, _, p in columns.by_pair():
        pair = _pair_row(columns.m, (i, j), (r, s), stage_count=columns.m)
        yield from _each_sum_equals_the_next(columns, pair, _rank(p, r, s))


def _pair_meets_all_levels_alike(columns: Columns) -> Entries:
    """(8) Σ_p x̄([i,r], [j,s], [k,p]) is the same at k and at the next level other than i and j."""
    for i, r, j, s, k, _ in columns.by_pair():
        pair = _pair_row(columns.m, (i, j), (r, s), stage_count=columns.m)
        yield from _each_sum_equals_the_next(columns, pair, _rank(k, i, j))


def _first_block_sums_to_one(columns: Columns) -> Entries:
    """The x of the stages 0, 1 and 2 add up to 1."""
    last_stage = columns.stages[2]
    first_block = columns.x[last_stage == 2]
    yield np.zeros_like(first_block), first_block, 1


def _rank(index: Array, *skipped: Array) -> Array:
    """The place of a level or stage among those that are not skipped."""
    rank = index
    for each in skipped:
        rank = np.where(index > each, rank - 1, rank)
    return rank


def _node_row(m: int, node: tuple[Array, Array], first: Array, second: Array) -> Array:
    """A node has a row for each two of the other m - 1 stages or levels, which `first` and `second` rank."""
    level, stage = node
    return (level * m + stage) * comb(m - 1, 2) + pair_number(m - 1)[first, second]


def _pair_row(m: int, levels: tuple[Array, Array], stages: tuple[Array, Array], stage_count: int) -> Array:
    """Number two levels in order, and within them two rising stages out of `stage_count`."""
    i, j = levels
    of_levels = i * (m - 1) + _rank(j, i)
    return of_levels * comb(stage_count, 2) + pair_number(stage_count)[stages]


def _w_in_each_of_its_rows(columns: Columns) -> tuple[Array, Array, int]:
    """The left side of (3) and of (4)."""
    entering = columns.w.repeat(comb(columns.m - 1, 2))
    return np.arange(len(entering)), entering, 1


def _each_sum_equals_the_next(columns: Columns, pair: Array, rank: Array) -> Entries:
    """A pair has m - 2 sums, which `rank` numbers, and a row between each two neighbours."""
    rows_of_a_pair = columns.m - 3
    row = pair * rows_of_a_pair + rank
    has_next = rank < rows_of_a_pair
    has_previous = rank > 0
    yield row[has_next], columns.x[has_next], 1
    yield row[has_previous] - 1, columns.x[has_previous], -1
