from typing import Any

import click

from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic

from ..api import summary
from ..api.solving import solve
from . import options
from .output import Output
from .variables import listed, show_option


@click.command("solve")
@click.option("--output", "-o", metavar="FILE", help="Write the solution: .sln, .tour, .csv or .json.")
@click.option("--certificate", metavar="FILE", help="Write the proof, for `diaby verify`.")
@click.option("--report", metavar="FILE.html", help="Write a page with pictures.")
@click.option("--gap", type=float, metavar="G", help="Stop once the relative gap is this small, such as 0.05.")
@show_option
@options.backend_option
@options.formulation_option("compact", "paper", "reference")
@click.option("--presolve", type=click.Choice(["auto", "on", "off"]), default="auto", show_default=True)
@options.seed_option
@options.scheduler_option
@options.output_options
@options.solver_options
@options.instance_argument
def command(
    instance: Instance,
    out: Output,
    settings: dict[str, Any],
    output: str | None,
    report: str | None,
    show: list[str],
    **choices: Any,
) -> None:
    """Find a proven optimum, or the best solution and bound at a limit.

    FILE2 is a QAP's distance table, when FILE is its flow table.
    """
    options.refuse_clashes(output, report, choices["certificate"])
    if output:
        from ..api import solutions

        solutions.check_solution_path(instance, output)
    if report:
        from ..reports import require_plotting, write_report

        require_plotting()
        atomic.check_writable(report)
    settings["time_limit"] = options.time_left(settings["time_limit"])
    variables = bool(show or (report and choices["formulation"] != "reference"))
    with out.progress() as progress:
        result = solve(instance, **settings, **choices, variables=variables, verbose=out.verbose, progress=progress)
    try:
        if output and result.solution is not None:
            solutions.write_solution(instance, result.solution, output)
        if report:
            write_report(result, report)
    finally:  # a full disk must not cost the answer too
        shown, lines = listed(result.variables, show)
        answer = [] if result.solution is None else instance.describe(result.solution)
        out.report(result.to_json() | shown, [*answer, summary.verdict(result), *lines], ["", *summary.work(result)])
    raise click.exceptions.Exit(130 if result.limit == "interrupt" else int(result.solution is None))
