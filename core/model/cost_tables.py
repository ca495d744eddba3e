"""Adding up a problem's arrays and terms into one table for each degree: the step before `Costs`."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations
from math import comb
from typing import NamedTuple, TypeAlias

import numpy as np

from .exact import Exact, common_unit, exact, integer_type
from .indexing import Array, block_number, blocks, distinct

Choices: TypeAlias = Sequence[tuple[int, int]]
Term: TypeAlias = tuple[float, Choices]
"""A cost, paid once when all of up to three (level, stage) choices are made."""

CONSTANT, FIXED, PAIR, CUBIC = range(4)
"""The degree of a table: how many choices one of its entries names."""

# An entry that names one choice twice is of a lower degree. These are the ways, by the array's number of axes.
_LOWER_DEGREES = {
    2: [(FIXED, "ir->ri")],
    4: [(FIXED, "irir->ri"), (PAIR, "irjs->rsij")],
    6: [(FIXED, "iririr->ri"), (PAIR, "irirjs->rsij"), (PAIR, "irjsir->rsij"), (PAIR, "irjsjs->rsij")],
}


class CostTables(NamedTuple):
    """Costs with what is paid kept apart from what is barred.

    Both lists go by degree: a constant of one entry, then [r, i], [r, s, i, j] and perhaps [block, i, j, k].
    """

    amounts: list[Array]  # integers, in multiples of `unit`
    bars: list[Array]
    unit: Fraction

    @property
    def size(self) -> int:
        """The number of levels."""
        return len(self.amounts[FIXED])

    def negated(self) -> "CostTables":
        """Every amount with the other sign. A bar stays a bar."""
        return self._replace(amounts=[-amount for amount in self.amounts])

    def barring(self, degree: int, mask: Array) -> "CostTables":
        """These tables with more entries of one degree barred."""
        bars = list(self.bars)
        bars[degree] = bars[degree] | mask
        return self._replace(bars=bars)


def add_up(size: int, dense: Sequence[Exact], terms: Iterable[Term] = ()) -> CostTables:
    """Sum arrays indexed [i, r], [i, r, j, s] or [i, r, j, s, k, p], constants of one axis and entry, and terms."""
    terms = list(terms)
    sparse = exact(np.array([cost for cost, _ in terms]))
    choices = [chosen for _, chosen in terms]
    unit = common_unit([*dense, sparse])

    largest_sum = sparse.largest() * len(terms)
    for part in dense:
        degree = part.whole.ndim // 2
        largest_sum += part.largest() * size**degree
    kind = integer_type(int(largest_sum / unit))

    dense_amounts = [part.in_multiples_of(unit, kind) for part in dense]
    amounts = _by_degree(size, dense_amounts, sparse.in_multiples_of(unit, kind), choices)
    bars = _by_degree(size, [part.barred for part in dense], sparse.barred, choices)
    return CostTables(amounts, bars, unit)


def _by_degree(m: int, dense: list[Array], sparse: Array, choices: list[Choices]) -> list[Array]:
    """Sum integers, or unite masks, into one table for each degree."""
    shapes = [(1,), (m, m), (m, m, m, m)]
    is_cubic = any(part.ndim == 6 for part in dense) or any(len(chosen) == 3 for chosen in choices)
    if is_cubic:
        shapes.append((comb(m, 3), m, m, m))
    tables = [np.zeros(shape, sparse.dtype) for shape in shapes]

    for part in dense:
        for degree, piece in _pieces(part):
            tables[degree] += piece
    for amount, chosen in zip(sparse, choices, strict=True):
        _add_term(tables, amount, chosen)

    # A pair is listed in both orders. No assignment pays an entry that repeats a level or a stage.
    apart = ~np.eye(m, dtype=bool)
    both_orders = tables[PAIR] + tables[PAIR].transpose(1, 0, 3, 2)
    tables[PAIR] = both_orders * apart * apart[..., None, None]
    if is_cubic:
        tables[CUBIC] = tables[CUBIC] * distinct(m)
    return tables


def _add_term(tables: list[Array], amount: int, chosen: Choices) -> None:
    """Add one term, unless no assignment can make all of its choices."""
    by_stage = sorted({(stage, level) for level, stage in chosen})
    stages = tuple(stage for stage, _ in by_stage)
    levels = tuple(level for _, level in by_stage)
    degree = len(by_stage)
    if len(set(stages)) < degree or len(set(levels)) < degree:
        return
    if degree == CONSTANT:
        tables[CONSTANT][0] += amount
    elif degree == CUBIC:
        block = block_number(len(tables[FIXED]))[stages]
        tables[CUBIC][block, *levels] += amount
    else:
        tables[degree][*stages, *levels] += amount


def _pieces(part: Array) -> Iterator[tuple[int, Array]]:
    """Split an array by how many distinct choices each entry names."""
    if part.ndim == 1:
        yield CONSTANT, part
        return
    for degree, subscripts in _LOWER_DEGREES[part.ndim]:
        yield degree, np.einsum(subscripts, part)
    if part.ndim == 6:
        for order in permutations(("ir", "js", "kp")):
            by_stages = np.einsum(f"{''.join(order)}->rspijk", part)
            yield CUBIC, by_stages[*blocks(len(part)).T]
