"""What commands print and where they write. Users' text is made printable here, at the last moment."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, TextIO

import click

from diaby.core.errors import InputError, UnavailableError
from diaby.core.runtime import atomic, signals
from diaby.core.runtime.text import printable

from ..api import summary
from ..api.results import Progress
from . import console
from .console import ExitCode

if TYPE_CHECKING:
    from rich.status import Status

_SECONDS_BEFORE_PROGRESS = 0.7  # a shorter run is over before a line could be read
_SECONDS_BETWEEN_LOGGED_LINES = 3.0
_SECONDS_BEFORE_GIVING_UP = 3.0  # a second Ctrl-C sooner than this is impatience, and must not cost the answer


@dataclass
class Output:
    """How the user wants to be answered."""

    json: bool
    quiet: bool
    verbose: bool
    file_takes_stdout: bool = False

    def reserve(self, *paths: str | None, inputs: Iterable[str | None] = ()) -> None:
        """Note the files that the command will write. None of them may be one of its `inputs`, or another of them."""
        taken = {_identity(path) for path in inputs if path is not None}
        for path in paths:
            if path is None or os.path.realpath(path) == os.devnull:
                continue
            if _identity(path) in taken:
                raise InputError(f"{path}: this command already reads or writes that file; choose another name")
            taken.add(_identity(path))
            if atomic.descriptor_of(path) == console.STDOUT:
                self.file_takes_stdout = True

    def report(self, document: Any, lines: Iterable[str], details: Iterable[str] = ()) -> None:
        """Print the answer, as `document` for `--json` and otherwise as lines. `--quiet` leaves out the details.

        If a file goes to standard output, the answer goes to standard error, so that the file can be piped.
        """
        stream = sys.stderr if self.file_takes_stdout else sys.stdout
        if stream is None:
            raise UnavailableError("cannot write to standard output: it is closed")
        if self.json:
            _print(json.dumps(document, allow_nan=False), stream)
        elif self.quiet:
            _print(_laid_out(lines, stream), stream)
        else:
            _print(_laid_out([*lines, *details], stream), stream)

    @contextmanager
    def progress(self, sign: int, objective: str = "best") -> Iterator[Callable[[Progress], None] | None]:
        """A callback that shows progress: as lines of the log with `-v`, or else live on a terminal."""

        def describe(now: Progress) -> str:
            return summary.progress(now, sign, objective)

        if self.verbose:
            yield _LoggedProgress(describe).show
        elif self.quiet or not sys.stderr.isatty():
            yield None
        else:
            live = _LiveProgress(describe)
            try:
                yield live.show
            finally:
                live.close()


class _LoggedProgress:
    """A plain line every few seconds."""

    def __init__(self, describe: Callable[[Progress], str]) -> None:
        self._describe = describe
        self._next_due = _SECONDS_BETWEEN_LOGGED_LINES

    def show(self, now: Progress) -> None:
        if now.seconds >= self._next_due:
            self._next_due = now.seconds + _SECONDS_BETWEEN_LOGGED_LINES
            console.tell(f"diaby: {self._describe(now)}")


class _LiveProgress:
    """One line that changes in place, and is gone at the end."""

    def __init__(self, describe: Callable[[Progress], str]) -> None:
        self._describe = describe
        self._status: Status | None = None

    def show(self, now: Progress) -> None:
        if now.seconds < _SECONDS_BEFORE_PROGRESS:
            return
        if self._status is None:
            from rich.console import Console

            self._status = Console(stderr=True).status("")
            self._status.start()
        self._status.update(self._describe(now))

    def close(self) -> None:
        if self._status is not None:
            self._status.stop()


@contextmanager
def winding_up_on_interrupt() -> Iterator[Event]:
    """Within the block, an interrupt only sets the event, so that the answer so far is still written and printed.

    Another, some seconds later, gives up: a pipe that nobody reads would otherwise hold the command for ever.
    """
    stop = Event()
    interrupts: list[float] = []

    def wind_up() -> None:
        interrupts.append(time.monotonic())
        if len(interrupts) == 1:
            stop.set()
        elif interrupts[-1] - interrupts[0] > _SECONDS_BEFORE_GIVING_UP:
            raise KeyboardInterrupt

    with signals.catching_interrupts(wind_up):
        yield stop


def finish(*, interrupted: bool = False, has_answer: bool = True) -> None:
    """End the command with the exit code that fits."""
    if interrupted:
        raise click.exceptions.Exit(signals.interrupt_exit_code())
    if not has_answer:
        raise click.exceptions.Exit(ExitCode.NO_ANSWER)


def columns(rows: Iterable[Iterable[object]], align: str) -> list[str]:
    """A plain table. `align` has a < or a > for each column."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = [f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return lines


def _identity(path: str) -> str | int:
    """What two names for the same file have in common. Standard input and output differ even on one terminal."""
    target = os.path.realpath(path)
    descriptor = atomic.descriptor_of(path)
    if descriptor is None or Path(target).is_file():
        return target
    return descriptor


def _laid_out(lines: Iterable[str], stream: TextIO) -> str:
    """The lines as one text that is safe to print. On a terminal, a long one is broken between words."""
    shown = [printable(line) for line in lines]
    has_arrows = "→".encode(stream.encoding or "utf-8", "ignore") != b""
    if not has_arrows:
        shown = [line.replace(" → ", " -> ") for line in shown]
    if width := _terminal_width(stream):
        import textwrap

        wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
        shown = [wrapper.fill(line) for line in shown]
    return "\n".join(shown)


def _terminal_width(stream: TextIO) -> int | None:
    try:
        return os.get_terminal_size(stream.fileno()).columns
    except OSError:
        return None


def _print(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        console.discard_standard_output()
        if signals.was_terminated():  # the terminal, or the rest of the pipeline, went with the signal
            raise click.exceptions.Exit(signals.interrupt_exit_code()) from None
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(ExitCode.BROKEN_PIPE) from None
        raise UnavailableError(f"cannot write to standard output: {error.strerror}") from None
