"""Options that several commands share, and the kinds of value that they take."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any

import click

from diaby.core.errors import InputError
from diaby.core.plugins.backend import METHODS

from .. import registry
from . import STARTED, console
from .helptext import Callback, Decorator, Section, option
from .output import Output


class _Path(click.types.StringParamType):
    """The name of a file or a folder, which the shell completes. A dash stands for `stream`, if there is one."""

    def __init__(self, kind: str, stream: str | None) -> None:
        self.name = kind
        self._stream = stream

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        given_as = param.opts[0] if isinstance(param, click.Option) else "FILE"
        if not value:
            raise InputError(f"{given_as} needs the name of a {self.name}, and this one is empty")
        if value != "-":
            return value
        if self._stream is None:
            raise InputError(f"{given_as} needs the name of a {self.name}, and cannot take - for a stream")
        return self._stream

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        from click.shell_completion import CompletionItem

        return [CompletionItem(incomplete, type="dir" if self.name == "folder" else "file")]


INPUT_FILE = _Path("file", "/dev/stdin")
OUTPUT_FILE = _Path("file", "/dev/stdout")
LASTING_FILE = _Path("file", stream=None)
FOLDER = _Path("folder", stream=None)


def completing(names: Callable[[], Iterable[str]]) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """A `shell_complete` for an option that takes one of these names, or several with commas between them."""

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[str]:
        earlier, comma, last = typed.rpartition(",")
        return [earlier + comma + name for name in names() if name.startswith(last)]

    return complete


def bundle(name: str, make: Callable[..., Any], parameters: Mapping[str, Decorator]) -> Decorator:
    """Add `parameters` to a command, and pass it `make(**their values)` as its one argument `name`."""

    def decorate(command: Callback) -> Callback:
        @wraps(command)
        def run(**values: Any) -> Any:
            own = {key: values.pop(key) for key in parameters if key in values}
            return command(**values, **{name: make(**own)})

        decorated: Callback = run
        for add in reversed(list(parameters.values())):
            decorated = add(decorated)
        return decorated

    return decorate


def raw_options(pairs: Sequence[str]) -> dict[str, str]:
    """The solver's own options, from words of the form KEY=VALUE."""
    options = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise InputError(f"--option takes KEY=VALUE, not {pair!r}")
        options[key] = value
    return options


def time_left(time_limit: float | None) -> float | None:
    """What remains of a time limit, which covers the whole command. A bad one is passed on, to be refused."""
    if time_limit is None or not time_limit > 0:
        return time_limit
    now = time.monotonic()
    started = click.get_current_context().meta.get(STARTED, now)
    return max(0.0, time_limit - (now - started))


def problem_option(purpose: str, section: Section = Section.MAIN, required: bool = False) -> Decorator:
    """`--problem`, whose help names the problems that are installed."""
    return option(
        section,
        "--problem",
        metavar="NAME",
        required=required,
        shell_complete=completing(registry.problems),
        help=f"{purpose}: {', '.join(registry.problems())}.",
    )


def formulation_option(*choices: str, section: Section = Section.SOLVER) -> Decorator:
    """`--formulation`, with the first choice as its default."""
    meanings = "; ".join(f"{choice} is {_FORMULATIONS[choice]}" for choice in choices)
    return option(
        section,
        "--formulation",
        type=click.Choice(choices),
        metavar="NAME",
        default=choices[0],
        show_default=True,
        help=f"The model: {meanings}.",
    )


_FORMULATIONS = {
    "paper": "the LP as published",
    "compact": "the LP without its redundant parts",
    "reference": "the textbook integer program",
    "subtour": "the integer program with subtour cuts, for plain tours",
}


def _output(json: bool, quiet: bool, verbose: int) -> Output:
    console.set_log_level(verbose, quiet)
    return Output(json=json, quiet=quiet, verbose=verbose > 0)


output_options = bundle(
    "out",
    _output,
    {
        "json": option(Section.PRINTING, "--json", is_flag=True, help="Print one JSON document and nothing else."),
        "quiet": option(Section.PRINTING, "--quiet", "-q", is_flag=True, help="Print the answer alone."),
        "verbose": option(
            Section.PRINTING, "--verbose", "-v", count=True, help="Log what diaby and the solver do; -vv for details."
        ),
    },
)


def _settings(option: Sequence[str], **others: Any) -> dict[str, Any]:
    return {"options": raw_options(option), **others}


solver_options = bundle(
    "settings",
    _settings,
    {
        "threads": option(
            Section.SOLVER, "--threads", type=int, metavar="N", help="How many cores to use.  [default: all]"
        ),
        "method": option(
            Section.SOLVER,
            "--method",
            metavar="NAME",
            shell_complete=completing(lambda: METHODS),
            help=f"The LP algorithm: {', '.join(METHODS)}.",
        ),
        "crossover": option(
            Section.SOLVER, "--crossover/--no-crossover", default=None, help="Go on from a barrier to a vertex."
        ),
        "option": option(
            Section.SOLVER,
            "--option",
            multiple=True,
            metavar="KEY=VALUE",
            help="A parameter of the solver's own. Repeatable.",
        ),
    },
)

time_limit_option = option(
    Section.SEARCH, "--time-limit", type=float, metavar="SECONDS", help="Stop after this long, with the best so far."
)
backend_option = option(
    Section.SOLVER,
    "--backend",
    metavar="NAME",
    shell_complete=completing(registry.backends),
    help="The solver: one from `diaby plugins`.  [default: native]",
)
presolve_option = option(
    Section.SOLVER,
    "--presolve",
    type=click.Choice(["auto", "on", "off"]),
    default="auto",
    show_default=True,
    help="Shrink the model first. With off, the whole LP bounds every node.",
)
seed_option = option(Section.SEARCH, "--seed", type=int, default=0, metavar="N", help="The seed of all random choices.")
scheduler_option = option(Section.SOLVER, "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
