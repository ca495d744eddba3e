import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from threading import Event
from typing import Any

import click

from ..experiments import experiment, tables
from . import options
from .generate import generator_options
from .output import Output, columns
from .size import parse_sizes


@click.command("experiment")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--output", "-o", "folder", required=True, metavar="FOLDER", help="A new folder, or one to resume.")
@click.option("--problem", metavar="NAME", help="tsp, tdtsp, qap, gqap or cap.")
@click.option("--sizes", metavar="N,A-B", help="Generate instances of these sizes, such as 7-14.")
@click.option("--replications", default=1, metavar="N", show_default=True, help="How many of each size.")
@click.option("--seed", default=0, metavar="N", show_default=True, help="The same seed gives the same instances.")
@click.option("--backend", "backends", multiple=True, metavar="NAME,...", help="One or more.  [default: native]")
@click.option(
    "--formulation",
    type=click.Choice(["compact", "paper", "reference"]),
    help="[default: compact, or paper with --model-only]",
)
@click.option("--presolve", type=click.Choice(["auto", "on", "off"]), default="auto", show_default=True)
@click.option("--reference", is_flag=True, help="Solve the textbook integer program too.")
@click.option("--model-only", is_flag=True, help="Write each model, and solve nothing.")
@click.option("--model-format", type=click.Choice(["lp", "mps"]), default="lp", show_default=True)
@click.option("--instance-format", default="json", metavar="EXT", show_default=True, help="As for convert, or none.")
@options.scheduler_option
@options.output_options
@options.solver_options
@generator_options
@options.bundle("reading", dict, options.reading_parameters)
def command(
    out: Output, folder: str, sizes: str | None, backends: tuple[str, ...], settings: dict[str, Any], **choices: Any
) -> None:
    """Solve generated instances, or each FILE, and keep the results in a folder.

    Run again, it does only what is missing. The time limit applies to each solve.
    """
    stop, counts = Event(), list[tuple[int, int]]()
    with _progress(out, counts) as progress:
        rows = experiment(
            folder,
            sizes=[] if sizes is None else parse_sizes(sizes),
            backends=[name.strip() for name in ",".join(backends or ["native"]).split(",")],
            **settings,
            **choices,
            verbose=out.verbose,
            progress=progress,
            stop=stop,
        )
    kept, total = counts[0]
    table = tables.model_sizes(rows) if choices["model_only"] else tables.times(rows)
    lines = [*columns([table.header, *table.lines], table.align), ""] if table.lines else []
    lines += [*(f"Counterexample {line}" for line in tables.counterexamples(rows)), tables.tally(rows, total)]
    details = [f"{row.run}: {row.note}" for row in rows if row.note]
    details.append(f"The results are in {folder}" + f", which already held {kept}" * bool(kept) + ".")
    details += ["Run the same command again to do the rest."] * (len(rows) < total)
    document = {"folder": folder, "runs": total, "resumed": kept, "rows": [asdict(row) for row in rows]}
    out.report(document, lines, details)
    raise click.exceptions.Exit(130 if stop.is_set() else int(all(row.status == "failed" for row in rows)))


@contextmanager
def _progress(out: Output, counts: list[tuple[int, int]]) -> Iterator[Callable[[int, int], None]]:
    """Collect the counts, and show them as a bar on a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    hidden = out.quiet or out.verbose or not sys.stderr.isatty()
    parts = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*parts, console=Console(stderr=True), transient=True, refresh_per_second=2, disable=hidden)
    task = bar.add_task("", total=None)

    def note(done: int, total: int) -> None:
        counts.append((done, total))
        bar.update(task, completed=done, total=total)

    if not hidden:
        bar.start()
    try:
        yield note
    finally:
        if not hidden:
            bar.stop()
