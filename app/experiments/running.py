"""`experiment`: do the runs that a folder lacks."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from threading import Event
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.backend import Backend
from diaby.core.runtime.signals import catching_interrupts

from . import report
from .cases import Sources
from .design import Design, Procedure
from .executors import Executor, open_executor
from .folder import Folder
from .rows import Row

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
    backends: Iterable[str | Backend] | Backend = ("native",),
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
    stop: Event | None = None,
) -> list[Row]:
    """Solve many instances, and keep the results in a folder. Called again, it does only the runs that are missing.

    A run is one instance on one backend. It proves the optimum as `solve` does, solves the LP alone as `bound` does,
    and judges whether the LP was exact. A run that fails or meets a limit is a row with a note, and the others go on.
    The folder gets `results.csv`, `report.html`, the instances and their solutions.

    Args:
        folder: A new or empty folder, or one that holds this same experiment.
        problem: The problem to generate, such as "tsp", or to read the files as.
        sizes: The sizes of the instances to generate.
        replications: How many instances of each size.
        seed: The same seed gives the same instances.
        generator: Options for `generate`, such as `{"asymmetric": True}`.
        files: Files that each hold an instance. One that comes with rules is solved and saved with them.
        reading: Options for `read`, such as `{"missing": -1}`.
        backends: The solvers, each a name or a `Backend` object. Every instance goes to each.
        formulation: "compact" or "paper". The default is "compact", or "paper" with `model_only`,
            which also takes "reference".
        presolve: "auto", "on" or "off", as for `solve`.
        method: The LP method, as for `solve`.
        crossover: Whether a barrier method ends at a vertex, as for `solve`.
        options: The solvers' own options, as for `solve`.
        time_limit: Seconds for each run's proof, for its LP and for its reference model, separately.
            With a limit, an instance too large for the LP still gets a solution and a bound.
        threads: The threads of each run. The default is every core, or one on a cluster.
        reference: Also solve the textbook integer program, on HiGHS if the backend takes no integers.
        model_only: Write each instance's model, and solve nothing.
        instance_format: The extension under which instances are saved, or "none".
        model_format: "lp" or "mps", for `model_only`.
        scheduler: The address of a Dask scheduler, over whose workers the runs are spread.
        verbose: Show the solvers' own logs.
        progress: Called with the number of runs that are done and their total, at the start and after each run.
        stop: Setting this event ends the call, which returns the rows done so far. Ctrl-C sets it.

    Returns:
        A row for each run that is done, earlier calls' too. `pandas.DataFrame(rows)` makes a table of them.

    Raises:
        InputError: A setting makes no sense, a file cannot be read, or the folder holds something else or is in use.
            Nothing has been written then.
        UnavailableError: A backend cannot run here, the cluster does not answer, or the disk is full.

    Example:
        >>> import diaby
        >>> rows = diaby.experiment("tours", problem="tsp", sizes=[5, 6], seed=1)
        >>> [(row.instance, row.status, row.exact) for row in rows]
        [('tsp5-1', 'optimal', 'yes'), ('tsp6-1', 'optimal', 'yes')]
    """
    if model_only and (reference or scheduler):
        raise InputError("--model-only solves nothing, so it takes neither --reference nor --scheduler")
    sources = Sources(
        problem=problem,
        sizes=list(sizes),
        replications=replications,
        seed=seed,
        generator=generator or {},
        files=[os.fspath(path) for path in _as_list(files)],
        reading=reading or {},
    )
    default_formulation = "paper" if model_only else "compact"
    procedure = Procedure(
        formulation=formulation or default_formulation,
        presolve=presolve,
        method=method,
        crossover=crossover,
        options=options,
        threads=threads,
        verbose=verbose,
        time_limit=time_limit,
        reference=reference,
    )
    if model_only:
        design = Design.for_models(sources, procedure, instance_format, model_format)
    else:
        design = Design.for_solving(sources, procedure, instance_format, _as_list(backends))

    stop = stop or Event()
    with open_executor(scheduler, stop) as executor, Folder.opened(folder, design) as opened:
        with_report = report.can_report()
        with _interrupts_setting(stop, at_once=model_only):
            try:
                _do_missing_runs(opened, executor, progress, stop)
            finally:
                opened.write_results()
                if with_report:
                    report.write_report(opened)
        return opened.rows


def _do_missing_runs(
    folder: Folder, executor: Executor, progress: Callable[[int, int], None] | None, stop: Event
) -> None:
    total = len(folder.design.runs)
    done = len(folder.rows)
    if progress:
        progress(done, total)
    with closing(executor(folder.missing(stop))) as finished:
        for trial in finished:
            folder.keep(trial)
            done += 1
            _log.info("%d of %d: %s, %s", done, total, trial.row.run, trial.row.status)
            if progress:
                progress(done, total)


class _Interrupted(KeyboardInterrupt):
    """Ends work that does not look at the stop."""


@contextmanager
def _interrupts_setting(stop: Event, at_once: bool) -> Iterator[None]:
    """Ctrl-C sets `stop`. Left to `solve`, one that came just as a proof ended would pass unnoticed.

    A second Ctrl-C breaks off the work under way, as does the first if `at_once`.
    """

    def interrupt() -> None:
        is_urgent = at_once or stop.is_set()
        stop.set()
        if is_urgent:
            raise _Interrupted

    with catching_interrupts(interrupt), suppress(_Interrupted):
        yield


def _as_list(given: Any) -> list[Any]:
    """One name, path or backend stands for a list of one."""
    if isinstance(given, str | os.PathLike | Backend | type):
        return [given]
    return list(given)
