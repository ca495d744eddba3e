"""How the pair solver's floats are stored: as square tiles, whose products stay in registers and the first cache.

The choices are cut into *strips*, and the columns of L and of the linear multipliers into *chunks*, each as wide as a
tile. A *turned* tile has a row for each column, and the choices along its lanes.
"""

from typing import Any, NamedTuple

SIDE = 16
"""Of a tile: one AVX-512 register, or two of AVX2."""


class Arrays(NamedTuple):
    """Each is a NumPy array of tiles outside the kernel, and `Rows` inside it."""

    costs: Any  # C at [two strips], on and above the diagonal, row by row
    state: Any  # like costs: the point that Douglas-Rachford moves
    factor: Any  # L at [strip, chunk]
    factor_turned: Any
    gradient: Any  # like factor
    inverse: Any  # the preconditioner at [chunk of columns, chunk of rows]
    linear_turned: Any  # [strip, linear chunk]: a row for each stage, then for each level, then one of zeros
    sums_turned: Any  # like linear_turned: the residual's totals
    sums: Any
    least_turned: Any  # like linear_turned: the least slack against each stage
    means: Any  # a row for each stage, each level, and the whole
    scratch: Any  # one tile of the model or the residual, and its mirror image
    squares: Any  # the first row adds up to the sum of the residual's squares


class Sizes(NamedTuple):
    """What the kernel works on. It gets these as an array of integers."""

    m: int
    strips: int
    chunks: int  # of L
    linear_chunks: int

    @classmethod
    def of(cls, m: int, rank: int) -> "Sizes":
        """The sizes for m levels, with the rank rounded up to whole chunks."""
        return cls(m, _tiles_for(m * m), _tiles_for(rank), _tiles_for(2 * m + 1))


class Rates(NamedTuple):
    """The parameters of one iteration."""

    threshold: float  # the slack below which an entry's weight grows
    relaxation: float
    damping: float


def shapes(sizes: Sizes) -> Arrays:
    """The shape of each array, in tiles."""
    triangle = (sizes.strips * (sizes.strips + 1) // 2,)
    factor = (sizes.strips, sizes.chunks)
    linear = (sizes.strips, sizes.linear_chunks)
    return Arrays(
        costs=triangle,
        state=triangle,
        factor=factor,
        factor_turned=factor,
        gradient=factor,
        inverse=(sizes.chunks, sizes.chunks),
        linear_turned=linear,
        sums_turned=linear,
        sums=linear,
        least_turned=linear,
        means=(sizes.linear_chunks,),
        scratch=(2,),
        squares=(1,),
    )


def _tiles_for(count: int) -> int:
    return -(-count // SIDE)
