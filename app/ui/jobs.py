"""Work in a thread, so that the page stays alive."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from diaby.core.errors import DiabyError, SolverError, UnavailableError

Value = TypeVar("Value")

_SECONDS_TO_STOP = 3
_running: dict[Future[Any], threading.Event] = {}


async def in_thread(work: Callable[[], Value], stop: threading.Event | None = None) -> Value:
    """Any failure comes out as a DiabyError. `stop` is the event that the work heeds."""
    future = _start(work)
    if stop is not None:
        _running[future] = stop
        future.add_done_callback(_running.pop)
    return await asyncio.wrap_future(future)


def stop_all() -> None:
    """Ask all work that can stop to do so, and give it a moment to tidy up."""
    running = _running.copy()
    for stop in running.values():
        stop.set()
    wait(running, _SECONDS_TO_STOP)


def _start(work: Callable[[], Value]) -> Future[Value]:
    """Unlike a pool's thread, this one cannot hold up Ctrl-C."""
    future: Future[Value] = Future()
    future.set_running_or_notify_cancel()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(_for_users(error))

    threading.Thread(target=run, daemon=True).start()
    return future


def _for_users(error: Exception) -> DiabyError:
    if isinstance(error, DiabyError):
        return error
    if isinstance(error, MemoryError):
        return UnavailableError("memory ran out; a smaller instance needs less")
    logging.getLogger("diaby").error("a fault in diaby or in a plugin", exc_info=error)
    return SolverError(f"{type(error).__name__}: {error}; the terminal has the details")
