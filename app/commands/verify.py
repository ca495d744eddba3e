from dataclasses import asdict

import click

from diaby.core.plugins.instance import Instance

from ..api.results import CertificateVerdict
from ..api.solutions import Verdict, verify_solution
from ..api.summary import number
from ..api.verifying import verify_certificate
from . import options
from .output import Output


@click.command("verify")
@click.option("--solution", metavar="FILE", help="Price this tour or assignment, and check the cost that it states.")
@click.option("--certificate", metavar="FILE", help="Check this proof, in exact arithmetic.")
@options.output_options
@options.instance_argument
def command(instance: Instance, out: Output, solution: str | None, certificate: str | None) -> None:
    """Check a solution or a certificate against an instance. No solver is involved."""
    verdict: Verdict | CertificateVerdict
    if solution and not certificate:
        verdict = verify_solution(instance, solution)
        lines = _priced(verdict)
    elif certificate and not solution:
        verdict = verify_certificate(instance, certificate)
        lines = [_proved(verdict)]
    else:
        raise click.UsageError("give either --solution or --certificate")
    document = asdict(verdict) | {"solution": verdict.solution and [entry + 1 for entry in verdict.solution]}
    out.report(document, lines, ["", f"{instance.name}: {instance.reading}."])
    raise click.exceptions.Exit(int(not verdict.valid))


def _priced(verdict: Verdict) -> list[str]:
    stated = ", as the file states" * (verdict.stated is not None)
    head = f"Valid: the solution costs {number(verdict.objective)}{stated}." if verdict.valid else "Rejected."
    return [head, *(f"{note[0].upper()}{note[1:]}." for note in verdict.notes)]


def _proved(verdict: CertificateVerdict) -> str:
    if not verdict.valid:
        return f"Rejected: {verdict.reason}."
    cost, bound = number(verdict.objective), f"no solution costs less than {number(verdict.bound)}"
    return {
        "optimal": f"Valid: a solution of cost {cost} is optimal; {bound}.",
        "feasible": f"Valid: a solution costs {cost}, and {bound}.",
        "infeasible": "Valid: no solution exists.",
    }.get(verdict.status or "", f"Valid: {bound}.")
