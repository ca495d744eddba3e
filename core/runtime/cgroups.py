"""The limits that Linux control groups, version 1 or 2, put on this process. Containers and job schedulers set them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

_ROOT = Path("/")


class _Group(NamedTuple):
    folder: Path
    version: int


class _MemoryFiles(NamedTuple):
    limits: tuple[str, ...]
    usage: str
    reclaimable_key: str  # in memory.stat: the file cache, in this group and below, that the kernel can drop


_MEMORY_FILES = {
    1: _MemoryFiles(("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_inactive_file"),
    # Past memory.high a process is not killed, but it is slowed until it is of no use.
    2: _MemoryFiles(("memory.max", "memory.high"), "memory.current", "inactive_file"),
}


def memory_left(root: Path = _ROOT) -> list[int]:
    """The bytes that remain under each memory limit of our group, and of the groups above it."""
    left = []
    for folder, version in _groups("memory", root):
        files = _MEMORY_FILES[version]
        for limit_file in files.limits:
            with suppress(OSError, ValueError):  # there is no such file, or it says "max"
                limit = int((folder / limit_file).read_text())
                usage = int((folder / files.usage).read_text())
                left.append(limit - usage + _statistic(folder, files.reclaimable_key))
    return left


def cpu_quotas(root: Path = _ROOT) -> list[float]:
    """Each CPU quota of our group, and of the groups above it, as a number of cores."""
    quotas = []
    for folder, version in _groups("cpu", root):
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            if version == 2:
                quota, period = (folder / "cpu.max").read_text().split()
            else:
                quota = (folder / "cpu.cfs_quota_us").read_text()
                period = (folder / "cpu.cfs_period_us").read_text()
            if int(quota) > 0:  # version 1 writes -1 for no quota
                quotas.append(int(quota) / int(period))
    return quotas


def _groups(controller: str, root: Path) -> Iterator[_Group]:
    """Our group for that controller, and each group above it. A container may see only the topmost."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if not controllers:
            mount = _Group(root / "sys/fs/cgroup", version=2)
        elif controller in controllers.split(","):
            mount = _Group(root / "sys/fs/cgroup" / controller, version=1)
        else:
            continue
        ours = Path(name.lstrip("/"))
        for group in (ours, *ours.parents):
            yield _Group(mount.folder / group, mount.version)


def _statistic(folder: Path, key: str) -> int:
    """A count from a group's memory.stat, or 0 if it has none."""
    with suppress(OSError):
        for line in (folder / "memory.stat").read_text().splitlines():
            name, _, count = line.partition(" ")
            if name == key:
                return int(count)
    return 0
