"""Who performs the runs: this process, or a Dask cluster. A run that `stop` cut short is never handed in."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from threading import Event
from typing import TYPE_CHECKING, Any, TypeAlias

from diaby.core.errors import UnavailableError

from ..api.cluster import Headcount, connect
from .trial import Trial, perform

if TYPE_CHECKING:
    from distributed import Client

Crew: TypeAlias = Callable[[Iterator[Trial]], Generator[Trial, None, None]]

_POLL_SECONDS = 0.05  # seconds


@contextmanager
def hired(scheduler: str | None, stop: Event) -> Iterator[Crew]:
    if scheduler is None:
        yield partial(_here, stop)
        return
    client = connect(scheduler)
    try:
        yield partial(_on_cluster, client, stop)
    finally:
        client.close(timeout=1)


def _here(stop: Event, trials: Iterator[Trial]) -> Generator[Trial, None, None]:
    for trial in trials:
        perform(trial, stop)
        if stop.is_set():
            return
        yield trial


def _on_cluster(client: "Client", stop: Event, trials: Iterator[Trial]) -> Generator[Trial, None, None]:
    """Dask gives a dead worker's run to another. Only a few instances are under way at a time."""
    from distributed import KilledWorker

    headcount = Headcount(client)
    away: dict[Any, Trial] = {}
    while not stop.is_set():
        for trial in islice(trials, max(0, headcount.threads() + 1 - len(away))):
            away[client.submit(partial(_at_worker, trial), pure=False)] = trial
        if not away:
            return
        stop.wait(_POLL_SECONDS)
        for future in [future for future in away if future.done()]:
            trial = away.pop(future)
            try:
                trial = future.result()
            except KilledWorker:
                trial.note("every worker that took this run died")
            except Exception as error:
                raise UnavailableError(f"the cluster failed: {type(error).__name__}: {error}") from None
            yield trial


def _at_worker(trial: Trial) -> Trial:
    return perform(trial, _Abandoned(), threads=1)


class _Abandoned(Event):
    """Set while the client no longer wants this thread's task, which Dask itself would run to its end."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"
