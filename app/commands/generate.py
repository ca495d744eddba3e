"""diaby generate"""

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from diaby import files, registry
from diaby.commands.convert import save, target_option
from diaby.commands.options import output_options
from diaby.core.instance import GeneratorOption

if TYPE_CHECKING:
    from diaby.commands.options import Output


def generator_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options of every problem's generator, and pass those that were given as `generator`."""
    offered: dict[str, tuple[GeneratorOption, list[str]]] = {}
    for name, problem in registry.problems().items():
        for option in problem.generator_options:
            offered.setdefault(option.name, (option, []))[1].append(name)

    @wraps(function)
    def gathered(*arguments: Any, **keywords: Any) -> Any:
        values = {name: keywords.pop(f"generator_{name}") for name in offered}
        given = {name: value for name, value in values.items() if value is not None}
        return function(*arguments, generator=given, **keywords)

    for option, problems in reversed(offered.values()):
        _as_click_option(option, problems)(gathered)
    return gathered


def _as_click_option(option: GeneratorOption, problems: list[str]) -> Callable[[Any], Any]:
    flag, shown = option.name.replace("_", "-"), option.default
    kind: dict[str, Any] = {"type": click.Choice(option.choices) if option.choices else str}
    if isinstance(option.default, bool):
        flag, shown, kind = f"{flag}/--no-{flag}", "yes" if option.default else "no", {}
    elif isinstance(option.default, tuple):
        shown, kind = "{:g} {:g}".format(*option.default), {"type": (float, float), "metavar": "LOW HIGH"}
    help_text = f"{option.help} For {', '.join(problems)}.  [default: {shown}]"
    return click.option(f"--{flag}", f"generator_{option.name}", default=None, help=help_text, **kind)


@click.command("generate")
@click.option("--problem", required=True, type=click.Choice(list(registry.problems())), help="The kind of instance.")
@click.option("--size", required=True, type=click.IntRange(1), help="The number of cities or facilities.")
@click.option("--seed", default=0, type=click.IntRange(0), show_default=True, help="The same seed gives the same file.")
@target_option
@generator_options
@output_options
def command(problem: str, size: int, seed: int, target: str, generator: dict[str, Any], out: "Output") -> None:
    """Write a random instance."""
    save(files.generate(problem, size, seed, **generator), target, out)
