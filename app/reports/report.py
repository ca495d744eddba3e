"""The pictures of a result, and the page that holds them."""

import os
from importlib.util import find_spec
from numbers import Real
from pathlib import PurePath

from diaby.core.errors import InputError, UnavailableError
from diaby.core.runtime import atomic
from diaby.core.runtime.text import printable

from ..api import summary
from ..api.results import BoundResult, Result
from . import wording
from .picture import TEXT_WIDTH, Picture, at_both_widths

_NARROWEST = 3  # inches; in less, the names leave no room for the drawing
_WIDEST = 20
_REPORT_SUFFIXES = (".html", ".htm", "")


def pictures(result: Result | BoundResult, *, width: float = TEXT_WIDTH) -> list[Picture]:
    """Draw a result. Any thread may call, and the caller's own Matplotlib settings are left alone.

    Args:
        result: What `solve` or `bound` returned.
        width: In inches, from 3 to 20. Text is 9 points at any width, so 3.4 suits a journal's column or a phone.

    Returns:
        Up to three pictures, in this order: the solution, if there is one; the LP's w, if the result has `variables`;
        and the objective and the bound over time, if they changed during the run.

    Raises:
        InputError: The width is out of range.
        UnavailableError: The extra `plot` is not installed.

    Example:
        >>> import diaby
        >>> from diaby.reports import pictures
        >>> result = diaby.solve(diaby.generate("qap", 5), variables=True)
        >>> [picture.title for picture in pictures(result)[:2]]
        ['The assignment', "The linear program's w"]
    """
    if not isinstance(width, Real) or not _NARROWEST <= width <= _WIDEST:
        raise InputError(f"the width must be from {_NARROWEST} to {_WIDEST} inches, not {width!r}")
    require_plotting()
    from .heat_map import heat_map
    from .progress import progress_picture
    from .solution import solution_picture

    drawn = [draw(result, width) for draw in (solution_picture, heat_map, progress_picture)]
    return [picture for picture in drawn if picture is not None]


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result as one HTML page, which needs no other file and runs no script.

    The page holds the verdict, the rules, the solution by name, any alternatives, and the `pictures`.

    Args:
        result: What `solve` returned. With `variables=True` there, the page also shows the LP's w.
        path: The file, such as "report.html". It is written whole or not at all.

    Raises:
        InputError: The path has the extension of another kind of file, or cannot be written.
        UnavailableError: The extra `plot` is not installed, or the disk is full.

    Example:
        >>> from pathlib import Path
        >>> import diaby
        >>> tour = diaby.TSP([[0, 2, 9], [1, 0, 6], [7, 3, 0]], labels=["Ash", "Bay", "Cove"])
        >>> diaby.write_report(diaby.solve(tour), "report.html")
        >>> "Ash → Cove → Bay → Ash" in Path("report.html").read_text(encoding="utf-8")
        True
    """
    if not isinstance(result, Result):
        raise InputError(f"a report needs the result of solve, not a {type(result).__name__}")
    _refuse_other_kinds_of_file(path)
    atomic.write_bytes(path, report_html(result).encode())


def report_html(result: Result) -> str:
    """The page that `write_report` writes."""
    require_plotting()
    from .page import render

    return render(
        "result.html",
        title=result.instance.name,
        heading=wording.heading(result.instance),
        verdict=summary.verdict(result),
        is_proved=result.proof is not None,
        key_figures=wording.figures(result),
        rules=result.instance.describe_rules(),
        solution=wording.solution_lines(result),
        alternatives=wording.alternatives_tables(result),
        pictures=at_both_widths(lambda width: pictures(result, width=width)),
        work=wording.work(result),
    )


def require_plotting() -> None:
    """Fail now, rather than after a long solve, if pictures cannot be drawn."""
    if not (find_spec("matplotlib") and find_spec("jinja2")):
        raise UnavailableError("reports and pictures need the extra `plot`: pip install matplotlib jinja2")


def check_report_path(path: str | os.PathLike[str]) -> None:
    """Fail now, rather than after a long solve, if `write_report` would."""
    _refuse_other_kinds_of_file(path)
    require_plotting()
    atomic.check_writable(path)


def _refuse_other_kinds_of_file(path: str | os.PathLike[str]) -> None:
    """No program could open a page that is called report.pdf."""
    if PurePath(path).suffix.lower() not in _REPORT_SUFFIXES and not atomic.is_stream(path):
        raise InputError(
            printable(f"{path}: a report is a web page, so its name must end in .html; a browser prints it as PDF")
        )
