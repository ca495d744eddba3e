"""Replications: the task that runs several generated instances as an experiment."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..api.summary import number
from ..commands.size import parse_sizes
from ..experiments import experiment, tables
from .command_line import command_line
from .data import Series
from .tasks import Answer, Download, Job, written

_MOST_RUNS_SHOWN = 200
_FOR_ONE_INSTANCE = {"gap": "the gap", "seed": "the solver's seed"}


def replicate(series: Series, settings: Mapping[str, Any], model_format: str | None, job: Job) -> Answer:
    """Solve each instance and its LP, or with a `model_format` only write the models."""
    folder, total = job.folder / "experiment", 0
    keywords = {name: value for name, value in settings.items() if name not in _FOR_ONE_INSTANCE}
    keywords |= {"problem": series.problem, "replications": series.replications, "seed": series.seed}
    keywords |= {"instance_format": series.instance_format} if series.instance_format else {}
    if model_format:
        keywords |= {"model_only": True, "model_format": model_format}
    elif series.reference:
        keywords |= {"reference": True}
    command = command_line("experiment", sizes=series.sizes, **keywords, **series.options, output=folder.name)

    def note(done: int, runs: int) -> None:
        nonlocal total
        total, job.doing = runs, f"{done} of {runs} runs are done…"

    rows = experiment(
        folder,
        sizes=parse_sizes(series.sizes),
        generator=series.options,
        backends=[keywords.pop("backend", "native")],
        **keywords,
        progress=note,
        stop=job.stop,
    )
    summed = tables.model_sizes(rows) if model_format else tables.times(rows)
    each = [
        [row.instance, row.status, number(row.objective), number(row.bound), number(row.lp_value), row.exact or "-"]
        + [number(row.reference_value)] * series.reference
        for row in rows[:_MOST_RUNS_SHOWN]
        if not model_format
    ]
    header = ["instance", "status", "cost", "bound", "LP value", "LP exact"] + ["reference"] * series.reference
    title = "Each run" if len(rows) <= _MOST_RUNS_SHOWN else f"The first {_MOST_RUNS_SHOWN} runs"
    complete = len(rows) == total and all(row.proved or row.status == "written" for row in rows)
    return Answer(
        tables.tally(rows, total),
        "open" if not complete else "plain" if model_format else "proved",
        [command],
        [
            written("Results", folder / "results.csv"),
            written("Report", folder / "report.html"),
            Download("Everything (.zip)", "experiment.zip", lambda path: _pack(folder, path)),
        ],
        remarks=[
            *(f"Counterexample {line}" for line in tables.counterexamples(rows)),
            *(f"Replications do not use {what}." for name, what in _FOR_ONE_INSTANCE.items() if name in settings),
        ],
        tables={"By size": [summed.header, *summed.lines], title: [header, *each]},
        details=[f"{row.run}: {row.note}" for row in rows if row.note],
    )


def _pack(folder: Path, archive: Path) -> None:
    shutil.make_archive(str(archive.with_suffix("")), "zip", folder.parent, folder.name)
