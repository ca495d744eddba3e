"""Who performs the runs: this process, or a Dask cluster. A run that `stop` cut short is never handed in."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from threading import Event
from typing import TYPE_CHECKING, TypeAlias

from diaby.core.errors import UnavailableError
from diaby.core.runtime.stop import POLL_SECONDS

from ..api.cluster import Headcount, connect
from .trial import Trial, perform

if TYPE_CHECKING:
    from distributed import Client, Future

Executor: TypeAlias = Callable[[Iterator[Trial]], Generator[Trial, None, None]]
"""Takes trials as it has room for them, and yields each when it is done."""


@contextmanager
def open_executor(scheduler: str | None, stop: Event) -> Iterator[Executor]:
    """An executor on the cluster of that scheduler, or without one in this process."""
    if scheduler is None:
        yield partial(_in_this_process, stop)
        return
    client = connect(scheduler)
    try:
        yield partial(_on_cluster, client, stop)
    finally:
        client.close(timeout=1)


def _in_this_process(stop: Event, trials: Iterator[Trial]) -> Generator[Trial, None, None]:
    for trial in trials:
        perform(trial, stop)
        if stop.is_set():
            return
        yield trial


def _on_cluster(client: "Client", stop: Event, trials: Iterator[Trial]) -> Generator[Trial, None, None]:
    """Only a few instances are under way at a time: one for each thread, and one ready for the first that is free."""
    headcount = Headcount(client)
    under_way: dict[Future[Trial], Trial] = {}
    while not stop.is_set():
        room = max(0, headcount.threads() + 1 - len(under_way))
        for trial in islice(trials, room):
            # Inside a partial, Dask does not take the trial apart to look for other tasks in it.
            under_way[client.submit(partial(_at_worker, trial), pure=False)] = trial
        if not under_way:
            return
        stop.wait(POLL_SECONDS)
        for future in [future for future in under_way if future.done()]:
            yield _collected(future, under_way.pop(future))


def _collected(future: "Future[Trial]", sent: Trial) -> Trial:
    """Dask gives a dead worker's run to another, and gives up only when several have died of it."""
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        sent.note("every worker that took this run died")
        return sent
    except Exception as error:
        raise UnavailableError(f"the cluster failed: {type(error).__name__}: {error}") from None


def _at_worker(trial: Trial) -> Trial:
    return perform(trial, _TaskCancelled(), default_threads=1)


class _TaskCancelled(Event):
    """Set while the client no longer wants this thread's task, which Dask itself would run to its end."""

    def __init__(self) -> None:
        from distributed import get_worker

        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        return self._task.state == "cancelled"
