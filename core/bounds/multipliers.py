"""A node's costs as multipliers, whose bound is valid however they were found. docs/method.md has the mathematics.

Everything is an integer, so a bound needs no allowance for rounding and a certificate is the search's own numbers.
The checker starts, spreads and folds in the same way, so a change to those results changes the certificate format.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np

from ..jit import Kernel
from ..model.costs import Costs, cubic_without
from ..model.indexing import Array, block_number, blocks, distinct, others, pair_number, pairs
from .scale import ScaledBound, exponent_for, scaled_down

SPAN_BITS = 30
"""A node's integers are scaled so that the range in which its optimum lies has this many bits."""

_COST_CAP = 2**40  # lowering a cost keeps a bound valid, and a thousand spans are as good as a bar
_MULTIPLIER_CAP = 2**42  # room to cancel a capped cost, and far from overflow in any sum

_block_minima = Kernel("diaby.core.bounds.kernels", "block_minima")


@dataclass(frozen=True, eq=False)
class Multipliers(ScaledBound):
    """The multipliers U and V of one node of the search, and the bound that they prove.

    An assignment costs at least `base`, plus its reduced costs in all blocks divided by 2 ** `exponent`. A bounder
    gets these in its `Job`, and makes better ones with `with_values`.

    Attributes:
        base: What every assignment pays, in the units of the costs.
        exponent: The other numbers are costs times 2 to this power.
        u: U[pair, p, i, j], with the pairs of stages r < s in lexicographic order. It is 0 where p is in the pair.
        v: V[pair, i, j, k]. It is 0 where levels repeat.
        cubic: The cubic costs [block, i, j, k], or None.
        is_fresh: Whether these go back to the node's own costs, and not to its parent's multipliers.

    Example:
        >>> import diaby
        >>> from diaby.plugin import Multipliers
        >>> instance = diaby.generate("qap", 5)
        >>> costs = instance.costs()
        >>> start = Multipliers.start(costs.reduced(), costs.ceiling)
        >>> shaken = start.with_values(start.u * 0.5, start.v + 1000.0)
        >>> shaken.bound() * costs.unit <= diaby.solve(instance).objective
        True
    """

    base: int
    exponent: int
    u: Array
    v: Array
    cubic: Array | None
    is_fresh: bool = True

    _span_bits = SPAN_BITS

    @classmethod
    def start(cls, reduced: Costs, best: int) -> Self:
        """Spread a node's costs evenly over U.

        Args:
            reduced: The costs, with no negative entry.
            best: The cost of the best solution, which sets the scale.

        Returns:
            Multipliers whose bound is at least the costs' constant.
        """
        m = reduced.size
        exponent = exponent_for(reduced, best, SPAN_BITS)
        r, s = pairs(m).T
        fixed_share = scaled_down(reduced.fixed, exponent, _COST_CAP) // (m - 1)  # a stage lies in m - 1 pairs
        pair = scaled_down(reduced.pair[r, s], exponent, _COST_CAP)
        pair += fixed_share[r][:, :, None] + fixed_share[s][:, None]
        cubic = None if reduced.cubic is None else scaled_down(reduced.cubic, exponent, _COST_CAP)
        u, v = np.zeros((2, len(r), m, m, m), np.int64)
        return cls(reduced.constant, exponent, _spread(u, pair), v, cubic)

    @property
    def size(self) -> int:
        """The number of levels, m."""
        return self.u.shape[1]

    @cached_property
    def floor(self) -> int:
        """The sum of the blocks' least reduced costs: the bound, on the multipliers' own scale."""
        return sum(self.least_with_level[:, 0].min(1).tolist())

    @cached_property
    def least_with_level(self) -> Array:
        """The least reduced cost of each [block, position in it, level in that position]."""
        m = self.size
        least = np.full((len(blocks(m)), 3, m), np.iinfo(np.int64).max)
        has_cubic = self.cubic is not None
        cubic = self.v if self.cubic is None else self.cubic  # the kernel needs an array, even one that it never reads
        _block_minima(m, self.u, self.v, cubic, has_cubic, pair_number(m), least)
        return least

    @cached_property
    def rise(self) -> Array:
        """How far the floor rises, at least, in the child [stage, level]."""
        m = self.size
        least = self.least_with_level
        rise = np.zeros((m, m), np.int64)
        np.add.at(rise, blocks(m), least - least.min(2, keepdims=True))
        lost_to_rounding = m**3  # `given` rounds down, by less than 1 for each U of each block
        return np.maximum(rise - lost_to_rounding, 0)

    def with_values(self, u: Array, v: Array) -> Self:
        """Put the same costs under other multipliers.

        Args:
            u: Any floats at all, shaped like `self.u`.
            v: Any floats at all, shaped like `self.v`.

        Returns:
            Those numbers, rounded and made to add up to the same pair costs. Poor ones give a weak bound, never a
            false one.
        """
        u = _whole(u)
        v = _whole(v)
        _clear_own_stages(u)
        v *= distinct(self.size)
        missing = self._pair_costs - u.sum(1) - v.sum(3)
        changed = replace(self, u=_spread(u, missing), v=v)
        vars(changed)["_pair_costs"] = self._pair_costs
        return changed

    def is_origin_of(self, other: "Multipliers") -> bool:
        """Whether `other` was made from these by `with_values`, and so stands for the same costs."""
        return other is self or vars(other).get("_pair_costs") is self._pair_costs

    def given(self, stage: int, level: int) -> Self:
        """The multipliers of the child in which `level` takes `stage`. Each assignment keeps its reduced costs."""
        m = self.size
        stages = others(m, stage)
        levels = others(m, level)
        r, s = stages[pairs(m - 1).T]
        kept_pairs = pair_number(m)[r, s]

        # One `take` along flattened axes is several times quicker than indexing each axis in turn.
        kept_squares = (levels[:, None] * m + levels).ravel()
        kept_cubes = (kept_squares[:, None] * m + levels).ravel()
        shape = (len(kept_pairs), m - 1, m - 1, m - 1)
        u = self.u.reshape(-1, m * m)[kept_pairs[:, None] * m + stages].take(kept_squares, 2).reshape(shape)
        v = self.v.reshape(-1, m**3)[kept_pairs].take(kept_cubes, 1).reshape(shape)

        # The blocks that held the choice become pair costs.
        folded = self._blocks_with(stage, level).reshape(-1, m * m).take(kept_squares, 1).reshape(shape[:3])
        cubic = None if self.cubic is None else cubic_without(self.cubic, stage, level)
        return replace(self, u=_spread(u, folded), v=v, cubic=cubic, is_fresh=False)

    def reduced_costs(self, block: int) -> Array:
        """The reduced costs ρ[i, j, k] of one block."""
        r, s, p = blocks(self.size)[block]
        rs, rp, sp = pair_number(self.size)[[r, r, s], [s, p, p]]
        cost = (self.u[rs, p, :, :, None] + self.u[rp, s, :, None]) + self.u[sp, r]
        cost += self.v[rs] + self.v[rp].transpose(0, 2, 1) + self.v[sp].transpose(2, 0, 1)
        if self.cubic is not None:
            cost += self.cubic[block]
        return cost

    def objective(self, x: Array) -> float:
        """The cost of the LP's point x[block, i, j, k], on the scale of `floor`. x may have any positive factor."""
        m = self.size
        stages = blocks(m)
        paid = 0.0
        for first, second in combinations(range(3), 2):
            marginals = np.einsum(x, [3, 0, 1, 2], [3, first, second]).astype(float)
            pair = pair_number(m)[stages[:, first], stages[:, second]]
            paid += (marginals * self._pair_costs[pair]).sum() / (m - 2)  # a pair lies in m - 2 blocks
        if self.cubic is not None:
            paid += np.einsum("bijk,bijk", x, self.cubic, dtype=float)
        mass = marginals.sum()
        if not mass > 0:
            return np.inf
        return float(paid / mass * len(x))

    @cached_property
    def _pair_costs(self) -> Array:
        return self.u.sum(1) + self.v.sum(3)

    def _blocks_with(self, stage: int, level: int) -> Array:
        """The reduced costs of the entries that hold a choice, as [pair of other stages, level, level]."""
        m = self.size
        r, s = others(m, stage)[pairs(m - 1).T]
        own_pairs = pair_number(m)[r, s]
        pairs_with_stage = pair_number(m)[stage]

        # link[r, s, j, k] is what the pair of [stage, level] and [r, j] adds to the entry whose third choice is [s, k].
        comes_after = (np.arange(m) > stage)[:, None, None]
        from_u = np.where(comes_after, self.u[pairs_with_stage, :, level], self.u[pairs_with_stage, :, :, level])
        from_v = np.where(comes_after, self.v[pairs_with_stage, level], self.v[pairs_with_stage, :, level])
        link = from_u[..., None] + from_v[:, None]

        costs = link[r, s] + link[s, r].transpose(0, 2, 1)
        costs += self.u[own_pairs, stage] + self.v[own_pairs, :, :, level]
        if self.cubic is not None:
            for pair, block in enumerate(block_number(m)[stage, r, s]):
                position = np.searchsorted([r[pair], s[pair]], stage)
                costs[pair] += self.cubic[block].take(level, position)
        return costs


def _whole(values: Array) -> Array:
    """Floats as capped integers."""
    values = np.fmin(values, _MULTIPLIER_CAP, order="C")  # fmin also disposes of NaN
    np.maximum(values, -_MULTIPLIER_CAP, out=values)
    return np.rint(values, out=values).astype(np.int64)


def _clear_own_stages(u: Array) -> None:
    """U[r,s|p] has no meaning where p is r or s."""
    u[np.arange(len(u))[:, None], pairs(u.shape[1])] = 0


def _spread(u: Array, amount: Array) -> Array:
    """Add `amount` to each pair's U in place: evenly, with the remainder at the first stage outside the pair."""
    m = u.shape[1]
    amount = amount * ~np.eye(m, dtype=bool)
    share = amount // (m - 2)
    u += share[:, None]
    _clear_own_stages(u)
    first_outside = distinct(m)[*pairs(m).T].argmax(1)
    u[np.arange(len(u)), first_outside] += amount - share * (m - 2)
    return u
