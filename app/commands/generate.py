"""diaby generate"""

from typing import Any

import click

from diaby.core.plugins.instance import GeneratorOption

from .. import registry
from ..api import files
from .convert import save, target_option
from .options import Command, Decorator, bundle, output_options
from .output import Output

_PREFIX = "generator_"  # keeps these apart from a command's own options


def generator_options(command: Command) -> Command:
    """Add the options of every problem's generator, and pass those that were given as `generator`."""
    offered: dict[str, tuple[GeneratorOption, list[str]]] = {}
    for name, problem in registry.problems().items():
        for option in problem.generator_options:
            offered.setdefault(_PREFIX + option.name, (option, []))[1].append(name)
    return bundle("generator", _given, {key: _as_click_option(*each) for key, each in offered.items()})(command)


def _given(**values: Any) -> dict[str, Any]:
    return {key.removeprefix(_PREFIX): value for key, value in values.items() if value is not None}


def _as_click_option(option: GeneratorOption, problems: list[str]) -> Decorator:
    flag, shown = option.name.replace("_", "-"), option.default
    kind: dict[str, Any] = {"type": click.Choice(option.choices) if option.choices else str}
    if isinstance(option.default, bool):
        flag, shown, kind = f"{flag}/--no-{flag}", "yes" if option.default else "no", {}
    elif isinstance(option.default, tuple):
        shown, kind = "{:g} {:g}".format(*option.default), {"type": (float, float), "metavar": "LOW HIGH"}
    help_text = f"{option.help} For {', '.join(problems)}.  [default: {shown}]"
    return click.option(f"--{flag}", _PREFIX + option.name, default=None, help=help_text, **kind)


@click.command("generate")
@click.option("--problem", required=True, type=click.Choice(list(registry.problems())), help="The kind of instance.")
@click.option("--size", required=True, type=click.IntRange(1), help="The number of cities or facilities.")
@click.option("--seed", default=0, type=click.IntRange(0), show_default=True, help="The same seed gives the same file.")
@target_option
@generator_options
@output_options
def command(problem: str, size: int, seed: int, target: str, generator: dict[str, Any], out: Output) -> None:
    """Write a random instance."""
    save(files.generate(problem, size, seed, **generator), target, out)
