"""Work in a thread, so that the page stays alive."""

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from threading import Event
from typing import Any, TypeVar

from diaby.core.errors import DiabyError, SolverError, UnavailableError
from diaby.core.runtime.stop import in_background

Value = TypeVar("Value")

_SECONDS_TO_STOP = 3  # a solve needs under one; what takes longer is not listening
_stops: dict[Future[Any], Event] = {}


async def in_thread(work: Callable[[], Value], stop: Event | None = None) -> Value:
    """The result of `work`. Any failure comes out as a DiabyError. `stop` is the event that the work heeds."""
    future = in_background(partial(_with_errors_for_users, work), daemon=True)  # a daemon cannot hold up Ctrl-C
    if stop is not None:
        _stops[future] = stop
        future.add_done_callback(_stops.pop)
    return await asyncio.wrap_future(future)


def stop_all() -> None:
    """Ask all work that can stop to do so, and give it a moment to tidy up."""
    running = _stops.copy()
    for stop in running.values():
        stop.set()
    wait(running, _SECONDS_TO_STOP)


def _with_errors_for_users(work: Callable[[], Value]) -> Value:
    try:
        return work()
    except DiabyError:
        raise
    except MemoryError:
        raise UnavailableError("memory ran out; a smaller instance needs less") from None
    except Exception as error:
        logging.getLogger("diaby").exception("a fault in diaby or in a plugin")
        raise SolverError(f"{type(error).__name__}: {error}; the terminal has the details") from error
