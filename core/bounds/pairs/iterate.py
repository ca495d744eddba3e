"""The floats that look for good pair multipliers, for one node."""

from functools import cache
from math import sqrt

import numpy as np

from ...jit import Kernel
from ...jit.rows import aligned_rows
from ...model.indexing import Array
from .layout import SIDE, Arrays, Sizes, shapes
from .multipliers import COST_CAP, SPAN_BITS, PairMultipliers

# These were tuned on QAPLIB.
_RANK_PER_LEVEL = 3.0  # each iteration takes time in proportion, and a higher rank saves few of them
_RELAXATION = 1.9
_FIRST_NORM = 1.0  # of a column of L, where an average entry of C is 1; at 0 it would never move
_NUDGE = 0.3  # likewise, of what is added to an inherited column

_SECONDS_AN_ITERATION = 1.5e-10  # times m⁵, on one core

_load_costs = Kernel("diaby.core.bounds.pairs.kernels", "load_costs")
_iterate = Kernel("diaby.core.bounds.pairs.kernels", "iterate")


class PairIterate:
    """L, the linear multipliers and the state of the splitting, in float32.

    Attributes:
        size: The number of levels.
        estimate: The floor that the multipliers are expected to have.
        iterations: How many there have been.
        is_cold: Whether it started without any L.
    """

    def __init__(self, start: PairMultipliers) -> None:
        m = start.size
        self.size = m
        self.estimate = -np.inf
        self.iterations = 0
        self.is_cold = start.factor.size == 0
        self._start = start
        self._unit = 2.0 ** (SPAN_BITS - 0.5) / m**2  # about an average entry of C, which is 1 in the floats
        self._sizes = _sizes_for(m)
        self._size_list = np.array(self._sizes, np.int64)
        tiles = [(*shape, SIDE, SIDE) for shape in shapes(self._sizes)]
        self._rows, self._starts, arrays = aligned_rows(tiles)
        self._arrays = Arrays(*arrays)
        _load_costs(self._rows, self._size_list, start.costs, 1 / self._unit, COST_CAP / self._unit)
        self._load_factor(start.factor / np.float32(sqrt(self._unit)))
        self._load_linear(start.linear / self._unit)

    def advance(self, target: float, damping: float) -> None:
        """One iteration towards multipliers whose floor is `target`.

        The primal point shrinks by `damping`, or it would grow without end where the target is out of reach.
        """
        m = self.size
        if self.iterations == 0:
            residual_norm = -1.0
            rates = (1.0, 0.0)  # these set the state to what L makes
        else:
            residual_norm = sqrt(self._arrays.squares[0, 0].sum())
            rates = (_RELAXATION, damping)
        arrays = (self._rows, self._starts, self._size_list, _columns(m))
        self.estimate = self._unit * _iterate(*arrays, residual_norm, target / self._unit / m**2, *rates)
        self.iterations += 1

    def multipliers(self) -> PairMultipliers:
        """The multipliers, rounded to exact ones."""
        m = self.size
        rows = self._sizes.strips * SIDE
        factor = self._arrays.factor.transpose(0, 2, 1, 3).reshape(rows, -1)[: m * m]
        linear = self._arrays.linear_turned.transpose(0, 3, 1, 2).reshape(rows, -1)[: m * m, : 2 * m]
        return self._start.with_values(factor * np.float32(sqrt(self._unit)), linear * np.float32(self._unit))

    def _load_factor(self, inherited: Array) -> None:
        m, strips, chunks, _ = self._sizes
        rank = chunks * SIDE
        inherited = inherited[:, :rank]
        factor = np.zeros((strips * SIDE, rank), np.float32)
        factor[: m * m] = _noise(m, rank) * np.float32(_NUDGE if inherited.size else _FIRST_NORM)
        factor[: m * m, : inherited.shape[1]] += inherited
        self._arrays.factor[:] = factor.reshape(strips, SIDE, chunks, SIDE).transpose(0, 2, 1, 3)

    def _load_linear(self, inherited: Array) -> None:
        m, strips, _, chunks = self._sizes
        linear = np.zeros((strips * SIDE, chunks * SIDE), np.float32)
        linear[: m * m, : 2 * m] = inherited
        self._arrays.linear_turned[:] = linear.reshape(strips, SIDE, chunks, SIDE).transpose(0, 2, 3, 1)


def seconds_an_iteration(m: int) -> float:
    """A rough guess, by which a time limit is judged."""
    return _SECONDS_AN_ITERATION * m**5


def _sizes_for(m: int) -> Sizes:
    return Sizes.of(m, round(_RANK_PER_LEVEL * m / SIDE) * SIDE or SIDE)


@cache
def _columns(m: int) -> Array:
    """For each choice, where its stage and its level stand among the linear multipliers. Padding points at zeros."""
    columns = np.full((_sizes_for(m).strips * SIDE, 2), 2 * m)
    stages, levels = np.divmod(np.arange(m * m), m)
    columns[: m * m] = np.column_stack([stages, m + levels])
    return columns


@cache
def _noise(m: int, rank: int) -> Array:
    """Columns of about length 1."""
    return np.random.default_rng(0).standard_normal((m * m, rank), np.float32) / m
