"""Many instances on one or more backends, kept in a folder that can be resumed."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.backend import Settings

from ..api.context import as_text
from . import executors as crews
from .design import Design, Procedure, from_files, generated
from .folder import Folder
from .report import can_report, write_report
from .rows import Row

__all__ = ["Row", "experiment"]

_log = logging.getLogger("diaby")


def experiment(
    folder: str | os.PathLike[str],
    *,
    problem: str | None = None,
    sizes: Iterable[int] = (),
    replications: int = 1,
    seed: int = 0,
    generator: Mapping[str, Any] | None = None,
    files: Iterable[str | os.PathLike[str]] = (),
    reading: Mapping[str, Any] | None = None,
    backends: Iterable[str] = ("native",),
    formulation: str | None = None,
    presolve: str = "auto",
    method: str | None = None,
    crossover: bool | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    reference: bool = False,
    model_only: bool = False,
    instance_format: str = "json",
    model_format: str = "lp",
    scheduler: str | None = None,
    verbose: bool = False,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> list[Row]:
    """Do the runs that `folder` lacks, and return all its rows. docs/experiments.md describes the arguments."""
    if model_only and (reference or scheduler):
        raise InputError("--model-only solves nothing, so it takes neither --reference nor --scheduler")
    procedure = Procedure(
        formulation or ("paper" if model_only else "compact"),
        presolve,
        Settings(method, crossover, threads, time_limit, verbose=verbose, options=as_text(options)),
        reference,
    )
    design = Design.checked(
        [
            *generated(problem, list(sizes), replications, seed, generator or {}),
            *from_files(_listed(files), problem, reading or {}),
        ],
        {"problem": problem, "replications": replications, "seed": seed, "generator": generator, "reading": reading},
        _listed(backends),
        procedure,
        instance_format,
        model_format if model_only else None,
    )
    stop = stop or threading.Event()
    with crews.hired(scheduler, stop) as crew, Folder.opened(folder, design) as kept:
        reporting = can_report()
        try:
            with _interruptible(stop, at_once=model_only):
                _complete(kept, crew, progress or (lambda *_: None), stop)
        finally:
            kept.write_results()
            if reporting:
                write_report(kept)
        return kept.rows


def _complete(folder: Folder, crew: crews.Crew, progress: Callable[[int, int], None], stop: threading.Event) -> None:
    total = len(folder.design.runs)
    progress(len(folder.rows), total)
    with closing(crew(folder.missing(stop))) as outcomes:
        for done, outcome in enumerate(outcomes, len(folder.rows) + 1):
            folder.keep(outcome)
            _log.info("%d of %d: %s, %s", done, total, outcome.row.run, outcome.row.status)
            progress(done, total)


@contextmanager
def _interruptible(stop: threading.Event, at_once: bool) -> Iterator[None]:
    """Ctrl-C sets `stop`. Left to `solve`, one that came just as a proof ended would pass unnoticed."""

    def interrupt(*_: object) -> None:
        if at_once or stop.is_set():
            stop.set()
            raise KeyboardInterrupt
        stop.set()

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _listed(given: Any) -> list[str]:
    """One name is not a list of its letters."""
    return [os.fspath(each) for each in ([given] if isinstance(given, str | os.PathLike) else given)]
