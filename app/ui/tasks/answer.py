"""What a task shares with the page while it runs, and what it hands back."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from threading import Event
from typing import Literal, NamedTuple, TypeAlias

from ...api.results import Progress
from ...reports import Picture
from ...reports.wording import Table
from .data import File

Tone: TypeAlias = Literal["proved", "open", "plain"]
"""The colour of the headline: green for a proof, amber for a run that ended short of one, and otherwise blue."""


@dataclass
class Job:
    """A running task writes here, and the page looks a few times a second."""

    folder: Path  # for the task's files, which last as long as its answer
    stop: Event = field(default_factory=Event)
    doing: str = "Reading the data…"
    objective_name: str = "Best cost"
    bound_name: str = "Lower bound"
    sign: int = 1  # the instance's, so that a bound is rounded away from the solutions
    progress: Progress | None = None

    def note(self, progress: Progress) -> None:
        """The callback for `solve` and `bound`."""
        self.progress = progress


class Download(NamedTuple):
    """A file that is written only if the user asks for it."""

    what: str
    name: str
    write: Callable[[Path], object]

    @property
    def label(self) -> str:
        return f"{self.what} ({Path(self.name).suffix})"

    @classmethod
    def of_file(cls, what: str, path: Path) -> "Download":
        """A file that the task has written already."""
        return cls(what, path.name, partial(shutil.copyfile, path))


Task: TypeAlias = Callable[[Job], "Answer"]


@dataclass(frozen=True, kw_only=True)
class Answer:
    """All that the page shows of a finished task, from the top down."""

    headline: str
    tone: Tone
    remarks: Sequence[str] = ()
    solution: Sequence[str] = ()
    rules: Sequence[str] = ()
    tables: Mapping[str, Table] = field(default_factory=dict)  # by title
    details: Sequence[str] = ()
    downloads: Sequence[Download] = ()
    draw: Callable[[float], Sequence[Picture]] | None = None  # given a width in inches
    variables: Sequence[str] = ()
    find_variables: Task | None = None
    commands: Sequence[str]
    unsaved: File | None = None  # a file that the commands need
