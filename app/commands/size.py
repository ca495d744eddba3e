"""diaby size"""

import re

import click

from diaby.core.errors import InputError

from ..api.models.exporting import model_size
from . import helptext, options
from .helptext import Section
from .output import Output, columns

_EXAMPLES = {
    "The paper's Table 1": ("diaby size --problem tsp",),
    "Layouts of 12, and of 20 to 25": ("diaby size --problem qap 12 20-25",),
}
_SIZES_IN_THE_PAPER = "7-25"
_SIZE_OR_RANGE = re.compile(r"\s*(?P<first>[0-9]{1,6})(?:-(?P<last>[0-9]{1,6}))?\s*")


def parse_sizes(text: str) -> list[int]:
    """Sizes and ranges of them, such as `7-14,20`."""
    return [size for part in text.split(",") for size in _parse_range(part)]


def _parse_range(text: str) -> range:
    if found := _SIZE_OR_RANGE.fullmatch(text):
        first = int(found["first"])
        last = int(found["last"] or first)
        if 1 <= first <= last:
            return range(first, last + 1)
    raise InputError(f"{text!r} is neither a size from 1 nor a rising range such as 7-14")


@helptext.command("size", _EXAMPLES)
@options.output_options
@click.argument("sizes", nargs=-1, metavar="[N]...")
@options.problem_option("The kind of instance", required=True)
@options.formulation_option("paper", "compact", section=Section.MAIN)
def command(out: Output, sizes: tuple[str, ...], problem: str, formulation: str) -> None:
    """Count the model's columns and rows for N cities or facilities, or a range. The default is 7-25."""
    wanted = parse_sizes(",".join(sizes) or _SIZES_IN_THE_PAPER)
    models = [model_size(problem, size, formulation=formulation) for size in wanted]
    rows = [[f"{count:,}" for count in model] for model in models]
    out.report([model._asdict() for model in models], columns([["size", "columns", "rows"], *rows], ">>>"))
