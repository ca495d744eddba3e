"""report.html: the counterparts of the paper's Tables 1 and 2 and Figures 7 and 8."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from diaby.core.errors import UnavailableError
from diaby.core.runtime import atomic

from ..reports import Picture, require_plotting
from ..reports.picture import at_both_widths
from . import tables
from .folder import Folder
from .rows import Row


def can_report() -> bool:
    """Whether a report can be made. If not, warn now rather than after the runs."""
    try:
        require_plotting()
    except UnavailableError as error:
        warnings.warn(f"there will be no report.html, as {error}; running again then adds it", stacklevel=3)
        return False
    return True


def write_report(folder: Folder) -> None:
    """Bring report.html up to date."""
    from ..reports.page import render

    rows = folder.rows
    design = folder.design
    solved = [] if design.model_suffix else rows
    page = render(
        "experiment.html",
        title=f"Experiment {folder.path.resolve().name}",
        tally=tables.tally(rows, len(design.runs)),
        complete=tables.is_complete(rows, len(design.runs)),
        counterexamples=tables.counterexamples(rows),
        model_sizes=tables.model_sizes(rows),
        size_pictures=_size_pictures(rows),
        times=tables.times(solved),
        time_pictures=_time_pictures(solved),
        rows=rows,
        shown_bound=tables.shown_bound,
        design=design,
        facts=_facts(folder.record["settings"] | folder.record["versions"]),
    )
    atomic.write_bytes(folder.path / "report.html", page.encode())


def _facts(record: Mapping[str, object]) -> dict[str, str]:
    return {key.replace("_", " "): _in_words(value) for key, value in record.items() if value not in (None, [])}


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(each)}" for key, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value)


def _size_pictures(rows: Sequence[Row]) -> list[tuple[Picture, Picture]]:
    series = _series(rows, lambda row: {"Variables": row.columns, "Constraints": row.rows})
    caption = "The paper's formulation. The counts are of order n⁶ and n⁵ for large n."
    return _chart("Variables and constraints by size", caption, "Count", series)


def _time_pictures(rows: Sequence[Row]) -> list[tuple[Picture, Picture]]:
    def times(row: Row) -> dict[str, float | None]:
        return {f"LP alone, {row.backend}": tables.lp_time(row), f"Proof, {row.backend}": tables.proof_time(row)}

    caption = "Elapsed time. Large marks are means, and small ones single runs; unfinished runs are left out."
    return _chart("Time by size", caption, "Seconds", _series(rows, times))


def _series(
    rows: Sequence[Row], figures_of: Callable[[Row], Mapping[str, float | None]]
) -> dict[str, list[tuple[int, float]]]:
    """The rows' positive figures by name, each with its size. Different problems are kept apart."""
    has_several_problems = len({tables.kind(row) for row in rows}) > 1
    series = defaultdict(list)
    for row in rows:
        suffix = f", {tables.kind(row)}" if has_several_problems else ""
        for name, value in figures_of(row).items():
            if value:
                series[name + suffix].append((row.size, float(value)))
    return series


def _chart(
    title: str, caption: str, unit: str, series: Mapping[str, Sequence[tuple[int, float]]]
) -> list[tuple[Picture, Picture]]:
    from ..reports.growth import Growth, growth_picture

    if not series:
        return []
    growth = Growth(title, caption, unit, series)
    return at_both_widths(lambda width: [growth_picture(growth, width)])
