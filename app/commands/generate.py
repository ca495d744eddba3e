"""diaby generate"""

from collections import defaultdict
from typing import Any

import click

from diaby.core.plugins.instance import GeneratorOption

from .. import registry
from ..api import files
from . import helptext, options
from .convert import save, target_option
from .helptext import Callback, Decorator, Section, option
from .output import Output

_EXAMPLES = {
    "Ten cities, as in the paper's experiments": ("diaby generate --problem tsp --size 10 -o cities.tsp",),
    "Another layout for each seed": ("diaby generate --problem qap --size 8 --seed 2 -o layout.json",),
}
_GENERATOR = "generator_"  # keeps the names that problems choose apart from a command's own


def generator_options(command: Callback) -> Callback:
    """Add the options of every problem's generator, and pass those that were given as `generator`."""
    declared: dict[str, GeneratorOption] = {}
    takers = defaultdict(list)
    for problem_name, problem in registry.problems().items():
        for each in problem.generator_options:
            declared.setdefault(each.name, each)
            takers[each.name].append(problem_name)
    parameters = {_GENERATOR + name: _generator_flag(each, takers[name]) for name, each in declared.items()}
    return options.bundle("generator", _given, parameters)(command)


def _given(**values: Any) -> dict[str, Any]:
    return {key.removeprefix(_GENERATOR): value for key, value in values.items() if value is not None}


def _generator_flag(declared: GeneratorOption, problems: list[str]) -> Decorator:
    """The option for a generator's keyword, whose default shows what kind of value it takes."""
    word = declared.name.replace("_", "-")

    def flag(spelling: str, default: str, **kind: Any) -> Decorator:
        help_text = f"{declared.help} For {', '.join(problems)}.  [default: {default}]"
        name = _GENERATOR + declared.name
        return option(Section.GENERATOR, spelling, name, from_plugin=True, default=None, help=help_text, **kind)

    if isinstance(declared.default, bool):
        return flag(f"--{word}/--no-{word}", "yes" if declared.default else "no")
    if isinstance(declared.default, tuple):
        low, high = declared.default
        return flag(f"--{word}", f"{low:g} {high:g}", type=(float, float), metavar="LOW HIGH")
    if declared.choices:
        return flag(f"--{word}", declared.default, type=click.Choice(declared.choices))
    return flag(f"--{word}", declared.default, type=str)


@helptext.command("generate", _EXAMPLES)
@options.output_options
@options.problem_option("The kind of instance", required=True)
@option(Section.MAIN, "--size", required=True, type=click.IntRange(1), metavar="N", help="The cities or facilities.")
@option(
    Section.MAIN,
    "--seed",
    default=0,
    type=click.IntRange(0),
    metavar="N",
    show_default=True,
    help="The same seed gives the same file.",
)
@target_option
@generator_options
def command(problem: str, size: int, seed: int, target: str, generator: dict[str, Any], out: Output) -> None:
    """Write a random instance."""
    out.reserve(target)
    save(files.generate(problem, size, seed, **generator), target, out, details=[])
