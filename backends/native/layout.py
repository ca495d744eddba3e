"""How the solver's arrays are laid out. The last axis of each is a row of float32, padded to a multiple of four lanes.

The sweep takes the blocks (r, s, p) in *bands* of first stages r, so that V[s,p] is fetched once for a whole band.
After a band, the pairs that begin in it have all their marginals, and take their step while still in the cache.
"""

from math import comb
from typing import Any, NamedTuple

BAND = 2  # stages; a wider band is no faster, as its own planes overflow the second-level cache

_LANES = 4  # of the narrowest vector
_NARROWEST_ROW = 8  # all the smallest sizes share one width, and so one compiled kernel


class Arrays(NamedTuple):
    """Each is a NumPy array outside the kernel, and `Rows` inside it."""

    x: Any  # [i, block, j, k]
    cubic: Any  # like x
    u: Any  # U[r,s|p][i,j], U[r,p|s][i,k] and U[s,p|r][j,k] at [block, 0 to 2, first level, second level]
    v: Any  # V[r,s][i,j,k] at [pair, k, i, j]
    centring_offset: Any  # [pair, i, j]: the last step's centring, which each U still holds and each V has given up
    u_sums: Any  # [thread, block, j, k]: the marginals for U[s,p|r]
    v_sums: Any  # like v: the marginals from blocks that begin before the pair
    band_v: Any  # V[r,p][i,k,j] at [thread, r in band, p, j, k]; p = 0 holds V[r,s][i,j,k]
    band_sums: Any  # [i, r in band, p, j, k]: the marginals for band_v
    over_k: Any  # [thread, 0, j]: one plane's sums; the other rows keep threads off each other's cache lines
    valid: Any  # [i, j]: 1 where j is a level other than i


class Sizes(NamedTuple):
    """What the kernel is to do. It gets these as an array of integers."""

    m: int
    threads: int
    iterations: int
    has_cubic: int
    give_way: int  # the address of the C function with which a waiting thread lets another run


class Rates(NamedTuple):
    """The parameters of the method. The kernel gets these as an array of doubles."""

    threshold: float  # the reduced cost below which an entry of x grows
    threshold_step: float  # 0 if the threshold stays put
    primal_step: float
    dual_step: float
    relaxation: float
    damping: float


def row_width(m: int) -> int:
    """How many lanes a row of m levels takes."""
    return max(_NARROWEST_ROW, m + -m % _LANES)


def shapes(m: int, threads: int, cubic: bool) -> Arrays:
    """The shape of each array."""
    width = row_width(m)
    pairs = comb(m, 2)
    blocks = comb(m, 3)
    return Arrays(
        x=(m, blocks, m, width),
        cubic=(m if cubic else 0, blocks, m, width),
        u=(blocks, 3, m, width),
        v=(pairs, m, m, width),
        centring_offset=(pairs, m, width),
        u_sums=(threads, blocks, m, width),
        v_sums=(pairs, m, m, width),
        band_v=(threads, BAND, m, width, width),
        band_sums=(m, BAND, m, width, width),
        over_k=(threads, m, width),
        valid=(m, width),
    )
