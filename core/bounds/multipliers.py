"""A subproblem as multipliers, whose bound is valid however they were found. docs/method.md has the mathematics.

Everything is an integer, so a bound needs no allowance for rounding and a certificate is the search's own numbers.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from math import ceil
from typing import Self

import numpy as np

from ..jit import Kernel
from ..model.costs import Costs, cubic_without
from ..model.indexing import Array, block_number, blocks, distinct, others, pair_number, pairs

SPAN_BITS = 30
"""A node's integers are scaled so that the range in which its optimum lies has this many bits."""

_COST_CAP = 2**40  # lowering a cost keeps a bound valid, and a thousand spans are as good as a bar
_MULTIPLIER_CAP = 2**42

_block_minima = Kernel("diaby.core.bounds.kernels", "block_minima")


@dataclass(frozen=True, eq=False)
class Multipliers:
    """An assignment costs at least `base`, plus its reduced costs in all blocks divided by 2 ** `exponent`."""

    base: int
    exponent: int
    u: Array  # [pair, p, i, j], zero where p is in the pair
    v: Array  # [pair, i, j, k], zero where levels repeat
    cubic: Array | None  # [block, i, j, k]

    @classmethod
    def start(cls, reduced: Costs, best: int) -> Self:
        """Spread reduced costs evenly, at a scale that suits an optimum below `best`."""
        m, exponent = reduced.size, exponent_for(reduced, best)
        r, s = pairs(m).T
        share = _scaled(reduced.fixed, exponent) // (m - 1)
        pair = _scaled(reduced.pair[r, s], exponent) + share[r][:, :, None] + share[s][:, None]
        cubic = None if reduced.cubic is None else _scaled(reduced.cubic, exponent)
        u, v = np.zeros((2, len(r), m, m, m), np.int64)
        return cls(reduced.constant, exponent, _spread(u, pair), v, cubic)

    @property
    def size(self) -> int:
        return self.u.shape[1]

    @cached_property
    def held(self) -> Array:
        """The least reduced cost of each [block, position in it, level in that position]."""
        m = self.size
        held = np.full((len(blocks(m)), 3, m), np.iinfo(np.int64).max)
        cubic = self.v if self.cubic is None else self.cubic
        _block_minima(m, self.u, self.v, cubic, self.cubic is not None, pair_number(m), held)
        return held

    @cached_property
    def floor(self) -> int:
        """The sum of the blocks' minima."""
        return sum(self.held[:, 0].min(1).tolist())

    @cached_property
    def rise(self) -> Array:
        """How far the floor rises, at least, in the child [stage, level]."""
        m = self.size
        rise = np.zeros((m, m), np.int64)
        np.add.at(rise, blocks(m), self.held - self.held.min(2, keepdims=True))
        return np.maximum(rise - m**3, 0)  # `given` rounds down

    def in_units(self, scaled: float) -> Fraction:
        return self.base + Fraction(scaled) / Fraction(2) ** self.exponent

    def scaled(self, units: int | Fraction) -> float:
        return float((units - self.base) * Fraction(2) ** self.exponent)

    def bound(self, rise: int = 0) -> int:
        """No assignment costs less. Costs are whole numbers of units, so the bound rounds up."""
        return ceil(self.in_units(self.floor + rise))

    def floor_for(self, bound: int) -> int:
        """The least floor that proves `bound`."""
        return int((bound - 1 - self.base) * Fraction(2) ** self.exponent // 1) + 1

    def with_multipliers(self, u: Array, v: Array) -> Self:
        """The same costs under other multipliers: any floats at all, which are rounded and made to add up."""
        m = self.size
        u, v = _whole(u), _whole(v)
        u[np.arange(len(u))[:, None], pairs(m)] = 0
        v *= distinct(m)
        return replace(self, u=_spread(u, self._pair_costs - u.sum(1) - v.sum(3)), v=v)

    def given(self, stage: int, level: int) -> Self:
        """The child in which `level` takes `stage`: the blocks that hold that choice become pair costs."""
        m = self.size
        stages, levels = others(m, stage), others(m, level)
        r, s = stages[pairs(m - 1).T]
        kept, towards = pair_number(m)[r, s], pair_number(m)[stage]
        # What the pair of [stage, level] and [r, j] adds to an entry whose third choice is [s, k], as [r, s, j, k].
        after = (np.arange(m) > stage)[:, None, None]
        link = np.where(after, self.u[towards, :, level], self.u[towards, :, :, level])[..., None]
        link = link + np.where(after, self.v[towards, level], self.v[towards, :, level])[:, None]
        folded = link[r, s] + link[s, r].transpose(0, 2, 1) + self.u[kept, stage] + self.v[kept, :, :, level]
        cubic = None
        if self.cubic is not None:
            for n, b in enumerate(block_number(m)[stage, r, s]):
                folded[n] += self.cubic[b].take(level, int(r[n] < stage) + int(s[n] < stage))
            cubic = cubic_without(self.cubic, stage, level)
        square = (levels[:, None] * m + levels).ravel()
        shape = (len(kept), m - 1, m - 1, m - 1)
        u = self.u.reshape(-1, m * m)[kept[:, None] * m + stages].take(square, 2).reshape(shape)
        v = self.v.reshape(-1, m**3)[kept].take((square[:, None] * m + levels).ravel(), 1).reshape(shape)
        folded = folded.reshape(-1, m * m).take(square, 1).reshape(-1, m - 1, m - 1)
        return replace(self, u=_spread(u, folded), v=v, cubic=cubic)

    def reduced_costs(self, block: int) -> Array:
        """ρ[i, j, k] of one block."""
        r, s, p = blocks(self.size)[block]
        rs, rp, sp = pair_number(self.size)[[r, r, s], [s, p, p]]
        cost = (self.u[rs, p, :, :, None] + self.u[rp, s, :, None]) + self.u[sp, r]
        cost += self.v[rs] + self.v[rp].transpose(0, 2, 1) + self.v[sp].transpose(2, 0, 1)
        return cost if self.cubic is None else cost + self.cubic[block]

    def objective(self, x: Array) -> float:
        """The cost of a point of the LP, which is first scaled to a mean of 1 in a block."""
        m, stages, paid = self.size, blocks(self.size), 0.0
        for a, b in combinations(range(3), 2):
            marginals = np.einsum(x, [3, 0, 1, 2], [3, a, b]).astype(float)
            paid += (marginals * self._pair_costs[pair_number(m)[stages[:, a], stages[:, b]]]).sum() / (m - 2)
        if self.cubic is not None:
            paid += np.einsum("bijk,bijk", x, self.cubic, dtype=float)
        mass = marginals.sum()
        return float(paid / mass * len(x)) if mass > 0 else np.inf

    @cached_property
    def _pair_costs(self) -> Array:
        return self.u.sum(1) + self.v.sum(3)


def exponent_for(reduced: Costs, best: int) -> int:
    return SPAN_BITS - max(best - reduced.constant, 1).bit_length()


def _scaled(costs: Array, exponent: int) -> Array:
    if exponent >= 0:
        return np.minimum(costs, _COST_CAP >> exponent).astype(np.int64) << exponent
    return np.minimum(costs >> -exponent, _COST_CAP).astype(np.int64)


def _whole(values: Array) -> Array:
    values = np.fmin(values, _MULTIPLIER_CAP, order="C")  # fmin also disposes of NaN
    return np.rint(np.maximum(values, -_MULTIPLIER_CAP, out=values), out=values).astype(np.int64)


def _spread(u: Array, amount: Array) -> Array:
    """Add `amount` to each pair's U in place: evenly, with the remainder at the first stage outside the pair."""
    m = u.shape[1]
    every = np.arange(len(u))
    amount = amount * ~np.eye(m, dtype=bool)
    share = amount // (m - 2)
    u += share[:, None]
    u[every[:, None], pairs(m)] = 0
    u[every, distinct(m)[*pairs(m).T].argmax(1)] += amount - share * (m - 2)
    return u
