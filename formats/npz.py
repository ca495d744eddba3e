"""NumPy's files: the archive `.npz`, which holds any problem and its rules, and the single array `.npy`.

Nothing in them is ever unpickled. Arrays under names that are not diaby's own are read by `documents`.
"""

import io
import json
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import parse_json, quoted
from diaby.problems.shared.arrays import check_room, floats
from diaby.problems.shared.polynomial import Polynomial

from . import _zip
from ._record import from_record, is_record, problem_class, to_record

_NPY_MAGIC = b"\x93NUMPY"
_NUMBER_KINDS = "biuf"
_TEXT_KINDS = "SU"
_TERM_WIDTH = 7  # a cost and three choices; zeros fill the row of a shorter term


class Npz(Format):
    """A zip archive with an array for each field. The rules are one piece of text, in JSON."""

    name = "npz"
    title = "NPZ"
    extensions = (".npz",)
    options = ("matrix", "missing", "layout", "columns", "header", "index")
    rank = -3
    holds_rules = True

    def recognises(self, source: Source, request: Request) -> bool:
        return _zip.is_zip(source) and not _zip.is_workbook(source)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        record = _members(sources[0])
        if not is_record(record, request):
            from .documents.reader import read_documents

            return read_documents(sources, lambda _: record, request, self.title)
        if isinstance(record.get("rules"), str):
            record["rules"] = parse_json(record["rules"])
        if "terms" in record and issubclass(problem_class(record.get("problem", request.problem), request), Polynomial):
            record["terms"] = [_term(row) for row in floats(record["terms"], "terms", 2).tolist() if any(row)]
        return from_record(record, sources[0], request, self.title)

    def write(self, instance: Instance, extension: str) -> bytes:
        import zipfile

        record = to_record(instance)
        if "rules" in record:
            record["rules"] = json.dumps(record["rules"])
        if "terms" in record and isinstance(instance.without_rules(), Polynomial):
            rows = [np.hstack(term) for term in record["terms"] or [[0]]]
            record["terms"] = [np.pad(row, (0, _TERM_WIDTH - len(row))) for row in rows]
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for key, value in record.items():
                # A bare ZipInfo has a fixed date, so the bytes depend on the instance alone.
                archive.writestr(zipfile.ZipInfo(f"{key}.npy"), _saved(key, value), zipfile.ZIP_DEFLATED)
        return content.getvalue()


class Npy(Format):
    """One array: a matrix, points, edges, or a stack of matrices. Two files make a QAP."""

    name = "npy"
    title = "a NumPy array"
    options = Npz.options
    files = 2
    rank = -3

    def recognises(self, source: Source, request: Request) -> bool:
        return source.content.startswith(_NPY_MAGIC)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        from .documents.reader import read_documents

        return read_documents(sources, _only_array, request, self.title)


def _only_array(source: Source) -> Any:
    with _zip.damage_reported("a NumPy array"):
        return _loaded("it", source.content)


def _members(source: Source) -> dict[str, Any]:
    with _zip.opened(source, "an NPZ file") as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InputError("this zip archive is neither NPZ nor .xlsx; unpack it, or save it as one of those")
        return {name.removesuffix(".npy"): _loaded(quoted(name), archive.read(name)) for name in names}


def _loaded(what: str, content: bytes) -> Any:
    """An array of numbers, or else plain Python. NumPy allocates what a header declares, so that is checked first."""
    shape, kind = _header(content)
    if kind.kind not in _NUMBER_KINDS + _TEXT_KINDS:
        raise InputError(f"{what} holds {'pickled objects' if kind.hasobject else kind}, not numbers or text")
    check_room(*(max(length, 1) for length in shape))
    if prod(shape) * max(kind.itemsize, 1) > len(content):
        raise InputError(f"{what} declares more entries than it holds")
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if kind.kind == "S":
        return np.char.decode(array, "utf-8").tolist()
    if kind.kind == "U" or array.ndim == 0:
        return array.tolist()
    return array


def _header(content: bytes) -> tuple[tuple[int, ...], np.dtype[Any]]:
    file = io.BytesIO(content)
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, kind = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, kind = np.lib.format.read_array_header_2_0(file)
    return shape, kind


def _saved(key: str, value: Any) -> bytes:
    content = io.BytesIO()
    try:
        np.save(content, value, allow_pickle=False)
    except ValueError:
        raise InputError(f"the field {quoted(key)}, which is no array of numbers or text") from None
    return content.getvalue()


def _term(row: list[float]) -> list[Any]:
    """A flat row as `[cost, [facility, site], ...]`."""
    cost, *numbers = row
    indices = [int(number) if number.is_integer() else number for number in numbers]
    choices = (indices[at : at + 2] for at in range(0, len(indices), 2))
    return [cost, *(choice for choice in choices if any(choice))]
