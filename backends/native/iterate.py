"""The primal and dual point of the first-order method, for one node."""

import ctypes
import sys
from concurrent.futures import Executor
from functools import cache
from math import comb, prod, sqrt

import numpy as np

from diaby.backends.native.layout import FAR, NEAR, STRAIGHT, TURNED
from diaby.core.indexing import Array, distinct, entry_count, pairs
from diaby.core.jit import Kernel
from diaby.core.node import Node

_STEP = 0.99 / sqrt(3)  # the centred, scaled constraints have a squared norm of at most 3
_NEVER = np.float32(1e18)  # the cost of an entry that repeats a level or lies in the padding

_iterate = Kernel("diaby.backends.native.kernels", "iterate")


class Iterate:
    """x, the multipliers y, and `level`: the reduced cost below which an entry of x grows."""

    def __init__(self, node: Node, threads: int, helpers: Executor) -> None:
        m, w = node.size, _width(node.size)
        self._node, self._helpers = node, helpers
        self._threads = _useful_threads(m, threads)
        self.blocks = comb(m, 3)
        self.level, self.estimate, self.done = 0.0, -np.inf, 0
        self.x = self._cubic = _zeros(m, self.blocks, m, w)
        if node.cubic is not None:
            self._cubic = _zeros(*self.x.shape)
            self._cubic[..., :m] = node.cubic.transpose(1, 0, 2, 3)
        self._valid = _zeros(m, w)
        self._valid[:, :m] = 1 - np.eye(m)
        self._y, self._sums = _zeros(FAR + 1, *_section(m)), _zeros(FAR + self._threads, *_section(m))
        self.multipliers = self._y[STRAIGHT:]  # each of U and V once
        self.load(node)
        self._scratch = _zeros(self._threads * 2 * w * w, w)

    def load(self, node: Node) -> None:
        m = node.size
        y = self._unpadded_y()
        y[NEAR], y[FAR] = node.u.transpose(2, 0, 1, 3), node.u.transpose(1, 0, 2, 3)
        y[STRAIGHT], y[TURNED] = node.v.transpose(1, 0, 2, 3), node.v.transpose(3, 0, 1, 2)
        never = np.where(self._valid, -_NEVER, _NEVER)
        np.maximum(self._y[NEAR, :m], never[:, None, None], out=self._y[NEAR, :m])
        np.maximum(self._y[FAR, :m, :, :m], never, out=self._y[FAR, :m, :, :m])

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
            *(threads, count, m, self.x, self._cubic, self._node.cubic is not None, self._y, self._sums),
            *(self._valid, self._scratch, minima, masses, arrived, _give_way()),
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

    def node(self) -> Node:
        m, y = self._node.size, self._unpadded_y()
        far = (np.arange(m) < pairs(m)[:, :1])[:, :, None, None]
        u = np.where(far, y[FAR].transpose(1, 0, 2, 3), y[NEAR].transpose(1, 2, 0, 3))
        return self._node.with_multipliers(u, y[STRAIGHT].transpose(1, 0, 2, 3))

    def point(self) -> Array:
        return self.x[..., : self._node.size].transpose(1, 0, 2, 3)

    def _unpadded_y(self) -> Array:
        m = self._node.size
        return self._y[:, :m, : comb(m, 2), :m, :m]


def bytes_needed(m: int, threads: int, cubic: bool) -> int:
    sections = 2 * FAR + 1 + _useful_threads(m, threads)
    return 4 * ((1 + cubic) * m * m * comb(m, 3) * _width(m) + sections * prod(_section(m)))


def _useful_threads(m: int, threads: int) -> int:
    """On a small node, more would mostly wait for each other."""
    return max(1, min(threads, m - 8))


def _width(m: int) -> int:
    return max(8, -(-m // 4) * 4)


def _section(m: int) -> tuple[int, ...]:
    return _width(m), comb(m, 2) | 1, _width(m), _width(m)  # an odd number of pairs spreads slabs over the cache


def _zeros(*shape: int) -> Array:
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
