"""A problem and a file format for diaby: the order of jobs on one machine.

Without rules, the best order is by minutes over weight. With rules such as `--before`, it is hard.
"""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from diaby.plugin import (
    Costs,
    Format,
    GeneratorOption,
    InputError,
    Instance,
    ReadingOption,
    Request,
    Source,
    Table,
    hookimpl,
)

LARGEST = 10**6  # so that minutes times a weight is exact as a float
HEADING = "job queue"
MINUTES_IN = {"minutes": 1, "hours": 60}


class Queue(Instance):
    """Order jobs for the least weighted sum of their finishing times. A solution is the turn of each job."""

    problem = "queue"
    title = "weighted queue"
    item_word = "job"
    place_word = "turn"
    generator_options = (GeneratorOption("weighted", True, "Give the jobs different weights."),)

    def __init__(self, minutes: Any, weights: Any, labels: Iterable[str] | None = None) -> None:
        self.minutes = whole_numbers("minutes", minutes)
        self.weights = whole_numbers("weights", weights)
        if len(self.weights) != self.size:
            raise InputError(f"there are minutes for {self.size} jobs, but weights for {len(self.weights)}")
        if labels is not None:
            self.labels = tuple(map(str, labels))
            if not len(self.labels) == len(set(self.labels)) == self.size:
                raise InputError(f"the {self.size} jobs need {self.size} different names")

    # Every problem has these three.

    @property
    def size(self) -> int:
        return len(self.minutes)

    def costs(self) -> Costs:
        """Job i, at turn r, delays job j, at turn s, if r ≤ s."""
        delays = np.outer(self.minutes, self.weights)
        is_no_later = np.triu(np.ones((self.size, self.size)))
        return Costs.of(self.size, product=(delays, is_no_later))

    def cost(self, solution: Sequence[int]) -> int:
        clock = 0
        total = 0
        for job in np.argsort(solution):
            clock += int(self.minutes[job])
            total += clock * int(self.weights[job])
        return total

    # The rest is optional.

    def describe(self, solution: Sequence[int]) -> list[str]:
        return [", then ".join(self.job_name(job) for job in np.argsort(solution))]

    def tables(self) -> list[Table]:
        return [Table("Jobs", np.column_stack([self.minutes, self.weights]), self.labels, ("minutes", "weight"))]

    def to_fields(self) -> dict[str, Any]:
        """These are the constructor's keywords, so the default `from_fields` undoes it."""
        fields: dict[str, Any] = {"minutes": self.minutes, "weights": self.weights}
        if self.labels:
            fields["labels"] = list(self.labels)
        return fields

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        weighted = options.pop("weighted", True)
        if options or size < 1 or seed < 0:
            raise InputError("a queue is generated from a size of 1 or more, a seed from 0, and the option weighted")
        minutes, weights = np.random.default_rng(seed).integers(1, 20, (2, size))
        return cls(minutes, weights if weighted else np.ones(size))

    def job_name(self, job: int) -> str:
        """Its label, or else its number from 1."""
        return self.labels[job] if self.labels else str(job + 1)


def whole_numbers(name: str, given: Any) -> Any:
    """The fields may come from anyone's JSON file, so they are checked."""
    try:
        numbers = np.array(given, float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {name} must be a list of numbers") from None
    is_fit = (numbers >= 0) & (numbers <= LARGEST) & (numbers == numbers.round())
    if numbers.ndim != 1 or not numbers.size or not is_fit.all():
        raise InputError(f"the {name} must be a list of whole numbers from 0 to {LARGEST:,}")
    return numbers.astype(np.int64)


class JobList(Format):
    """The line `job queue`, and then a line for each job: its time, its weight and its name."""

    name = "jobs"
    title = "a list of jobs"
    extensions = (".jobs",)
    options = (ReadingOption("time_unit", "The unit of the jobs' times.", choices=tuple(MINUTES_IN)),)

    def recognises(self, source: Source, request: Request) -> bool:
        """By the content, since text that is pasted into the page has no file name."""
        return source.content.startswith(HEADING.encode()) or source.suffix in self.extensions

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        heading, *lines = sources[0].text.rstrip().split("\n")
        if heading.strip() != HEADING:
            raise InputError(f"line 1 must be {HEADING!r}")
        unit = request.options.get("time_unit", "minutes")
        minutes = []
        weights = []
        names = []
        for number, line in enumerate(lines, 2):
            try:
                time, weight, name = line.strip().split(maxsplit=2)
                minutes.append(int(time) * MINUTES_IN[unit])
                weights.append(int(weight))
            except ValueError:
                raise InputError(f"line {number} must have a whole time, a whole weight and a name") from None
            names.append(name)
        queue = Queue(minutes, weights, names)
        queue.reading = f"{queue.size} jobs, with times in {unit}"
        return queue

    def write(self, instance: Instance, extension: str) -> bytes:
        if not isinstance(instance, Queue):
            raise InputError(f"a {instance.problem}")
        lines = [HEADING]
        for job in range(instance.size):
            name = instance.job_name(job)
            if name.splitlines() != [name.strip()]:
                raise InputError(f"the name {name!r}")
            lines.append(f"{instance.minutes[job]} {instance.weights[job]} {name}")
        return "\n".join([*lines, ""]).encode()


@hookimpl
def diaby_problems() -> list[type[Instance]]:
    return [Queue]


@hookimpl
def diaby_formats() -> list[Format]:
    return [JobList()]
