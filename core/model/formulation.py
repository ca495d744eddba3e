"""The linear program of Diaby, Karwan and Sun as a `Model`: its size, its columns and its objective.

There are two ways to write it, with the same feasible x. `paper` has w and all the paper's constraints. `compact` has
only x, and only the rows that the others follow from. `constraints` has the rows of both.
"""

from dataclasses import replace
from functools import partial
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from .constraints import Columns, Family, compact_families, paper_families
from .costs import Costs
from .indexing import SMALLEST_MODEL, Array, blocks, distinct, entry_count
from .ir import Model

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FORMULATIONS = ("compact", "paper")


def shape(formulation: str, m: int) -> tuple[int, int]:
    """The columns and rows of the whole model."""
    columns = w_count(formulation, m) + entry_count(m)
    rows = sum(family.rows for family in _families(formulation, m).values())
    return columns, rows


def nonzeros(formulation: str, m: int) -> int:
    """The number of coefficients in the whole model's matrix."""
    return sum(family.rows * family.row_length for family in _families(formulation, m).values())


def w_count(formulation: str, m: int) -> int:
    """How many columns come before those of x."""
    return m * m if formulation == "paper" else 0


def whole_model(costs: Costs, formulation: str) -> Model:
    """The model of an instance, in its own units and with no offset. A barred entry is a column fixed at zero."""
    m = costs.size
    _refuse_below_smallest(m)
    is_barred = costs.barred_entries()
    multiples = _carried_by_first_blocks(costs)
    is_paid = (multiples != 0) & ~is_barred & distinct(m)
    cost = np.zeros(multiples.shape)
    # In Python's integers, so that each cost is rounded only once.
    cost[is_paid] = multiples[is_paid].astype(object) * costs.unit.numerator / costs.unit.denominator

    model = build(formulation, cost)
    upper = model.upper.copy()
    upper[w_count(formulation, m) + np.flatnonzero(is_barred[:, distinct(m)])] = 0
    return replace(model, upper=upper)


def build(formulation: str, cost: Array, live: Array | None = None, offset: float = 0.0) -> Model:
    """The model whose x costs `cost[block, i, j, k]`, with only the entries in the mask `live` if one is given.

    The paper's w come first. The last columns are x, in the order of `np.nonzero(distinct(m) & live)`.
    """
    from scipy.sparse import vstack

    m = cost.shape[1]
    _refuse_below_smallest(m)
    is_kept = np.broadcast_to(distinct(m), cost.shape)
    if live is not None:
        is_kept = is_kept & live
    columns = _columns(formulation, is_kept)

    matrices = []
    right_sides = []
    groups = {}
    row_count = 0
    for name, family in _families(formulation, m).items():
        # An empty row that reads 0 = 1 has to stay, since it makes the model infeasible.
        drop_empty_rows = live is not None and family.right_side == 0
        matrix = _matrix(family, columns, drop_empty_rows)
        height = matrix.shape[0]
        matrices.append(matrix)
        right_sides.append(np.full(height, family.right_side))
        groups[name] = slice(row_count, row_count + height)
        row_count += height

    column_costs = np.concatenate([np.zeros(len(columns.w)), cost[is_kept]])
    return Model(
        cost=column_costs,
        matrix=vstack(matrices, format="csr"),
        row_lower=np.concatenate(right_sides),
        row_upper=np.concatenate(right_sides),
        lower=np.zeros(len(column_costs)),  # (10) and (11)
        upper=np.full(len(column_costs), np.inf),
        offset=offset,
        row_groups=groups,
        name_columns=partial(_names, columns),
    )


def _families(formulation: str, m: int) -> dict[str, Family]:
    if formulation == "paper":
        return paper_families(m)
    if formulation == "compact":
        return compact_families(m)
    raise InputError(f"there is no formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}")


def _columns(formulation: str, is_kept: Array) -> Columns:
    """Number w, and then the x of a mask [block, i, j, k]. 32 bits are enough, and halve the memory of a build."""
    m = is_kept.shape[1]
    block, *levels = np.nonzero(is_kept)
    first_x = w_count(formulation, m)
    return Columns(
        m,
        w=np.arange(first_x, dtype=np.int32),
        x=np.arange(first_x, first_x + len(block), dtype=np.int32),
        levels=np.array(levels, np.int32),
        stages=blocks(m).T.astype(np.int32)[:, block],
    )


def _matrix(family: Family, columns: Columns, drop_empty_rows: bool) -> "csr_array":
    """The rows of one family."""
    from scipy.sparse import csr_array

    rows_by_part, columns_by_part, signs = zip(*family.entries(columns), strict=True)
    rows: Array = np.concatenate(rows_by_part, dtype=np.int32)
    coefficients = np.repeat(np.array(signs, float), [len(part) for part in rows_by_part])
    height = family.rows
    if drop_empty_rows:
        used, rows = np.unique(rows, return_inverse=True)
        height = len(used)
    width = len(columns.w) + len(columns.x)
    return csr_array((coefficients, (rows, np.concatenate(columns_by_part))), shape=(height, width))


def _names(columns: Columns) -> list[str]:
    """As in the paper, (level,stage) from 1, but in round brackets: LP files keep square ones for quadratic terms."""
    m = columns.m
    nodes = np.array([f"({i + 1},{r + 1})" for i in range(m) for r in range(m)], object)
    first, second, third = nodes[columns.levels * m + columns.stages]
    return [*("w" + nodes[columns.w]), *("x" + first + second + third)]


def _refuse_below_smallest(m: int) -> None:
    if m < SMALLEST_MODEL:
        raise InputError(f"the linear program needs at least {SMALLEST_MODEL} levels, and this instance has {m}")


def _carried_by_first_blocks(costs: Costs) -> Array:
    """Each cost goes to the first block that holds its stages. On the polytope this equals (37), (42) and (43)."""
    m = costs.size
    carried = np.zeros((comb(m, 3), m, m, m), costs.pair.dtype)
    if costs.cubic is not None:
        carried += costs.cubic

    unplaced: dict[tuple[int, ...], Array] = {(): np.array(costs.constant, carried.dtype)}
    unplaced |= {(r,): costs.fixed[r] for r in range(m)}
    unplaced |= {pair: costs.pair[pair] for pair in combinations(range(m), 2)}
    for block, stages in zip(carried, blocks(m).tolist(), strict=True):
        for held in [(), *combinations(stages, 1), *combinations(stages, 2)]:
            if held in unplaced:
                block += unplaced.pop(held).reshape([m if stage in held else 1 for stage in stages])
    return carried
