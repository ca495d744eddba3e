"""What an experiment is to do, checked before anything is written.

A mistake that was found later would leave a folder behind that refuses the corrected settings.
"""

import json
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self

import numpy as np

from diaby.core.errors import InputError, SolverError, UnavailableError
from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.backend import Backend, Settings

from ..api import files
from ..api.bounding import bound
from ..api.config import SolverConfig, check_choice
from ..api.context import checked_time_limit
from .cases import Case, Sources
from .rows import run_name


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """How each instance is solved, in the arguments of `solve`. It can be sent to another machine."""

    formulation: str
    presolve: str
    method: str | None
    crossover: bool | None
    options: Mapping[str, object] | None
    threads: int | None
    verbose: bool
    time_limit: float | None
    reference: bool

    def lp_keywords(self) -> dict[str, Any]:
        """The arguments that `solve`, `bound` and `SolverConfig.of` share."""
        return {
            "formulation": self.formulation,
            "method": self.method,
            "crossover": self.crossover,
            "options": self.options,
            "threads": self.threads,
            "verbose": self.verbose,
        }


class Run(NamedTuple):
    """One instance on one backend, or on none if its model is only written."""

    case: Case
    backend: Backend | None

    @property
    def backend_name(self) -> str | None:
        return None if self.backend is None else self.backend.name

    @property
    def name(self) -> str:
        return run_name(self.case.row.instance, self.backend_name)


@dataclass(frozen=True, kw_only=True)
class Design:
    """All the runs of an experiment. It has either backends, or a suffix for the models that it only writes."""

    sources: Sources
    cases: Sequence[Case]
    procedure: Procedure
    instance_suffix: str | None
    backends: Sequence[Backend] = ()
    model_suffix: str | None = None

    @classmethod
    def for_solving(
        cls, sources: Sources, procedure: Procedure, instance_format: str, backends: Sequence[str | Backend]
    ) -> Self:
        """A checked design that solves each instance on each backend."""
        cases, suffix = _checked_cases(sources, procedure, instance_format)
        if procedure.formulation == "reference":
            raise InputError("an experiment solves the compact or paper formulation; --reference adds the other")
        check_choice("formulation", procedure.formulation, FORMULATIONS)
        chosen = _checked_backends(backends, procedure)
        return cls(sources=sources, cases=cases, procedure=procedure, instance_suffix=suffix, backends=chosen)

    @classmethod
    def for_models(cls, sources: Sources, procedure: Procedure, instance_format: str, model_format: str) -> Self:
        """A checked design that writes each instance's model, and solves nothing."""
        cases, suffix = _checked_cases(sources, procedure, instance_format)
        check_choice("model format", model_format, ("lp", "mps"))
        check_choice("formulation", procedure.formulation, (*FORMULATIONS, "reference"))
        return cls(
            sources=sources, cases=cases, procedure=procedure, instance_suffix=suffix, model_suffix=f".{model_format}"
        )

    @cached_property
    def runs(self) -> list[Run]:
        """The runs in the order of results.csv."""
        if self.model_suffix:
            return [Run(case, None) for case in self.cases]
        return [Run(case, backend) for case in self.cases for backend in self.backends]

    @cached_property
    def record(self) -> dict[str, Any]:
        """All that must be the same for a folder to be resumed, as JSON holds it."""
        sources = self.sources
        procedure = self.procedure
        settings = {
            "problem": sources.problem,
            "replications": sources.replications,
            "seed": sources.seed,
            "generator": _given(sources.generator),
            "reading": _given(sources.reading),
            "sizes": sorted({case.row.size for case in self.cases}),
            "backends": [backend.name for backend in self.backends],
            "formulation": procedure.formulation,
            "presolve": procedure.presolve,
            "method": procedure.method,
            "crossover": procedure.crossover,
            "options": _given(Settings(options=procedure.options or {}).options),  # as the backend gets them
            "time_limit": procedure.time_limit,
            "threads": procedure.threads,
            "reference": procedure.reference,
            "instance_format": self.instance_suffix,
            "model_format": self.model_suffix,
        }
        instances = {case.row.instance: case.origin for case in self.cases}
        text = json.dumps({"settings": settings, "instances": instances}, default=_plain)
        return json.loads(text, parse_constant=str)  # JSON has no infinity, so it is kept as a word


def _given(options: Mapping[str, Any]) -> dict[str, Any] | None:
    """The options that have a value. An empty set of them is the same as none."""
    return {name: value for name, value in options.items() if value is not None} or None


def _plain(value: Any) -> Any:
    """A NumPy value or a collection, as JSON can hold it."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else list(value)


def _checked_cases(sources: Sources, procedure: Procedure, instance_format: str) -> tuple[list[Case], str | None]:
    """The cases, and the suffix under which they are known to be saveable."""
    cases = list(sources.cases())
    if not cases:
        raise InputError("give either instance files, or --problem and --sizes")
    checked_time_limit(procedure.time_limit)
    if instance_format == "none":
        return cases, None
    suffix = "." + instance_format.lstrip(".").lower()
    _rehearse_saving(cases, suffix)
    return cases, suffix


def _checked_backends(choices: Sequence[str | Backend], procedure: Procedure) -> list[Backend]:
    """The backends, each once, if all can run with these settings."""
    if not choices:
        raise InputError("an experiment needs a backend")
    by_file_name: dict[str, Backend] = {}
    for choice in choices:
        backend = SolverConfig.of(choice, presolve=procedure.presolve, **procedure.lp_keywords()).backend
        if by_file_name.setdefault(run_name("", backend.name), backend) is not backend:
            raise InputError(f"two backends are called {backend.name}; their rows need different names")
    for backend in by_file_name.values():
        _rehearse_options(backend, procedure)
    return list(by_file_name.values())


def _rehearse_options(backend: Backend, procedure: Procedure) -> None:
    """Only a solve tells whether a solver takes its options. Any other failure is left for the rows."""
    if not procedure.options and procedure.crossover is None:
        return
    tiny = files.generate("qap", SMALLEST_MODEL)
    with suppress(SolverError, UnavailableError):
        lp = bound(
            tiny, backend=backend, method=procedure.method, crossover=procedure.crossover, options=procedure.options
        )
        if lp.limit == "interrupt":
            raise KeyboardInterrupt


def _rehearse_saving(cases: Sequence[Case], suffix: str) -> None:
    """Save the instance of each file, and one generated instance to stand for the others."""
    extensions = files.writable_extensions()
    if suffix.removesuffix(".gz") not in extensions:
        choices = ", ".join(extension.removeprefix(".") for extension in extensions)
        raise InputError(f"there is no instance format {suffix[1:]!r}; choose from {choices}, or none")
    samples = [case for case in cases if case is cases[0] or case.row.seed is None]
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        for case in samples:
            try:
                files.write(case.load(), Path(scratch, case.row.instance + suffix))
            except InputError as error:
                cause = str(error).removeprefix(scratch).lstrip("/\\")
                raise InputError(f"--instance-format: {cause}; with none, the instances are not saved") from None
