"""diaby experiment"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from threading import Event
from typing import Any

import click

from .. import registry
from ..experiments import Row, experiment, tables
from . import helptext, inputs, options
from .generate import generator_options
from .helptext import Section, option
from .output import Output, columns, finish
from .size import parse_sizes

_EXAMPLES = {
    "Five random tours of each size, as in the paper's Table 2": (
        "diaby experiment --problem tsp --sizes 7-8 --replications 5 -o tours",
    ),
    "A file of your own on two solvers": ("diaby experiment counterexample.json --backend native,highs -o both",),
}
_REFRESHES_PER_SECOND = 2  # the runs are being timed, so the bar should take next to nothing


@dataclass
class _Tally:
    """The counts that an experiment reports first."""

    resumed: int | None = None  # the runs that the folder already held
    total: int = 0


@helptext.command("experiment", _EXAMPLES)
@options.output_options
@click.argument("files", nargs=-1, type=options.LASTING_FILE, metavar="[FILE]...")
@option(
    Section.MAIN, "--output", "-o", "folder", type=options.FOLDER, required=True, help="A new folder, or one to resume."
)
@options.problem_option("The kind of instance")
@option(Section.MAIN, "--time-limit", type=float, metavar="SECONDS", help="Stop each solve after this long.")
@option(Section.MAIN, "--reference", is_flag=True, help="Solve the textbook integer program too.")
@option(Section.MAIN, "--model-only", is_flag=True, help="Write each model, and solve nothing.")
@option(
    Section.FILES,
    "--model-format",
    type=click.Choice(["lp", "mps"]),
    default="lp",
    show_default=True,
    help="The format of the models, with --model-only.",
)
@option(
    Section.FILES,
    "--instance-format",
    default="json",
    metavar="EXT",
    show_default=True,
    help="The format of the instances: as for convert, or none.",
)
@option(Section.GENERATOR, "--sizes", metavar="N,A-B", help="Generate instances of these sizes, such as 7-14.")
@option(Section.GENERATOR, "--replications", default=1, metavar="N", show_default=True, help="How many of each size.")
@option(
    Section.GENERATOR,
    "--seed",
    default=0,
    metavar="N",
    show_default=True,
    help="The same seed gives the same instances.",
)
@generator_options
@inputs.reading_options
@option(
    Section.SOLVER,
    "--backend",
    "backends",
    multiple=True,
    metavar="NAME,...",
    shell_complete=options.completing(registry.backends),
    help="One or more solvers from `diaby plugins`.  [default: native]",
)
@option(
    Section.SOLVER,
    "--formulation",
    type=click.Choice(["compact", "paper", "reference"]),
    help="The model.  [default: compact, or paper with --model-only]",
)
@options.presolve_option
@options.solver_options
@options.scheduler_option
def command(
    out: Output, folder: str, sizes: str | None, backends: tuple[str, ...], settings: dict[str, Any], **choices: Any
) -> None:
    """Solve generated instances, or each FILE, and keep the results in a folder.

    Run again, it does only what is missing.
    """
    stop = Event()
    tally = _Tally()
    backend_names = [name.strip() for names in backends for name in names.split(",")]
    with _progress(out, tally) as progress:
        rows = experiment(
            folder,
            sizes=[] if sizes is None else parse_sizes(sizes),
            backends=backend_names or ["native"],
            **settings,
            **choices,
            verbose=out.verbose,
            progress=progress,
            stop=stop,
        )
    document = {"folder": folder, "runs": tally.total, "resumed": tally.resumed, "rows": [asdict(row) for row in rows]}
    out.report(document, _findings(rows, tally, choices["model_only"]), _details(rows, tally, folder))
    finish(interrupted=stop.is_set(), has_answer=any(row.status != "failed" for row in rows))


def _findings(rows: list[Row], tally: _Tally, model_only: bool) -> Iterator[str]:
    table = tables.model_sizes(rows) if model_only else tables.times(rows)
    if table.lines:
        yield from columns([table.header, *table.lines], table.align)
        yield ""
    for sentence in tables.counterexamples(rows):
        yield f"Counterexample {sentence}"
    yield tables.tally(rows, tally.total)


def _details(rows: list[Row], tally: _Tally, folder: str) -> Iterator[str]:
    for row in rows:
        if row.note:
            yield f"{row.run}: {row.note}"
    if tally.resumed:
        yield f"The results are in {folder}, which already held {tally.resumed}."
    else:
        yield f"The results are in {folder}."
    if len(rows) < tally.total:
        yield "Run the same command again to do the rest."


@contextmanager
def _progress(out: Output, tally: _Tally) -> Iterator[Callable[[int, int], None]]:
    """A callback that fills in `tally`, and moves a bar on a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    is_shown = sys.stderr.isatty() and not out.quiet and not out.verbose
    bar = Progress(
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=_REFRESHES_PER_SECOND,
    )
    task = bar.add_task("", total=None)

    def note(done: int, total: int) -> None:
        if tally.resumed is None:
            tally.resumed = done
        tally.total = total
        bar.update(task, completed=done, total=total)

    if is_shown:
        with bar:
            yield note
    else:
        yield note
