"""Instances from files, to files and from a seed."""

import gzip
import io
import os
import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from diaby.core.errors import InputError
from diaby.core.plugins.format import MOST_BYTES, Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic
from diaby.core.runtime.text import printable

from .. import registry

FilePath: TypeAlias = str | os.PathLike[str]


class ReadingOption(NamedTuple):
    """A keyword of `read`, which settles what a file leaves open. It has either choices or a metavar."""

    name: str
    choices: tuple[str, ...]
    metavar: str | None
    help: str


READING_OPTIONS = (
    ReadingOption("missing", (), "VALUE|none", "The value that marks a missing arc, such as -1."),
    ReadingOption(
        "layout", ("matrix", "triangle", "edges", "arcs", "xy", "latlon", "lonlat"), None, "What a table holds."
    ),
    ReadingOption("columns", (), "A,B,...", "The columns to use in a list of edges or points, by name or from 1."),
    ReadingOption("header", ("yes", "no"), None, "Whether a matrix's first row of numbers names its columns."),
    ReadingOption("decimal", ("point", "comma"), None, "A table's decimal mark."),
    ReadingOption("sheet", (), "NAME", "The sheet of a workbook, by name or from 1."),
    ReadingOption("encoding", (), "NAME", "The text encoding, such as cp1250."),
)


def read(path: FilePath, path2: FilePath | None = None, *, problem: str | None = None, **options: Any) -> Instance:
    """The instance in a file, or the QAP in a flow table and a distance table. Its `reading` says how it was read."""
    files = [(os.fspath(each), _load(each)) for each in (path, path2) if each is not None]
    return _read(files, problem, options)


def read_bytes(
    content: bytes,
    name: str,
    content2: bytes | None = None,
    name2: str = "the second file",
    *,
    problem: str | None = None,
    **options: Any,
) -> Instance:
    """As `read`, for content in memory. The names appear in messages, and are never opened."""
    return _read([(name, content), *([] if content2 is None else [(name2, content2)])], problem, options)


def write(instance: Instance, path: FilePath) -> None:
    """Write the format that the extension names, gzipped if `.gz` follows it. No cost is ever lost or changed."""
    name = os.fspath(path)
    extension = Source(name, b"").suffix
    chosen = next((each for each in registry.formats().values() if extension in each.extensions), None)
    if chosen is None:
        raise InputError(f"{name}: the extension must be one of {', '.join(writable_extensions())}")
    try:
        content = chosen.write(instance, extension)
    except InputError as error:
        raise InputError(f"{name}: {chosen.title} cannot hold {error}; .json and .npz hold the most") from None
    atomic.write_bytes(path, gzip.compress(content, mtime=0) if name.lower().endswith(".gz") else content)
    if not chosen.keeps_names and (instance.labels or getattr(instance, "site_labels", None)):
        warnings.warn(f"{name}: {chosen.title} has no place for names, so they are left out", stacklevel=2)


def writable_extensions() -> list[str]:
    return [extension for each in registry.formats().values() for extension in each.extensions]


def generate(problem: str, size: int, seed: int = 0, **options: Any) -> Instance:
    """A random instance. The same arguments give the same one."""
    return registry.problem(problem).generate(size, seed, **options)


def open_source(path: FilePath) -> Source:
    """A file's unpacked content."""
    return _source(os.fspath(path), _load(path), None)


def _load(path: FilePath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return _read_to_limit(file)
    except (OSError, ValueError) as error:
        raise InputError(printable(f"{path}: cannot read: {getattr(error, 'strerror', None) or error}")) from None


def _read_to_limit(file: io.BufferedIOBase) -> bytes:
    """The content, or a little more than the limit. One large `read` would reserve the whole limit."""
    content = io.BytesIO()
    while content.tell() <= MOST_BYTES and (piece := file.read(2**20)):
        content.write(piece)
    return content.getvalue()


def _source(name: str, content: bytes, encoding: str | None) -> Source:
    with Source(name, content).blamed():
        if content.startswith(b"\x1f\x8b"):
            try:
                content = _read_to_limit(gzip.GzipFile(fileobj=io.BytesIO(content)))
            except (OSError, EOFError, zlib.error) as error:
                raise InputError(f"the gzip data is damaged: {error}") from None
        if len(content) > MOST_BYTES:
            raise InputError(f"its content is past the limit of {MOST_BYTES >> 20} MiB")
        if not content.strip():
            raise InputError("the file is empty")
    return Source(name, content, encoding)


def _read(files: Sequence[tuple[str, bytes]], problem: str | None, given: dict[str, Any]) -> Instance:
    options = _checked_options(given)
    encoding = options.pop("encoding", None)
    request = Request(registry.problems(), problem and registry.problem(problem).problem, options)
    sources = [_source(name, content, encoding) for name, content in files]
    chosen, *others = (_format_of(source, request, len(sources)) for source in sources)
    with sources[0].blamed():
        if any(other is not chosen for other in others):
            raise InputError(f"it is not in the same format as {sources[1].name}")
        for option in sorted(options.keys() - set(chosen.options)):
            raise InputError(f"--{option} does not apply to {chosen.title}")
        instance = chosen.read(sources, request)
        if problem and instance.problem != problem:
            raise InputError(f"it holds a {instance.problem}, not a {problem}")
    if instance.name == Instance.name:
        instance.name = sources[0].stem or Instance.name
    guesses = sorted({f"text taken as {source.guessed_encoding}" for source in sources if source.guessed_encoding})
    instance.reading = printable(", ".join([instance.reading or chosen.title, *guesses]))
    return instance


def _format_of(source: Source, request: Request, files: int) -> Format:
    with source.blamed():
        for each in sorted(registry.formats().values(), key=lambda each: each.rank):
            if each.files >= files and each.recognises(source, request):
                return each
        raise InputError("it is in no format that diaby reads")


def _checked_options(given: dict[str, Any]) -> dict[str, str]:
    known = {option.name: option.choices for option in READING_OPTIONS}
    known |= {name: () for each in registry.formats().values() for name in each.options if name not in known}
    options = {name: _as_text(value) for name, value in given.items() if value is not None}
    for name, value in options.items():
        if name not in known:
            raise InputError(f"there is no reading option {name}; choose from {', '.join(known)}")
        if known[name] and value not in known[name]:
            raise InputError(f"{name} must be one of {', '.join(known[name])}, not {value!r}")
    return options


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
