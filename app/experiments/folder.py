"""An experiment's folder. A run is done once its file stands in runs/, which is written last."""

import json
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from importlib.metadata import version
from pathlib import Path
from threading import Event
from typing import Any, Self

from filelock import FileLock, Timeout

from diaby.core.errors import InputError
from diaby.core.model.formulation import shape
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic
from diaby.core.runtime.stop import Stop
from diaby.core.runtime.text import parse_json
from diaby.core.runtime.throttle import Throttle

from .. import registry
from ..api import files
from ..api.exporting import export
from ..api.solutions import write_solution
from .design import Design
from .rows import Row, as_csv, run_name
from .trial import Trial

FORMAT = 1

_RECORD, _LOCK = "experiment.json", ".lock"
_DRAFT = re.compile(r"\.[0-9a-f]{12}\.\w+")  # what a kill leaves of an atomic write
_OFTEN_UP_TO = 200  # rows; a longer results.csv is not rewritten after every run


class Folder:
    def __init__(self, path: Path, design: Design) -> None:
        self.path, self.design, self._pacing = path, design, Throttle(Stop())
        if not (path / _RECORD).exists():
            _write_json(path / _RECORD, {"format": FORMAT, **design.record, "versions": _versions(design)})
        self.record = _read_json(path / _RECORD)
        self._refuse_other_settings()
        self._names = [run_name(case.row.instance, backend) for case, backend in design.runs]
        found = {name: path / "runs" / f"{name}.json" for name in self._names}
        self._done = {name: _read_row(file, name) for name, file in found.items() if file.exists()}

    @classmethod
    @contextmanager
    def opened(cls, folder: str | os.PathLike[str], design: Design) -> Iterator[Self]:
        """Begin or resume. The system lifts the lock however the process ends."""
        path = Path(folder)
        try:
            path.mkdir(parents=True, exist_ok=True)
            held = {each.name for each in path.iterdir() if each.name != _LOCK and not _DRAFT.fullmatch(each.name)}
            if _RECORD in held:
                _check_format(path)
            elif held:
                raise InputError(f"{path}: it holds other files, and no experiment; choose a new or empty folder")
            lock = FileLock(path / _LOCK).acquire(timeout=0)
        except Timeout:
            raise InputError(f"{path}: another run is using this folder; wait for it, or choose another") from None
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{path}: cannot write: {cause}") from None
        with lock:
            opened = cls(path, design)
            for draft in (*path.glob(".*"), *path.glob("*/.*")):
                if _DRAFT.fullmatch(draft.name):
                    draft.unlink()
            yield opened

    @property
    def rows(self) -> list[Row]:
        """In the order of the design, whatever the order in which they were done."""
        return [self._done[name] for name in self._names if name in self._done]

    def missing(self, stop: Event) -> Iterator[Trial]:
        """The runs still to do, each with its instance saved, and its model too if that is all there is to do."""
        for (case, backend), name in zip(self.design.runs, self._names, strict=True):
            if stop.is_set():
                return
            if name in self._done:
                continue
            trial = Trial(replace(case.row, backend=backend))
            with trial.step("instance"):
                trial.instance = case.load()
            if (instance := trial.instance) is not None:
                trial.record(name=instance.name)
                if instance.levels >= SMALLEST_MODEL:
                    trial.record(**dict(zip(("columns", "rows"), shape("paper", instance.levels), strict=True)))
                self._save(trial, instance, "instances")
                if self.design.model_suffix:
                    self._write_model(trial, instance, self.design.model_suffix)
                else:
                    trial.procedure = self.design.procedure
            yield trial

    def keep(self, trial: Trial) -> None:
        if trial.instance is not None and trial.solution is not None:
            suffix = ".tour" if hasattr(trial.instance, "legs") else ".sln"
            write_solution(trial.instance, trial.solution, self._place("solutions", trial.row.run + suffix))
        if trial.instance is not None and trial.row.exact == "no":
            self._save(trial, trial.instance, "counterexamples")
        _write_json(self._place("runs", f"{trial.row.run}.json"), asdict(trial.row))
        self._done[trial.row.run] = trial.row
        if len(self._done) <= _OFTEN_UP_TO or self._pacing.is_due():
            with self._pacing:
                self.write_results()

    def write_results(self) -> None:
        atomic.write_bytes(self.path / "results.csv", as_csv(self.rows))

    def _save(self, trial: Trial, instance: Instance, part: str) -> None:
        if suffix := self.design.instance_suffix:
            try:
                files.write(instance, self._place(part, trial.row.instance + suffix))
            except InputError as error:  # a full disk is another error, and ends the experiment
                trial.note(f"not saved: {error}")

    def _write_model(self, trial: Trial, instance: Instance, suffix: str) -> None:
        with trial.step("model"):
            path = self._place("models", trial.row.instance + suffix)
            _, columns, rows = export(instance, path, formulation=self.design.procedure.formulation)
            trial.record(status="written", model_columns=columns, model_rows=rows)

    def _place(self, part: str, name: str) -> Path:
        try:
            (self.path / part).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path / part}: cannot write: {error.strerror}") from None
        return self.path / part / name

    def _refuse_other_settings(self) -> None:
        for part, wanted in self.design.record.items():
            held = self.record[part]
            for key in (key for key in wanted | held if wanted.get(key) != held.get(key)):
                was, now = (json.dumps(each.get(key)) for each in (held, wanted))
                raise InputError(
                    f"{self.path}: it holds another experiment, in which {key} is {was}, not {now}; "
                    "give the same settings to resume it, or choose another folder"
                )


def _check_format(path: Path) -> None:
    record = _read_json(path / _RECORD)
    if isinstance(record.get("format"), int) and record["format"] > FORMAT:
        raise InputError(f"{path}: its format is {record['format']}, but this diaby reads {FORMAT}; upgrade diaby")
    parts = (record.get(part) for part in ("settings", "instances", "versions"))
    if record.get("format") != FORMAT or not all(isinstance(part, dict) for part in parts):
        raise InputError(f"{path / _RECORD}: it is not the record of an experiment; choose a new or empty folder")


def _versions(design: Design) -> dict[str, Any]:
    solvers = {name: registry.availability(registry.backend(name)).version for name in filter(None, design.backends)}
    packages = {name: version(name) for name in ("diaby", "numpy", "scipy")}
    return packages | solvers | {"python": platform.python_version(), "platform": platform.platform()}


def _read_row(path: Path, name: str) -> Row:
    try:
        row = Row(**_read_json(path))
    except (InputError, TypeError):
        row = None
    if row is None or row.run != name:
        raise InputError(f"{path}: it is damaged; delete it, and that run is done again")
    return row


def _read_json(path: Path) -> dict[str, Any]:
    source = files.open_source(path)
    with source.blamed():
        document = parse_json(source.text)
    return document if isinstance(document, dict) else {}


def _write_json(path: Path, document: dict[str, Any]) -> None:
    atomic.write_bytes(path, (json.dumps(document, indent=1) + "\n").encode())
