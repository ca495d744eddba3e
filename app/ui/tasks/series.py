"""Replications: the task that runs several generated instances as an experiment."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ...api.summary import number
from ...commands.size import parse_sizes
from ...experiments import Row, experiment, tables
from ...reports.wording import Table
from .answer import Answer, Download, Job, Tone
from .command_line import command_line
from .data import Series
from .settings import PickedSettings

_MOST_RUNS_SHOWN = 200  # the download has them all
_FOR_ONE_INSTANCE = {"gap": "the gap", "seed": "the solver's seed", "best": "the number of best solutions"}


def replicate(series: Series, settings: PickedSettings, job: Job, *, model_only: bool) -> Answer:
    """The work of `diaby experiment`: solve each instance and its LP, or only write the models."""
    folder = job.folder / "experiment"
    keywords = _keywords(series, settings, model_only)
    command = command_line("experiment", sizes=series.sizes, **keywords, **series.options, output=folder.name)
    backend = keywords.pop("backend", "native")  # the one keyword that differs from its flag
    total = 0

    def note(done: int, runs: int) -> None:
        nonlocal total
        total = runs
        job.doing = f"{done} of {runs} runs are done…"

    rows = experiment(
        folder,
        sizes=parse_sizes(series.sizes),
        generator=series.options,
        backends=[backend],
        progress=note,
        stop=job.stop,
        **keywords,
    )

    remarks = [f"Counterexample {line}" for line in tables.counterexamples(rows)]
    for name, words in _FOR_ONE_INSTANCE.items():
        if settings.fields.get(name) is not None:
            remarks.append(f"Replications do not use {words}.")
    return Answer(
        headline=tables.tally(rows, total),
        tone=_tone(tables.is_complete(rows, total), model_only),
        remarks=remarks,
        tables={"By size": tables.model_sizes(rows)} if model_only else _results_tables(rows, series.reference),
        details=[f"{row.run}: {row.note}" for row in rows if row.note],
        downloads=[
            Download.of_file("Results", folder / "results.csv"),
            Download.of_file("Report", folder / "report.html"),
            Download("Everything", "experiment.zip", partial(_pack, folder)),
        ],
        commands=[command],
    )


def _keywords(series: Series, settings: PickedSettings, model_only: bool) -> dict[str, Any]:
    """The options that `experiment` and its command spell alike, and the backend."""
    keywords = settings.keywords(without=tuple(_FOR_ONE_INSTANCE))
    keywords.update(problem=series.problem, replications=series.replications, seed=series.seed)
    if series.instance_format:
        keywords.update(instance_format=series.instance_format)
    if model_only:
        keywords.update(model_only=True, model_format=settings.model_format)
    elif series.reference:
        keywords.update(reference=True)
    return keywords


def _tone(is_complete: bool, model_only: bool) -> Tone:
    if not is_complete:
        return "open"
    return "plain" if model_only else "proved"


def _results_tables(rows: Sequence[Row], with_reference: bool) -> dict[str, Table]:
    header = ["instance", "status", "LP exact", "cost", "bound", "LP value"]
    if with_reference:
        header.append("reference")
    lines = []
    for row in rows[:_MOST_RUNS_SHOWN]:
        figures = [number(row.objective), tables.shown_bound(row), number(row.lp_value)]
        if with_reference:
            figures.append(number(row.reference_value))
        lines.append([row.instance, row.status, row.exact or "-", *figures])
    title = "Each run" if len(rows) <= _MOST_RUNS_SHOWN else f"The first {_MOST_RUNS_SHOWN} runs"
    return {"By size": tables.times(rows), title: Table(header, "<<<".ljust(len(header), ">"), lines)}


def _pack(folder: Path, archive: Path) -> None:
    shutil.make_archive(str(archive.with_suffix("")), "zip", folder.parent, folder.name)
