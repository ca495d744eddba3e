"""The primal and dual point of the first-order method, for one node."""

import ctypes
import sys
from concurrent.futures import Executor
from functools import cache
from math import comb, prod, sqrt

import numpy as np

from diaby.core.bounds.multipliers import Multipliers
from diaby.core.jit import Kernel
from diaby.core.jit.rows import aligned_rows
from diaby.core.model.indexing import Array, block_number, blocks, distinct, entry_count, pair_number

from .layout import Arrays, Rates, Sizes, shapes

_SQUARED_NORM = 3  # of the centred, scaled constraints, at most
_STEP = 0.99 / sqrt(_SQUARED_NORM)  # just inside the range in which PDHG converges
_NEVER = np.float32(1e18)  # the cost of an entry that repeats a level or lies in the padding
_EVERYONE_HAS_ARRIVED = 2**62

_iterate = Kernel("diaby.backends.native.kernels", "iterate")


class Iterate:
    """x and the multipliers U and V, in float32.

    Attributes:
        threshold: The reduced cost below which an entry of x grows.
        estimate: The sum of the blocks' least reduced costs, as of the last sweep.
        iterations: How many there have been.
    """

    def __init__(self, start: Multipliers, threads: int, helpers: Executor) -> None:
        m = self._m = start.size
        self.blocks = comb(m, 3)
        self.threshold = 0.0
        self.estimate = -np.inf
        self.iterations = 0
        self._start = start
        self._threads = threads
        self._helpers = helpers
        self._rows, self._starts, arrays = aligned_rows(shapes(m, threads, start.cubic is not None))
        self._arrays = Arrays(*arrays)
        if start.cubic is not None:
            self._arrays.cubic[..., :m] = start.cubic.transpose(1, 0, 2, 3)
        self._arrays.valid[:, :m] = 1 - np.eye(m)
        self.load(start)

    def load(self, multipliers: Multipliers) -> None:
        """Take these multipliers, and keep x."""
        m = self._m
        arrays = self._arrays
        arrays.u[..., :m] = multipliers.u[_places_in_u(m)]
        arrays.v[..., :m] = multipliers.v.transpose(0, 3, 1, 2)
        arrays.centring_offset[:] = 0
        np.maximum(arrays.u, np.where(arrays.valid, -_NEVER, _NEVER), out=arrays.u)

    def spread_evenly(self) -> None:
        """Set x to the uniform point, which is feasible."""
        entries_in_a_block = entry_count(self._m) // self.blocks
        self._arrays.x[..., : self._m] = distinct(self._m)[:, None] / entries_in_a_block

    def advance(self, iterations: int, relaxation: float, weight: float | None = None, damping: float = 1.0) -> None:
        """Iterate. With a primal `weight`, the threshold moves so that each block of x sums to 1; without, it stays."""
        m = self._m
        primal_step = _STEP / (weight or 1)
        dual_step = _STEP * (weight or 1)
        threshold_step = _SQUARED_NORM * dual_step / entry_count(m) if weight else 0.0  # as large as the rest allow
        sizes = Sizes(m, self._threads, iterations, self._start.cubic is not None, _give_way())
        rates = Rates(self.threshold, threshold_step, primal_step, dual_step, relaxation, damping)
        minima = self._run_kernel(sizes, rates)
        self.estimate = float(minima.min(0).sum())
        self.iterations += iterations

    def multipliers(self) -> Multipliers:
        """U and V, rounded to exact multipliers."""
        m = self._m
        u = np.zeros(self._start.u.shape, np.float32)
        u[_places_in_u(m)] = self._arrays.u[..., :m]
        return self._start.with_values(u, self._arrays.v[..., :m].transpose(0, 2, 3, 1))

    def point(self) -> Array:
        """A view of x[block, i, j, k]."""
        return self._arrays.x[..., : self._m].transpose(1, 0, 2, 3)

    def centred_arrays(self) -> tuple[Array, Array, Array]:
        """x, U and V as they are stored, once the centring offset has gone back from U to V."""
        m = self._m
        arrays = self._arrays
        pair_of_plane, _ = _places_in_u(m)
        arrays.u[:] -= arrays.centring_offset[pair_of_plane]
        arrays.v[..., :m] += arrays.centring_offset[:, None, :, :m] * distinct(m)
        arrays.centring_offset[:] = 0
        return arrays.x, arrays.u, arrays.v

    def _run_kernel(self, sizes: Sizes, rates: Rates) -> Array:
        """Run on this thread and the helpers. Returns the least reduced costs [thread, block]."""
        minima = np.empty((self._threads, self.blocks))
        masses = np.empty(self._threads)
        arrivals = np.zeros(1, np.int64)
        settings = (np.array(sizes, np.int64), np.array(rates, float))
        numbering = (pair_number(self._m), block_number(self._m))
        shared = (self._rows, self._starts, *settings, *numbering, minima, masses, arrivals)
        try:
            helping = [self._helpers.submit(_iterate, thread, *shared) for thread in range(1, self._threads)]
            self.threshold = _iterate(0, *shared)
        except BaseException:
            arrivals[0] = _EVERYONE_HAS_ARRIVED  # or a helper would wait for this thread for ever
            raise
        for helper in helping:
            helper.result()
        return minima


def bytes_needed(m: int, threads: int, cubic: bool) -> int:
    """The memory of one iterate."""
    return np.dtype(np.float32).itemsize * sum(map(prod, shapes(m, threads, cubic)))


@cache
def _places_in_u(m: int) -> tuple[Array, Array]:
    """The pair and the third stage of each block's three planes of U."""
    stages = blocks(m)
    return pair_number(m)[stages[:, [0, 0, 1]], stages[:, [1, 2, 2]]], stages[:, ::-1]


@cache
def _give_way() -> int:
    """The address of the system call with which a waiting thread lets another run."""
    if sys.platform == "win32":
        return ctypes.cast(ctypes.windll.kernel32.SwitchToThread, ctypes.c_void_p).value or 0
    return ctypes.cast(ctypes.CDLL(None).sched_yield, ctypes.c_void_p).value or 0
