"""diaby bound"""

from typing import Any

from ..api import summary
from ..api.bounding import bound
from . import helptext, options
from .helptext import Section, option
from .inputs import InstanceFiles, instance_options
from .output import Output, finish, winding_up_on_interrupt
from .variables import listed, show_option

_EXAMPLES = {
    "The LP's value, to compare with the optimum from `diaby solve`": ("diaby bound workshop.dat",),
    "The LP as published, on another solver, with its point": (
        "diaby bound counterexample.json --formulation paper --backend highs --show w",
    ),
}


@helptext.command("bound", _EXAMPLES)
@options.output_options
@instance_options
@options.time_limit_option
@option(Section.SEARCH, "--gap", type=float, metavar="G", help="The relative accuracy to reach.  [default: 1e-4]")
@options.seed_option
@options.backend_option
@options.formulation_option("compact", "paper")
@options.solver_options
@show_option
def command(
    source: InstanceFiles,
    out: Output,
    settings: dict[str, Any],
    show: list[str],
    time_limit: float | None,
    **choices: Any,
) -> None:
    """Solve the paper's LP alone: no heuristic, no presolve, no branching."""
    instance = source.read()
    with winding_up_on_interrupt() as stop:
        with out.progress(instance.sign, objective="LP value") as progress:
            result = bound(
                instance,
                **settings,
                **choices,
                time_limit=options.time_left(time_limit),
                variables=bool(show),
                verbose=out.verbose,
                progress=progress,
                stop=stop,
            )
        variables, variable_lines = listed(result.variables, show)
        lines = [*summary.lp_verdict(result), *variable_lines]
        out.report(result.to_json() | variables, lines, ["", *summary.work(result)])
    finish(interrupted=result.limit == "interrupt", has_answer=not result.infeasible)
