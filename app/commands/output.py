"""What commands print. Users' text is made printable here, at the last moment."""

import json
import logging
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import click

from diaby.core.errors import UnavailableError
from diaby.core.text import printable
from diaby.results import Progress
from diaby.summary import number, percent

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


def complain(message: str, kind: str = "error") -> None:
    with suppress(OSError):
        print(f"diaby: {kind}: {printable(message)}", file=sys.stderr, flush=True)


@contextmanager
def own_warnings() -> Iterator[None]:
    """Warnings as single lines, without Python's file and line."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(str(message), "warning")
        yield


def set_chattiness(out: Output) -> None:
    log = logging.getLogger("diaby")
    log.setLevel(logging.ERROR if out.quiet else logging.INFO if out.verbose else logging.WARNING)
    log.handlers = [logging.StreamHandler()] if out.verbose else []
