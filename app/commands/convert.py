"""diaby convert"""

import warnings

from diaby.core.plugins.instance import Instance

from ..api import files, summary
from . import helptext, options
from .helptext import Section, option
from .inputs import InstanceFiles, instance_options
from .output import Output

_EXAMPLES = {
    "See in a spreadsheet how a file was read": ("diaby convert workshop.dat -o workshop.csv",),
    "Keep an instance together with its rules": ("diaby convert capitals.csv --start Lisbon --open -o route.json",),
}

target_option = option(
    Section.MAIN,
    "--output",
    "-o",
    "target",
    type=options.OUTPUT_FILE,
    required=True,
    metavar="OUT",
    help=f"The file to write: {', '.join(files.writable_extensions())}, each with or without .gz after it.",
)


@helptext.command("convert", _EXAMPLES)
@options.output_options
@target_option
@instance_options
def command(source: InstanceFiles, target: str, out: Output) -> None:
    """Write an instance in another format.

    The extension of OUT names the format. One that cannot hold every cost and every rule is refused.
    """
    out.reserve(target, inputs=source.paths)
    instance = source.read()
    save(instance, target, out, details=summary.question(instance))


def save(instance: Instance, target: str, out: Output, details: list[str]) -> None:
    """Write the instance and say so, with a note on anything that the format has no place for."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        files.write(instance, target)
    notes = [str(warning.message) for warning in caught]
    document = {
        "problem": instance.problem,
        "name": instance.name,
        "size": instance.size,
        "file": target,
        "reading": instance.reading,
        "notes": notes,
    }
    headline = f"Wrote {instance.name}, a {instance.problem} of size {instance.size}, to {target}"
    out.report(document, [headline, *notes], details)
