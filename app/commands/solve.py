"""diaby solve"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from diaby.core.errors import DiabyError, UnavailableError
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic

from ..api import summary
from ..api.results import Result
from ..api.solving import solve
from . import helptext, options
from .helptext import Section, option
from .inputs import InstanceFiles, instance_options
from .options import INPUT_FILE, LASTING_FILE, OUTPUT_FILE
from .output import Output, finish, winding_up_on_interrupt
from .variables import listed, show_option

_EXAMPLES = {
    "Prove the best tour, and keep it with a page of pictures": (
        "diaby solve capitals.csv -o tour.csv --report tour.html",
    ),
    "A route that does not return": ("diaby solve capitals.csv --start Lisbon --open",),
    "The three best layouts that have facility 1 at site 4": ("diaby solve workshop.dat --fix 1 4 --best 3",),
    "Work for a minute; run it again to go on": ("diaby solve workshop.dat --time-limit 60 --checkpoint search.state",),
}
_INTEGER_PROGRAMS = ("reference", "subtour")  # they have no w and x for a report to draw


@dataclass(frozen=True)
class _Files:
    """The files that the user asked for."""

    output: str | None
    report: str | None
    certificate: str | None
    checkpoint: str | None

    def check(self, instance: Instance) -> None:
        """Refuse now what could not be written after the solve."""
        if self.output:
            from ..api.solutions import check_solution_path

            check_solution_path(instance, self.output)
        if self.report:
            from ..reports import check_report_path

            check_report_path(self.report)
        if self.certificate:
            atomic.check_writable(self.certificate)

    def write(self, result: Result) -> list[str]:
        """Write the solution and the report. Returns a message for each file, the proof too, that is missing."""
        failures = []
        if self.output and result.solution is not None:
            failures += _attempt("the solution", self._write_solution, result, self.output)
        if result.certificate_error:
            failures.append(f"the proof was not written: {result.certificate_error}")
        if self.report:
            from ..reports import write_report

            failures += _attempt("the report", write_report, result, self.report)
        return failures

    def notes(self, result: Result) -> list[str]:
        """What the user should know of the files."""
        notes = []
        if self.output and result.solution is None:
            notes.append(f"There is no solution to write to {self.output}.")
        has_search_to_resume = result.limit is not None and result.solved_by != "heuristic"
        if self.checkpoint and has_search_to_resume and Path(self.checkpoint).exists():
            notes.append(f"The search is saved in {self.checkpoint}. Give that checkpoint again to go on.")
        return notes

    @staticmethod
    def _write_solution(result: Result, path: str) -> None:
        from ..api.solutions import write_solution

        assert result.solution is not None
        write_solution(result.instance, result.solution, path)


def _attempt(what: str, write: Callable[[Result, str], None], result: Result, path: str) -> list[str]:
    """The reason why a file could not be written, if it could not. That must not cost the others."""
    try:
        write(result, path)
    except DiabyError as error:
        return [f"{what} was not written: {error}"]
    return []


_file_options = options.bundle(
    "files",
    _Files,
    {
        "output": option(
            Section.FILES, "--output", "-o", type=OUTPUT_FILE, help="The solution: .sln, .tour, .csv or .json."
        ),
        "report": option(
            Section.FILES, "--report", type=OUTPUT_FILE, metavar="FILE.html", help="A page with pictures."
        ),
        "certificate": option(Section.FILES, "--certificate", type=OUTPUT_FILE, help="The proof, for `diaby verify`."),
        "checkpoint": option(
            Section.FILES,
            "--checkpoint",
            type=LASTING_FILE,
            help="The search, saved as it goes. If FILE exists, the search goes on from it.",
        ),
    },
)


@helptext.command("solve", _EXAMPLES)
@options.output_options
@instance_options
@options.time_limit_option
@option(Section.SEARCH, "--gap", type=float, metavar="G", help="Stop at this relative gap, such as 0.05 for 5%.")
@option(Section.SEARCH, "--initial", type=INPUT_FILE, help="Start from this solution, and say what was gained on it.")
@option(Section.SEARCH, "--best", type=int, metavar="K", help="Find and prove the K best solutions.")
@options.seed_option
@_file_options
@options.backend_option
@options.formulation_option("compact", "paper", "reference", "subtour")
@options.presolve_option
@options.solver_options
@options.scheduler_option
@show_option
def command(
    source: InstanceFiles,
    files: _Files,
    out: Output,
    settings: dict[str, Any],
    show: list[str],
    time_limit: float | None,
    **choices: Any,
) -> None:
    """Find a proven optimum, or the best solution and bound at a limit.

    FILE is a table, a workbook, JSON, or a file of TSPLIB or QAPLIB. FILE2 is a QAP's distance table, when FILE is its
    flow table. Ctrl-C stops the search, and still reports and writes the best solution so far.
    """
    out.reserve(files.output, files.report, files.certificate, files.checkpoint, inputs=source.paths)
    # Only the solution may replace the one that it started from.
    out.reserve(files.report, files.certificate, files.checkpoint, inputs=[choices["initial"]])
    instance = source.read()
    files.check(instance)
    report_draws_variables = files.report is not None and choices["formulation"] not in _INTEGER_PROGRAMS
    with winding_up_on_interrupt() as stop:
        with out.progress(instance.sign) as progress:
            result = solve(
                instance,
                **settings,
                **choices,
                time_limit=options.time_left(time_limit),
                certificate=files.certificate,
                checkpoint=files.checkpoint,
                variables=bool(show) or report_draws_variables,
                verbose=out.verbose,
                progress=progress,
                stop=stop,
            )
        failures: list[str] = []
        try:
            failures = files.write(result)
        finally:  # whatever happens to the files, the answer is printed
            _report(result, out, show, choices["best"], files.notes(result))
    if failures:
        raise UnavailableError("; ".join(failures))
    finish(interrupted=result.limit == "interrupt", has_answer=result.solution is not None)


def _report(result: Result, out: Output, show: list[str], best: int | None, notes: list[str]) -> None:
    variables, variable_lines = listed(result.variables, show)
    lines = []
    if result.solution is not None:
        lines += result.instance.describe(result.solution)
    lines.append(summary.verdict(result))
    if alternatives := summary.alternatives(result, best):
        lines += ["", *alternatives]
    out.report(result.to_json() | variables, [*lines, *variable_lines], ["", *summary.work(result), *notes])
