"""diaby convert"""

import warnings

import click

from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable

from ..api import files
from .options import instance_argument, output_options, refuse_clashes
from .output import Output

target_option = click.option(
    "-o",
    "--output",
    "target",
    required=True,
    metavar="OUT",
    help=f"The file to write: {', '.join(files.writable_extensions())}, each with or without .gz after it.",
)


def save(instance: Instance, target: str, out: Output) -> None:
    """Write the instance and say so."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        files.write(instance, target)
    notes = [str(warning.message) for warning in caught]
    document = {"problem": instance.problem, "name": instance.name, "size": instance.size, "file": target}
    lines = [f"Wrote {instance.name}, a {instance.problem} of size {instance.size}, to {target}", *notes]
    out.report(document | {"reading": instance.reading, "notes": notes}, [printable(line) for line in lines])


@click.command("convert")
@instance_argument
@target_option
@output_options
def command(instance: Instance, target: str, out: Output) -> None:
    """Write an instance in another format.

    The extension of OUT names the format. One that cannot hold every cost is refused.
    """
    refuse_clashes(target)
    save(instance, target, out)
