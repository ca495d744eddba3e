"""Models as LP and MPS files, which HiGHS writes."""

import errno
import mmap
import os
import re
from dataclasses import replace
from pathlib import Path

from diaby.core.errors import InputError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.ir import Model
from diaby.core.runtime import atomic

from .. import registry

_LAST_WORDS = {".lp": b"end", ".mps": b"ENDATA"}


def write_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write the whole file or none of it. The suffix chooses the format."""
    suffix = Path(path).suffix.lower()
    if suffix not in _LAST_WORDS:
        raise InputError(f"{path}: a model's file name must end in {' or '.join(_LAST_WORDS)}")
    columns = model.name_columns() if model.name_columns else [f"x{n + 1}" for n in range(model.columns)]
    if model.offset:  # readers disagree about an objective's constant
        model, columns = model.with_offset_as_column(), [*columns, "constant"]
    with atomic.writing(path) as draft:
        # HiGHS goes by the suffix, and the draft has another if `path` is a link or in capitals.
        named = draft.with_suffix(suffix)
        try:
            with SolverProcess(registry.backend("highs")) as highs:  # so that Ctrl-C can stop a long write
                highs.run("write", replace(model, name_columns=None), str(named), columns, _row_names(model))
            named.replace(draft)
        except BaseException:
            named.unlink(missing_ok=True)
            raise
        if _last_line(draft) != _LAST_WORDS[suffix]:  # HiGHS does not notice a failed write
            raise OSError(errno.ENOSPC, "the file was cut short; is the disk full?")
        if suffix == ".lp":
            _spell_out_integer_sections(draft)


def _row_names(model: Model) -> list[str]:
    names = [f"row_{n + 1}" for n in range(model.rows)]
    for group, rows in model.row_groups.items():
        names[rows] = [f"{'_'.join(group.split())}_{n + 1}" for n in range(len(names[rows]))]
    return names


def _spell_out_integer_sections(path: Path) -> None:
    """CBC does not know HiGHS's short headings `bin` and `gen`, and would solve the relaxation without a word."""
    with path.open("rb+") as file:
        with mmap.mmap(file.fileno(), 0) as content:
            start = content.rfind(b"\nbounds")
            tail = re.sub(rb"^(bin|gen|semi)\r?\n(?! )", b"", content[start:], flags=re.MULTILINE)  # empty sections
        file.truncate(file.seek(start))
        file.write(tail.replace(b"\nbin", b"\nbinaries").replace(b"\ngen", b"\ngenerals"))


def _last_line(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 16))
        return file.read().rstrip().rpartition(b"\n")[2]
