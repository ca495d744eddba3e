"""How pairs and blocks of stages are numbered. Both run in lexicographic order."""

from functools import cache
from itertools import combinations
from math import comb
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Assignment: TypeAlias = tuple[int, ...]
"""The stage of each level."""

SMALLEST_MODEL = 4
"""Below four levels, the paper's constraints do not describe an assignment."""


@cache
def pairs(m: int) -> Array:
    """The rows r < s."""
    return np.array(list(combinations(range(m), 2)), np.int64).reshape(-1, 2)


@cache
def blocks(m: int) -> Array:
    """The rows r < s < p."""
    return np.array(list(combinations(range(m), 3)), np.int64).reshape(-1, 3)


@cache
def pair_number(m: int) -> Array:
    """The number of the pair of two distinct stages, given in either order."""
    number = np.zeros((m, m), np.int64)
    r, s = pairs(m).T
    number[r, s] = number[s, r] = range(len(r))
    return number


@cache
def block_number(m: int) -> Array:
    """The number of the block of three distinct stages, given in any order."""
    number = np.zeros((m, m, m), np.int64)
    number[*blocks(m).T] = range(len(blocks(m)))
    return number[*np.sort(np.indices((m, m, m)), axis=0)]


@cache
def distinct(m: int) -> Array:
    """Where i, j and k all differ. Other entries of a block are the implicit zeros of (9)."""
    i, j, k = np.ogrid[:m, :m, :m]
    return (i != j) & (i != k) & (j != k)


def others(m: int, taken: int) -> Array:
    """0 to m - 1, without `taken`."""
    return np.delete(np.arange(m), taken)


def entry_count(m: int) -> int:
    """The number of x variables."""
    return comb(m, 3) * m * (m - 1) * (m - 2)
