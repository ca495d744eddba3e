"""What runs in a solver's process: read a request, call the backend, send back its answer or its error."""

import os
import pickle
import traceback
from dataclasses import replace
from typing import Any

from ..errors import DiabyError, InputError, SolverError, UnavailableError
from ..plugins.backend import Backend


def serve() -> None:
    """Answer requests until the parent closes the pipe."""
    # Solvers print to descriptor 1 whatever they are told, so the pipes move out of their way.
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    backend = None
    while requests.peek(1):
        pickled, method, arguments = pickle.load(requests)
        try:
            if backend is None:
                backend = pickled.open()
            reply = pickle.dumps(_call(backend, method, arguments), protocol=5)
        except Exception as error:
            if not isinstance(error, DiabyError):
                traceback.print_exc()
            title = pickled.module if backend is None else backend.title
            reply = pickle.dumps(_as_ours(error, title))
        replies.write(reply)
        replies.flush()


def _call(backend: Backend, method: str, arguments: Any) -> object:
    if method != "solve":
        return getattr(backend, method)(*arguments)
    model, settings = arguments
    if settings.time_limit is not None:  # starting this process and sending the model took some of it
        settings = replace(settings, time_limit=settings.seconds_left())
    return backend.solve(model, settings)


def _as_ours(error: Exception, title: str) -> DiabyError:
    """An error that the parent can unpickle without importing the solver."""
    for kind in (InputError, UnavailableError, SolverError):
        if isinstance(error, kind):
            return kind(str(error))
    if isinstance(error, MemoryError):
        return UnavailableError(f"{title} ran out of memory; give it a smaller model, or use the backend native")
    if isinstance(error, ImportError):
        return UnavailableError(f"{title} cannot be loaded ({error}); install it again")
    return SolverError(f"{title} failed: {type(error).__name__}: {error}")
