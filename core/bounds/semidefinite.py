"""A bound from the pair costs alone, with a semidefinite multiplier. Its memory grows as m⁴, where the LP's does as m⁶.

Write an assignment as a 0/1 vector w over [stage, level], and its cost as wᵀCw. Two things can be taken out of C:

- LLᵀ, for any matrix L, since |Lᵀw|² is not negative;
- a number for each choice and each other stage or level, since every stage and level is taken exactly once.

An assignment pays one entry of what is left in each pair of stages, so the sum of those minima is a bound. The
Douglas-Rachford method finds good multipliers in floats, and the bound is then worked out in integers.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from ..model.costs import Costs
from ..model.indexing import Array
from ..runtime import memory
from ..runtime.stop import Stop
from ..runtime.throttle import Throttle

_BYTES_PER_ENTRY = 100  # of the m⁴ pair costs: the exact costs with their working copies, and the floats
_SECONDS_PER_STEP = 1e-9  # times m⁵, on one core
_STEPS_THAT_PAY = 60  # about as many as it takes to pass the Gilmore-Lawler bound

# The constants of the method were tuned on QAPLIB. Costs are scaled so that the best solution's entries average 1.
_RANK_PER_LEVEL = 4  # each step takes time in proportion, and a higher rank gains under 1% of the bound
_PENALTY_PER_ENTRY = 0.04  # times m²: the weight of the primal point against the multipliers
_RELAXATION = 1.7
_FIRST_NORM = 1.5  # of a column of L; at 0 it would never move
_DAMPING = 0.65  # of the primal point's largest eigenvalue; the step of L diverges below a half
_TOTAL_TOLERANCE = 1e-3  # on the total of the primal point
_MOST_NEWTON_STEPS = 20  # the first iteration needs about ten, and later ones one or two
_NEVER = 1e6  # the cost of an entry that no solution uses
_TREND = 50  # the steps over which progress is measured
_SETTLED = 2e-4  # a smaller gain over those steps, relative to the span, is not worth the time
_MOST_STEPS = 1000  # a degenerate instance can wander for ever

_ENTRY_BITS = 24  # of an average entry, in the exact bound; the multipliers have no more precision than that
_EXACT_IN_A_DOUBLE = 2**53
_COST_CAP = 2**50  # lowering a cost keeps the bound valid


class _Multipliers(NamedTuple):
    """Each has a row for each choice [stage, level]."""

    factor: Array  # L
    per_stage: Array
    per_level: Array


def is_worthwhile(m: int, seconds: float) -> bool:
    """Whether `bounds` fits in memory for m levels, and would pass a simpler bound within that time."""
    fits_the_time = _STEPS_THAT_PAY * _SECONDS_PER_STEP * m**5 < seconds
    return fits_the_time and _BYTES_PER_ENTRY * m**4 < memory.available()


def bounds(costs: Costs, best: int, stop: Stop) -> Iterator[int]:
    """Valid bounds, in units, until `stop` or until they no longer rise. `best` is the cost of a good solution.

    Cubic costs count only with their minima.
    """
    reduced = costs.reduced()
    m = reduced.size
    span = min(best, reduced.ceiling) - reduced.constant
    if span <= 0 or m < 3:
        yield reduced.constant
        return
    exponent = _ENTRY_BITS - (span // m**2).bit_length()
    whole = _whole_matrix(reduced, exponent)
    scale = float(span * Fraction(2) ** exponent / m**2)
    splitting = _Splitting(np.minimum(whole / scale, _NEVER).astype(np.float32), m)

    def exact_bound() -> int:
        floor = _floor(whole, splitting.multipliers, scale)
        return reduced.constant + max(0, ceil(floor / Fraction(2) ** exponent))

    throttle = Throttle(stop)
    estimates: list[float] = []
    while not stop and not _has_settled(estimates):
        estimates.append(splitting.step())
        if throttle.is_due():
            with throttle:
                yield exact_bound()
    if not stop:
        yield exact_bound()


def _has_settled(estimates: list[float]) -> bool:
    if len(estimates) < 2 * _TREND:
        return False
    recent = np.mean(estimates[-_TREND:])
    earlier = np.mean(estimates[-2 * _TREND : -_TREND])
    is_moving = abs(recent - earlier) > _SETTLED  # false too if the method has diverged to NaN
    return not is_moving or len(estimates) >= _MOST_STEPS


def _whole_matrix(reduced: Costs, exponent: int) -> Array:
    """C times 2 ** `exponent`, rounded down and capped. Entries that no assignment uses hold the cap."""
    m = reduced.size
    # Each pair's cost stands twice in C, and so is halved.
    doubled = reduced.pair.transpose(0, 2, 1, 3).reshape(m * m, m * m).copy()
    np.fill_diagonal(doubled, 2 * reduced.fixed.ravel())
    if exponent >= 1:
        whole = np.minimum(doubled, _COST_CAP >> (exponent - 1)).astype(np.int64) << (exponent - 1)
    else:
        whole = np.minimum(doubled >> (1 - exponent), _COST_CAP).astype(np.int64)
    is_same = np.eye(m, dtype=bool)
    shares_only_stage_or_level = is_same[:, None, :, None] != is_same[None, :, None, :]
    whole[shares_only_stage_or_level.reshape(whole.shape)] = _COST_CAP
    return whole


def _floor(whole: Array, multipliers: _Multipliers, scale: float) -> int:
    """What wᵀ `whole` w is at least, for every assignment. Any multipliers at all give a true answer."""
    m = multipliers.per_stage.shape[1]
    # Doubles multiply whole numbers exactly as long as no sum passes 2⁵³.
    largest_factor = np.sqrt(_EXACT_IN_A_DOUBLE / multipliers.factor.shape[1]) - 1
    factor = _rounded(multipliers.factor, np.sqrt(scale), largest_factor).astype(float)
    per_stage = _rounded(multipliers.per_stage, scale, _COST_CAP // m)
    per_level = _rounded(multipliers.per_level, scale, _COST_CAP // m)

    rest = (factor @ factor.T).astype(np.int64)
    _add_linear_part(rest, per_stage, per_level)
    np.subtract(whole, rest, out=rest)
    # A choice meets every stage and every level once in its row of C, and once in its column.
    rest[np.diag_indices(m * m)] += 2 * (per_stage.sum(1) + per_level.sum(1))
    return sum(rest.reshape(m, m, m, m).min((1, 3)).ravel().tolist())


def _rounded(values: Array, factor: float, largest: float) -> Array:
    scaled = np.nan_to_num(values.astype(float)) * factor
    return np.rint(scaled.clip(-largest, largest)).astype(np.int64)


def _add_linear_part(matrix: Array, per_stage: Array, per_level: Array) -> None:
    """Add to each entry [r, i, s, j] the multipliers of [r, i] for s and j, and those of [s, j] for r and i."""
    m = per_stage.shape[1]
    rows = matrix.reshape(m * m, m, m)
    rows += per_stage[:, :, None]
    rows += per_level[:, None, :]
    columns = matrix.reshape(m, m, m * m)
    columns += np.ascontiguousarray(per_stage.T)[:, None, :]
    columns += np.ascontiguousarray(per_level.T)[None, :, :]


class _Splitting:
    """Douglas-Rachford between the matrices that multipliers can make and those that lie a threshold below C."""

    def __init__(self, costs: Array, m: int) -> None:
        self._costs = costs
        self._m = m
        self._penalty = _PENALTY_PER_ENTRY * m * m
        self._state = np.zeros_like(costs)
        self._primal = np.empty_like(costs)  # the weight of each two choices, times the penalty
        self._threshold = 0.0
        self._leading = np.full(m * m, 1 / m, np.float32)  # the primal point's leading eigenvector
        random = np.random.default_rng(0).standard_normal((m * m, _RANK_PER_LEVEL * m), np.float32)
        factor = self._in_span(random) * np.float32(_FIRST_NORM / m)
        no_multipliers = np.zeros((m * m, m), np.float32)
        self.multipliers = _Multipliers(factor, no_multipliers, no_multipliers)

    def step(self) -> float:
        """One iteration. Returns an estimate of the bound, as a share of the span."""
        primal = self._update_primal()
        state = self._state
        state -= primal
        reflected = state - primal
        factor = self._stepped_factor(reflected, self._largest_eigenvalue(primal))
        self.multipliers = _Multipliers(factor, *self._linear_part(reflected))

        change = np.matmul(factor, factor.T, out=reflected)
        _add_linear_part(change, self.multipliers.per_stage, self.multipliers.per_level)
        change -= state
        change *= _RELAXATION
        state += primal
        state += change
        return self._threshold

    def _update_primal(self) -> Array:
        """What the state exceeds C less the threshold by. Newton's method sets the threshold so that it sums to m²."""
        primal = self._primal
        wanted = self._penalty * len(primal)
        for _ in range(_MOST_NEWTON_STEPS):
            np.subtract(self._state, self._costs, out=primal)
            primal += np.float32(self._threshold)
            np.maximum(primal, 0, out=primal)
            excess = float(primal.sum()) - wanted
            if abs(excess) < _TOTAL_TOLERANCE * wanted:
                break
            self._threshold -= excess / max(np.count_nonzero(primal), len(primal))
        return primal

    def _largest_eigenvalue(self, primal: Array) -> float:
        """By one more step of the power method."""
        image = primal @ self._leading + self._penalty * self._leading  # the shift keeps it from vanishing
        length = float(np.linalg.norm(image))
        self._leading = image / length
        return max(length - self._penalty, self._penalty)

    def _stepped_factor(self, target: Array, largest_eigenvalue: float) -> Array:
        """A damped Gauss-Newton step of L, which takes LLᵀ towards the positive part of `target`."""
        factor = self.multipliers.factor
        gram = factor.T @ factor
        gradient = self._in_span(target @ factor) - factor @ gram
        damping = _DAMPING * largest_eigenvalue
        inverse = np.linalg.inv(gram + damping * np.eye(len(gram), dtype=np.float32))
        step = gradient @ inverse
        return factor + step - factor @ (inverse @ (factor.T @ step)) / 2

    def _linear_part(self, target: Array) -> tuple[Array, Array]:
        """The multipliers that match `target` in all that no assignment can tell."""
        m = self._m
        rows = target.reshape(m * m, m, m)
        uniform = np.full(m, 1 / m, np.float32)
        per_stage = rows @ uniform
        per_level = uniform @ rows
        mean = per_stage.mean(1, keepdims=True)
        # Rows and columns both hold the part that lies outside the span on either side, so each takes half of it.
        per_stage, per_level = ((part + self._in_span(part)) / 2 for part in (per_stage - mean, per_level - mean))
        return per_stage, per_level

    def _in_span(self, columns: Array) -> Array:
        """Project each column onto the m by m matrices with equal row and column sums, where all assignments lie."""
        m = self._m
        squares = columns.reshape(m, m, -1)
        centred = squares - squares.mean(0, keepdims=True) - squares.mean(1, keepdims=True)
        return (centred + 2 * squares.mean((0, 1))).reshape(m * m, -1)
