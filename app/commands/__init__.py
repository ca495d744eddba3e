"""The command line. Each command is a module, imported only when it is run.

Commands share these modules, and may import anything else in the package:

    console    the process's standard streams, and the log
    helptext   help in sections, with examples
    inputs     the instance: its files, how to read them, and its rules
    options    the other options that several commands take
    output     the answer, progress, and the files to be written
    variables  `--show`
"""

import gc
import os
import sys
import time
import warnings
from importlib import import_module
from typing import Any

import click

from diaby.core.errors import DiabyError, InputError
from diaby.core.runtime import signals

from . import console
from .console import ExitCode, complain
from .helptext import write_examples

COMPLETION_VARIABLE = "_DIABY_COMPLETE"
"""A shell sets this when it asks what a word can be completed to."""

STARTED = "diaby.started"
"""The key in a context's `meta` of the moment at which the command began."""

_SECTIONS = {
    "Solve and check": {
        "solve": "Find a proven optimum, or the best solution and bound at a limit.",
        "bound": "Solve the paper's LP alone.",
        "verify": "Check a solution or a certificate.",
        "ui": "Open a page in the browser that does all this.",
    },
    "Models and instances": {
        "export": "Write the model as an LP or MPS file.",
        "convert": "Write an instance in another format.",
        "generate": "Write a random instance.",
        "size": "Count the model's columns and rows.",
        "experiment": "Run many instances and keep the results.",
    },
    "Set-up": {
        "plugins": "List the backends, problems and formats.",
        "completion": "Let the Tab key complete these commands in your shell.",
    },
}
_SUMMARIES = {name: summary for section in _SECTIONS.values() for name, summary in section.items()}
_EXAMPLES = {
    "Make a tour of ten cities, and find the best route": (
        "diaby generate --problem tsp --size 10 -o cities.csv",
        "diaby solve cities.csv",
    ),
    "See a command's options": ("diaby solve --help",),
}

_ALLOCATIONS_PER_COLLECTION = 100_000  # more than the imports make, which leave no garbage; the default is far lower


class _Commands(click.Group):
    """Imports a command only to run it, and turns errors into one line and an exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _SUMMARIES:
            return import_module(f"{__name__}.{cmd_name}").command
        return None

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in _SUMMARIES and not ctx.resilient_parsing:
            from difflib import get_close_matches

            for nearest in get_close_matches(args[0], _SUMMARIES, n=1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {nearest!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        widest = max(map(len, _SUMMARIES))
        for title, summaries in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(widest), summary) for name, summary in summaries.items()])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, _EXAMPLES)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[Any]:
        from click.shell_completion import CompletionItem

        # A group's own method would import every command for its summary.
        names = [name for name in _SUMMARIES if name.startswith(incomplete)]
        options = click.Command.shell_complete(self, ctx, incomplete)
        return [*(CompletionItem(name, help=_SUMMARIES[name]) for name in names), *options]

    def invoke(self, ctx: click.Context) -> Any:
        ctx.meta[STARTED] = time.monotonic()
        try:
            with console.showing_log_and_warnings():
                return super().invoke(ctx)
        except InputError as error:
            complain(str(error))
            ctx.exit(ExitCode.BAD_INPUT)
        except DiabyError as error:
            complain(str(error))
            ctx.exit(ExitCode.UNAVAILABLE)
        except MemoryError:
            complain("memory ran out; a smaller instance needs less")
            ctx.exit(ExitCode.UNAVAILABLE)
        except KeyboardInterrupt:
            complain("interrupted")
            ctx.exit(signals.interrupt_exit_code())


@click.group("diaby", _Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="diaby")
def cli() -> None:
    """Solve tours and assignment problems, with proof, through the linear program of Diaby, Karwan and Sun."""


def main() -> None:
    """Run the command that the process's arguments name, and exit."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we run threads of our own, and its threads slow the start
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    console.secure_standard_streams()
    signals.treat_terminations_as_ctrl_c()
    if COMPLETION_VARIABLE in os.environ:
        warnings.simplefilter("ignore")  # one would land in the middle of the line that is being typed
    try:
        cli(prog_name="diaby", complete_var=COMPLETION_VARIABLE)
    except OSError as error:  # such as `--help` on a full disk
        complain(str(error))
        console.discard_standard_output()
        sys.exit(ExitCode.UNAVAILABLE)
    except SystemExit as end:
        may_leave_threads = sys.argv[1:2] in (["solve"], ["bound"])
        if may_leave_threads and isinstance(end.code, int):
            _exit_at_once(end.code)
        raise


def _exit_at_once(code: int) -> None:
    """All is written, so a thread that a limit has cut short is not waited for, unless it is compiling."""
    jit = sys.modules.get("diaby.core.jit")
    if jit is not None and code != signals.interrupt_exit_code():
        try:
            jit.wait_for_compiling()
        except KeyboardInterrupt:
            code = signals.interrupt_exit_code()
    os._exit(code)
