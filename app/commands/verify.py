"""diaby verify"""

from dataclasses import asdict

import click

from diaby.core.plugins.instance import Instance

from ..api import summary
from ..api.results import CertificateVerdict
from ..api.solutions import Verdict, verify_solution
from ..api.verifying import verify_certificate
from . import helptext, options
from .helptext import Section, option
from .inputs import InstanceFiles, instance_options
from .options import INPUT_FILE
from .output import Output, finish

_EXAMPLES = {
    "Price a solution": ("diaby solve workshop.dat -o best.sln", "diaby verify workshop.dat --solution best.sln"),
    "Check a proof, under the rules that it was made with": (
        "diaby solve workshop.dat --fix 1 4 --certificate proof.cert",
        "diaby verify workshop.dat --fix 1 4 --certificate proof.cert",
    ),
}


@helptext.command("verify", _EXAMPLES)
@options.output_options
@option(Section.MAIN, "--solution", type=INPUT_FILE, help="Price this tour or layout, and check the cost it states.")
@option(Section.MAIN, "--certificate", type=INPUT_FILE, help="Check this proof, in exact arithmetic.")
@instance_options
def command(source: InstanceFiles, out: Output, solution: str | None, certificate: str | None) -> None:
    """Check a solution or a certificate against an instance. No solver is involved."""
    verdict: Verdict | CertificateVerdict
    if solution and not certificate:
        instance = source.read()
        verdict = verify_solution(instance, solution)
        lines = _solution_lines(instance, verdict)
    elif certificate and not solution:
        instance = source.read()
        verdict = verify_certificate(instance, certificate)
        lines = [summary.certificate_verdict(instance, verdict)]
    else:
        raise click.UsageError("give either --solution or --certificate")
    document = asdict(verdict)
    if verdict.solution is not None:
        document["solution"] = [entry + 1 for entry in verdict.solution]
    out.report(document, lines, ["", *summary.question(instance)])
    finish(has_answer=verdict.valid)


def _solution_lines(instance: Instance, verdict: Verdict) -> list[str]:
    price = f"the solution {summary.words_for(instance).verb} {summary.number(verdict.objective)}"
    if not verdict.valid:
        headline = "Rejected."
    elif verdict.stated is None:
        headline = f"Valid: {price}."
    else:
        headline = f"Valid: {price}, as the file states."
    return [headline, *(f"{note[0].upper()}{note[1:]}." for note in verdict.notes)]
