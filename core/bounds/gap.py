"""Proof that the LP lies below the optimum: a point that is truly feasible, and cheaper.

A solver's x misses the equations a little, and so may be cheaper than any feasible point. Floating point moves it onto
them; what is then claimed of it rests on integers alone. docs/experiments.md gives the argument.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import comb, isqrt

import numpy as np
from scipy.sparse import csr_array

from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Array, blocks, distinct, entry_count, pair_number, pairs
from ..runtime import memory
from ..runtime.stop import Stop

_SIDES = ((0, 1, 2), (0, 2, 1), (1, 2, 0))  # two of a block's stages, and then the third
_POLISHING_STEPS = (30, 100, 300)
_BYTES_PER_ENTRY = 48
_PROJECTING_STEPS = 200
_SETTLED = 1e-15


class Equations:
    """(7) and (8): for each two choices, the (m-2) by (m-2) slice of x has equal row sums and equal column sums."""

    def __init__(self, m: int) -> None:
        self.m, self.n, stages = m, m - 2, blocks(m)
        self._pairs = [pair_number(m)[stages[:, a], stages[:, b]] for a, b, _ in _SIDES]
        ones, each = np.ones(len(stages), np.int64), np.arange(len(stages))
        self._adders = [csr_array((ones, (pair, each)), (len(pairs(m)), len(stages))) for pair in self._pairs]

    def residuals(self, x: Array) -> tuple[list[Array], Array, Array]:
        """How far m - 2 times each row sum, and each column sum, is from its slice's total; and the totals."""
        sides = list(_sides(x))
        sums = sum(add @ side.reshape(len(x), -1) for add, side in zip(self._adders, sides, strict=True))
        columns = np.reshape(sums, (-1, *x.shape[1:]))
        totals = np.einsum("qijk->qij", columns)
        rows = [self.n * np.einsum("bijk->bij", s) - totals[pair] for s, pair in zip(sides, self._pairs, strict=True)]
        return rows, (self.n * columns - totals[..., None]) * distinct(self.m), totals

    def pull(self, x: Array) -> Array:
        """Kx / (m-2)², where K is a symmetric integer matrix and Kx = 0 says the same as the equations."""
        (rows, columns, _), result = self.residuals(x), np.zeros_like(x)
        for side, row, pair in zip(_sides(result), rows, self._pairs, strict=True):
            side += columns[pair] + row[..., None]
        return result * (distinct(self.m) / x.dtype.type(self.n**2))

    def distance(self, whole: Array) -> int:
        """No entry of an integer x need move further than this to satisfy the equations exactly.

        The squared distance is at most xᵀKx over K's least positive eigenvalue. K's eigenvalues are algebraic integers
        of degree 1 or 2, in [0, 3(m-2)²], so none lies between 0 and 1 / 3(m-2)².
        """
        rows, columns, _ = self.residuals(whole)
        squares = sum(part.size * int(np.abs(part).max()) ** 2 for part in (*rows, columns))  # at least (m-2) xᵀKx
        return isqrt(3 * self.n * squares) + 1


def has_bars(costs: Costs) -> bool:
    return bool(costs.barred_entries()[:, distinct(costs.size)].any())


def feasible_value(costs: Costs, x: Array, below: Fraction, stop: Stop) -> Fraction | None:
    """A number under `below`, in units, that the LP's value provably does not exceed; x[block, i, j, k] is a hint.

    With barred entries there is none: the uniform point is not feasible then, and the argument needs it.
    """
    if costs.size < SMALLEST_MODEL or has_bars(costs):
        return None
    memory.require(lambda m: _BYTES_PER_ENTRY * comb(m, 3) * m**3, costs.size, "proving a gap in an LP")
    equations, reduced = Equations(costs.size), costs.reduced()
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
    m, n = equations.m, equations.n
    if not 0 < (largest := np.abs(x).max()) < np.inf:
        return None
    whole = np.rint(x / largest * (2**60 // n**2)).astype(np.int64) * distinct(m)
    # Some z within `slack` of `whole` satisfies the equations, and so does z + lift, which is not negative.
    slack = equations.distance(whole)
    lift = slack - int(whole.min())
    totals = equations.residuals(whole)[2].astype(object)
    least_mass = Fraction(totals.sum() // 3 + (lift - slack) * entry_count(m), len(x))  # of one block
    if least_mass <= 0:
        return None
    r, s = pairs(m).T
    fixed, pair = reduced.fixed.astype(object), reduced.pair[r, s].astype(object)
    shared = ((m - 1) * pair + fixed[r, :, None] + fixed[s, None]) * ~np.eye(m, dtype=bool)
    most = Fraction((shared * (totals + (lift + slack) * n**2)).sum(), n * (m - 1))
    if reduced.cubic is not None:
        most += sum(np.vdot(c, z.astype(object) + lift + slack) for c, z in zip(reduced.cubic, whole, strict=True))
    return reduced.constant + most / least_mass


def _polished(equations: Equations, x: Array, steps: int, stop: Stop) -> Array:
    """Nearer to the equations and still not negative, by accelerated projected gradients, so that less lift will do."""
    ahead = x
    for step in range(steps):
        if stop:
            break
        x, before = (ahead - equations.pull(ahead) / 3).clip(0), x
        ahead = x + (x - before) * (step / (step + 3))
    return x


def _projected(equations: Equations, x: Array, stop: Stop) -> Array:
    x = x.astype(float)
    for _ in range(_PROJECTING_STEPS):
        x -= (step := equations.pull(x) / 2)
        if stop or np.abs(step).max() <= _SETTLED * x.max():
            break
    return x


def _sides(x: Array) -> Iterator[Array]:
    return (x.transpose(0, a + 1, b + 1, c + 1) for a, b, c in _SIDES)
