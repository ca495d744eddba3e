"""The command line. Each command is a module, imported only when it is run."""

import gc
import os
import sys
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from diaby.core.errors import DiabyError, InputError
from diaby.core.runtime.text import printable

STARTED = time.monotonic()

_COMMANDS = {
    "solve": "Find a proven optimum, or the best solution and bound at a limit.",
    "bound": "Solve the paper's LP alone.",
    "verify": "Check a solution or a certificate.",
    "export": "Write the model as an LP or MPS file.",
    "convert": "Write an instance in another format.",
    "generate": "Write a random instance.",
    "size": "Count the model's columns and rows.",
    "experiment": "Run many instances and keep the results.",
    "plugins": "List the backends, problems and formats.",
    "ui": "Open a page in the browser that does all this.",
}


def complain(message: str, kind: str = "error") -> None:
    with suppress(OSError):
        print(f"diaby: {kind}: {printable(message)}", file=sys.stderr, flush=True)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: complain(str(message), "warning")
                return super().invoke(ctx)
        except DiabyError as error:
            complain(str(error))
            ctx.exit(2 if isinstance(error, InputError) else 3)
        except MemoryError:
            complain("memory ran out; a smaller instance needs less")
            ctx.exit(3)
        except KeyboardInterrupt:
            complain("interrupted")
            ctx.exit(130)


@click.group("diaby", _Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="diaby")
def cli() -> None:
    """Solve tours and assignment problems, with proof, through the linear program of Diaby, Karwan and Sun."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # we use no BLAS, and its threads slow the start
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    try:
        cli()
    except SystemExit as end:
        if sys.argv[1:2] in (["solve"], ["bound"]) and isinstance(end.code, int):
            os._exit(end.code)  # all is written, and a sweep that a limit cut short need not be waited for
        raise
