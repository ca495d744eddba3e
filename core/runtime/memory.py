"""How much memory a run needs, and how much there is."""

import sys
from collections.abc import Callable
from math import comb

from ..errors import UnavailableError
from . import cgroups

_ALWAYS_THERE = 100 * 2**20  # a need below this is not checked, which spares a small run the import of psutil
_ADDRESS_SLACK = 400 * 2**20  # what threads and compiled code reserve without using

_BYTES_PER_INTEGER = 8
_MULTIPLIER_ARRAYS = 2  # U and V
_COPIES_OF_MULTIPLIERS = 7  # a node's own, its working copies, and those of the nodes above it
_COPIES_OF_PAIR_COSTS = 10  # the exact costs, their reduced and scaled forms, the floats, and working copies
_COPIES_OF_CUBIC_COSTS = 6

_UNITS = ("MB", "GB", "TB", "PB", "EB")


def for_nodes(m: int, cubic: bool) -> int:
    """The bytes of one worker's integer multipliers, with their working copies and those of the nodes above."""
    integers = _COPIES_OF_MULTIPLIERS * _MULTIPLIER_ARRAYS * comb(m, 2) * m**3
    if cubic:
        integers += _COPIES_OF_CUBIC_COSTS * comb(m, 3) * m**3
    return _BYTES_PER_INTEGER * integers


def for_pair_nodes(m: int) -> int:
    """The bytes of one worker under the pair bound: its node, and the costs and matrix of each node above."""
    entries_above = 2 * sum(size**4 for size in range(m + 1))
    return _BYTES_PER_INTEGER * (entries_above + _COPIES_OF_PAIR_COSTS * m**4)


def require(needed: Callable[[int], int], size: int, what: str) -> None:
    """Refuse `size` if `needed(size)` bytes are not there, and name the largest size that fits."""
    wanted = needed(size)
    if wanted <= _ALWAYS_THERE:
        return
    free = available()
    if wanted <= free:
        return
    largest = 0
    while needed(largest + 1) <= free:
        largest += 1
    raise UnavailableError(
        f"{what} of size {size} needs about {_amount(wanted)} of memory, and {_amount(free)} is free; "
        f"the largest size that fits is {largest}"
    )


def copies_that_fit(needed: int, most: int) -> int:
    """How many times `needed` bytes fit, from 1 up to `most`."""
    if needed * most <= _ALWAYS_THERE:
        return most
    return max(1, min(most, available() // needed))


def available() -> int:
    """The least number of bytes that the machine, the container and `ulimit` leave."""
    import psutil

    left = [psutil.virtual_memory().available, *cgroups.memory_left(), *_left_under_ulimit()]
    return max(0, min(left))


def _left_under_ulimit() -> list[int]:
    if sys.platform == "win32":
        return []
    import resource

    import psutil

    used = psutil.Process().memory_info()
    taken_by_kind = {
        resource.RLIMIT_AS: used.vms,
        resource.RLIMIT_DATA: getattr(used, "data", used.rss),  # only Linux reports the data segment
    }
    left = []
    for kind, taken in taken_by_kind.items():
        soft_limit, _ = resource.getrlimit(kind)
        if soft_limit != resource.RLIM_INFINITY:
            left.append(soft_limit - taken - _ADDRESS_SLACK)
    return left


def _amount(count: int) -> str:
    """A number of bytes, in the largest unit that keeps it above 1."""
    amount = count / 10**6
    for unit in _UNITS[:-1]:
        if amount < 1000:
            return f"{amount:.1f} {unit}"
        amount /= 1000
    return f"{amount:,.1f} {_UNITS[-1]}"
