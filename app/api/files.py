"""Instances from files, to files and from a seed."""

import gzip
import io
import logging
import os
import warnings
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from diaby.core.errors import InputError
from diaby.core.plugins.format import MOST_BYTES, Format, ReadingOption, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime import atomic
from diaby.core.runtime.text import printable

from .. import registry

FilePath: TypeAlias = str | os.PathLike[str]

_log = logging.getLogger("diaby")

_GZIP_MAGIC = b"\x1f\x8b"
_PIECE_BYTES = 2**20  # a file is read in pieces, because one large `read` would reserve the whole limit

READING_OPTIONS = (
    ReadingOption("missing", "The value that marks a missing arc, such as -1.", metavar="VALUE|none"),
    ReadingOption(
        "layout", "What a table holds.", choices=("matrix", "triangle", "edges", "arcs", "xy", "latlon", "lonlat")
    ),
    ReadingOption("columns", "The columns to use in a list of edges or points, by name or from 1.", metavar="A,B,..."),
    ReadingOption("header", "Whether a matrix's first row of numbers names its columns.", choices=("yes", "no")),
    ReadingOption("index", "Whether a matrix's first column of numbers names its rows.", choices=("yes", "no")),
    ReadingOption("decimal", "A table's decimal mark.", choices=("point", "comma")),
    ReadingOption("sheet", "The sheet of a workbook, by name or from 1.", metavar="NAME"),
    ReadingOption("matrix", "Which of several matrices, by name or from 1. For a QAP: FLOW,DISTANCE.", metavar="NAME"),
    ReadingOption("encoding", "The text encoding, such as cp1250.", metavar="NAME"),
)
"""The options that any format may heed by naming them. `reading_options` adds those of plugins."""


def read(path: FilePath, path2: FilePath | None = None, *, problem: str | None = None, **options: Any) -> Instance:
    r"""Read an instance from a file. The format is told by the content, and any file may be gzipped.

    Args:
        path: The file: TSPLIB, QAPLIB, a table, a workbook, JSON, GeoJSON, GPX, NumPy's, or a plugin's format.
        path2: For a QAP in two files, the distances. `path` then holds the flows.
        problem: The problem's name, such as "tsp" or "qap", if the file does not tell.
        **options: What the file leaves open. When one is needed, the error names it.
            `missing` is the value that marks a missing arc, or "none".
            `layout` is "matrix", "triangle", "edges", "arcs", "xy", "latlon" or "lonlat".
            `columns` lists the columns to use in a list of edges or points, by name or from 1.
            `header` and `index` say whether a matrix's first row, and first column, of numbers are names.
            `decimal` is "point" or "comma".
            `sheet` picks a workbook's sheet, and `matrix` one of several matrices, by name or from 1.
            `encoding` is the text encoding. A format plugin may declare more.

    Returns:
        The instance. Its `reading` says in one line how the file was understood, and what was left out.

    Raises:
        InputError: The file cannot be opened, is damaged, can be read in two ways, or says more than the
            problem can honour. The message names the file, the place and the cause.

    Example:
        >>> import pathlib, diaby
        >>> _ = pathlib.Path("roads.json").write_text("[[0, 4, 9], [4, 0, 5], [9, 5, 0]]")
        >>> tour = diaby.read("roads.json")
        >>> tour.problem, tour.size, tour.cost([0, 1, 2])
        ('tsp', 3, 18)
    """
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
    files = [(name, content)]
    if content2 is not None:
        files.append((name2, content2))
    return _read(files, problem, options)


def write(instance: Instance, path: FilePath) -> None:
    """Write an instance to a file, whole or not at all. No cost or rule is ever lost or changed.

    A format that has no place for names leaves them out, with a warning.

    Args:
        instance: What to write.
        path: The file. Its extension names the format, and `.gz` may follow it.
            `.json` and `.npz` hold every problem, with its rules.

    Raises:
        InputError: No format has that extension, the format cannot hold the instance, or the path cannot be written.
        UnavailableError: The disk is full.

    Example:
        >>> import diaby
        >>> diaby.write(diaby.TSP([[0, 1], [2, 0]], labels=["Ash", "Dale"]), "pair.atsp")
        >>> diaby.read("pair.atsp").labels
        ('Ash', 'Dale')
    """
    name = os.fspath(path)
    extension = Source(name, b"").suffix
    if extension not in writable_extensions() and atomic.is_stream(path):
        extension = ".json"
    chosen = _format_writing(extension, name)
    if instance.rules and not chosen.holds_rules:
        raise InputError(f"{name}: {chosen.title} cannot hold rules; write .json or .npz")
    try:
        content = chosen.write(instance, extension)
    except InputError as error:
        raise InputError(f"{name}: {chosen.title} cannot hold {error}; .json and .npz hold the most") from None
    if name.lower().endswith(".gz"):
        content = gzip.compress(content, mtime=0)  # with no date, the bytes depend on the instance alone
    atomic.write_bytes(path, content)
    _log.info("wrote %s as %s", printable(name), chosen.title)
    if not chosen.keeps_names and (instance.labels or instance.site_labels):
        warnings.warn(f"{name}: {chosen.title} has no place for names, so they are left out", stacklevel=2)


def generate(problem: str, size: int, seed: int = 0, **options: Any) -> Instance:
    """Make a random instance. The same arguments give the same one.

    Args:
        problem: The problem's name: "tsp", "tdtsp", "qap", "gqap", "cap", or a plugin's.
        size: The number of cities or facilities.
        seed: The seed of the random numbers.
        **options: Any of the problem's `generator_options`, such as `asymmetric=True`.

    Returns:
        The instance.

    Raises:
        InputError: There is no such problem, it has no generator, or the size or an option is bad.

    Example:
        >>> import diaby
        >>> diaby.generate("qap", 6, seed=1, flows=(0, 9)).size
        6
    """
    return registry.problem(problem).generate(size, seed, **options)


def reading_options() -> list[ReadingOption]:
    """Every option that `read` takes: the common ones, and then those that the installed formats declare."""
    options = {option.name: option for option in READING_OPTIONS}
    for each in registry.formats().values():
        for option in _options_of(each):
            options.setdefault(option.name, option)
    return list(options.values())


def writable_extensions() -> list[str]:
    """The extensions that `write` takes."""
    return [extension for each in registry.formats().values() for extension in each.extensions]


def open_source(path: FilePath) -> Source:
    """A file's unpacked content."""
    return _source(os.fspath(path), _load(path), encoding=None)


def _load(path: FilePath) -> bytes:
    """A file's bytes, as they are stored."""
    try:
        with Path(path).open("rb") as file:
            return _read_to_limit(file)
    except OSError as error:
        raise InputError(printable(f"{path}: cannot read: {error.strerror or error}")) from None
    except ValueError as error:  # a NUL in the name
        raise InputError(printable(f"{path}: cannot read: {error}")) from None


def _read_to_limit(file: io.BufferedIOBase) -> bytes:
    """The content, or a little more than the limit."""
    content = io.BytesIO()
    while content.tell() <= MOST_BYTES and (piece := file.read(_PIECE_BYTES)):
        content.write(piece)
    return content.getvalue()


def _source(name: str, content: bytes, encoding: str | None) -> Source:
    """The content unpacked, if it is neither empty nor too large."""
    with Source(name, content).blamed():
        if content.startswith(_GZIP_MAGIC):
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
    """The instance in one or two files, each a name and its bytes."""
    options = _checked_options(given)
    encoding = options.pop("encoding", None)
    if problem:
        registry.problem(problem)  # which refuses an unknown name
    request = Request(registry.problems(), problem or None, options)
    sources = [_source(name, content, encoding) for name, content in files]
    with sources[0].blamed():
        chosen = _common_format(sources, request)
        _log.info("reading %s as %s", printable(" and ".join(source.name for source in sources)), chosen.title)
        _refuse_unheeded_options(chosen, request)
        instance = chosen.read(sources, request)
        if problem and instance.problem != problem:
            raise InputError(f"it holds a {instance.problem}, not a {problem}")
    if instance.name == Instance.name:
        instance.name = sources[0].stem or Instance.name
    guesses = sorted({f"text taken as {source.guessed_encoding}" for source in sources if source.guessed_encoding})
    instance.reading = printable(", ".join([instance.reading or chosen.title, *guesses]))
    _log.info("read %s: %s", printable(instance.name), instance.reading)
    return instance


def _common_format(sources: Sequence[Source], request: Request) -> Format:
    """The format that all the files are in."""
    first, *others = (_format_of(source, request, len(sources)) for source in sources)
    if any(other is not first for other in others):
        raise InputError(f"it is not in the same format as {sources[1].name}")
    return first


def _format_of(source: Source, request: Request, file_count: int) -> Format:
    """The first format that recognises the file, of those whose instances may span that many files."""
    with source.blamed():
        for each in sorted(registry.formats().values(), key=lambda each: each.rank):
            if each.files >= file_count and each.recognises(source, request):
                return each
        raise InputError("it is in no format that diaby reads")


def _format_writing(extension: str, name: str) -> Format:
    """The format that writes files with that extension."""
    for each in registry.formats().values():
        if extension in each.extensions:
            return each
    raise InputError(f"{name}: the extension must be one of {', '.join(writable_extensions())}")


def _options_of(file_format: Format) -> list[ReadingOption]:
    """The options that a format heeds, with some help for each that it only names."""
    options = []
    for option in file_format.options:
        if isinstance(option, str):
            option = ReadingOption(option, f"An option for reading {file_format.title}.", metavar="VALUE")
        options.append(option)
    return options


def _refuse_unheeded_options(chosen: Format, request: Request) -> None:
    """An option that would change nothing is a sign that the file is not what the user takes it for."""
    heeded = {option.name for option in _options_of(chosen)}
    unheeded = sorted(request.options.keys() - heeded)
    if unheeded:
        raise InputError(f"--{unheeded[0].replace('_', '-')} does not apply to {chosen.title}")


def _checked_options(given: dict[str, Any]) -> dict[str, str]:
    """The options that were set, as text, if each exists and has a value that it takes."""
    known = {option.name: option for option in reading_options()}
    options = {name: _as_text(value) for name, value in given.items() if value is not None}
    for name, value in options.items():
        if name not in known:
            raise InputError(f"there is no reading option {name}; choose from {', '.join(known)}")
        choices = known[name].choices
        if choices and value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return options


def _as_text(value: object) -> str:
    """A Python value as it would be typed after its flag."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value)
