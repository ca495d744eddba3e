import pytest

from diaby.core.errors import UnavailableError
from diaby.core.runtime import memory


@pytest.mark.parametrize(
    ("membership", "mount", "limit", "usage"),
    [
        ("0::/a/b", "", "memory.max", "memory.current"),
        ("4:memory:/a/b", "memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
    ],
)
def test_a_containers_limit_counts_even_on_a_group_above_ours(tmp_path, membership, mount, limit, usage):
    (tmp_path / "proc/self").mkdir(parents=True)
    (tmp_path / "proc/self/cgroup").write_text(f"3:cpu:/x\n{membership}\n")
    for group, most in (("a/b", "max"), ("a", "1000")):
        folder = tmp_path / "sys/fs/cgroup" / mount / group
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in ((limit, most), (usage, "300"), ("memory.stat", "inactive_file 100\n")):
            (folder / name).write_text(content)
    assert list(memory._left_in_control_groups(tmp_path)) == [800]


def test_a_refusal_names_the_largest_size_that_fits(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 3_500_000_000)
    memory.require(lambda size: size * 10**9, 3, "it")
    with pytest.raises(
        UnavailableError, match=r"needs about 9\.0 GB .* 3\.5 GB is free; the largest size that fits is 3"
    ):
        memory.require(lambda size: size * 10**9, 9, "it")
