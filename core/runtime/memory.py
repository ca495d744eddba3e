"""How much memory a run needs, and how much there is."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import comb
from pathlib import Path

from ..errors import UnavailableError

_ALWAYS_THERE = 100 * 2**20
_ADDRESS_SLACK = 400 * 2**20  # what threads and compiled code reserve without using


def for_nodes(m: int, cubic: bool) -> int:
    """One worker's integer multipliers, with their working copies and those of the nodes above."""
    return 7 * 16 * comb(m, 2) * m**3 + cubic * 6 * 8 * comb(m, 3) * m**3


def require(needed: Callable[[int], int], size: int, what: str) -> None:
    """Refuse `size` if `needed(size)` bytes are not there, and name the largest size that fits."""
    if needed(size) > _ALWAYS_THERE and needed(size) > (free := available()):
        fits = next(smaller for smaller in range(size + 1) if needed(smaller + 1) > free)
        raise UnavailableError(
            f"{what} of size {size} needs about {_amount(needed(size))} of memory, and {_amount(free)} is free; "
            f"the largest size that fits is {fits}"
        )


def copies_that_fit(needed: int, most: int) -> int:
    return most if needed * most <= _ALWAYS_THERE else max(1, min(most, available() // needed))


def available() -> int:
    """The least of what the machine, the container and `ulimit` leave."""
    import psutil

    limits = [psutil.virtual_memory().available, *_left_in_control_groups()]
    if sys.platform != "win32":
        import resource

        used = psutil.Process().memory_info()
        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, getattr(used, "data", used.rss))):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(limit - taken - _ADDRESS_SLACK)
    return max(0, min(limits))


def _left_in_control_groups(root: Path = Path("/")) -> Iterator[int]:
    """What our control group and those above it leave, in version 2 or 1. File caches can be reclaimed."""
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if "memory" in controllers.split(","):
                mount, limit, usage = "memory", "memory.limit_in_bytes", "memory.usage_in_bytes"
            elif not controllers:
                mount, limit, usage = "", "memory.max", "memory.current"
            else:
                continue
            inner = Path(group.lstrip("/"))
            for folder in (root / "sys/fs/cgroup" / mount / each for each in (inner, *inner.parents)):
                with suppress(OSError, ValueError):  # no such file, or "max"
                    counts = dict(row.split() for row in (folder / "memory.stat").read_text().splitlines())
                    used = int((folder / usage).read_text()) - int(counts.get("inactive_file", 0))
                    yield int((folder / limit).read_text()) - used


def _amount(count: int) -> str:
    scale = min(max(len(str(count)) - 1, 6) // 3, 6)
    return f"{count / 1000**scale:,.1f} {'MGTPE'[scale - 2]}B"
