"""Over-relaxed PDHG on x in place. `layout` describes the arrays, and docs/method.md the method.

`rows[n]` is a whole row of lanes, `rows[n, k]` one number and `rows + n` skips n rows: see `diaby.core.jit.lanes`.
"""

from typing import Any, NamedTuple, TypeAlias

from numba import float32

from diaby.core.jit.compiler import inlined
from diaby.core.jit.lanes import least, meet, prefetch, total, transpose, width, zero

from .layout import BAND, Arrays, Rates, Sizes

Rows: TypeAlias = Any
Row: TypeAlias = Any
Pointer: TypeAlias = Any

_NEARLY_ZERO = 1e-12  # x is clipped here, as its decay towards zero would pass through slow denormal numbers
_ABOVE_ANY_COST = 1e30


class Share(NamedTuple):
    """One thread's view of the work."""

    thread: int
    threads: int
    first_level: int
    end_level: int
    m: int
    blocks: int
    has_cubic: int
    pair: Pointer  # the number of the pair [r, s]
    block: Pointer  # the number of the block [r, s, p]
    minima: Pointer  # the least reduced cost at [thread, block]


class Steps(NamedTuple):
    """One iteration's coefficients, in float32."""

    threshold: float
    primal: float
    keep: float  # the weight of the old x in the new one
    reach: float  # the weight of the stepped x in the new one
    dual: float


def iterate(
    thread: int,
    rows: Rows,
    starts: Pointer,
    size_list: Pointer,
    rate_list: Pointer,
    pair: Pointer,
    block: Pointer,
    minima: Pointer,
    masses: Pointer,
    arrivals: Pointer,
) -> float:
    """One thread's share of some iterations. Returns the new threshold.

    `rows` holds all the arrays, each from its entry of `starts`. The threads leave their least reduced costs in
    `minima[thread, block]`, add up x in `masses[thread]`, and wait for each other by counting in `arrivals`.
    """
    sizes = Sizes(size_list[0], size_list[1], size_list[2], size_list[3], size_list[4])
    rates = Rates(rate_list[0], rate_list[1], rate_list[2], rate_list[3], rate_list[4], rate_list[5])
    m = sizes.m
    threads = sizes.threads
    blocks = m * (m - 1) * (m - 2) // 6
    first_level = thread * m // threads
    end_level = (thread + 1) * m // threads
    share = Share(thread, threads, first_level, end_level, m, blocks, sizes.has_cubic, pair, block, minima)
    arrays = _arrays(rows, starts, thread, m)
    threshold = rates.threshold
    arrivals_due = 0
    for _ in range(sizes.iterations):
        steps = _steps(rates, threshold, m)
        masses[thread] = 0
        for own in range(thread * blocks, (thread + 1) * blocks):
            minima[own] = _ABOVE_ANY_COST
        for band in range(0, m - 1, BAND):
            for i in range(first_level, end_level):
                masses[thread] += 2 * _sweep(arrays, share, steps, band, i)
            arrivals_due += threads
            meet(arrivals, arrivals_due, sizes.give_way)
            _dual_step(arrays, share, steps.dual, band)
        for other in range(threads):
            threshold -= rates.relaxation * rates.threshold_step * (masses[other] - blocks / threads)
        arrivals_due += threads
        meet(arrivals, arrivals_due, sizes.give_way)
    return threshold


@inlined
def _arrays(rows: Rows, starts: Pointer, thread: int, m: int) -> Arrays:
    """The arrays, with this thread's own part of those that are scratch space."""
    return Arrays(
        x=rows + starts[0],
        cubic=rows + starts[1],
        u=rows + starts[2],
        v=rows + starts[3],
        centring_offset=rows + starts[4],
        u_sums=rows + starts[5],
        v_sums=rows + starts[6],
        band_v=rows + (starts[7] + thread * BAND * m * width(rows)),
        band_sums=rows + starts[8],
        over_k=rows + (starts[9] + thread * m),
        valid=rows + starts[10],
    )


@inlined
def _steps(rates: Rates, threshold: float, m: int) -> Steps:
    return Steps(
        threshold=float32(threshold),
        primal=float32(rates.primal_step),
        keep=float32(rates.damping * (1 - rates.relaxation)),
        reach=float32(rates.damping * rates.relaxation),
        dual=float32(2 * rates.relaxation * rates.dual_step / (m - 2)),  # the marginals are of half the reflected x
    )


@inlined
def _sweep(arrays: Arrays, share: Share, steps: Steps, band: int, i: int) -> float:
    """Step x down its reduced costs, for level i in one band, and add up the marginals. Returns their total."""
    m = share.m
    plane = width(arrays.x)  # the rows in one plane of the band's arrays
    band_sums = arrays.band_sums + i * BAND * m * plane
    mass = zero(arrays.x)
    _load_band(arrays, share, band, i)
    for s in range(band + 1, m):
        stages = min(BAND, s - band)  # those of the band that come before s
        # V[r,s] is wanted with its last two levels the other way round. It is turned into the spare plane p = 0.
        for rs in range(0, stages * m * plane, m * plane):
            for planes in (arrays.band_v + rs, band_sums + rs):
                transpose(planes, planes + s * plane)
        for p in range(s + 1, m):
            for r in range(band, band + stages):
                mass += _sweep_plane(arrays, share, steps, band, (r, s, p), i)
        for rs in range(0, stages * m * plane, m * plane):
            transpose(band_sums + (rs + s * plane), band_sums + rs)
    return total(mass)


@inlined
def _load_band(arrays: Arrays, share: Share, band: int, i: int) -> None:
    """Gather V[r,p][i,·,·] for each r of the band, and clear its marginals."""
    m = share.m
    plane = width(arrays.x)
    band_sums = arrays.band_sums + i * BAND * m * plane
    for r in range(band, min(band + BAND, m - 1)):
        for p in range(r + 1, m):
            stored = arrays.v + (share.pair[r * m + p] * m * m + i)
            rp = ((r - band) * m + p) * plane
            for j in range(m):
                prefetch(stored, (m + j) * m)
                arrays.band_v[rp + j] = stored[j * m]
                band_sums[rp + j] = 0


@inlined
def _sweep_plane(arrays: Arrays, share: Share, steps: Steps, band: int, stages: tuple[int, int, int], i: int) -> Row:
    """Step the entries [i, ·, ·] of one block. Returns their marginal over j."""
    r, s, p = stages
    m = share.m
    plane = width(arrays.x)
    block = share.block[(r * m + s) * m + p]
    x = arrays.x + (i * share.blocks + block) * m
    cubic = arrays.cubic + (i * share.blocks + block) * m
    u = arrays.u + block * 3 * m
    u_sums = arrays.u_sums + (share.thread * share.blocks + block) * m
    v = arrays.v + (share.pair[s * m + p] * m + i) * m
    v_sums = arrays.v_sums + (share.pair[s * m + p] * m + i) * m
    band_v = arrays.band_v
    band_sums = arrays.band_sums + i * BAND * m * plane
    rs = (r - band) * m * plane
    rp = rs + p * plane

    from_i_and_k = u[m + i] - steps.threshold
    over_j = zero(x)
    lowest = zero(x) + _ABOVE_ANY_COST
    prefetch(u, 3 * m + i)
    prefetch(u, 4 * m + i)
    for j in range(m):
        prefetch(x, m + j)  # planes are too short for the processor to see what comes next
        prefetch(u, 5 * m + j)
        prefetch(u_sums, m + j)
        prefetch(v if r == band else v_sums, m * m + j)
        if j == i:
            arrays.over_k[0, j] = 0
            continue
        cost = from_i_and_k + u[i, j] + u[2 * m + j] + (band_v[rs + j] + band_v[rp + j] + v[j])
        if share.has_cubic:
            cost += cubic[j]
        lowest = min(lowest, cost)
        before = x[j]
        after = max(before - steps.primal * cost, _NEARLY_ZERO)
        x[j] = steps.keep * before + steps.reach * after
        half_reflected = after - 0.5 * before
        arrays.over_k[0, j] = total(half_reflected)
        over_j += half_reflected
        u_sums[j] += half_reflected
        v_sums[j] += half_reflected
        band_sums[rs + j] += half_reflected
        band_sums[rp + j] += half_reflected

    # No other plane reads these two rows of U, so they take their step at once.
    u[i] += steps.dual * arrays.over_k[0] - arrays.centring_offset[share.pair[r * m + s] * m + i]
    u[m + i] += steps.dual * over_j - arrays.centring_offset[share.pair[r * m + p] * m + i]
    own = share.thread * share.blocks + block
    share.minima[own] = min(share.minima[own], least(lowest) + steps.threshold)
    return over_j


@inlined
def _dual_step(arrays: Arrays, share: Share, step: float, band: int) -> None:
    """Step the multipliers whose marginals this band has completed, for this thread's levels."""
    for s in range(band, share.m - 1):
        for p in range(s + 1, share.m):
            for r in range(band, min(band + BAND, s)):
                _step_last_u(arrays, share, step, (r, s, p))
            if s < band + BAND:
                _step_v(arrays, share, step, band, (s, p))


@inlined
def _step_last_u(arrays: Arrays, share: Share, step: float, stages: tuple[int, int, int]) -> None:
    """Step U[s,p|r], whose marginals come from every thread, and clear those."""
    r, s, p = stages
    m = share.m
    block = share.block[(r * m + s) * m + p]
    centring_offset = arrays.centring_offset + share.pair[s * m + p] * m
    rows_of_a_thread = share.blocks * m
    for j in range(share.first_level, share.end_level):
        marginal = zero(arrays.x)
        for row in range(block * m + j, share.threads * rows_of_a_thread, rows_of_a_thread):
            marginal += arrays.u_sums[row]
            arrays.u_sums[row] = 0
        arrays.u[(block * 3 + 2) * m + j] += step * marginal - centring_offset[j]


@inlined
def _step_v(arrays: Arrays, share: Share, step: float, band: int, stages: tuple[int, int]) -> None:
    """Step V[s,p] along its centred marginals, and clear those."""
    s, p = stages
    m = share.m
    plane = width(arrays.x)
    pair = share.pair[s * m + p]
    centring_offset = arrays.centring_offset + pair * m
    v = arrays.v + pair * m * m
    sums = arrays.v_sums + pair * m * m
    for i in range(share.first_level, share.end_level):
        marginals = arrays.band_sums + ((i * BAND + s - band) * m + p) * plane
        whole = zero(v)
        for k in range(m):
            prefetch(v, (m + k) * m + i)
            prefetch(sums, (m + k) * m + i)
            prefetch(marginals, plane + k)
            marginals[k] += sums[k * m + i]
            sums[k * m + i] = 0
            whole += marginals[k]
        mean = step * whole / (m - 2)  # a rounded reciprocal would make the costs drift
        # U was centred by the last iteration's mean, so V also makes up the difference.
        centring = mean + (mean - centring_offset[i])
        centring_offset[i] = mean
        for k in range(m):
            if k != i:
                v[k * m + i] += arrays.valid[i] * arrays.valid[k] * (step * marginals[k] - centring)
