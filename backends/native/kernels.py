"""Over-relaxed PDHG on x in place. `layout` describes the arrays, and docs/method.md the method."""

from typing import Any, TypeAlias

from numba import float32

from diaby.backends.native.layout import FAR, NEAR, STRAIGHT, TURNED
from diaby.core.jit.compiler import inlined
from diaby.core.jit.lanes import least, meet, prefetch, total, transpose, width, zero

Rows: TypeAlias = Any
Pointer: TypeAlias = Any

NEARLY_ZERO = 1e-12  # x is clipped here, as its decay towards zero would pass through slow denormal numbers


# fmt: off
def iterate(
    thread: int, threads: int, count: int, m: int, x: Rows, cubic: Rows, has_cubic: int, y: Rows, sums: Rows,
    valid: Rows, scratch: Rows, minima: Pointer, masses: Pointer, arrived: Pointer, give_way: int,
    level: float, level_step: float, tau: float, sigma: float, relaxation: float, damping: float,
) -> float:
    """One thread's share of `count` iterations. Returns `level`, the multiplier that normalises x."""
    blocks = m * (m - 1) * (m - 2) // 6
    scratch = scratch + thread * 2 * width(x) * width(x)
    for done in range(count):
        for b in range(thread * blocks, (thread + 1) * blocks):
            minima[b] = 1e30
        masses[thread] = _sweep(
            thread, threads, m, x, cubic, has_cubic, y, sums, scratch, minima,
            float32(level), float32(tau), float32(damping), float32(damping * relaxation),
        )
        meet(arrived, (2 * done + 1) * threads, give_way)
        for other in range(threads):
            level -= relaxation * level_step * (masses[other] - blocks / threads)
        _dual_step(thread, threads, m, y, sums, valid, scratch, float32(relaxation * sigma / (m - 2)))
        meet(arrived, (2 * done + 2) * threads, give_way)
    return level


@inlined
def _sweep(
    thread: int, threads: int, m: int, x: Rows, cubic: Rows, has_cubic: int, y: Rows, sums: Rows, scratch: Rows,
    minima: Pointer, level: float, tau: float, keep: float, reach: float,
) -> float:
    """Step x down its reduced costs, and add up the marginals of its reflection. Returns their total."""
    # fmt: on
    w, blocks = width(x), m * (m - 1) * (m - 2) // 6
    slab = (m * (m - 1) // 2 | 1) * w
    section = w * slab
    flipped, flipped_sums = scratch, scratch + w * w  # V[r,p][i,k,j] for this i and r, as [p, j, k]
    mass = 0.0
    for i in range(thread, m, threads):
        straight, near, turned = STRAIGHT * section + i * slab, NEAR * section + i * slab, TURNED * section + i * slab
        b, row_r = 0, -1  # the pair (r, s) has the number row_r + s
        for r in range(m - 1):
            far, far_sums = y + (FAR * section + r * slab), sums + ((FAR + thread) * section + r * slab)
            for p in range(r + 1, m):
                transpose(flipped + p * w, 1, y + (straight + (row_r + p) * w), 1)
                for j in range(m):
                    flipped_sums[p * w + j] = 0
            row_s, mass_here = row_r, zero(x)
            for s in range(r + 1, m):
                row_s += m - s - 1
                rs = (row_r + s) * w
                transpose(sums + (straight + rs), 1, flipped_sums + s * w, 1)
                for p in range(s + 1, m):
                    rp, sp, here = (row_r + p) * w, (row_s + p) * w, (i * blocks + b) * m
                    if r == 0:
                        for j in range(m):
                            sums[turned + sp + j] = 0
                    if i == thread:
                        for j in range(m):
                            far_sums[sp + j] = 0
                    for array in (y, sums):
                        prefetch(array, near + rp + s + 2 * w)
                        prefetch(array, near + rs + p + 4)
                    next_r = (near if (p - s) % 3 == 2 else straight) + rs + (m - r - 2) * w
                    base, over_j, lowest = y[near + rp + s] - level, zero(x), zero(x) + 1e30
                    for j in range(m):
                        prefetch(x, here + j + 2 * w)  # planes are too short for the processor to see what comes next
                        prefetch(y, next_r + j)
                        for array in (y + turned, sums + turned, far, far_sums):
                            prefetch(array, sp + j + 8)
                        if j == i:
                            continue
                        cost = base + y[near + rs + p, j] + far[sp + j]
                        cost += y[straight + rs + j] + flipped[p * w + j] + y[turned + sp + j]
                        if has_cubic:
                            cost += cubic[here + j]
                        lowest = min(lowest, cost)
                        before = x[here + j]
                        after = max(before - tau * cost, NEARLY_ZERO)
                        mirrored = after + (after - before)
                        x[here + j] = (keep - reach) * before + reach * after
                        over_j += mirrored
                        sums[near + rs + p, j] = total(mirrored)
                        far_sums[sp + j] += mirrored
                        sums[straight + rs + j] += mirrored
                        flipped_sums[p * w + j] += mirrored
                        sums[turned + sp + j] += mirrored
                    sums[near + rp + s] = over_j
                    mass_here += over_j
                    minima[thread * blocks + b] = min(minima[thread * blocks + b], least(lowest) + level)
                    b += 1
            mass += total(mass_here)
            row_r += m - r - 2
    return mass


@inlined
def _dual_step(thread: int, threads: int, m: int, y: Rows, sums: Rows, valid: Rows, scratch: Rows, step: float) -> None:
    """Move U and V along the centred marginals of each pair."""
    w, pairs = width(y), m * (m - 1) // 2
    slab = (pairs | 1) * w
    section = w * slab
    means, plane = scratch, scratch + w
    r, s = 0, 0
    for pair in range(pairs):
        r, s = (r, s + 1) if s + 1 < m else (r + 1, r + 2)
        if pair % threads != thread:
            continue
        for i in range(m):
            near, far = NEAR * section + i * slab + pair * w, FAR * section + pair * w + i
            mean = zero(y)
            for p in range(m):
                if p < r:
                    marginal = zero(y)
                    for other in range(threads):
                        marginal += sums[far + p * slab + other * section]
                else:
                    marginal = sums[near + p]
                plane[p] = marginal
                mean += marginal
            means[0] = mean = mean / (m - 2)  # a rounded reciprocal would make the costs drift
            for p in range(m):
                if p != r and p != s:
                    y[far + p * slab if p < r else near + p] += step * (plane[p] - mean)
            straight, turned = STRAIGHT * section + i * slab + pair * w, TURNED * section + pair * w + i
            transpose(plane, 1, sums + turned, slab)
            for j in range(m):
                y[straight + j] += step * valid[i] * valid[j] * (sums[straight + j] + plane[j] - means[0, j])
            transpose(y + turned, slab, y + straight, 1)
