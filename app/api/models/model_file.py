"""Models as LP and MPS files. HiGHS writes them, and they are then mended where other solvers would misread them."""

import errno
import mmap
import os
import re
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

from diaby.core.errors import InputError, SolverError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.ir import Model
from diaby.core.runtime import atomic

from ... import registry

_LAST_LINES = {".lp": b"end", ".mps": b"ENDATA"}
_END_BYTES = 1024  # what must be read at either end of a file to find its first or last few lines
_OBJSENSE_WARNING = "older versions of CBC ignore that an MPS file maximises; give them -max, or write .lp"

# A name that every reader takes. Any other could change what the file means, as a space or a sign would.
_SAFE_NAME = re.compile(r"[A-Za-z_][\w(),.]{0,254}", re.ASCII)
# What a reader of LP files would take for a keyword, or for a part of the number before it.
_RESERVED_NAME = re.compile(
    r"(min|max)(imi[sz]e|imum)?|s\.?t\.?|subject|such|bounds?|free|end|bin(ary|aries)?|gen(erals?)?|integers?|semis?|sos"
    r"|(inf|nan).*|e\d*",
    re.IGNORECASE,
)


def model_suffix(path: str | os.PathLike[str]) -> str:
    """The suffix that chooses a model file's format."""
    suffix = Path(path).suffix.lower()
    if suffix not in _LAST_LINES:
        raise InputError(f"{path}: a model's file name must end in {' or '.join(_LAST_LINES)}")
    return suffix


def write_model(model: Model, path: str | os.PathLike[str], maximize: bool = False) -> None:
    """Write the whole file or none of it. With `maximize`, the file maximises the negative of the model's objective."""
    suffix = model_suffix(path)
    column_names = _column_names(model)
    if maximize:
        model = replace(model, cost=-model.cost, offset=-model.offset)
    if model.offset:  # readers disagree about an objective's constant
        model = model.with_offset_as_column()
        column_names.append(_unused_name("constant", column_names))

    with atomic.writing(path) as draft:
        _write_with_highs(model, column_names, draft, suffix)
        if _last_line(draft) != _LAST_LINES[suffix]:  # HiGHS does not notice a failed write
            raise OSError(errno.ENOSPC, "the file was cut short; is the disk full?")
        if suffix == ".lp":
            _spell_out_integer_sections(draft)
        if suffix == ".lp" and column_names and not model.cost.any():  # GLPK refuses an objective with no term
            _replace_in_head(draft, rb"^ obj:", b" obj: 0 " + column_names[0].encode())
        if maximize and suffix == ".lp":
            _replace_in_head(draft, rb"^min\b", b"max")
        if maximize and suffix == ".mps":
            _replace_in_head(draft, rb"^ROWS\b", b"OBJSENSE\n    MAX\nROWS")
            warnings.warn(f"{path}: {_OBJSENSE_WARNING}", stacklevel=3)


def _write_with_highs(model: Model, column_names: list[str], draft: Path, suffix: str) -> None:
    # HiGHS goes by the suffix, and the draft has another if the user's path is a link or in capitals.
    named = draft.with_suffix(suffix)
    try:
        with SolverProcess(registry.backend("highs")) as highs:  # so that Ctrl-C can stop a long write
            highs.run("write", replace(model, name_columns=None), str(named), column_names, _row_names(model))
        named.replace(draft)
    except BaseException:
        named.unlink(missing_ok=True)
        raise


def _column_names(model: Model) -> list[str]:
    """The model's own names, which must be fit for a file, or else x1, x2 and so on."""
    if model.name_columns is None:
        return [f"x{column + 1}" for column in range(model.columns)]
    names = list(model.name_columns())
    if not len(names) == len(set(names)) == model.columns:
        raise InputError(f"name_columns must give {model.columns} different names, one for each column")
    for name in names:
        if not isinstance(name, str) or not _SAFE_NAME.fullmatch(name) or _RESERVED_NAME.fullmatch(name):
            raise InputError(
                f"a model file cannot hold the column name {name!r}; "
                "begin with a letter, use only letters, digits and _ ( ) , . and avoid the keywords of LP files"
            )
    return names


def _unused_name(name: str, taken: list[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _row_names(model: Model) -> list[str]:
    """Each row's group, or else "row", and its number there."""
    names = [f"row_{row + 1}" for row in range(model.rows)]
    for group, rows in model.row_groups.items():
        prefix = re.sub(r"\W+|^(?=\d)", "_", group, flags=re.ASCII)
        names[rows] = [f"{prefix}_{number + 1}" for number in range(len(names[rows]))]
    return names


def _spell_out_integer_sections(path: Path) -> None:
    """CBC does not know HiGHS's short headings `bin` and `gen`, and would solve the relaxation without a word."""
    with path.open("rb+") as file:
        with mmap.mmap(file.fileno(), 0) as content:
            start = content.rfind(b"\nbounds")
            tail = content[start:]
        tail = re.sub(rb"^(bin|gen|semi)\r?\n(?! )", b"", tail, flags=re.MULTILINE)  # sections with nothing in them
        tail = tail.replace(b"\nbin", b"\nbinaries").replace(b"\ngen", b"\ngenerals")
        file.seek(start)
        file.truncate()
        file.write(tail)


def _replace_in_head(path: Path, pattern: bytes, replacement: bytes) -> None:
    """Change one of the first lines of a file that may be too large to hold in memory."""
    with atomic.opened(path) as changed, path.open("rb") as original:
        head, count = re.subn(pattern, replacement, original.read(_END_BYTES), count=1, flags=re.MULTILINE)
        if not count:
            raise SolverError("this version of HiGHS begins a model file in a way that diaby does not know")
        changed.write(head)
        shutil.copyfileobj(original, changed)


def _last_line(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _END_BYTES))
        return file.read().rstrip().rpartition(b"\n")[2]
