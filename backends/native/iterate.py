"""The primal and dual point of the first-order method, for one node."""

import ctypes
import sys
from concurrent.futures import Executor
from functools import cache
from math import comb, prod, sqrt

import numpy as np

from diaby.core.bounds.multipliers import Multipliers
from diaby.core.jit import Kernel
from diaby.core.model.indexing import Array, block_number, blocks, distinct, entry_count, pair_number

from .layout import Arrays, shapes

_STEP = 0.99 / sqrt(3)  # the centred, scaled constraints have a squared norm of at most 3
_NEVER = np.float32(1e18)  # the cost of an entry that repeats a level or lies in the padding

_iterate = Kernel("diaby.backends.native.kernels", "iterate")


class Iterate:
    """x, the multipliers U and V, and `level`: the reduced cost below which an entry of x grows."""

    def __init__(self, node: Multipliers, threads: int, helpers: Executor) -> None:
        m = node.size
        self._node, self._threads, self._helpers = node, threads, helpers
        self.blocks = comb(m, 3)
        self.level, self.estimate, self.done = 0.0, -np.inf, 0
        self._arrays = a = Arrays(*map(_zeros, shapes(m, threads, node.cubic is not None)))
        self.x = a.x
        if node.cubic is not None:
            a.cubic[..., :m] = node.cubic.transpose(1, 0, 2, 3)
        a.valid[:, :m] = 1 - np.eye(m)
        self.load(node)

    def load(self, node: Multipliers) -> None:
        m, a = node.size, self._arrays
        a.u[..., :m], a.v[..., :m], a.centring_offset[:] = node.u[_places_in_u(m)], node.v.transpose(0, 3, 1, 2), 0
        np.maximum(a.u, np.where(a.valid, -_NEVER, _NEVER), out=a.u)

    def multipliers(self) -> tuple[Array, Array]:
        """U and V, padding included, once U has paid back what V lent it."""
        m, a = self._node.size, self._arrays
        a.u[:] -= a.centring_offset[_places_in_u(m)[0]]
        a.v[..., :m] += a.centring_offset[:, None, :, :m] * distinct(m)
        a.centring_offset[:] = 0
        return a.u, a.v

    def spread_evenly(self) -> None:
        m = self._node.size
        self.x[..., :m] = distinct(m)[:, None] / (6 * self.blocks)

    def advance(self, count: int, relaxation: float, weight: float | None = None, damping: float = 1.0) -> None:
        """With a primal `weight`, `level` moves so that each block of x sums to 1. Without, it stays put."""
        m, threads = self._node.size, self._threads
        minima, masses, arrived = np.empty((threads, self.blocks)), np.empty(threads), np.zeros(1, np.int64)
        tau, sigma = _STEP / (weight or 1), _STEP * (weight or 1)
        level_step = 3 * sigma / entry_count(m) if weight else 0.0  # as large as the other rows allow
        shared = (
            *(threads, count, m, self._node.cubic is not None, *self._arrays, pair_number(m), block_number(m)),
            *(minima, masses, arrived, _give_way()),
            *(float(self.level), level_step, tau, sigma, relaxation, damping),
        )
        try:
            others = [self._helpers.submit(_iterate, thread, *shared) for thread in range(1, threads)]
            self.level = _iterate(0, *shared)
        except BaseException:
            arrived[0] = 2**62  # or a helper would wait for this thread for ever
            raise
        for other in others:
            other.result()
        self.estimate, self.done = float(minima.min(0).sum()), self.done + count

    def node(self) -> Multipliers:
        m, a = self._node.size, self._arrays
        u = np.zeros(self._node.u.shape, np.float32)
        u[_places_in_u(m)] = a.u[..., :m]
        return self._node.with_multipliers(u, a.v[..., :m].transpose(0, 2, 3, 1))

    def point(self) -> Array:
        return self.x[..., : self._node.size].transpose(1, 0, 2, 3)


def bytes_needed(m: int, threads: int, cubic: bool) -> int:
    return 4 * sum(map(prod, shapes(m, threads, cubic)))


@cache
def _places_in_u(m: int) -> tuple[Array, Array]:
    """The pair and the third stage of each block's three planes of U."""
    stages = blocks(m)
    return pair_number(m)[stages[:, [0, 0, 1]], stages[:, [1, 2, 2]]], stages[:, ::-1]


def _zeros(shape: tuple[int, ...]) -> Array:
    """A float32 array that starts on a cache line."""
    padded = np.zeros(prod(shape) + 16, np.float32)
    start = -padded.ctypes.data % 64 // 4
    return padded[start : start + prod(shape)].reshape(shape)


@cache
def _give_way() -> int:
    """The address of the system call with which a waiting thread lets another run."""
    if sys.platform == "win32":
        return ctypes.cast(ctypes.windll.kernel32.SwitchToThread, ctypes.c_void_p).value or 0
    return ctypes.cast(ctypes.CDLL(None).sched_yield, ctypes.c_void_p).value or 0
