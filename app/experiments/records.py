"""The JSON files of an experiment's folder: experiment.json, and one for each run that is done."""

import json
import platform
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from diaby.core.errors import InputError
from diaby.core.runtime import atomic
from diaby.core.runtime.text import parse_json

from .. import registry
from ..api import files
from .design import Design
from .rows import Row

FORMAT = 1
RECORD_NAME = "experiment.json"

# Only instances with rules need these. They are otherwise left out, so that an older diaby can resume the folder.
_KEYS_FOR_RULES = ("rules", "maximize", "lp_at_least")


def write_record(folder: Path, design: Design) -> None:
    """Begin an experiment, by recording its design and the versions that it runs on."""
    _write_json(folder / RECORD_NAME, {"format": FORMAT, **design.record, "versions": _versions(design)})


def read_record(folder: Path) -> dict[str, Any]:
    """The record of the experiment in a folder, if it is one in a format that we read."""
    record = _read_json(folder / RECORD_NAME)
    stated = record.get("format")
    if isinstance(stated, int) and stated > FORMAT:
        raise InputError(f"{folder}: its format is {stated}, but this diaby reads {FORMAT}; upgrade diaby")
    has_its_parts = all(isinstance(record.get(part), dict) for part in ("settings", "instances", "versions"))
    if stated != FORMAT or not has_its_parts:
        raise InputError(f"{folder / RECORD_NAME}: it is not the record of an experiment; choose a new or empty folder")
    return record


def refuse_another_design(folder: Path, record: dict[str, Any], design: Design) -> None:
    """Name the first setting or instance in which the folder's experiment differs from this one."""
    for part, wanted in design.record.items():
        held = record[part]
        for key in wanted | held:
            if wanted.get(key) != held.get(key):
                raise InputError(
                    f"{folder}: it holds another experiment, in which {key} is {json.dumps(held.get(key))}, "
                    f"not {json.dumps(wanted.get(key))}; give the same settings to resume it, or choose another folder"
                )


def write_row(path: Path, row: Row) -> None:
    """Mark a run as done."""
    document = asdict(row)
    if row.rules is None:
        for key in _KEYS_FOR_RULES:
            del document[key]
    _write_json(path, document)


def read_row(path: Path) -> Row:
    """The row of the run that the file is named after."""
    try:
        row = Row(**_read_json(path))
        is_sound = row.run == path.stem
    except (InputError, TypeError):
        is_sound = False
    if not is_sound:
        raise InputError(f"{path}: it is damaged; delete it, and that run is done again")
    return row


def _versions(design: Design) -> dict[str, Any]:
    packages = {name: version(name) for name in ("diaby", "numpy", "scipy")}
    solvers = {backend.name: registry.availability(backend).version for backend in design.backends}
    return packages | solvers | {"python": platform.python_version(), "platform": platform.platform()}


def _read_json(path: Path) -> dict[str, Any]:
    source = files.open_source(path)
    with source.blamed():
        document = parse_json(source.text)
    return document if isinstance(document, dict) else {}


def _write_json(path: Path, document: dict[str, Any]) -> None:
    atomic.write_bytes(path, (json.dumps(document, indent=1) + "\n").encode())
