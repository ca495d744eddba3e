"""How the solver's arrays are laid out. The last axis of each is a row of float32, padded to a multiple of four lanes.

The sweep takes the blocks (r, s, p) in *bands* of first stages r, so that V[s,p] is fetched once for a whole band.
After a band, the pairs that begin in it have all their marginals, and take their step while still in the cache.
"""

from math import comb
from typing import Any, NamedTuple

BAND = 2  # stages; a wider band is no faster, as its own planes overflow the second-level cache


class Arrays(NamedTuple):
    """Each is a NumPy array outside the kernel, and `Rows` inside it."""

    x: Any  # [i, block, j, k]
    cubic: Any  # like x
    u: Any  # U[r,s|p][i,j], U[r,p|s][i,k] and U[s,p|r][j,k] at [block, 0 to 2, first level, second level]
    v: Any  # V[r,s][i,j,k] at [pair, k, i, j]
    centring_offset: (
        Any  # [pair, i, j]: the last step's centring, which each U still holds and each V has given up for it
    )
    u_sums: Any  # [thread, block, j, k]: the marginals for U[s,p|r]
    v_sums: Any  # like v: the marginals from blocks that begin before the pair
    band_v: Any  # V[r,p][i,k,j] at [thread, r in band, p, j, k]; p = 0 holds V[r,s][i,j,k]
    band_sums: Any  # [i, r in band, p, j, k]: the marginals for band_v
    over_k: Any  # [thread, 0, j]: one plane's sums; the other rows keep threads off each other's cache lines
    valid: Any  # [i, j]: 1 where j is a level other than i


def shapes(m: int, threads: int, cubic: bool) -> Arrays:
    w, pairs, blocks = max(8, -(-m // 4) * 4), comb(m, 2), comb(m, 3)
    return Arrays(
        x=(m, blocks, m, w),
        cubic=(m * cubic, blocks, m, w),
        u=(blocks, 3, m, w),
        v=(pairs, m, m, w),
        centring_offset=(pairs, m, w),
        u_sums=(threads, blocks, m, w),
        v_sums=(pairs, m, m, w),
        band_v=(threads, BAND, m, w, w),
        band_sums=(m, BAND, m, w, w),
        over_k=(threads, m, w),
        valid=(m, w),
    )
