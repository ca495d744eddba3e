import click

from diaby.core.plugins.instance import Instance

from ..api.exporting import export
from . import options
from .output import Output


@click.command("export")
@click.option("--output", "-o", required=True, metavar="FILE", help="The model to write: .lp or .mps.")
@options.formulation_option("paper", "compact", "reference")
@options.output_options
@options.instance_argument
def command(instance: Instance, out: Output, output: str, formulation: str) -> None:
    """Write the model as an LP or MPS file, for any solver."""
    options.refuse_clashes(output)
    size = export(instance, output, formulation=formulation)
    out.report(
        {"file": output, "formulation": formulation, **size._asdict()},
        [f"Wrote {output}: {size.columns:,} columns and {size.rows:,} rows."],
        [f"{instance.name}: {instance.reading}."],
    )
