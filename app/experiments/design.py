"""What an experiment is to do, checked before anything is written."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from hashlib import sha256
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self

from diaby.core.errors import InputError, SolverError, UnavailableError
from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.backend import Settings
from diaby.core.plugins.instance import Instance

from .. import registry
from ..api import files
from ..api.bounding import bound
from ..api.context import SolveContext, SolverConfig, check_choice
from .rows import Row

_MOST_INSTANCES = 100_000


class Case(NamedTuple):
    """An instance that has yet to be made or read, with the start of its rows."""

    row: Row
    load: Callable[[], Instance]
    origin: dict[str, Any]  # what tells it from any other


class Procedure(NamedTuple):
    """How each instance is solved. It can be sent to another machine."""

    formulation: str
    presolve: str
    settings: Settings
    reference: bool


@dataclass(frozen=True)
class Design:
    cases: Sequence[Case]
    source: Mapping[str, Any]  # the arguments that the cases came from
    backends: Sequence[str | None]  # a lone None, if the models are only written
    procedure: Procedure
    instance_suffix: str | None
    model_suffix: str | None

    @classmethod
    def checked(
        cls,
        cases: Sequence[Case],
        source: Mapping[str, Any],
        backends: Sequence[str],
        procedure: Procedure,
        instance_format: str,
        model_format: str | None,
    ) -> Self:
        """A mistake found later would leave a folder that refuses the corrected settings."""
        if not cases:
            raise InputError("give either instance files, or --problem and --sizes")
        SolveContext(procedure.settings.time_limit, None, None, None)
        suffix = None if instance_format == "none" else f".{instance_format.lstrip('.').lower()}"
        if suffix:
            _rehearse_saving(cases, suffix)
        if model_format is not None:
            check_choice("model format", model_format, ("lp", "mps"))
            check_choice("formulation", procedure.formulation, (*FORMULATIONS, "reference"))
            return cls(cases, source, [None], procedure, suffix, f".{model_format}")
        if procedure.formulation == "reference":
            raise InputError("an experiment solves the compact or paper formulation; --reference adds the other")
        if not backends:
            raise InputError("an experiment needs a backend")
        chosen = {backend.name: backend for backend in map(registry.backend, backends)}
        for backend in chosen.values():
            SolverConfig(backend, procedure.formulation, procedure.presolve, procedure.settings)
            _rehearse_options(backend.name, procedure.settings)
        return cls(cases, source, list(chosen), procedure, suffix, None)

    @cached_property
    def runs(self) -> list[tuple[Case, str | None]]:
        return [(case, backend) for case in self.cases for backend in self.backends]

    @cached_property
    def record(self) -> dict[str, Any]:
        """All that must be the same for a folder to be resumed, as JSON holds it."""
        formulation, presolve, solver, reference = self.procedure
        settings = {
            **{key: _given(value) for key, value in self.source.items()},
            "sizes": sorted({case.row.size for case in self.cases}),
            "backends": list(filter(None, self.backends)),
            "formulation": formulation,
            "presolve": presolve,
            **{
                key: _given(getattr(solver, key)) for key in ("method", "crossover", "options", "time_limit", "threads")
            },
            "reference": reference,
            "instance_format": self.instance_suffix,
            "model_format": self.model_suffix,
        }
        record = {"settings": settings, "instances": {case.row.instance: case.origin for case in self.cases}}
        text = json.dumps(record, default=lambda value: value.tolist() if hasattr(value, "tolist") else list(value))
        return json.loads(text, parse_constant=str)


def generated(
    problem: str | None, sizes: Sequence[int], replications: int, seed: int, options: Mapping[str, Any]
) -> Iterator[Case]:
    if not sizes:
        if options or replications != 1:
            raise InputError("--replications and the generator's options need --sizes")
        return
    if problem is None:
        raise InputError("--sizes needs --problem")
    for name, value, least in [
        ("the seed", seed, 0),
        ("replications", replications, 1),
        *(("a size", n, 1) for n in sizes),
    ]:
        if not isinstance(value, Integral) or value < least:
            raise InputError(f"{name} must be a whole number from {least}, not {value!r}")
    if len(set(sizes)) * replications > _MOST_INSTANCES:
        raise InputError(f"an experiment takes at most {_MOST_INSTANCES:,} instances")
    files.generate(problem, min(sizes), 0, **options)  # which checks the options
    for size in sorted(set(map(int, sizes))):
        for replication in range(1, replications + 1):
            own = int(sha256(f"{seed} {size} {replication}".encode()).hexdigest()[:8], 16)
            row = Row(
                instance=f"{problem}{size}-{replication}", problem=problem, size=size, replication=replication, seed=own
            )
            yield Case(row, partial(files.generate, problem, size, own, **options), {"seed": own})


def from_files(paths: Sequence[str], problem: str | None, options: Mapping[str, Any]) -> Iterator[Case]:
    if not paths and (given := _given(options)):
        raise InputError(f"--{next(iter(given))} applies only to instance files")
    for number, path in enumerate(paths, 1):
        source = files.open_source(path)
        load = partial(files.read_bytes, source.content, path, problem=problem, **options)
        instance = load()
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", source.stem)[:60]  # safe in a path and in a link
        row = Row(instance=f"{number}-{stem}", problem=instance.problem, size=instance.size)
        yield Case(row, load, {"file": Path(path).name, "sha256": sha256(source.content).hexdigest()})


def _given(value: Any) -> Any:
    """Options as they were given: an empty set of them is the same as none."""
    if isinstance(value, Mapping):
        return {key: each for key, each in value.items() if each is not None} or None
    return value


def _rehearse_options(backend: str, settings: Settings) -> None:
    """Only a solve tells whether a solver takes its options. Any other failure is left for the rows."""
    if settings.options or settings.crossover is not None:
        how = {key: getattr(settings, key) for key in ("method", "crossover", "options")}
        with suppress(SolverError, UnavailableError):
            if bound(files.generate("qap", SMALLEST_MODEL), backend=backend, **how).limit == "interrupt":
                raise KeyboardInterrupt


def _rehearse_saving(cases: Sequence[Case], suffix: str) -> None:
    """One generated instance stands for the others."""
    if suffix.removesuffix(".gz") not in files.writable_extensions():
        choices = ", ".join(each[1:] for each in files.writable_extensions())
        raise InputError(f"there is no instance format {suffix[1:]!r}; choose from {choices}, or none")
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        for case in (case for case in cases if case is cases[0] or case.row.seed is None):
            try:
                files.write(case.load(), Path(scratch, case.row.instance + suffix))
            except InputError as error:
                raise InputError(f"--instance-format: {str(error).removeprefix(scratch)[1:]}") from None
