"""Memory for a kernel that works on rows of float32."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ..model.indexing import Array

_CACHE_LINE = 64  # bytes
_ROWS_IN_WHOLE_LINES = 4  # a row is a multiple of 16 bytes, so four of them end on a cache line


class AlignedRows(NamedTuple):
    """Several arrays in one stretch of memory, so that a kernel takes them as two arguments."""

    rows: Array
    starts: Array  # the row at which each array starts
    arrays: list[Array]


def aligned_rows(shapes: Sequence[tuple[int, ...]]) -> AlignedRows:
    """Arrays of zeros, whose last axes are all as long. Each starts on a cache line."""
    width = shapes[0][-1]
    lengths = [prod(shape) // width for shape in shapes]
    starts = np.cumsum([0, *(length + -length % _ROWS_IN_WHOLE_LINES for length in lengths)])
    padded = np.zeros(starts[-1] * width + _CACHE_LINE, np.float32)
    skipped = -padded.ctypes.data % _CACHE_LINE // padded.itemsize
    rows = padded[skipped:][: starts[-1] * width].reshape(-1, width)
    places = zip(starts[:-1], lengths, shapes, strict=True)
    return AlignedRows(rows, starts, [rows[start:][:length].reshape(shape) for start, length, shape in places])
