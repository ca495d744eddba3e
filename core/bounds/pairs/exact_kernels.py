"""The inner loops of `PairMultipliers`, in integers. Arrays arrive flat, and a choice is numbered stage * m + level."""

from typing import Any, TypeAlias

from numba import int64

from ...jit.compiler import inlined

Pointer: TypeAlias = Any


def minima(m: int, costs: Pointer, factor: Pointer, rank: int, linear: Pointer, least: Pointer) -> float:
    """Lower least[choice, stage] to what is left of C in that choice's row and that stage's columns."""
    for r in range(m):
        for i in range(m):
            a = r * m + i
            own = costs[a * m * m + a] - _dot(factor, rank, a, a)
            least[a * m + r] = own + _paid_back(m, linear, r, i)
            for s in range(r + 1, m):
                for j in range(m):
                    if j != i:
                        b = s * m + j
                        rest = costs[a * m * m + b] - _dot(factor, rank, a, b)
                        rest -= _charge(m, linear, a, s, j) + _charge(m, linear, b, r, i)
                        least[a * m + s] = min(least[a * m + s], rest)
                        least[b * m + r] = min(least[b * m + r], rest)
    return 0.0


def fold(
    m: int, costs: Pointer, linear: Pointer, chosen: int, kept: Pointer, child: Pointer, shares: Pointer, cap: int
) -> float:
    """Write the costs, less the linear multipliers, of the choices `kept` that can go with `chosen`.

    What each pays together with `chosen` is spread over its row and column, and what `chosen` pays alone over all.
    """
    n = m - 1
    stage, level = divmod(chosen, m)
    for b in range(n * n):
        s, j = divmod(kept[b], m)
        with_chosen = costs[chosen * m * m + kept[b]] - _charge(m, linear, chosen, s, j)
        shares[b] = (with_chosen - _charge(m, linear, kept[b], stage, level)) // n
    of_chosen = (costs[chosen * m * m + chosen] + _paid_back(m, linear, stage, level)) // (n * n)

    for a in range(n * n):
        old = kept[a]
        r, i = divmod(old, m)
        for new_stage in range(n):
            s = new_stage + (new_stage >= stage)
            for new_level in range(n):
                j = new_level + (new_level >= level)
                b = new_stage * n + new_level
                cost = costs[old * m * m + s * m + j] + shares[a] + shares[b] + of_chosen
                cost -= _charge(m, linear, old, s, j) + _charge(m, linear, s * m + j, r, i)
                child[a * n * n + b] = cap if s == r or j == i else min(cost, cap)
        own = costs[old * m * m + old] + 2 * shares[a] + of_chosen
        child[a * n * n + a] = min(own + _paid_back(m, linear, r, i), cap)
    return 0.0


@inlined
def _dot(factor: Pointer, rank: int, a: int, b: int) -> int:
    """The entry [a, b] of LLᵀ."""
    total = 0
    for column in range(rank):
        total += int64(factor[a * rank + column]) * int64(factor[b * rank + column])
    return total


@inlined
def _charge(m: int, linear: Pointer, choice: int, stage: int, level: int) -> int:
    """What a choice's multipliers take from the entry in its row, and the one in its column, of [stage, level]."""
    return linear[2 * m * choice + stage] + linear[2 * m * choice + m + level]


@inlined
def _paid_back(m: int, linear: Pointer, stage: int, level: int) -> int:
    """What a choice's own entry gains: all that its multipliers take from the rest of its row and column."""
    choice = stage * m + level
    total = 0
    for column in range(2 * m):
        total += linear[2 * m * choice + column]
    return 2 * (total - _charge(m, linear, choice, stage, level))
