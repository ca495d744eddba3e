"""The tests that every file format must pass. Subclass `FormatConformance` in a pytest file, and set `format`."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance

from .. import registry
from ..api.files import generate, read, read_bytes, write
from .brute_force import assert_same_question

__all__ = ["FormatConformance"]

_DAMAGED_COPIES = 30  # of each file in each way; enough to meet a missing check, and still quick
_JUNK = (b"", b"0", b"-", b"x", b" ", b"\n", b"\0", b"\xff", b"nan", b"1e999", b'"', b"[")

# Files of the built-in formats, which a new format must leave to them.
_OTHERS_FILES = {
    "table": ("tour.csv", b"0,4,9\n4,0,5\n9,5,0\n"),
    "json": ("tour.json", b'{"problem": "tsp", "cost": [[0, 4, 9], [4, 0, 5], [9, 5, 0]]}'),
    "qaplib": ("layout.dat", b"2\n\n0 3\n3 0\n\n0 5\n5 0\n"),
    "tsplib": (
        "tour.tsp",
        b"TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 30\n3 40 0\nEOF\n",
    ),
}


@pytest.mark.filterwarnings("ignore:.*has no place for names")
class FormatConformance:
    r"""The tests that every format must pass. Subclass it in a pytest file, under a name that starts with `Test`.

    Files go through `diaby.read` and `diaby.write`, so the plugin must be installed. Give `samples`, `instances` or
    both, each instance of at most 7 levels.

    Attributes:
        format: The format to test.
        samples: Files to read. Each is a file's name, its bytes, and the instance that it means.
        instances: Instances that the format can write, if it writes.

    Example:
        >>> import diaby
        >>> from diaby.formats.qaplib import Qaplib  # yours goes here
        >>> from diaby.testing import FormatConformance
        >>> class TestMyFormat(FormatConformance):
        ...     format = Qaplib()
        ...     samples = [("two.dat", b"2\n0 3\n3 0\n0 5\n5 0\n", diaby.QAP([[0, 3], [3, 0]], [[0, 5], [5, 0]]))]
        ...     instances = [diaby.generate("qap", 4)]
        >>> TestMyFormat().test_reads_the_samples()
    """

    format: ClassVar[Format]
    samples: ClassVar[Sequence[tuple[str, bytes, Instance]]] = ()
    instances: ClassVar[Sequence[Instance]] = ()

    def test_declares_itself(self) -> None:
        """It has a name, and its extensions and options are in the form that diaby looks for."""
        assert self.format.name and self.format.title, "set `name` and `title`"
        assert self.samples or self.instances, "give `samples` or `instances` to test with"
        assert not isinstance(self.format.extensions, str), "`extensions` must be a tuple"
        for extension in self.format.extensions:
            assert extension == Source(f"file{extension}", b"").suffix, f"write {extension!r} like '.abc'"
        for option in self.format.options:
            name = option if isinstance(option, str) else option.name
            assert name.isidentifier(), f"the option {name!r} must be a Python name"

    def test_is_installed(self) -> None:
        """The hook `diaby_formats` offers it."""
        installed = registry.formats().get(self.format.name)
        assert type(installed) is type(self.format), f"no installed plugin offers it as {self.format.name!r}"

    def test_is_the_first_to_recognise_its_files(self) -> None:
        """No format that is asked earlier takes them."""
        for name, content in self._files():
            first = _first_to_recognise(name, content)
            assert first == self.format.name, f"{name} goes to the format {first}; is `rank` low enough?"

    def test_leaves_other_files_alone(self) -> None:
        """Installing it does not change which format reads a common file."""
        for owner, (name, content) in _OTHERS_FILES.items():
            first = _first_to_recognise(name, content)
            assert first == owner, f"{name} is a file of the format {owner}, but {first} recognises it"

    def test_reads_the_samples(self) -> None:
        """Each gives the instance that it means."""
        if not self.samples:
            pytest.skip("there are no samples")
        for name, content, meant in self.samples:
            assert_same_question(read_bytes(content, name), meant, with_names=True)

    def test_reads_back_what_it_writes(self, tmp_path: Path) -> None:
        """Every cost comes back exactly, and the names too if it says that it keeps them."""
        if not self.format.extensions:
            pytest.skip("the format does not write")
        assert self.instances, "give `instances` that it can write"
        for instance in self.instances:
            assert self._round_trips(instance, tmp_path), f"it wrote {instance!r} under none of its extensions"

    def test_refuses_what_it_would_change(self, tmp_path: Path) -> None:
        """Given any other instance, it holds it exactly or raises InputError. So too with rules."""
        if not self.format.extensions:
            pytest.skip("the format does not write")
        for instance in _awkward_instances():
            self._round_trips(instance, tmp_path)
        for instance in self.instances:
            self._round_trips(instance.with_rules(maximize=True), tmp_path)

    def test_a_damaged_file_is_bad_input(self) -> None:
        """A file that is cut short or has junk in it may be read or refused, but no other exception escapes."""
        for name, content in self._files():
            for damaged in _damaged(content):
                try:
                    with suppress(InputError):
                        assert isinstance(read_bytes(damaged, name), Instance), "read must return an Instance"
                except Exception as error:
                    error.add_note(f"The damaged file was {damaged!r}")
                    raise

    def _files(self) -> list[tuple[str, bytes]]:
        """The names and bytes of the samples, and of all that the format writes of the instances."""
        files = [(name, content) for name, content, _ in self.samples]
        for instance in self.instances:
            for extension in self.format.extensions:
                with suppress(InputError):
                    files.append((f"written{extension}", self.format.write(instance, extension)))
        return files

    def _round_trips(self, instance: Instance, folder: Path) -> bool:
        """Check each extension that takes the instance, and say whether there was one."""
        was_written = False
        for extension in self.format.extensions:
            path = folder / f"instance{extension}"
            try:
                write(instance, path)
            except InputError:
                continue
            was_written = True
            copy = read(path, problem=instance.problem)
            assert_same_question(copy, instance, with_names=self.format.keeps_names)
        return was_written


def _first_to_recognise(name: str, content: bytes) -> str | None:
    request = Request(registry.problems())
    for each in sorted(registry.formats().values(), key=lambda each: each.rank):
        if each.recognises(Source(name, content), request):
            return each.name
    return None


def _awkward_instances() -> Iterator[Instance]:
    """Instances of the built-in problems with what formats tend to lose."""
    tsp = registry.problem("tsp").from_fields
    qap = registry.problem("qap").from_fields
    one_way = np.array([[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]], float)
    barred = np.where(one_way == 5, inf, one_way)
    for matrix in (one_way, -one_way, one_way / 7, one_way + 10**12):
        yield tsp({"cost": matrix})
        yield qap({"flow": matrix, "distance": one_way})
    yield tsp({"cost": barred})
    yield tsp({"cost": one_way, "labels": ["São Paulo", "a, b", 'the "Inn"', "x;y"]})
    yield qap({"flow": one_way, "distance": one_way, "fixed": barred})
    for problem in ("tdtsp", "gqap", "cap"):
        yield generate(problem, 3)


def _damaged(content: bytes) -> Iterator[bytes]:
    """Copies of a file that are cut short, or have one byte replaced. They are the same in every run."""
    chance = random.Random(0)
    for _ in range(_DAMAGED_COPIES):
        yield content[: chance.randrange(len(content))]
        place = chance.randrange(len(content))
        yield content[:place] + chance.choice(_JUNK) + content[place + 1 :]
