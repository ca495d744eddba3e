"""The cost of giving m levels to m stages, in exact integers."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations
from math import comb
from typing import Self, TypeAlias

import numpy as np

from .exact import Exact, common_divisor, common_unit, exact, integer_type, outer
from .indexing import Array, Assignment, block_number, blocks, distinct, others, pairs

Term: TypeAlias = tuple[float, Sequence[tuple[int, int]]]
"""A cost, paid once when all of one to three (level, stage) choices are made."""

_BAR_MARGIN = 2**12


@dataclass(frozen=True, eq=False)
class Costs:
    """An assignment pays the constant, `fixed` at each stage, `pair` at each r < s and `cubic` in each block.

    Build one with `Costs.of`. All entries are integers, in multiples of `unit`. A barred entry holds a number far above
    `ceiling`; as the arithmetic is exact, no solution can ever afford one.
    """

    constant: int
    fixed: Array  # [r, i]
    pair: Array  # [r, s, i, j], equal to [s, r, j, i]
    cubic: Array | None  # [block, i, j, k]
    unit: Fraction
    ceiling: int  # every solution costs less than this in absolute value

    @classmethod
    def of(
        cls, size: int, *arrays: Array, product: tuple[Array, Array] | None = None, terms: Iterable[Term] = ()
    ) -> Self:
        """Add up costs, where `inf` bars a choice.

        Each array is indexed [i, r], [i, r, j, s] or [i, r, j, s, k, p], level before stage, and is summed over all
        ordered levels, repeats included. `product=(a, b)` stands for the array a[i, j] * b[r, s].
        """
        terms = list(terms)
        dense = [exact(array) for array in arrays]
        if product is not None:
            whole, unit, barred = outer(exact(product[0]), exact(product[1]))
            dense.append(Exact(whole.transpose(0, 2, 1, 3), unit, barred.transpose(0, 2, 1, 3)))
        sparse = exact(np.array([cost for cost, _ in terms]))
        parts, choices = [*dense, sparse], [chosen for _, chosen in terms]
        unit = common_unit(parts)
        most = sum(part.largest() * size ** (part.whole.ndim // 2) for part in dense) + sparse.largest() * len(terms)
        kind = integer_type(int(most / unit))
        amounts = _gather(size, [part.in_multiples_of(unit, kind) for part in parts], choices)
        bars = _gather(size, [part.barred for part in parts], choices)
        for amount, bar in zip(amounts, bars, strict=True):
            amount[bar] = 0
        divisor = common_divisor(amounts)
        amounts = [amount // divisor for amount in amounts]
        ceiling = 1 + sum(int(abs(amount).max(initial=0)) * comb(size, k + 1) for k, amount in enumerate(amounts))
        bar_cost = ceiling * _BAR_MARGIN * any(bar.any() for bar in bars)
        kind = integer_type(4 * ceiling + bar_cost * size**3)
        priced: list[Array] = [
            amount.astype(kind) + bar.astype(kind) * bar_cost for amount, bar in zip(amounts, bars, strict=True)
        ]
        fixed, pair, *cubic = priced
        return cls(0, fixed, pair, cubic[0] if cubic and cubic[0].any() else None, unit * divisor, ceiling)

    @property
    def size(self) -> int:
        return len(self.fixed)

    def value(self, assignment: Assignment) -> int:
        """What an assignment costs, in units. At `ceiling` or above, it is barred."""
        return self.constant + int(self.values(np.argsort(assignment)[None])[0])

    def values(self, levels: Array) -> Array:
        """The cost, less the constant, of each row of `levels`, which lists the level at each stage."""
        m = self.size
        r, s = pairs(m).T
        total = self.fixed[np.arange(m), levels].sum(1) + self.pair[r, s, levels[:, r], levels[:, s]].sum(1)
        if self.cubic is not None:
            total += self.cubic[np.arange(len(self.cubic)), *(levels[:, at] for at in blocks(m).T)].sum(1)
        return total

    def given(self, stage: int, level: int) -> Self:
        """The costs of the other levels and stages, once `level` has taken `stage`."""
        stages, levels = others(self.size, stage), others(self.size, level)
        fixed = (self.fixed + self.pair[stage, :, level])[np.ix_(stages, levels)]
        pair = self.pair.take(stages, 0).take(stages, 1).take(levels, 2).take(levels, 3)
        cubic = None
        if self.cubic is not None:
            for r, s in pairs(self.size - 1):
                block = self.cubic[block_number(self.size)[stage, stages[r], stages[s]]]
                held = block.take(level, int(r < stage) + int(s < stage))[np.ix_(levels, levels)]
                pair[r, s] += held
                pair[s, r] += held.T
            cubic = cubic_without(self.cubic, stage, level)
        constant = self.constant + int(self.fixed[stage, level])
        return replace(self, constant=constant, fixed=fixed, pair=pair, cubic=cubic)

    def reduced(self) -> Self:
        """The same costs with no negative entry, and what every assignment must pay moved into the constant."""
        m, constant, cubic = self.size, self.constant, self.cubic
        if m < 2:
            return replace(self, constant=constant + int(self.fixed.sum()), fixed=self.fixed * 0)
        if cubic is not None:
            least = cubic[:, distinct(m)].min(1)
            cubic, constant = (cubic - least[:, None, None, None]) * distinct(m), constant + int(least.sum())
        apart = ~np.eye(m, dtype=bool)
        table = self.pair[apart][:, apart]  # [r and s, i and j], each pair in both orders
        for axis in (1, 0):
            least = table.min(axis, keepdims=True)
            table, constant = table - least, constant + int(least.sum()) // 2
        pair = np.zeros((m * m, m * m), table.dtype)
        pair[np.ix_(apart.ravel(), apart.ravel())] = table
        pair, fixed = pair.reshape((m,) * 4), self.fixed
        for half in (np.triu(apart), np.tril(apart)):
            least = pair[:, :, apart].reshape(m, m, m, m - 1).min(3) * half[..., None]
            pair = pair - (least[..., None] + least.transpose(1, 0, 2)[:, :, None]) * apart
            fixed = fixed + least.sum(1)
        for axis in (1, 0):
            least = fixed.min(axis, keepdims=True)
            fixed, constant = fixed - least, constant + int(least.sum())
        return replace(self, constant=constant, fixed=fixed, pair=pair, cubic=cubic)

    def barred_entries(self) -> Array:
        """The entries [block, i, j, k] of x that hold a barred choice."""
        limit = self.ceiling * _BAR_MARGIN // 2
        r, s, p = blocks(self.size).T
        fixed = self.fixed >= limit
        pair = (self.pair >= limit) | fixed[:, None, :, None] | fixed[None, :, None, :]
        barred = pair[r, s][..., None] | pair[r, p][:, :, None] | pair[s, p][:, None]
        return barred if self.cubic is None else barred | (self.cubic >= limit)


def cubic_without(cubic: Array, stage: int, level: int) -> Array | None:
    """The blocks and entries that touch neither `stage` nor `level`."""
    m = cubic.shape[1]
    levels = others(m, level)
    return cubic[np.ix_((blocks(m) != stage).all(1), levels, levels, levels)] if m > 3 else None


def _gather(m: int, parts: list[Array], choices: list[Sequence[tuple[int, int]]]) -> list[Array]:
    """Sum dense arrays, and last the sparse terms, into fixed, pair and (if need be) cubic costs."""
    *dense, sparse = parts
    is_cubic = any(part.ndim == 6 for part in dense) or any(len(chosen) == 3 for chosen in choices)
    shapes = [(m, m), (m,) * 4, (comb(m, 3), m, m, m)]
    sums = [np.zeros(shape, sparse.dtype) for shape in shapes[: 2 + is_cubic]]
    for part in dense:
        for degree, piece in _pieces(part):
            sums[degree - 1] += piece
    for amount, chosen in zip(sparse, choices, strict=True):
        stages, levels = zip(*sorted({(stage, level) for level, stage in chosen}), strict=True)
        if len(set(stages)) == len(set(levels)) == len(stages):
            where = (block_number(m)[stages],) if len(stages) == 3 else stages
            sums[len(stages) - 1][*where, *levels] += amount
    apart = ~np.eye(m, dtype=bool)
    sums[1] = (sums[1] + sums[1].transpose(1, 0, 3, 2)) * apart * apart[..., None, None]
    return sums[:2] + [cubic * distinct(m) for cubic in sums[2:]]


def _pieces(part: Array) -> Iterator[tuple[int, Array]]:
    """Split an array by how many distinct choices each entry names."""
    for degree, repeats in {
        2: [(1, "ir")],
        4: [(1, "irir"), (2, "irjs")],
        6: [(1, "iririr"), (2, "irirjs"), (2, "irjsir"), (2, "irjsjs")],
    }[part.ndim]:
        yield degree, np.einsum(f"{repeats}->{'ri' if degree == 1 else 'rsij'}", part)
    if part.ndim == 6:
        for order in permutations(("ir", "js", "kp")):
            yield 3, np.einsum(f"{''.join(order)}->rspijk", part)[*blocks(len(part)).T]
