import re

import click

from diaby.core.errors import InputError

from ..api.exporting import model_size
from . import options
from .output import Output, columns

_TABLE_1 = "7-25"


def parse_sizes(text: str) -> list[int]:
    """Sizes and ranges of them, such as `7-14,20`."""
    sizes: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,6})(?:-([0-9]{1,6}))?\s*", part)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
            raise InputError(f"{part!r} is neither a size from 1 nor a rising range such as 7-14")
        sizes += range(int(found[1]), int(found[2] or found[1]) + 1)
    return sizes


@click.command("size")
@click.argument("sizes", nargs=-1, metavar="[N]...")
@click.option("--problem", required=True, metavar="NAME", help="tsp, tdtsp, qap, gqap or cap.")
@options.formulation_option("paper", "compact")
@options.output_options
def command(out: Output, sizes: tuple[str, ...], problem: str, formulation: str) -> None:
    """Count the model's columns and rows for N cities or facilities, or a range. The default is 7-25."""
    found = [model_size(problem, size, formulation=formulation) for size in parse_sizes(",".join(sizes) or _TABLE_1)]
    table = [("size", "columns", "rows"), *([f"{count:,}" for count in each] for each in found)]
    out.report([each._asdict() for each in found], columns(table, ">>>"))
