import re
from pathlib import Path

import pytest

from diaby import plugin, registry
from diaby.core import hooks

PAGE = (Path(__file__).parents[3] / "docs" / "plugins.md").read_text(encoding="utf-8")
HOOKS = [name for name, member in vars(hooks).items() if hasattr(member, "diaby_spec")]


def test_every_hook_and_public_name_is_documented():
    assert "diaby_backends" in HOOKS
    assert [name for name in (*HOOKS, *plugin.__all__) if f"`{name}`" not in PAGE] == []


def test_the_pages_format_reads_a_file():
    (block,) = [each for each in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL) if "diaby_formats" in each]
    exec(block, names := {})
    (toml,), request = names["diaby_formats"](), plugin.Request(registry.problems())
    source = plugin.Source("two.toml", b"flow = [[0, 2], [0, 0]]\ndistance = [[0, 3], [5, 0]]")
    assert toml.recognises(source, request)
    assert toml.read([source], request).cost((1, 0)) == 10
    with pytest.raises(plugin.InputError, match="the key 'distance' is missing"):
        toml.read([plugin.Source("one.toml", b"flow = [[0]]")], request)
