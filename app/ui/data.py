"""What there is to solve, and how a command would come by the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from typing import Any, NamedTuple

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance

from ..api import files
from ..commands.size import parse_sizes
from ..experiments import design
from .command_line import command_line
from .guard import MOST_PASTED_BYTES

EXAMPLES = {
    "capitals.csv": "A round trip through European capitals",
    "flights.txt": "A round trip with fares that change by the day",
    "clinic.csv": "The departments of a clinic, placed in rooms",
    "workshop.dat": "The machines of a workshop, placed on its floor",
    "meetings.json": "Meetings, placed in time slots",
    "counterexample.json": "A cubic problem on which the LP alone falls short",
}


class File(NamedTuple):
    """The name is for messages and the command line, and is never opened."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Data:
    instance: Instance
    names: tuple[str, ...]  # the files that a command would be given
    reading: Mapping[str, str | None] = field(default_factory=dict)  # and its options for reading them
    unsaved: File | None = None  # one that the user does not have yet
    made_by: tuple[str, ...] = ()  # the command that writes it

    def commands(self, command: str, **keywords: object) -> list[str]:
        return [*self.made_by, command_line(command, *self.names, **self.reading, **keywords)]


@dataclass(frozen=True)
class Series:
    """Instances yet to be generated."""

    problem: str
    sizes: str
    replications: int
    seed: int
    options: Mapping[str, Any]
    reference: bool
    instance_format: str | None


def uploaded(first: File | None, second: File | None, reading: Mapping[str, Any]) -> Data | None:
    if first is None:
        return None
    if second is None:
        return Data(files.read_bytes(first.content, first.name, **reading), (first.name,), reading)
    instance = files.read_bytes(first.content, first.name, second.content, second.name, **reading)
    return Data(instance, (first.name, second.name), reading)


def pasted(text: str, reading: Mapping[str, Any]) -> Data | None:
    content = text.encode(errors="replace")
    if len(content) >= MOST_PASTED_BYTES:  # the browser has cut it there
        raise InputError(f"the text is past the limit of {MOST_PASTED_BYTES // 1000} kB; upload it as a file")
    return _unsaved(File("pasted.txt", content), reading) if text.strip() else None


def example(name: str) -> Data:
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}")
    return _unsaved(File(name, resources.files("diaby.examples").joinpath(name).read_bytes()), {})


def generated(series: Series) -> Data | Series:
    """The instance itself if there is only one, and otherwise the series, once it is known to be sound."""
    problem, seed, options = series.problem, series.seed, series.options
    size, *more = sizes = parse_sizes(series.sizes)
    if more or series.replications != 1:
        next(design.generated(problem, sizes, series.replications, seed, options))
        return series
    instance = files.generate(problem, size, seed, **options)
    name = f"{instance.name}.json"
    maker = command_line("generate", problem=problem, size=size, seed=seed, **options, output=name)
    return Data(instance, (name,), made_by=(maker,))


def _unsaved(file: File, reading: Mapping[str, Any]) -> Data:
    return Data(files.read_bytes(file.content, file.name, **reading), (file.name,), reading, file)
