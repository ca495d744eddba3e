"""The bar that `progress=True` shows, in a notebook or on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import TypeAlias

from .results import Progress
from .summary import number, percent

_Draw: TypeAlias = Callable[[float | None, str], None]
"""Shows the share that is done, or None if that is unknown, beside a line of figures."""

_SECONDS_BETWEEN_UPDATES = 0.2  # each one is a message to the browser


@contextmanager
def progress_bar(time_limit: float | None) -> Iterator[Callable[[Progress], None]]:
    """Yield a callback that keeps a bar up to date. The bar stays, full, when the block ends."""
    latest: Progress | None = None
    shown_at = -inf

    with _notebook_bar() if _is_in_notebook() else _terminal_bar() as draw:

        def show(now: Progress) -> None:
            nonlocal latest, shown_at
            latest = now
            if now.seconds - shown_at >= _SECONDS_BETWEEN_UPDATES:
                shown_at = now.seconds
                draw(_share_done(now, time_limit), _figures(now))

        yield show
        draw(1, "" if latest is None else _figures(latest))


def _share_done(now: Progress, time_limit: float | None) -> float | None:
    """The run ends with the tree or with the time, whichever is sooner."""
    shares = []
    if now.closed:
        shares.append(now.closed)
    if time_limit:
        shares.append(min(now.seconds / time_limit, 1))
    return max(shares, default=None)


def _figures(now: Progress) -> str:
    return f"{now.seconds:.1f} s, best {number(now.objective)}, bound {number(now.bound)}, gap {percent(now.gap)}"


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None


@contextmanager
def _notebook_bar() -> Iterator[_Draw]:
    """Plain HTML, which needs no widget extension."""
    from IPython.display import DisplayHandle

    handle = DisplayHandle()

    def content(share: float | None, figures: str) -> dict[str, str]:
        value = "" if share is None else f' value="{share:.3f}"'
        return {"text/html": f"<progress{value}></progress> {figures}", "text/plain": figures}

    handle.display(content(None, ""), raw=True)
    yield lambda share, figures: handle.update(content(share, figures), raw=True)


@contextmanager
def _terminal_bar() -> Iterator[_Draw]:
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(bar_width=20), progress.TextColumn("{task.description}"))
    with progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, figures: bar.update(task, completed=share or 0, description=figures)
