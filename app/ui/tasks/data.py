"""What there is to solve, and how a command would come by the same.

An `Entry` is what the form holds. Two are equal if they hold the same data, and reading one may take a while.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any, NamedTuple, Self, TypeAlias

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance

from ...api import files
from ...commands.size import parse_sizes
from ...experiments.cases import Sources
from ..limits import MOST_PASTED_BYTES
from . import cautions
from .command_line import command_line, file_stem
from .rules import PickedRules

EXAMPLES = {
    "capitals.csv": "A round trip through European capitals",
    "flights.txt": "A round trip with fares that change by the day",
    "clinic.csv": "The departments of a clinic, placed in rooms",
    "workshop.dat": "The machines of a workshop, placed on its floor",
    "meetings.json": "Meetings, placed in time slots",
    "counterexample.json": "A cubic problem on which the LP alone falls short",
    "counterexample-qap.json": "A plain QAP on which the LP alone falls short",
    "counterexample-gqap.json": "A generalised QAP on which the LP alone falls short",
}


class File(NamedTuple):
    """The name is for messages and the command line, and is never opened."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Data:
    """One instance, with all that a command would need to get the same."""

    instance: Instance
    file_names: Sequence[str]
    flags: Mapping[str, Any] = field(default_factory=dict)  # the options for reading, and the rules
    cautions: Sequence[str] = ()  # the reader's warnings
    unsaved: File | None = None  # a file that the user does not have yet
    made_by: Sequence[str] = ()  # the command that writes the file

    def with_rules(self, rules: PickedRules) -> Self:
        """The same data under these rules."""
        return replace(self, instance=rules.added_to(self.instance), flags={**self.flags, **rules.keywords()})

    def command(self, name: str, /, **keywords: object) -> str:
        """The line that runs a command on this instance."""
        return command_line(name, *self.file_names, **{**self.flags, **keywords})


@dataclass(frozen=True)
class Example:
    """One of the files that come with diaby."""

    name: str

    def read(self) -> Data:
        if self.name not in EXAMPLES:
            raise InputError(f"there is no example {self.name!r}")
        file = File(self.name, resources.files("diaby.examples").joinpath(self.name).read_bytes())
        return replace(_read(file, None, {}), unsaved=file)


@dataclass(frozen=True)
class Uploaded:
    """The user's own file, and perhaps a second with a QAP's distances."""

    first: File | None
    second: File | None
    reading: Mapping[str, Any]

    def read(self) -> Data | None:
        return None if self.first is None else _read(self.first, self.second, self.reading)


@dataclass(frozen=True)
class Pasted:
    """Text typed or pasted into the page."""

    text: str
    reading: Mapping[str, Any]

    def read(self) -> Data | None:
        file = File("pasted.txt", self.text.encode(errors="replace"))
        if len(file.content) >= MOST_PASTED_BYTES:  # the browser has cut it there
            raise InputError(f"the text is past the limit of {MOST_PASTED_BYTES // 1000} kB; upload it as a file")
        if not self.text.strip():
            return None
        return replace(_read(file, None, self.reading), unsaved=file)


@dataclass(frozen=True)
class Series:
    """Instances yet to be generated."""

    problem: str
    sizes: str
    replications: int
    seed: int
    options: Mapping[str, Any]
    reference: bool = False
    instance_format: str | None = None

    def read(self) -> Data | Self:
        """The instance itself if there is only one, and otherwise the series, once it is known to be sound."""
        sizes = parse_sizes(self.sizes)
        if len(sizes) == 1 and self.replications == 1:
            return self._generate_one(sizes[0])
        sources = Sources(
            problem=self.problem, sizes=sizes, replications=self.replications, seed=self.seed, generator=self.options
        )
        next(sources.cases())  # which checks them
        return self

    def _generate_one(self, size: int) -> Data:
        instance = files.generate(self.problem, size, self.seed, **self.options)
        name = f"{file_stem(instance.name)}.json"
        maker = command_line("generate", problem=self.problem, size=size, seed=self.seed, **self.options, output=name)
        return Data(instance, [name], made_by=[maker])


Entry: TypeAlias = Example | Uploaded | Pasted | Series


class Question(NamedTuple):
    """All that an answer depends on. The settings change only how it is found."""

    entry: Entry
    rules: PickedRules


def _read(first: File, second: File | None, reading: Mapping[str, Any]) -> Data:
    with cautions.collecting() as collected:
        if second is None:
            instance = files.read_bytes(first.content, first.name, **reading)
        else:
            instance = files.read_bytes(first.content, first.name, second.content, second.name, **reading)
    names = [file.name for file in (first, second) if file is not None]
    return Data(instance, names, flags=reading, cautions=collected)
