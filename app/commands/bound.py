from typing import Any

import click

from diaby.core.plugins.instance import Instance

from ..api import summary
from ..api.bounding import bound
from . import options
from .output import Output
from .variables import listed, show_option


@click.command("bound")
@click.option("--gap", type=float, metavar="G", help="The relative accuracy to reach.  [default: 1e-4]")
@show_option
@options.backend_option
@options.formulation_option("compact", "paper")
@options.seed_option
@options.output_options
@options.solver_options
@options.instance_argument
def command(instance: Instance, out: Output, settings: dict[str, Any], show: list[str], **choices: Any) -> None:
    """Solve the paper's LP alone: no heuristic, no presolve, no branching."""
    settings["time_limit"] = options.time_left(settings["time_limit"])
    with out.progress("LP value") as progress:
        result = bound(instance, **settings, **choices, variables=bool(show), verbose=out.verbose, progress=progress)
    shown, lines = listed(result.variables, show)
    out.report(result.to_json() | shown, [*summary.lp_verdict(result), *lines], ["", *summary.work(result)])
    raise click.exceptions.Exit(130 if result.limit == "interrupt" else int(result.infeasible))
