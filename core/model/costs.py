"""The cost of giving m levels to m stages, in exact integers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import comb
from typing import Self

import numpy as np

from .cost_tables import CONSTANT, CUBIC, FIXED, PAIR, CostTables, Term, add_up
from .exact import Exact, common_divisor, exact, integer_type, outer
from .indexing import Array, Assignment, block_number, blocks, distinct, others, pairs

__all__ = ["Costs", "Term", "as_product", "cubic_without", "from_tables", "to_tables"]

# A barred entry holds this many ceilings, so that it can still be told from a cost after minima are taken out of it.
_BAR_MARGIN = 2**12


@dataclass(frozen=True, eq=False)
class Costs:
    """The objective of a problem, over m levels and m stages. Build one with `Costs.of`.

    An assignment pays the constant, `fixed` at each stage, `pair` at each two stages r < s, and `cubic` in each block
    of three stages. All entries are integers, in multiples of `unit`. A barred entry holds a number far above
    `ceiling`. As the arithmetic is exact, no solution can ever afford one.

    Attributes:
        constant: What every assignment pays.
        fixed: `fixed[r, i]` is paid if level i takes stage r.
        pair: `pair[r, s, i, j]` is paid if i takes r and j takes s. It equals `pair[s, r, j, i]`.
        cubic: `cubic[block, i, j, k]`, with the blocks r < s < p in lexicographic order, or None.
        unit: What 1 stands for, in the instance's own units.
        ceiling: Every solution costs less than this in absolute value.

    Example:
        >>> import numpy as np
        >>> from diaby.plugin import Costs
        >>> costs = Costs.of(2, np.array([[0.5, 2.0], [1.5, 4.0]]))
        >>> float(costs.value((1, 0)) * costs.unit)
        3.5
    """

    constant: int
    fixed: Array
    pair: Array
    cubic: Array | None
    unit: Fraction
    ceiling: int

    @classmethod
    def of(
        cls, size: int, *arrays: Array, product: tuple[Array, Array] | None = None, terms: Iterable[Term] = ()
    ) -> "Costs":
        """Add up costs, where `inf` bars a choice.

        Args:
            size: The number of levels, and of stages.
            *arrays: Each is indexed [i, r], [i, r, j, s] or [i, r, j, s, k, p], level before stage, and is summed over
                all ordered levels, repeats included.
            product: Two matrices `(a, b)` that stand for the array `a[i, j] * b[r, s]`.
            terms: Each is a cost and a list of up to three `(level, stage)` choices. It is paid if all are made.

        Returns:
            The sum of them all, with nothing rounded.

        Example:
            >>> from diaby.plugin import Costs
            >>> costs = Costs.of(3, terms=[(7, [(0, 1), (1, 0)]), (2, [(2, 2)])])
            >>> costs.value((1, 0, 2)), costs.value((0, 1, 2))
            (9, 2)
        """
        dense = [exact(array) for array in arrays]
        if product is not None:
            dense.append(as_product(*product))
        return from_tables(add_up(size, dense, terms))

    @property
    def size(self) -> int:
        """The number of levels, and of stages."""
        return len(self.fixed)

    def value(self, assignment: Assignment) -> int:
        """Price one assignment.

        Args:
            assignment: The stage of each level.

        Returns:
            Its cost in multiples of `unit`. At `ceiling` or above, it is barred.
        """
        level_at_stage = np.argsort(assignment)
        return self.constant + int(self.values(level_at_stage[None])[0])

    def values(self, levels: Array) -> Array:
        """Price many assignments at once.

        Args:
            levels: A row for each assignment, which lists the level at each stage.

        Returns:
            The cost of each row in multiples of `unit`, less the constant.
        """
        m = self.size
        r, s = pairs(m).T
        total = self.fixed[np.arange(m), levels].sum(1)
        total = total + self.pair[r, s, levels[:, r], levels[:, s]].sum(1)
        if self.cubic is not None:
            i, j, k = (levels[:, stages] for stages in blocks(m).T)
            total += self.cubic[np.arange(len(self.cubic)), i, j, k].sum(1)
        return total

    def given(self, stage: int, level: int) -> Self:
        """Fold one choice into the costs, as a branch does.

        Args:
            stage: The stage that is taken.
            level: The level that takes it.

        Returns:
            The costs of the other levels and stages, which are numbered from 0 again in the same order.
        """
        stages = others(self.size, stage)
        levels = others(self.size, level)
        constant = self.constant + int(self.fixed[stage, level])
        fixed = (self.fixed + self.pair[stage, :, level])[np.ix_(stages, levels)]
        pair = self.pair.take(stages, 0).take(stages, 1).take(levels, 2).take(levels, 3)
        if self.cubic is None:
            return replace(self, constant=constant, fixed=fixed, pair=pair)

        # Each block that held the stage becomes a cost of its other two stages.
        for r, s in pairs(self.size - 1):
            block = self.cubic[block_number(self.size)[stage, stages[r], stages[s]]]
            axis_of_stage = sorted((stage, stages[r], stages[s])).index(stage)
            held = block.take(level, axis_of_stage)[np.ix_(levels, levels)]
            pair[r, s] += held
            pair[s, r] += held.T
        return replace(self, constant=constant, fixed=fixed, pair=pair, cubic=cubic_without(self.cubic, stage, level))

    def reduced(self) -> Self:
        """Move what every assignment must pay into the constant.

        Returns:
            Costs with no negative entry, in which each assignment costs what it did.
        """
        # The checker repeats these steps in this order, so they are part of the certificate format.
        if self.size < 2:
            return replace(self, constant=self.constant + int(self.fixed.sum()), fixed=self.fixed * 0)
        cubic, from_cubic = _reduced_cubic(self.cubic)
        pair, from_pairs = _reduced_pairs(self.pair)
        moved_to_fixed = _take_out_row_minima(pair)
        fixed, from_fixed = _reduced_fixed(self.fixed + moved_to_fixed)
        constant = self.constant + from_cubic + from_pairs + from_fixed
        return replace(self, constant=constant, fixed=fixed, pair=pair, cubic=cubic)

    def barred_entries(self) -> Array:
        """Find the variables of the LP that must be zero.

        Returns:
            A mask [block, i, j, k] of the entries of x that hold a barred choice.
        """
        least_bar = _least_bar(self)
        fixed = self.fixed >= least_bar
        pair = (self.pair >= least_bar) | fixed[:, None, :, None] | fixed[None, :, None, :]
        r, s, p = blocks(self.size).T
        barred = pair[r, s][..., None] | pair[r, p][:, :, None] | pair[s, p][:, None]
        if self.cubic is not None:
            barred |= self.cubic >= least_bar
        return barred


def as_product(of_levels: Array, of_stages: Array) -> Exact:
    """The array [i, r, j, s] of `of_levels[i, j] * of_stages[r, s]`."""
    return outer(exact(of_levels), exact(of_stages)).transposed(0, 2, 1, 3)


def from_tables(tables: CostTables) -> Costs:
    """Choose the largest unit and a ceiling, and give each bar its price."""
    size = tables.size
    if size and tables.bars[CONSTANT].any():
        # Nothing is allowed. A model can say so only through its columns, so the bar moves to them.
        tables = tables.barring(FIXED, np.ones((size, size), bool))
        tables.bars[CONSTANT] = np.zeros(1, bool)

    amounts = [np.where(bar, 0, amount) for amount, bar in zip(tables.amounts, tables.bars, strict=True)]
    divisor = common_divisor(amounts)
    amounts = [amount // divisor for amount in amounts]

    ceiling = 1
    for degree, amount in enumerate(amounts):
        ceiling += int(abs(amount).max(initial=0)) * comb(size, degree)
    has_bars = any(bar.any() for bar in tables.bars)
    bar_cost = ceiling * _BAR_MARGIN if has_bars else 0

    kind = integer_type(4 * ceiling + bar_cost * size**3)  # an assignment pays fewer than size ** 3 entries
    priced: list[Array] = [amount.astype(kind) for amount in amounts]
    for table, bar in zip(priced, tables.bars, strict=True):
        table[bar] = bar_cost
    is_cubic = len(priced) > CUBIC and priced[CUBIC].any()
    cubic = priced[CUBIC] if is_cubic else None
    return Costs(int(priced[CONSTANT][0]), priced[FIXED], priced[PAIR], cubic, tables.unit * divisor, ceiling)


def to_tables(costs: Costs) -> CostTables:
    """Take the bars out of the costs again. This undoes `from_tables`, also after `given`."""
    priced = [np.array([costs.constant], object), costs.fixed, costs.pair]
    if costs.cubic is not None:
        priced.append(costs.cubic)
    bars = [table >= _least_bar(costs) for table in priced]
    amounts = [np.where(bar, 0, table) for table, bar in zip(priced, bars, strict=True)]
    return CostTables(amounts, bars, costs.unit)


def cubic_without(cubic: Array, stage: int, level: int) -> Array | None:
    """The blocks and entries that touch neither `stage` nor `level`, or None if no block is left."""
    m = cubic.shape[1]
    if m <= 3:
        return None
    levels = others(m, level)
    lacks_stage = (blocks(m) != stage).all(1)
    return cubic[np.ix_(lacks_stage, levels, levels, levels)]


def _least_bar(costs: Costs) -> int:
    """An entry from here up is barred."""
    return costs.ceiling * _BAR_MARGIN // 2


def _reduced_cubic(cubic: Array | None) -> tuple[Array | None, int]:
    """Each block less its least entry, and the sum that was taken out."""
    if cubic is None:
        return None, 0
    possible = distinct(cubic.shape[1])
    least = cubic[:, possible].min(1)
    return (cubic - least[:, None, None, None]) * possible, int(least.sum())


def _reduced_pairs(pair: Array) -> tuple[Array, int]:
    """The pair costs less the least for each two stages and then for each two levels, and the sum taken out."""
    m = len(pair)
    apart = ~np.eye(m, dtype=bool)
    table = pair[apart][:, apart]  # [r and s, i and j]
    taken = 0
    for axis in (1, 0):
        least = table.min(axis, keepdims=True)
        table -= least
        taken += int(least.sum()) // 2  # each pair is listed in both orders
    reduced = np.zeros((m * m, m * m), table.dtype)
    reduced[np.ix_(apart.ravel(), apart.ravel())] = table
    return reduced.reshape(pair.shape), taken


def _take_out_row_minima(pair: Array) -> Array:
    """Subtract, in place, what level i at stage r pays whoever takes stage s. Return it as fixed costs."""
    m = len(pair)
    apart = ~np.eye(m, dtype=bool)
    moved = np.zeros((m, m), pair.dtype)
    for half in (np.triu(apart), np.tril(apart)):  # the earlier stage of each pair first, and then the later
        least = pair[:, :, apart].reshape(m, m, m, m - 1).min(3) * half[..., None]  # [r, s, i]
        pair -= least[..., None]
        pair -= least.transpose(1, 0, 2)[:, :, None]  # the same pairs, listed in the other order
        moved += least.sum(1)
    pair[:, :, ~apart] = 0  # no level takes two stages
    return moved


def _reduced_fixed(fixed: Array) -> tuple[Array, int]:
    """The fixed costs less the least of each stage and then of each level, and the sum taken out."""
    taken = 0
    for axis in (1, 0):
        least = fixed.min(axis, keepdims=True)
        fixed = fixed - least
        taken += int(least.sum())
    return fixed, taken
