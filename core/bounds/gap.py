"""Proof that the LP lies below the optimum: a point that is truly feasible, and cheaper.

A solver's x misses the equations a little, and so may be cheaper than any feasible point. Floating point moves it onto
them; what is then claimed of it rests on integers alone. docs/experiments.md gives the argument.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import comb, isqrt
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, blocks, distinct, entry_count, pair_number, pairs
from ..runtime import memory
from ..runtime.stop import Stop

_SIDES = ((0, 1, 2), (0, 2, 1), (1, 2, 0))  # two of a block's stages, and then the third
_LARGEST_EIGENVALUE = 3  # of `Equations.pull`, which sets the longest safe step
_POLISHING_STEPS = (30, 100, 300)  # a wide gap is proved after few steps, so those are tried first
_PROJECTING_STEPS = 200  # each gains about half a bit, so this is ample for a double
_SETTLED = 1e-15  # a step this small, relative to x, is rounding error
_LARGEST_WHOLE = 2**60  # what the sum of a slice may reach, well inside 64 bits
_BYTES_PER_ENTRY = 48  # six working copies of x in doubles


class Residuals(NamedTuple):
    """How far m - 2 times each row sum, and each column sum, is from its slice's total."""

    rows: list[Array]  # for each side, [block, level, level]
    columns: Array  # [pair, i, j, k]
    totals: Array  # [pair, i, j]


class Equations:
    """(7) and (8): for each two choices, the (m-2) by (m-2) slice of x has equal row sums and equal column sums."""

    def __init__(self, m: int) -> None:
        self.m = m
        self.n = m - 2
        stages = blocks(m)
        self._pairs = [pair_number(m)[stages[:, first], stages[:, second]] for first, second, _ in _SIDES]
        # For each side, the matrix that adds up the blocks that share a pair.
        ones = np.ones(len(stages), np.int64)
        every_block = np.arange(len(stages))
        shape = (len(pairs(m)), len(stages))
        self._adders = [csr_array((ones, (pair, every_block)), shape) for pair in self._pairs]

    def residuals(self, x: Array) -> Residuals:
        """By how much x misses the equations."""
        sides = list(_sides(x))
        sums = sum(add @ side.reshape(len(x), -1) for add, side in zip(self._adders, sides, strict=True))
        column_sums = np.reshape(sums, (-1, *x.shape[1:]))
        totals = np.einsum("qijk->qij", column_sums)
        rows = [
            self.n * np.einsum("bijk->bij", side) - totals[pair] for side, pair in zip(sides, self._pairs, strict=True)
        ]
        columns = (self.n * column_sums - totals[..., None]) * distinct(self.m)
        return Residuals(rows, columns, totals)

    def pull(self, x: Array) -> Array:
        """Kx / (m-2)², where K is a symmetric integer matrix and Kx = 0 says the same as the equations."""
        residuals = self.residuals(x)
        result = np.zeros_like(x)
        for side, row, pair in zip(_sides(result), residuals.rows, self._pairs, strict=True):
            side += residuals.columns[pair] + row[..., None]
        return result * (distinct(self.m) / x.dtype.type(self.n**2))

    def distance(self, whole: Array) -> int:
        """No entry of an integer x need move further than this to satisfy the equations exactly.

        The squared distance is at most xᵀKx over K's least positive eigenvalue. K's eigenvalues are algebraic integers
        of degree 1 or 2, in [0, 3(m-2)²], so none lies between 0 and 1 / 3(m-2)².
        """
        residuals = self.residuals(whole)
        parts = (*residuals.rows, residuals.columns)
        squares = sum(part.size * int(np.abs(part).max()) ** 2 for part in parts)  # at least (m-2) xᵀKx
        return isqrt(3 * self.n * squares) + 1


def has_bars(costs: Costs) -> bool:
    """Whether any entry of x is barred."""
    return bool(costs.barred_entries()[:, distinct(costs.size)].any())


def feasible_value(costs: Costs, x: Array, below: Fraction, stop: Stop) -> Fraction | None:
    """A number under `below`, in units, that the LP's value provably does not exceed; x[block, i, j, k] is a hint.

    With barred entries there is none: the uniform point is not feasible then, and the argument needs it.
    """
    if costs.size < SMALLEST_MODEL or has_bars(costs):
        return None
    memory.require(lambda m: _BYTES_PER_ENTRY * comb(m, 3) * m**3, costs.size, "proving a gap in an LP")
    equations = Equations(costs.size)
    reduced = costs.reduced()
    x = (x * distinct(costs.size)).astype(np.float32)
    for steps in _POLISHING_STEPS:
        x = _polished(equations, x, steps, stop)
        value = value_near(equations, reduced, _projected(equations, x, stop))
        if value is not None and value < below:
            return value
        if stop:
            break
    return None


def value_near(equations: Equations, reduced: Costs, x: Array) -> Fraction | None:
    """At least the cost of a feasible point, whatever x is. `reduced` has no negative entry."""
    m = equations.m
    slice_size = equations.n**2
    largest = np.abs(x).max()
    if not 0 < largest < np.inf:
        return None
    whole = np.rint(x / largest * (_LARGEST_WHOLE // slice_size)).astype(np.int64) * distinct(m)

    # Some z within `slack` of `whole` satisfies the equations, and so does z + lift, which is not negative.
    slack = equations.distance(whole)
    lift = slack - int(whole.min())
    totals = equations.residuals(whole).totals.astype(object)
    sum_of_entries = totals.sum() // len(_SIDES)
    least_mass_of_a_block = Fraction(sum_of_entries + (lift - slack) * entry_count(m), len(x))
    if least_mass_of_a_block <= 0:
        return None

    most_added = lift + slack
    most_totals = totals + most_added * slice_size
    most_paid = Fraction((_pair_costs_with_fixed(reduced) * most_totals).sum(), equations.n * (m - 1))
    if reduced.cubic is not None:
        for costs, entries in zip(reduced.cubic, whole, strict=True):
            most_paid += np.vdot(costs, entries.astype(object) + most_added)
    return reduced.constant + most_paid / least_mass_of_a_block


def _pair_costs_with_fixed(reduced: Costs) -> Array:
    """m - 1 times the costs [pair, i, j], with each fixed cost shared among the m - 1 pairs that hold its stage."""
    m = reduced.size
    r, s = pairs(m).T
    fixed = reduced.fixed.astype(object)
    pair = reduced.pair[r, s].astype(object)
    return ((m - 1) * pair + fixed[r, :, None] + fixed[s, None]) * ~np.eye(m, dtype=bool)


def _polished(equations: Equations, x: Array, steps: int, stop: Stop) -> Array:
    """Nearer to the equations and still not negative, by accelerated projected gradients, so that less lift will do."""
    ahead = x
    for step in range(steps):
        if stop:
            break
        before = x
        x = (ahead - equations.pull(ahead) / _LARGEST_EIGENVALUE).clip(0)
        momentum = step / (step + 3)  # Nesterov's
        ahead = x + (x - before) * momentum
    return x


def _projected(equations: Equations, x: Array, stop: Stop) -> Array:
    """On the equations, to the precision of a double, though perhaps a little negative."""
    x = x.astype(float)
    for _ in range(_PROJECTING_STEPS):
        step = equations.pull(x) / 2
        x -= step
        if stop or np.abs(step).max() <= _SETTLED * x.max():
            break
    return x


def _sides(x: Array) -> Iterator[Array]:
    """x, turned so that each two of a block's choices come first."""
    return (x.transpose(0, first + 1, second + 1, third + 1) for first, second, third in _SIDES)
