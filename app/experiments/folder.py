"""An experiment's folder. A run is done once its file stands in runs/, which is written last."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Self

from filelock import FileLock, Timeout

from diaby.core.errors import InputError
from diaby.core.model.formulation import shape
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic
from diaby.core.runtime.stop import Stop
from diaby.core.runtime.throttle import Throttle

from ..api import files
from ..api.models.exporting import export
from ..api.solutions import write_solution
from . import records
from .design import Design, Run
from .rows import Row, as_csv
from .trial import Trial, Work

_log = logging.getLogger("diaby")

_LOCK_NAME = ".lock"
_DRAFT_NAME = re.compile(r"\.[0-9a-f]{12}\.\w+")  # what a kill leaves of an atomic write
_ROWS_QUICK_TO_WRITE = 200  # a longer results.csv is rewritten now and then, not after every run


class Folder:
    """The files of one experiment. Open it with `opened`."""

    def __init__(self, path: Path, design: Design) -> None:
        self.path = path
        self.design = design
        if not (path / records.RECORD_NAME).exists():
            records.write_record(path, design)
        self.record = records.read_record(path)
        records.refuse_another_design(path, self.record, design)

        self._results_throttle = Throttle(Stop())
        self._done: dict[str, Row] = {}
        for run in design.runs:
            file = path / "runs" / f"{run.name}.json"
            if file.exists():
                self._done[run.name] = records.read_row(file)
        _log.info("the experiment in %s has %d runs, of which %d are done", path, len(design.runs), len(self._done))

    @classmethod
    @contextmanager
    def opened(cls, folder: str | os.PathLike[str], design: Design) -> Iterator[Self]:
        """Begin or resume an experiment, and keep any other out of its folder."""
        path = Path(folder)
        with _locked(path):
            opened = cls(path, design)
            _remove_drafts(path)
            yield opened

    @property
    def rows(self) -> list[Row]:
        """In the order of the design, whatever the order in which they were done."""
        return [self._done[run.name] for run in self.design.runs if run.name in self._done]

    def missing(self, stop: Event) -> Iterator[Trial]:
        """The runs still to do, each prepared only when it is asked for."""
        for run in self.design.runs:
            if stop.is_set():
                return
            if run.name not in self._done:
                yield self._prepare(run)

    def keep(self, trial: Trial) -> None:
        """Write the files of a finished run."""
        if trial.work is not None:
            instance = trial.work.instance
            if trial.solution is not None:
                suffix = ".tour" if instance.is_tour else ".sln"
                write_solution(instance, trial.solution, self._path_in("solutions", trial.row.run + suffix))
            if trial.row.exact == "no":
                self._save_instance(trial, instance, "counterexamples")
        records.write_row(self._path_in("runs", f"{trial.row.run}.json"), trial.row)
        self._done[trial.row.run] = trial.row
        if len(self._done) <= _ROWS_QUICK_TO_WRITE or self._results_throttle.is_due():
            with self._results_throttle:
                self.write_results()

    def write_results(self) -> None:
        """Bring results.csv up to date."""
        atomic.write_bytes(self.path / "results.csv", as_csv(self.rows))

    def _prepare(self, run: Run) -> Trial:
        """Do the part of a run that needs the folder: save its instance, and write its model if that is all."""
        trial = Trial(replace(run.case.row, backend=run.backend_name))
        instance = None
        with trial.step("instance"):
            instance = run.case.load()
        if instance is None:
            return trial

        trial.record(name=instance.name)
        if instance.rules:
            trial.record(rules="; ".join(instance.describe_rules()), maximize=instance.rules.maximize)
        if instance.levels >= SMALLEST_MODEL:
            columns, rows = shape("paper", instance.levels)
            trial.record(columns=columns, rows=rows)
        self._save_instance(trial, instance, "instances")
        if run.backend is None:
            self._write_model(trial, instance)
        else:
            trial.work = Work(instance, run.backend, self.design.procedure)
        return trial

    def _save_instance(self, trial: Trial, instance: Instance, subfolder: str) -> None:
        if self.design.instance_suffix is None:
            return
        try:
            files.write(instance, self._path_in(subfolder, trial.row.instance + self.design.instance_suffix))
        except InputError as error:  # a full disk is another error, and ends the experiment
            trial.note(f"not saved: {error}")

    def _write_model(self, trial: Trial, instance: Instance) -> None:
        with trial.step("model"):
            path = self._path_in("models", f"{trial.row.instance}{self.design.model_suffix}")
            size = export(instance, path, formulation=self.design.procedure.formulation)
            trial.record(status="written", model_columns=size.columns, model_rows=size.rows)

    def _path_in(self, subfolder: str, name: str) -> Path:
        """A subfolder is made only when it gets its first file."""
        try:
            (self.path / subfolder).mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path / subfolder}: cannot write: {error.strerror}") from None
        return self.path / subfolder / name


def _locked(path: Path) -> AbstractContextManager[object]:
    """Take the lock of a folder that is new, empty or an experiment's. The system lifts it however the process ends."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        _refuse_foreign_files(path)  # first, so that not even the lock is written into another's folder
        return FileLock(path / _LOCK_NAME).acquire(timeout=0)
    except Timeout:
        raise InputError(f"{path}: another run is using this folder; wait for it, or choose another") from None
    except FileExistsError:
        raise InputError(f"{path}: cannot write: it is not a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None


def _refuse_foreign_files(path: Path) -> None:
    names = {file.name for file in path.iterdir() if not _DRAFT_NAME.fullmatch(file.name)} - {_LOCK_NAME}
    if records.RECORD_NAME in names:
        records.read_record(path)
    elif names:
        raise InputError(f"{path}: it holds other files, and no experiment; choose a new or empty folder")


def _remove_drafts(path: Path) -> None:
    for hidden in (*path.glob(".*"), *path.glob("*/.*")):
        if _DRAFT_NAME.fullmatch(hidden.name):
            hidden.unlink()
