"""The process's standard streams, which may be closed or may vanish, and the messages and log on standard error."""

import io
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import Any

from diaby.core.runtime.text import printable

STDOUT = 1
_STDERR = 2
_LEVELS_BY_VERBOSITY = (logging.WARNING, logging.INFO, logging.DEBUG)

_log = logging.getLogger("diaby")


class ExitCode(IntEnum):
    """How a command ends, unless it is interrupted."""

    SUCCESS = 0
    NO_ANSWER = 1
    BAD_INPUT = 2
    UNAVAILABLE = 3
    BROKEN_PIPE = 141  # as a shell reports a process that SIGPIPE has ended


def complain(message: str, kind: str = "error") -> None:
    """Print one line on standard error."""
    tell(f"diaby: {kind}: {message}")


def tell(line: str) -> None:
    """Print a line on standard error, if anyone is there to read it."""
    with suppress(OSError):
        print(printable(line), file=sys.stderr, flush=True)


def secure_standard_streams() -> None:
    """See that a closed stream, or a terminal that goes away, costs no work."""
    # The next file to be opened would take a closed stream's descriptor, and get whatever is printed. The stand-in
    # is open only for reading, so that a write to it still fails.
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= _STDERR:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    if sys.platform != "win32" or sys.stderr is None:  # Windows' console needs Python's own writer
        encoding = getattr(sys.stderr, "encoding", None)
        file = _ForgivingFile(_STDERR, "w", closefd=False)
        sys.stderr = io.TextIOWrapper(file, encoding, "backslashreplace", write_through=True)


def discard_standard_output() -> None:
    """Drop what could not be written, or Python would try again as it exits, and print a traceback."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _ForgivingFile(io.FileIO):
    """Standard error. A line of progress or of a solver's log that cannot be written must not end the solve."""

    def write(self, content: Any) -> int:
        with suppress(OSError):
            super().write(content)
        return len(content)


@contextmanager
def showing_log_and_warnings() -> Iterator[None]:
    """Within the block, the `diaby` log and Python's warnings go to standard error as plain lines."""
    handler = _LogHandler()
    level_before = _log.level
    _log.addHandler(handler)
    _log.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(str(message), "warning")
            yield
    finally:
        _log.removeHandler(handler)
        _log.setLevel(level_before)


def set_log_level(verbosity: int, quiet: bool) -> None:
    """Show more of the log for each `-v`, and with `--quiet` alone only its errors."""
    if quiet and not verbosity:
        _log.setLevel(logging.ERROR)
    else:
        _log.setLevel(_LEVELS_BY_VERBOSITY[min(verbosity, len(_LEVELS_BY_VERBOSITY) - 1)])


class _LogHandler(logging.Handler):
    """Unlike a StreamHandler, it escapes users' text, and follows `sys.stderr` when live progress replaces that."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            text = self.format(record)
        except Exception:
            self.handleError(record)
            return
        for line in f"diaby: {text}".split("\n"):
            tell(line)
