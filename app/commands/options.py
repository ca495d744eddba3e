"""Options that several commands share. Each decorator passes its command one argument."""

import logging
import os
import time
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeAlias

import click

from diaby.core.errors import InputError
from diaby.core.plugins.backend import METHODS

from ..api import files
from . import STARTED
from .output import Output

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]


def bundle(name: str, make: Callable[..., Any], parameters: dict[str, Decorator]) -> Decorator:
    """Add `parameters` to a command, and pass it `make(**their values)` as `name`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**values: Any) -> Any:
            made = make(**{key: values.pop(key) for key in parameters})
            return command(**values, **{name: made})

        decorated: Command = run
        for add in reversed(parameters.values()):
            decorated = add(decorated)
        return decorated

    return decorate


def _output(**flags: bool) -> Output:
    logging.getLogger("diaby").disabled = flags["quiet"]  # it says when code is being compiled
    return Output(**flags)


def raw_options(pairs: Sequence[str]) -> dict[str, str]:
    for pair in pairs:
        if not pair.partition("=")[0] or "=" not in pair:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
    return dict(pair.split("=", 1) for pair in pairs)


def time_left(time_limit: float | None) -> float | None:
    """A time limit covers the whole command. A bad one is passed on, to be refused."""
    return max(0.0, time_limit - (time.monotonic() - STARTED)) if time_limit and time_limit > 0 else time_limit


problem_option = click.option(
    "--problem", metavar="NAME", help="tsp, tdtsp, qap, gqap or cap, if the file does not tell."
)

reading_parameters: dict[str, Decorator] = {
    option.name: click.option(
        f"--{option.name}",
        type=click.Choice(option.choices) if option.choices else str,
        metavar=option.metavar,
        help=option.help,
    )
    for option in files.READING_OPTIONS
}

instance_argument = bundle(
    "instance",
    lambda file, file2, **options: files.read(file, file2, **options),
    {
        "file": click.argument("file"),
        "file2": click.argument("file2", required=False),
        "problem": problem_option,
        **reading_parameters,
    },
)

output_options = bundle(
    "out",
    _output,
    {
        "json": click.option("--json", is_flag=True, help="Print one JSON document and nothing else."),
        "quiet": click.option("--quiet", "-q", is_flag=True, help="Print the answer alone."),
        "verbose": click.option("--verbose", "-v", is_flag=True, help="Show the solver's log."),
    },
)

solver_options = bundle(
    "settings",
    lambda option, **values: values | {"options": raw_options(option)},
    {
        "method": click.option("--method", metavar="|".join(METHODS), help="The LP algorithm."),
        "crossover": click.option("--crossover/--no-crossover", default=None, help="Go on from a barrier to a vertex."),
        "option": click.option("--option", multiple=True, metavar="KEY=VALUE", help="A parameter of the solver's own."),
        "time_limit": click.option("--time-limit", type=float, metavar="SECONDS", help="Stop after this long."),
        "threads": click.option("--threads", type=int, metavar="N", help="How many cores to use.  [default: all]"),
    },
)

backend_option = click.option("--backend", metavar="NAME", help="One from `diaby plugins`.  [default: native]")
seed_option = click.option("--seed", type=int, default=0, metavar="N", help="The seed of all random choices.")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


def formulation_option(*choices: str) -> Decorator:
    return click.option("--formulation", type=click.Choice(choices), default=choices[0], show_default=True)


def refuse_clashes(*outputs: str | None) -> None:
    """No output may overwrite an input or another output."""
    given = click.get_current_context().params
    taken = {os.path.realpath(given[key]) for key in ("file", "file2") if given.get(key)}
    for path in filter(None, outputs):
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this command already reads or writes that file; choose another name")
        taken.add(os.path.realpath(path))
