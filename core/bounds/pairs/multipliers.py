"""A node's costs as a matrix over choices, and the multipliers that bound it. Everything is an integer.

Write an assignment as a 0/1 vector w over the choices [stage, level], and its cost as wᵀCw. Two things can be taken
out of C:

- LLᵀ, for any matrix L, since |Lᵀw|² is not negative;
- a number for each choice and each stage or level, since every stage and level is taken exactly once.

An assignment pays one entry of what is left for each two stages, so the sum of those minima is a bound. The checker
starts and folds in the same way, so a change to those results changes the certificate format.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...jit import Kernel
from ...model.costs import Costs
from ...model.indexing import Array
from ..scale import ScaledBound, exponent_for, scaled_down

SPAN_BITS = 42
"""Of the range in which a node's optimum lies. An entry of L has under half as many bits as an entry of C."""

COST_CAP = 2**50
"""Lowering a cost keeps a bound valid, and 256 spans are as good as a bar."""

_FACTOR_CAP = 2**21  # its square is a whole span
_LINEAR_CAP = 2**42

_minima = Kernel("diaby.core.bounds.pairs.exact_kernels", "minima")
_fold = Kernel("diaby.core.bounds.pairs.exact_kernels", "fold")


@dataclass(frozen=True, eq=False)
class PairMultipliers(ScaledBound):
    """Every assignment costs at least `base`, plus wᵀ `costs` w divided by 2 ** `exponent`.

    Each array has a row for each choice [stage, level].

    Attributes:
        costs: C, which is symmetric. Entries that no assignment uses hold `COST_CAP`.
        factor: L.
        linear: A column for each stage, and then one for each level.
        is_fresh: Whether C goes back to the node's own costs, and not to its parent's.
    """

    base: int
    exponent: int
    costs: Array
    factor: Array
    linear: Array
    is_fresh: bool = True

    _span_bits = SPAN_BITS

    @classmethod
    def start(cls, reduced: Costs, best: int) -> Self:
        """No multipliers yet, for costs with no negative entry. `best`, a solution's cost, sets the scale."""
        m = reduced.size
        exponent = exponent_for(reduced, best, SPAN_BITS)
        # Each pair's cost stands twice in C, and so is halved. Cubic costs are left out, which only lowers the bound.
        costs = scaled_down(reduced.pair.transpose(0, 2, 1, 3).reshape(m * m, m * m), exponent, 2 * COST_CAP)
        costs >>= 1
        is_same = np.eye(m, dtype=bool)
        shares_only_stage_or_level = is_same[:, None, :, None] != is_same[None, :, None, :]
        costs[shares_only_stage_or_level.reshape(costs.shape)] = COST_CAP
        np.fill_diagonal(costs, scaled_down(reduced.fixed.ravel(), exponent, 2 * COST_CAP))
        return cls(reduced.constant, exponent, costs, np.zeros((m * m, 0), np.int32), _no_linear_part(m))

    @property
    def size(self) -> int:
        """The number of levels, m."""
        return self.linear.shape[1] // 2

    @cached_property
    def floor(self) -> int:
        """The sum, over each two stages, of the least that is left of C."""
        return sum(self._least.min(1).ravel().tolist())

    @cached_property
    def rise(self) -> Array:
        """How far the floor rises, at least, in the child [stage, level]."""
        above = self._least - self._least.min(1, keepdims=True)
        # A stage meets every other in a row of C and in a column, and itself only once.
        return 2 * above.sum(2) - np.einsum("rir->ri", above)

    def with_values(self, factor: Array, linear: Array) -> Self:
        """The same costs under other multipliers. Any floats at all give a true bound."""
        return replace(self, factor=_whole(factor, _FACTOR_CAP, np.int32), linear=_whole(linear, _LINEAR_CAP, np.int64))

    def given(self, stage: int, level: int) -> Self:
        """The start of the child in which `level` takes `stage`. The linear multipliers become part of its costs."""
        m = self.size
        costs = np.empty(((m - 1) ** 2,) * 2, np.int64)
        kept = _choices_without(m, stage, level)
        chosen = stage * m + level
        shares = np.empty_like(kept)
        _fold(m, self.costs, self.linear, chosen, kept, costs, shares, COST_CAP)
        # The child's w sums to m - 1, so Lᵀw stays as it is if the chosen row is shared out among the rest.
        factor = self._principal_factor[kept] + self._principal_factor[chosen] // (m - 1)
        return replace(self, costs=costs, factor=factor, linear=_no_linear_part(m - 1), is_fresh=False)

    @cached_property
    def _principal_factor(self) -> Array:
        """L, turned so that its largest columns come first. A child of lower rank then drops the least."""
        factor = self.factor.astype(np.float32)
        _, directions = np.linalg.eigh(factor.T @ factor)
        return _whole(factor @ directions[:, ::-1], _FACTOR_CAP // 2, np.int32)

    @cached_property
    def _least(self) -> Array:
        """The least that is left of C for each [stage, level, other stage]."""
        m = self.size
        least = np.full((m, m, m), np.iinfo(np.int64).max)
        _minima(m, self.costs, self.factor, self.factor.shape[1], self.linear, least)
        return least


def model_shape(m: int) -> tuple[int, int]:
    """The columns and the linear rows of the model that this bound solves."""
    pairs_of_choices = m**2 * (m - 1) ** 2 // 2
    return m**2 + pairs_of_choices, 2 * m + 2 * m**2 * (m - 1)


def _no_linear_part(m: int) -> Array:
    return np.zeros((m * m, 2 * m), np.int64)


def _choices_without(m: int, stage: int, level: int) -> Array:
    return np.delete(np.delete(np.arange(m * m).reshape(m, m), stage, 0), level, 1).ravel()


def _whole(values: Array, cap: int, kind: type) -> Array:
    """Floats as capped integers."""
    values = np.fmin(values, cap, order="C")  # fmin also disposes of NaN
    return np.rint(np.maximum(values, -cap)).astype(kind)
