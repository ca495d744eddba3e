"""Pages and pictures. Matplotlib and Jinja2 are imported only when one is made."""

import os
from importlib.util import find_spec
from typing import NamedTuple

from diaby.core.errors import UnavailableError
from diaby.core.runtime import atomic

from ..api import summary
from ..api.results import BoundResult, Result

__all__ = ["Picture", "pictures", "write_report"]


class Picture(NamedTuple):
    """The title and caption are plain text. `svg` is one element, safe to put in a page or a file as it is."""

    title: str
    caption: str
    svg: str


def require_plotting() -> None:
    """Fail now, rather than after a long solve, if pictures cannot be drawn."""
    if not (find_spec("matplotlib") and find_spec("jinja2")):
        raise UnavailableError("reports and pictures need the extra `plot`: pip install matplotlib jinja2")


def pictures(result: Result | BoundResult) -> list[Picture]:
    """The solution, the LP's w and the progress over time, as far as the result holds them. Any thread may call."""
    require_plotting()
    from .run import heat_map, progress
    from .solution import solution

    return [picture for draw in (solution, heat_map, progress) if (picture := draw(result))]


def report_html(result: Result) -> str:
    """One page that needs no other file and runs no script."""
    drawn = pictures(result)
    from .page import render

    return render(
        "result.html",
        title=result.instance.name,
        result=result,
        verdict=summary.verdict(result),
        answer=[] if result.solution is None else result.instance.describe(result.solution),
        work=summary.work(result),
        pictures=drawn,
    )


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    atomic.write_bytes(path, report_html(result).encode())
