"""Over-relaxed PDHG on x in place. `layout` describes the arrays, and docs/method.md the method."""

from typing import Any, TypeAlias

from numba import float32

from diaby.core.jit.compiler import inlined
from diaby.core.jit.lanes import least, meet, prefetch, total, transpose, width, zero

from .layout import BAND, Arrays

Rows: TypeAlias = Any
Pointer: TypeAlias = Any

NEARLY_ZERO = 1e-12  # x is clipped here, as its decay towards zero would pass through slow denormal numbers


# fmt: off
def iterate(
    thread: int, threads: int, count: int, m: int, has_cubic: int, x: Rows, cubic: Rows, u: Rows, v: Rows, centring_offset: Rows,
    u_sums: Rows, v_sums: Rows, band_v: Rows, band_sums: Rows, over_k: Rows, valid: Rows,
    pair: Pointer, block: Pointer, minima: Pointer, masses: Pointer, arrived: Pointer, give_way: int,
    level: float, level_step: float, tau: float, sigma: float, relaxation: float, damping: float,
) -> float:
    """One thread's share of `count` iterations. Returns `level`, the multiplier that normalises x."""
    # fmt: on
    blocks, met = m * (m - 1) * (m - 2) // 6, 0
    band_v, over_k = band_v + thread * BAND * m * width(x), over_k + thread * m
    a = Arrays(x, cubic, u, v, centring_offset, u_sums, v_sums, band_v, band_sums, over_k, valid)
    low, high = thread * m // threads, (thread + 1) * m // threads
    keep, reach = float32(damping - damping * relaxation), float32(damping * relaxation)
    step = float32(2 * relaxation * sigma / (m - 2))  # the marginals are of half the reflected x
    for _ in range(count):
        rates, masses[thread] = (float32(level), float32(tau), keep, reach, step), 0
        for b in range(thread * blocks, (thread + 1) * blocks):
            minima[b] = 1e30
        for first in range(0, m - 1, BAND):
            for i in range(low, high):
                masses[thread] += 2 * _sweep(a, thread, m, has_cubic, pair, block, minima, first, i, rates)
            meet(arrived, met := met + threads, give_way)
            _dual_step(a, threads, m, pair, block, first, low, high, step)
        for other in range(threads):
            level -= relaxation * level_step * (masses[other] - blocks / threads)
        meet(arrived, met := met + threads, give_way)
    return level


# fmt: off
@inlined
def _sweep(
    a: Arrays, thread: int, m: int, has_cubic: int, pair: Pointer, block: Pointer, minima: Pointer,
    first: int, i: int, rates: tuple[float, ...],
) -> float:
    """Step x down its reduced costs, for level i in one band, and add up the marginals. Returns their total."""
    # fmt: on
    w, blocks, mass = width(a.x), m * (m - 1) * (m - 2) // 6, zero(a.x)
    level, tau, keep, reach, step = rates
    band_v, band_sums = a.band_v, a.band_sums + i * BAND * m * w
    for r in range(first, min(first + BAND, m - 1)):
        for p in range(r + 1, m):
            stored, rp = a.v + (pair[r * m + p] * m * m + i), ((r - first) * m + p) * w
            for j in range(m):
                prefetch(stored, (m + j) * m)
                band_v[rp + j], band_sums[rp + j] = stored[j * m], 0
    for s in range(first + 1, m):
        stages = min(BAND, s - first)
        for rs in range(0, stages * m * w, m * w):
            for planes in (band_v + rs, band_sums + rs):
                transpose(planes, planes + s * w)
        for p in range(s + 1, m):
            v, v_sums = a.v + (pair[s * m + p] * m + i) * m, a.v_sums + (pair[s * m + p] * m + i) * m
            for r in range(first, first + stages):
                b, rs, rp = block[(r * m + s) * m + p], (r - first) * m * w, ((r - first) * m + p) * w
                x, cubic = a.x + (i * blocks + b) * m, a.cubic + (i * blocks + b) * m
                u, u_sums = a.u + b * 3 * m, a.u_sums + (thread * blocks + b) * m
                base, over_j, lowest = u[m + i] - level, zero(x), zero(x) + 1e30
                prefetch(u, 3 * m + i)
                prefetch(u, 4 * m + i)
                for j in range(m):
                    prefetch(x, m + j)  # planes are too short for the processor to see what comes next
                    prefetch(u, 5 * m + j)
                    prefetch(u_sums, m + j)
                    prefetch(v if r == first else v_sums, m * m + j)
                    if j == i:
                        a.over_k[0, j] = 0
                        continue
                    cost = base + u[i, j] + u[2 * m + j] + (band_v[rs + j] + band_v[rp + j] + v[j])
                    if has_cubic:
                        cost += cubic[j]
                    lowest = min(lowest, cost)
                    before = x[j]
                    after = max(before - tau * cost, NEARLY_ZERO)
                    x[j] = keep * before + reach * after
                    half_reflected = after - 0.5 * before
                    a.over_k[0, j] = total(half_reflected)
                    over_j += half_reflected
                    u_sums[j] += half_reflected
                    v_sums[j] += half_reflected
                    band_sums[rs + j] += half_reflected
                    band_sums[rp + j] += half_reflected
                # No other plane reads these two rows of U, so they take their step at once.
                u[i] += step * a.over_k[0] - a.centring_offset[pair[r * m + s] * m + i]
                u[m + i] += step * over_j - a.centring_offset[pair[r * m + p] * m + i]
                mass += over_j
                minima[thread * blocks + b] = min(minima[thread * blocks + b], least(lowest) + level)
        for rs in range(0, stages * m * w, m * w):
            transpose(band_sums + (rs + s * w), band_sums + rs)
    return total(mass)


# fmt: off
@inlined
def _dual_step(
    a: Arrays, threads: int, m: int, pair: Pointer, block: Pointer, first: int, low: int, high: int, step: float,
) -> None:
    """Step the multipliers whose marginals this band has completed, for a range of levels, and clear the marginals."""
    # fmt: on
    w, blocks = width(a.x), m * (m - 1) * (m - 2) // 6
    for s in range(first, m - 1):
        for p in range(s + 1, m):
            centring_offset = a.centring_offset + pair[s * m + p] * m
            for r in range(first, min(first + BAND, s)):
                b = block[(r * m + s) * m + p]
                for j in range(low, high):
                    marginal = zero(centring_offset)
                    for at in range(b * m + j, threads * blocks * m, blocks * m):
                        marginal += a.u_sums[at]
                        a.u_sums[at] = 0
                    a.u[(b * 3 + 2) * m + j] += step * marginal - centring_offset[j]
            if s >= first + BAND:
                continue
            v, sums = a.v + pair[s * m + p] * m * m, a.v_sums + pair[s * m + p] * m * m
            for i in range(low, high):
                marginals, mean = a.band_sums + ((i * BAND + s - first) * m + p) * w, zero(v)
                for k in range(m):
                    prefetch(v, (m + k) * m + i)
                    prefetch(sums, (m + k) * m + i)
                    prefetch(marginals, w + k)
                    marginals[k] += sums[k * m + i]
                    sums[k * m + i] = 0
                    mean += marginals[k]
                mean = step * mean / (m - 2)  # a rounded reciprocal would make the costs drift
                centring, centring_offset[i] = mean + (mean - centring_offset[i]), mean  # V's own, and what U's earlier steps lacked
                for k in range(m):
                    if k != i:
                        v[k * m + i] += a.valid[i] * a.valid[k] * (step * marginals[k] - centring)
