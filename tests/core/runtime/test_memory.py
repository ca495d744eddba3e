import pytest

from diaby.core.errors import UnavailableError
from diaby.core.runtime import cgroups, cores, memory

VERSION_1 = "4:memory:/a/b\n3:cpu,cpuacct:/a/b\n"
VERSION_2 = "0::/a/b\n"


def machine(root, membership, files):
    """A file system in which this process has that membership, and the control groups have those files."""
    files = {f"sys/fs/cgroup/{name}": content for name, content in files.items()}
    for name, content in (files | {"proc/self/cgroup": membership}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{content}")
    return root


def test_version_1_reclaims_the_file_cache_of_the_groups_below(tmp_path):
    files = {
        "memory/a/memory.limit_in_bytes": 1000,
        "memory/a/memory.usage_in_bytes": 900,
        "memory/a/memory.stat": "inactive_file 0\ntotal_inactive_file 700\n",
    }
    assert cgroups.memory_left(machine(tmp_path, VERSION_1, files)) == [800]


@pytest.mark.parametrize("limit", ["memory.max", "memory.high"])
def test_version_2_has_two_limits_which_count_even_on_a_group_above_ours(tmp_path, limit):
    files = {"a/b/memory.max": "max", "a/b/memory.current": 300, "a/memory.max": "max", "a/memory.high": "max"}
    files |= {f"a/{limit}": 1000, "a/memory.current": 300, "a/memory.stat": "inactive_file 100\n"}
    assert cgroups.memory_left(machine(tmp_path, VERSION_2, files)) == [800]


@pytest.mark.parametrize(
    ("membership", "files", "quotas"),
    [
        (VERSION_2, {"a/b/cpu.max": "max 100000\n", "a/cpu.max": "150000 100000\n"}, [1.5]),
        (VERSION_2, {"cpu.max": "50000 100000\n"}, [0.5]),  # inside a container
        (VERSION_1, {"cpu/a/b/cpu.cfs_quota_us": "200000\n", "cpu/a/b/cpu.cfs_period_us": "100000\n"}, [2]),
        (VERSION_1, {"cpu/a/b/cpu.cfs_quota_us": "-1\n", "cpu/a/b/cpu.cfs_period_us": "100000\n"}, []),
    ],
)
def test_a_cpu_quota_is_found(tmp_path, membership, files, quotas):
    assert cgroups.cpu_quotas(machine(tmp_path, membership, files)) == quotas


def test_a_system_without_control_groups_has_no_limits(tmp_path):
    assert cgroups.memory_left(tmp_path) == cgroups.cpu_quotas(tmp_path) == []


@pytest.mark.parametrize(("quotas", "usable"), [([], 8), ([0.2], 1), ([6, 2.5], 3), ([64], 8)])
def test_the_usable_cores_heed_the_tightest_quota(monkeypatch, quotas, usable):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cgroups, "cpu_quotas", lambda: quotas)
    assert cores.usable_cores() == usable


def test_a_refusal_names_the_largest_size_that_fits(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 3_500_000_000)
    memory.require(lambda size: size * 10**9, 3, "it")
    with pytest.raises(
        UnavailableError, match=r"needs about 9\.0 GB .* 3\.5 GB is free; the largest size that fits is 3"
    ):
        memory.require(lambda size: size * 10**9, 9, "it")
