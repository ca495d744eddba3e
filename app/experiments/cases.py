"""The instances of an experiment, each made or read only when its turn comes."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance

from ..api import files
from .rows import Row

_MOST_INSTANCES = 100_000  # each is listed in experiment.json, and more is surely a slip of the keyboard
_LONGEST_STEM = 60  # characters, which leaves room for the rest of a path on every system
_SEED_DIGITS = 8  # hexadecimal, so that a seed fits in 32 bits


class Case(NamedTuple):
    """An instance that has yet to be made or read, with the start of its rows."""

    row: Row
    load: Callable[[], Instance]
    origin: dict[str, Any]  # what tells it from any other: its seed, or its file's name and hash


@dataclass(frozen=True, kw_only=True)
class Sources:
    """Where the instances come from: a problem's generator, files, or both."""

    problem: str | None
    sizes: Sequence[int] = ()
    replications: int = 1
    seed: int = 0
    generator: Mapping[str, Any] = field(default_factory=dict)
    files: Sequence[str] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)

    def cases(self) -> Iterator[Case]:
        """The generated instances, and then those of the files. Raises InputError for whatever makes no sense."""
        if self.sizes:
            yield from self._generated()
        elif self.generator or self.replications != 1:
            raise InputError("--replications and the generator's options need --sizes")

        given_for_reading = [name for name, value in self.reading.items() if value is not None]
        if given_for_reading and not self.files:
            raise InputError(f"--{given_for_reading[0]} applies only to instance files")
        for number, path in enumerate(self.files, 1):
            yield self._read(number, path)

    def _generated(self) -> Iterator[Case]:
        if self.problem is None:
            raise InputError("--sizes needs --problem")
        self._check_counts()
        files.generate(self.problem, min(self.sizes), 0, **self.generator)  # which checks the options
        for size in sorted({int(size) for size in self.sizes}):
            for replication in range(1, self.replications + 1):
                seed = self._seed_for(size, replication)
                name = f"{self.problem}{size}-{replication}"
                row = Row(instance=name, problem=self.problem, size=size, replication=replication, seed=seed)
                load = partial(files.generate, self.problem, size, seed, **self.generator)
                yield Case(row, load, {"seed": seed})

    def _check_counts(self) -> None:
        _check_whole("the seed", self.seed, least=0)
        _check_whole("replications", self.replications, least=1)
        for size in self.sizes:
            _check_whole("a size", size, least=1)
        if len(set(self.sizes)) * self.replications > _MOST_INSTANCES:
            raise InputError(f"an experiment takes at most {_MOST_INSTANCES:,} instances")

    def _seed_for(self, size: int, replication: int) -> int:
        """A hash, so that an instance stays the same when other sizes or replications are added."""
        digest = sha256(f"{self.seed} {size} {replication}".encode()).hexdigest()
        return int(digest[:_SEED_DIGITS], 16)

    def _read(self, number: int, path: str) -> Case:
        source = files.open_source(path)
        load = partial(files.read_bytes, source.content, path, problem=self.problem, **self.reading)
        instance = load()
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", source.stem)[:_LONGEST_STEM]  # safe in a path and in a link
        row = Row(instance=f"{number}-{stem}", problem=instance.problem, size=instance.size)
        return Case(row, load, {"file": Path(path).name, "sha256": sha256(source.content).hexdigest()})


def _check_whole(name: str, value: object, least: int) -> None:
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")
