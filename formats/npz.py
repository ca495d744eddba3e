"""NumPy's archive of arrays, which holds any of the problems. Nothing in it is ever unpickled."""

import io
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import quoted
from diaby.problems._checks import check_room, floats

from . import _zip
from ._record import from_record, to_record

_TERM_WIDTH = 7  # a cost and three assignments; zeros fill the row of a shorter term


class Npz(Format):
    name = "npz"
    title = "NPZ"
    extensions = (".npz",)
    rank = -3

    def recognises(self, source: Source, request: Request) -> bool:
        return _zip.is_zip(source) and not _zip.is_workbook(source)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        with _zip.opened(sources[0], "an NPZ file") as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy")]
            if not members:
                raise InputError("this zip archive is neither NPZ nor .xlsx; unpack it, or save it as one of those")
            record = {name.removesuffix(".npy"): _value(name, archive.read(name)) for name in members}
        if "terms" in record:
            record["terms"] = [_term(row) for row in floats(record["terms"], "terms", 2).tolist() if any(row)]
        return from_record(record, request, self.title)

    def write(self, instance: Instance, extension: str) -> bytes:
        import zipfile

        record, content = to_record(instance), io.BytesIO()
        if "terms" in record:
            rows = [np.hstack(term) for term in record["terms"] or [[0]]]
            record["terms"] = [np.pad(row, (0, _TERM_WIDTH - len(row))) for row in rows]
        with zipfile.ZipFile(content, "w") as archive:
            for key, value in record.items():
                np.save(member := io.BytesIO(), value, allow_pickle=False)
                # A bare ZipInfo has a fixed date, so the bytes depend on the instance alone.
                archive.writestr(zipfile.ZipInfo(f"{key}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED)
        return content.getvalue()


def _value(name: str, content: bytes) -> Any:
    """An array of numbers, or else plain Python. NumPy allocates what a header declares, so that is checked first."""
    file, npy = io.BytesIO(content), np.lib.format
    shape, _, kind = (npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0)(file)
    if kind.kind not in "biufSU":
        raise InputError(f"{quoted(name)} holds {'pickled objects' if kind.hasobject else kind}, not numbers or text")
    check_room(*(max(length, 1) for length in shape))
    if prod(shape) * kind.itemsize > len(content):
        raise InputError(f"{quoted(name)} declares more entries than it holds")
    array: Array = np.load(io.BytesIO(content), allow_pickle=False)
    if kind.kind in "SU":
        return (np.char.decode(array, "utf-8") if kind.kind == "S" else array).tolist()
    return array if array.ndim else array.item()


def _term(row: list[float]) -> list[Any]:
    indices = [int(index) if index.is_integer() else index for index in row[1:]]
    return [row[0], *(indices[at : at + 2] for at in range(0, len(indices), 2) if any(indices[at : at + 2]))]
