"""report.html: the counterparts of the paper's Tables 1 and 2 and Figures 7 and 8."""

import warnings
from collections import defaultdict
from collections.abc import Sequence

from diaby.core.errors import UnavailableError
from diaby.core.runtime import atomic

from ..reports import Picture, require_plotting
from . import tables
from .folder import Folder
from .rows import Row


def can_report() -> bool:
    """Say what is lacking now, rather than after the runs."""
    try:
        require_plotting()
    except UnavailableError as error:
        warnings.warn(f"there will be no report.html, as {error}; running again then adds it", stacklevel=3)
        return False
    return True


def write_report(folder: Folder) -> None:
    from ..reports.page import render

    rows, design = folder.rows, folder.design
    solved = [] if design.model_suffix else rows
    facts = folder.record["settings"] | folder.record["versions"]
    page = render(
        "experiment.html",
        title=f"Experiment {folder.path.resolve().name}",
        tally=tables.tally(rows, len(design.runs)),
        complete=len(rows) == len(design.runs) and all(row.proved or row.status == "written" for row in rows),
        counterexamples=tables.counterexamples(rows),
        model_sizes=tables.model_sizes(rows),
        size_pictures=_size_pictures(rows),
        times=tables.times(solved),
        time_pictures=_time_pictures(solved),
        rows=rows,
        design=design,
        facts={key.replace("_", " "): _in_words(value) for key, value in facts.items() if value not in (None, [])},
    )
    atomic.write_bytes(folder.path / "report.html", page.encode())


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(each)}" for key, each in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _size_pictures(rows: Sequence[Row]) -> list[Picture]:
    from ..reports.growth import growth

    series, several = defaultdict(list), len({row.problem for row in rows}) > 1
    for row in rows:
        for kind, count in (("Variables", row.columns), ("Constraints", row.rows)):
            if count:
                series[kind + f", {row.problem}" * several].append((row.size, float(count)))
    caption = "The paper's formulation. The counts are of order n⁶ and n⁵ for large n."
    return [growth("Variables and constraints by size", caption, "Count", series)] if series else []


def _time_pictures(rows: Sequence[Row]) -> list[Picture]:
    from ..reports.growth import growth

    series, several = defaultdict(list), len({row.problem for row in rows}) > 1
    for row in rows:
        for kind, seconds in (("LP alone", tables.lp_time(row)), ("Proof", tables.proof_time(row))):
            if seconds:
                series[f"{kind}, {row.backend}" + f", {row.problem}" * several].append((row.size, seconds))
    caption = "Elapsed time. Large marks are means, and small ones single runs; unfinished runs are left out."
    return [growth("Time by size", caption, "Seconds", series)] if series else []
