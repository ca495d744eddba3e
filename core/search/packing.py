"""The pair bound's multipliers in few bytes, for a certificate."""

import zlib
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from ..bounds.pairs.multipliers import PairMultipliers
from ..model.indexing import Array

_WIDTHS = (2, 4, 8)  # in bytes
_NOISES_IN_THE_MARGIN = (4, 12, 48)  # to try in turn; a minimum falls by up to three times the noise of its entries


class Packed(NamedTuple):
    """Integers of `width` bytes, to be multiplied by 2 ** `shift`. All their first bytes come first, and so on."""

    width: int
    shift: int
    compressed: bytes

    @classmethod
    def of(cls, numbers: Array) -> "Packed":
        """The same numbers, without the zero bits that they all end in or the bytes that none needs."""
        bits_in_use = int(np.bitwise_or.reduce(numbers, axis=None))
        shift = (bits_in_use & -bits_in_use).bit_length() - 1 if bits_in_use else 0
        numbers = numbers >> shift
        largest = int(abs(numbers).max(initial=0))
        width = next(each for each in _WIDTHS if largest < 2 ** (8 * each - 1))
        planes = numbers.astype(f"<i{width}").reshape(-1, 1).view(np.uint8).T
        # The numbers seldom repeat, so looking for anything but runs would only take time.
        compressor = zlib.compressobj(strategy=zlib.Z_RLE)
        return cls(width, shift, compressor.compress(planes.tobytes()) + compressor.flush())


def coarsened(multipliers: PairMultipliers, goal: int) -> PairMultipliers:
    """The multipliers, rounded to about as few bits as leave their floor at `goal` or above."""
    margin_of_an_entry = (multipliers.floor - goal) / multipliers.size**2
    if margin_of_an_entry <= 0:
        return multipliers
    length_of_a_row = sqrt(np.square(multipliers.factor, dtype=float).sum(1).mean())
    for noises in _NOISES_IN_THE_MARGIN:
        # Rounding to a step moves an entry by about half of it, or for L by that times the length of a row.
        step = 2 * margin_of_an_entry / noises
        factor = _rounded(multipliers.factor, step / max(length_of_a_row, 1))
        coarse = replace(multipliers, factor=factor, linear=_rounded(multipliers.linear, step))
        if coarse.floor >= goal:
            return coarse
    return multipliers


def _rounded(numbers: Array, most: float) -> Array:
    """To multiples of a power of two, which is at most `most` and, like the numbers' own cap, fits their type."""
    largest = int(abs(numbers).max(initial=0))
    shift = max(int(min(most, largest)).bit_length() - 1, 0)
    return (numbers + (1 << shift >> 1)) >> shift << shift
