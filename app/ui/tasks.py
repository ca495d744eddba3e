"""What the buttons do: each task calls the Python API, and says what to show. No widget appears here."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import Any, Literal, NamedTuple, TypeAlias

import diaby
from diaby.core.plugins.backend import Settings
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Stop, unless_stopped

from .. import registry, reports
from ..api import summary
from ..api.bounding import with_variables
from ..api.context import SolveContext, SolverConfig
from ..api.results import BoundResult, Progress, Result, Variables
from ..commands.variables import listed
from .command_line import file_stem
from .data import Data, File

_MOST_X_SHOWN = 500


@dataclass
class Job:
    """What a running task and the page share."""

    folder: Path
    stop: Event = field(default_factory=Event)
    now: Progress | None = None
    doing: str = ""

    def note(self, now: Progress) -> None:
        self.now = now


class Download(NamedTuple):
    label: str
    name: str
    write: Callable[[Path], object]  # called only if the user asks for it


Task: TypeAlias = Callable[[Job], "Answer"]


@dataclass(frozen=True)
class Answer:
    headline: str
    tone: Literal["proved", "open", "plain"]
    commands: Sequence[str]
    downloads: Sequence[Download]
    unsaved: File | None = None  # a file that the commands need
    remarks: Sequence[str] = ()
    solution: Sequence[str] = ()
    tables: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)  # by title, each with its header first
    details: Sequence[str] = ()
    draw: Callable[[], list[reports.Picture]] = list
    variables: Sequence[str] = ()
    find_variables: Task | None = None


def solve(data: Data, settings: Mapping[str, Any], certify: bool, job: Job) -> Answer:
    certificate = job.folder / f"{file_stem(data.instance.name)}.cert" if certify else None
    result = diaby.solve(data.instance, **settings, certificate=certificate, progress=job.note, stop=job.stop)
    commands = partial(data.commands, "solve", **settings, certificate=certificate and certificate.name)

    def find_variables(job: Job) -> Answer:
        with SolveContext(None, None, job.note, job.stop) as run:
            plan = SolverConfig(registry.backend("native"), "compact", "off", Settings(threads=settings.get("threads")))
            found = with_variables(result, plan, run)
            early = ["The LP was stopped early, so w and x are not its optimum."] if run.stop else []
        # A `solve` that ends at a limit has no time left for the LP.
        lines = [*commands(), data.commands("bound", show="w,x")[-1]] if result.limit else commands(show="w,x")
        again = find_variables if early else None
        return replace(_solved(data, found, settings, certificate, lines), remarks=early, find_variables=again)

    has_lp = settings.get("formulation") != "reference" and result.status != "infeasible"
    answer = _solved(data, result, settings, certificate, commands())
    return replace(answer, find_variables=find_variables if has_lp else None)


def bound(data: Data, settings: Mapping[str, Any], job: Job) -> Answer:
    settings = {name: value for name, value in settings.items() if name != "presolve"}
    result = diaby.bound(data.instance, **settings, variables=True, progress=job.note, stop=job.stop)
    headline, *remarks = summary.lp_verdict(result)
    answer = _answer(data, result, settings, headline, data.commands("bound", **settings, show="w,x"))
    remarks = remarks[: len(remarks) - len(answer.solution)]
    return replace(answer, tone="plain" if result.converged else "open", remarks=remarks)


def build_model(data: Data, settings: Mapping[str, Any], model_format: str, job: Job) -> Answer:
    path, formulation = job.folder / f"{file_stem(data.instance.name)}-model.{model_format}", _formulation(settings)
    commands = data.commands("export", **formulation, output=path.name)
    size = unless_stopped(partial(diaby.export, data.instance, path, **formulation), Stop(event=job.stop))
    if size is None:
        return Answer("No model was built, as the run was interrupted.", "open", commands, [], data.unsaved)
    headline = f"The model has {size.columns:,} columns and {size.rows:,} rows."
    return Answer(headline, "plain", commands, [written("Model", path)], data.unsaved)


def written(label: str, path: Path) -> Download:
    return Download(f"{label} ({path.suffix})", path.name, partial(shutil.copyfile, path))


def _solved(
    data: Data, result: Result, settings: Mapping[str, Any], certificate: Path | None, commands: list[str]
) -> Answer:
    answer = _answer(data, result, settings, summary.verdict(result), commands)
    report = _download("Report", data.instance, "-report.html", partial(reports.write_report, result))
    proof = [written("Certificate", certificate)] if certificate else []
    return replace(answer, tone="proved" if result.proof else "open", downloads=[*answer.downloads, report, *proof])


def _answer(
    data: Data, result: Result | BoundResult, settings: Mapping[str, Any], headline: str, commands: list[str]
) -> Answer:
    """What the answers of `solve` and `bound` have in common."""
    instance, solution, point = data.instance, result.solution, result.variables
    downloads = [] if solution is None else _solution_files(instance, solution)
    downloads += [
        _download("Model", instance, "-model.lp", partial(diaby.export, instance, **_formulation(settings))),
        _download("Data", instance, ".json", partial(diaby.write, instance)),
    ]
    if point is not None:
        downloads.append(_download("w and x", instance, "-variables.txt", partial(_write_variables, point)))
    return Answer(
        headline,
        "plain",
        commands,
        downloads,
        data.unsaved,
        solution=[] if solution is None else instance.describe(solution),
        details=summary.work(result),
        draw=partial(reports.pictures, result),
        variables=[] if point is None else _first_variables(point),
    )


def _solution_files(instance: Instance, solution: Solution) -> list[Download]:
    label, own = ("Tour", ".tour") if hasattr(instance, "legs") else ("Assignment", ".sln")
    write = partial(diaby.write_solution, instance, solution)
    return [_download(label, instance, f"-solution{suffix}", write) for suffix in (".csv", own)]


def _download(label: str, instance: Instance, ending: str, write: Callable[[Path], object]) -> Download:
    name = file_stem(instance.name) + ending
    return Download(f"{label} ({Path(name).suffix})", name, write)


def _formulation(settings: Mapping[str, Any]) -> dict[str, str]:
    return {name: value for name, value in settings.items() if name == "formulation"}


def _first_variables(point: Variables) -> list[str]:
    first = point._replace(x=point.x[:_MOST_X_SHOWN], x_values=point.x_values[:_MOST_X_SHOWN])
    rest = len(point.x) - len(first.x)
    return listed(first, ["w", "x"])[1] + [f"and {rest:,} more, in the download"] * bool(rest)


def _write_variables(point: Variables, path: Path) -> None:
    path.write_text("\n".join([*listed(point, ["w", "x"])[1], ""]))
