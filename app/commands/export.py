"""diaby export"""

from ..api import summary
from ..api.models.exporting import export
from . import helptext, options
from .helptext import Section, option
from .inputs import InstanceFiles, instance_options
from .output import Output

_EXAMPLES = {
    "The LP as published": ("diaby export counterexample.json -o model.lp",),
    "The textbook integer program of an open route": (
        "diaby export capitals.csv --start Lisbon --open --formulation reference -o route.mps",
    ),
}


@helptext.command("export", _EXAMPLES)
@options.output_options
@option(Section.MAIN, "--output", "-o", type=options.OUTPUT_FILE, required=True, help="The model: .lp or .mps.")
@options.formulation_option("paper", "compact", "reference", section=Section.MAIN)
@instance_options
def command(source: InstanceFiles, out: Output, output: str, formulation: str) -> None:
    """Write the model as an LP or MPS file, for any solver."""
    out.reserve(output, inputs=source.paths)
    instance = source.read()
    size = export(instance, output, formulation=formulation)
    out.report(
        {"file": output, "formulation": formulation, **size._asdict()},
        [f"Wrote {output}: {size.columns:,} columns and {size.rows:,} rows."],
        summary.question(instance),
    )
