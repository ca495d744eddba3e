"""Random numbers, and the test by which annealing accepts a move."""

from typing import Any, NamedTuple, TypeAlias

from numba import int64, uint64

from diaby.core.jit.compiler import inlined

Pointer: TypeAlias = Any

# Knuth's linear congruential generator for MMIX. Only its high bits are random enough to use.
_MULTIPLIER = 6364136223846793005
_INCREMENT = 1442695040888963407
_BITS = 31

_HOPELESS = 16.0
"""A rise of this many times the temperature is refused without a draw. Its chance would be one in ten million."""


@inlined
def _random_bits(random: Pointer) -> int:
    random[0] = random[0] * uint64(_MULTIPLIER) + uint64(_INCREMENT)
    return int64(random[0] >> uint64(64 - _BITS))


@inlined
def below(random: Pointer, limit: int) -> int:
    """A random whole number from 0 to `limit - 1`."""
    return _random_bits(random) * limit >> _BITS


@inlined
def uniform(random: Pointer) -> float:
    """A random number above 0, and at most 1."""
    return (_random_bits(random) + 1) / (1 << _BITS)


@inlined
def accepts(random: Pointer, change: float, temperature: float) -> bool:
    """The Metropolis test. (1 + x/32)³² stands in for exp(x), which would need the C library."""
    if change <= 0:
        return True
    if change > _HOPELESS * temperature:
        return False
    odds = 1 + change / (32 * temperature)
    for _ in range(5):
        odds *= odds
    return uniform(random) * odds < 1


@inlined
def copy(size: int, source: Pointer, target: Pointer) -> None:
    for index in range(size):
        target[index] = source[index]


@inlined
def swap(values: Pointer, one: int, other: int) -> None:
    values[one], values[other] = values[other], values[one]


class Walk(NamedTuple):
    """The state of a search over permutations. `assignments.walk.Walk` owns the arrays, and describes them."""

    size: int
    current: Pointer
    best: Pointer
    excess: Pointer
    rises: Pointer
    random: Pointer
    penalty: float


@inlined
def takes(walk: Walk, change: float, temperature: float) -> bool:
    """The Metropolis test, with a count of the rises that it saw and took. One that breaks a rule is not counted."""
    taken = accepts(walk.random, change, temperature)
    if 0 < change < walk.penalty / 2:
        walk.rises[0] += 1
        if taken:
            walk.rises[1] += 1
    return taken


@inlined
def record(walk: Walk, change: float) -> None:
    """Take note of a move that has been made."""
    walk.excess[0] += change
    if walk.excess[0] < 0:
        walk.excess[0] = 0.0
        copy(walk.size, walk.current, walk.best)
