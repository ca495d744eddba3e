"""The tasks for one instance: solve it, solve its LP alone, or write its model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import diaby
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.stop import Stop, unless_stopped

from ... import reports
from ...api import summary
from ...api.results import BoundResult, Result, Variables
from ...commands.variables import listed
from ...reports import wording
from .answer import Answer, Download, Job
from .command_line import file_stem
from .data import Data
from .settings import PickedSettings

MOST_LEVELS_FOR_THE_LP = 30
"""Beyond this the LP takes many gigabytes and a proof is rare, so the page offers neither unasked."""

_MOST_X_SHOWN = 500  # a fractional point may have millions
_NOT_FOR_THE_LP = ("presolve", "best")


def solve(data: Data, settings: PickedSettings, job: Job) -> Answer:
    """The work of `diaby solve`."""
    instance = data.instance
    keywords = settings.keywords()
    certificate_name = f"{file_stem(instance.name)}.cert" if settings.certify else None
    certificate = job.folder / certificate_name if certificate_name else None
    _announce(job, "Solving…", f"Best {wording.objective_word(instance)}", instance)
    result = diaby.solve(instance, **keywords, certificate=certificate, progress=job.note, stop=job.stop)

    commands = [*data.made_by, data.command("solve", **keywords, certificate=certificate_name)]
    proofs = []
    if certificate and not result.certificate_error:
        proofs.append(Download.of_file("Certificate", certificate))

    def find_variables(job: Job) -> Answer:
        """The proof seldom solves the LP to its end, so that is a step of its own."""
        threads = keywords.get("threads")
        _announce(job, "Solving the LP…", "LP value", instance)
        lp = diaby.bound(instance, threads=threads, variables=True, progress=job.note, stop=job.stop)
        if not lp.converged:
            return replace(answer, remarks=[*answer.remarks, "The LP was stopped before it had found w and x."])
        both_commands = [*commands, data.command("bound", threads=threads, show="w,x")]
        return _solved(data, replace(result, variables=lp.variables), settings, both_commands, proofs)

    answer = _solved(data, result, settings, commands, proofs)
    if instance.levels <= MOST_LEVELS_FOR_THE_LP and result.status != "infeasible":
        answer = replace(answer, find_variables=find_variables)
    return answer


def bound(data: Data, settings: PickedSettings, job: Job) -> Answer:
    """The work of `diaby bound`."""
    keywords = settings.keywords(without=_NOT_FOR_THE_LP)
    _announce(job, "Solving the LP…", "LP value", data.instance)
    result = diaby.bound(data.instance, **keywords, variables=True, progress=job.note, stop=job.stop)
    commands = [*data.made_by, data.command("bound", **keywords, show="w,x")]
    answer = _common_parts(data, result, settings, commands)
    headline, remarks = wording.lp_verdict(result)
    return replace(
        answer,
        headline=headline,
        tone="plain" if result.converged else "open",
        remarks=[*remarks, *answer.remarks],
    )


def build_model(data: Data, settings: PickedSettings, job: Job) -> Answer:
    """The work of `diaby export`."""
    formulation = _formulation(settings)
    path = job.folder / f"{file_stem(data.instance.name)}-model.{settings.model_format}"
    job.doing = "Building the model…"
    size = unless_stopped(partial(diaby.export, data.instance, path, **formulation), Stop(event=job.stop))
    stopped = Answer(
        headline="No model was built, as the run was interrupted.",
        tone="open",
        remarks=data.cautions,
        rules=data.instance.describe_rules(),
        commands=[*data.made_by, data.command("export", **formulation, output=path.name)],
        unsaved=data.unsaved,
    )
    if size is None:
        return stopped
    headline = f"The model has {size.columns:,} columns and {size.rows:,} rows."
    return replace(stopped, headline=headline, tone="plain", downloads=[Download.of_file("Model", path)])


def _announce(job: Job, doing: str, objective_name: str, instance: Instance) -> None:
    job.doing = doing
    job.objective_name = objective_name
    job.bound_name = wording.bound_word(instance).capitalize()
    job.sign = instance.sign


def _solved(
    data: Data, result: Result, settings: PickedSettings, commands: Sequence[str], proofs: Sequence[Download]
) -> Answer:
    answer = _common_parts(data, result, settings, commands)
    report = _download("Report", data.instance, "-report.html", partial(reports.write_report, result))
    remarks = list(answer.remarks)
    if result.certificate_error:
        remarks.append(f"The certificate was not written: {result.certificate_error}")
    return replace(
        answer,
        headline=summary.verdict(result),
        tone="proved" if result.proof else "open",
        remarks=remarks,
        tables=wording.alternatives_tables(result, asked=settings.fields.get("best") or 1),
        downloads=[*answer.downloads, report, *proofs],
    )


def _common_parts(
    data: Data, result: Result | BoundResult, settings: PickedSettings, commands: Sequence[str]
) -> Answer:
    """What the answers of `solve` and `bound` share: everything but the verdict."""
    return Answer(
        headline="",
        tone="plain",
        remarks=data.cautions,
        solution=wording.solution_lines(result),
        rules=data.instance.describe_rules(),
        details=wording.work(result),
        downloads=_downloads(result, settings),
        draw=lambda width: reports.pictures(result, width=width),
        variables=[] if result.variables is None else _first_variables(result.variables),
        commands=commands,
        unsaved=data.unsaved,
    )


def _downloads(result: Result | BoundResult, settings: PickedSettings) -> list[Download]:
    instance = result.instance
    downloads = []
    if result.solution is not None:
        write_solution = partial(diaby.write_solution, instance, result.solution)
        what = "Tour" if instance.is_tour else "Assignment"
        for suffix in (".csv", ".tour" if instance.is_tour else ".sln"):
            downloads.append(_download(what, instance, f"-solution{suffix}", write_solution))

    formulation = settings.fields.get("formulation")
    lp_is_small = instance.levels <= MOST_LEVELS_FOR_THE_LP
    has_a_model = formulation == "reference" or (formulation != "subtour" and lp_is_small)
    if has_a_model:
        export = partial(diaby.export, instance, **_formulation(settings))
        downloads.append(_download("Model", instance, "-model.lp", export))
    downloads.append(_download("Data", instance, ".json", partial(diaby.write, instance)))
    if result.variables is not None:
        downloads.append(_download("w and x", instance, "-variables.txt", partial(_write_variables, result.variables)))
    return downloads


def _download(what: str, instance: Instance, ending: str, write: Callable[[Path], object]) -> Download:
    return Download(what, file_stem(instance.name) + ending, write)


def _formulation(settings: PickedSettings) -> dict[str, str]:
    """The one setting that `export` takes, if it was set."""
    formulation = settings.fields.get("formulation")
    return {"formulation": formulation} if formulation else {}


def _variable_lines(point: Variables) -> list[str]:
    _, lines = listed(point, ["w", "x"])
    return lines


def _first_variables(point: Variables) -> list[str]:
    first = point._replace(x=point.x[:_MOST_X_SHOWN], x_values=point.x_values[:_MOST_X_SHOWN])
    lines = _variable_lines(first)
    if len(point.x) > _MOST_X_SHOWN:
        lines.append(f"and {len(point.x) - _MOST_X_SHOWN:,} more, in the download")
    return lines


def _write_variables(point: Variables, path: Path) -> None:
    path.write_text("\n".join(_variable_lines(point)) + "\n")
