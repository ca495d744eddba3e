"""Python's warnings, shown in the tab that caused them rather than in the server's terminal.

`warnings.catch_warnings` cannot do this, since it changes the whole process and each tab works in a thread of its own.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_collected: ContextVar[list[str] | None] = ContextVar("cautions", default=None)


def route_warnings() -> None:
    """For the rest of this process, a warning for users goes to the `collecting` block of its thread, if any."""
    show_as_usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        cautions = _collected.get()
        if cautions is None or not issubclass(category, UserWarning):
            show_as_usual(message, category, *place, **more)
        elif str(message) not in cautions:
            cautions.append(str(message))

    warnings.showwarning = show
    warnings.simplefilter("always", UserWarning)  # the same file is read at every edit and at every run


@contextmanager
def collecting() -> Iterator[list[str]]:
    """A list that fills with this thread's warnings."""
    cautions: list[str] = []
    token = _collected.set(cautions)
    try:
        yield cautions
    finally:
        _collected.reset(token)
