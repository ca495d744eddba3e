"""What commands print. Users' text is made printable here, at the last moment."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import click

from diaby.core.errors import UnavailableError
from diaby.core.runtime.text import printable

from ..api.results import Progress
from ..api.summary import number, percent

_BROKEN_PIPE = 141  # as a shell reports it
_QUIET_SECONDS = 0.7  # a shorter run shows no progress


@dataclass(frozen=True)
class Output:
    json: bool
    quiet: bool
    verbose: bool

    def report(self, document: Any, lines: Iterable[str], details: Iterable[str] = ()) -> None:
        """Print the answer. `--quiet` leaves out the details."""
        shown = [*lines, *(() if self.quiet else details)]
        text = json.dumps(document, allow_nan=False) if self.json else "\n".join(map(printable, shown))
        try:
            encoding = sys.stdout.encoding or "utf-8"
            print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again as it exits
            if isinstance(error, BrokenPipeError):
                raise click.exceptions.Exit(_BROKEN_PIPE) from None
            raise UnavailableError(f"cannot write to standard output: {error.strerror}") from None

    @contextmanager
    def progress(self, objective: str = "best") -> Iterator[Callable[[Progress], None] | None]:
        """A live line on a terminal, gone when the block ends."""
        if self.quiet or not sys.stderr.isatty():
            yield None
            return
        status: Any = None

        def show(now: Progress) -> None:
            nonlocal status
            if now.seconds < _QUIET_SECONDS:
                return
            if status is None:
                from rich.console import Console

                status = Console(stderr=True).status("")
                status.start()
            status.update(
                f"{now.seconds:.0f} s   {objective} {number(now.objective)}   bound {number(now.bound)}   "
                f"gap {percent(now.gap)}   nodes {now.nodes:,}"
            )

        try:
            yield show
        finally:
            if status is not None:
                status.stop()


def columns(rows: Iterable[Iterable[object]], align: str) -> list[str]:
    """A plain table. `align` has a < or a > for each column."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map("{:{}{}}".format, row, align, widths)).rstrip() for row in cells]
