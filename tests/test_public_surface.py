"""What users rely on. public_surface.txt may gain lines, but a line that is there must keep working.

Run this file to pin what is new.
"""

import dataclasses
import inspect
import json
import re
import shutil
import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

import diaby
from diaby.commands import cli
from diaby.core import hooks

HERE = Path(__file__).resolve().parent
PINNED = HERE / "public_surface.txt"
RUNS = [
    "solve counterexample.json --show w,x -o best.sln --certificate proof",
    "bound counterexample.json --show w,x",
    "verify counterexample.json --solution best.sln",
    "verify counterexample.json --certificate proof",
    "export counterexample.json -o model.lp",
    "convert counterexample.json -o copy.npz",
    "generate --problem tsp --size 5 -o tour.tsp",
    "size --problem tsp 7",
    "experiment --problem tsp --sizes 5 -o out",
    "plugins",
]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if not each.name.startswith("_")]
    return str(inspect.Signature(plain))


def python_names():
    for module in map(import_module, ("diaby", "diaby.plugin", "diaby.testing", "diaby.reports")):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(thing):
                yield path + signature(thing)
            elif inspect.isclass(thing) and not issubclass(thing, Exception) and "Conformance" not in name:
                fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                members = {member for member in [*dir(thing), *fields] if not member.startswith("_")} - set(dir(tuple))
                yield f"{path}: {' '.join(sorted(members))}"
                if issubclass(thing, diaby.Instance) and thing is not diaby.Instance:
                    yield path + signature(thing)
            else:
                yield path
    yield from (f"hook {name}" for name in vars(hooks) if name.startswith("diaby_"))


def options():
    for name in cli.list_commands(None):
        words = (word for each in cli.get_command(None, name).params for word in (*each.opts, *each.secondary_opts))
        yield f"diaby {name} {' '.join(sorted(words))}"


def keys(document, prefix=""):
    if isinstance(document, list):
        return {key for item in document for key in keys(item, prefix)}
    if isinstance(document, dict):
        return {key for name, item in document.items() for key in (prefix + name, *keys(item, f"{prefix}{name}."))}
    return set()


def json_keys():
    shutil.copy(HERE.parent / "examples/counterexample.json", ".")
    for words in RUNS:
        done = CliRunner().invoke(cli, [*words.split(), "--json"], catch_exceptions=False)
        yield f"JSON of {words}: {' '.join(sorted(keys(json.loads(done.stdout))))}"


def surface():
    return [*python_names(), *options(), *json_keys()]


def subject_and_words(line):
    """What a line is about, and what it promises: a signature's parameters, or else names, options or keys."""
    if "(" in line:
        name, _, parameters = line.removesuffix(")").partition("(")
        return f"{name}()", re.split(r", (?![^(]*\))", parameters) if parameters else []
    if line.startswith("diaby "):
        _, command, *words = line.split()
        return command, words
    subject, _, words = line.partition(":")
    return subject, words.split()


def lost(pinned, present):
    """The pinned lines that the present surface does not honour."""
    promises = dict(map(subject_and_words, present))
    for line in pinned:
        subject, words = subject_and_words(line)
        now = promises.get(subject)
        by_position = words[: words.index("*")] if "*" in words else words
        if (
            now is None
            or not set(words) <= set(now)
            or (subject.endswith("()") and now[: len(by_position)] != by_position)
        ):
            yield line


@pytest.mark.slow
def test_the_public_surface_is_as_pinned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pinned, present = PINNED.read_text().splitlines(), surface()
    assert not list(lost(pinned, present))
    assert set(present) <= set(pinned), "if the new names are meant to stay, run `python tests/test_public_surface.py`"


@pytest.mark.parametrize("now", ["f(a, *, c=1)", "f(b, a, *, c=1)", "f(a, b, *, c=2)", "g(a, b, *, c=1)"])
def test_a_changed_signature_counts_as_lost(now):
    assert list(lost(["f(a, b, *, c=1)"], [now]))
    assert not list(lost(["f(a, b, *, c=1)"], ["f(a, b, e=(), *, d=0, c=1)"]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        pinned, present = PINNED.read_text().splitlines(), surface()
    if broken := list(lost(pinned, present)):
        sys.exit("\n".join(["These must keep working:", *broken]))
    PINNED.write_text("".join(f"{line}\n" for line in dict.fromkeys([*pinned, *present])))
