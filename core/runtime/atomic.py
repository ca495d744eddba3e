"""Files that appear whole or not at all, and streams, such as /dev/stdout or a pipe, which are never replaced."""

import errno
import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..errors import InputError, UnavailableError

FilePath: TypeAlias = str | os.PathLike[str]

# Failures of the machine. Any other is taken for a mistake in the path.
_MACHINE_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EPIPE)
_STANDARD_STREAMS = {"/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2}
_MOST_LINKS = 40  # as many as Linux follows, after which they count as a loop


@contextmanager
def opened(path: FilePath) -> Iterator[BinaryIO]:
    """Yield a binary file, which replaces `path` if the block ends well. A stream gets each write as it comes."""
    with _blamed(path):
        if is_stream(path):
            with _open_stream(path) as stream:
                yield stream
        else:
            with _replacing(path) as draft, draft.open("wb") as file:
                yield file


@contextmanager
def writing(path: FilePath) -> Iterator[Path]:
    """As `opened`, for code that needs a file's name: yield an empty regular file with the same suffix.

    A stream gets its content when the block ends.
    """
    with _blamed(path):
        if is_stream(path):
            with _copying_to_stream(path) as draft:
                yield draft
        else:
            with _replacing(path) as draft:
                yield draft


def write_bytes(path: FilePath, content: bytes) -> None:
    """Write all of `content` to `path`, or leave the file as it was."""
    with opened(path) as file:
        file.write(content)


def check_writable(path: FilePath) -> None:
    """Fail now, rather than after a long solve, if `path` cannot be written."""
    with _blamed(path):
        if is_stream(path):
            _check_stream(path)
        else:
            with _draft_beside(_replaceable(path)):
                pass


def is_stream(path: FilePath) -> bool:
    """Whether `path` is a pipe, a terminal or the like, or names one of our descriptors, whatever that leads to."""
    try:
        if descriptor_of(path) is not None:
            return True
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode)


def descriptor_of(path: FilePath) -> int | None:
    """The descriptor of this process that `path` names: 1 for /dev/stdout or /dev/fd/1, and None for a plain file."""
    descriptor_folders = ("/dev/fd", f"/proc/{os.getpid()}/fd")
    link = Path(path)
    # Links are followed one at a time, since the last one leads on to the file that the shell opened for us.
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(link.parent))
        link = folder / link.name
        if str(link) in _STANDARD_STREAMS:
            return _STANDARD_STREAMS[str(link)]
        if str(folder) in descriptor_folders and link.name.isdecimal():
            return int(link.name)
        if not link.is_symlink():
            break
        link = folder / link.readlink()
    return None


@contextmanager
def _blamed(path: FilePath) -> Iterator[None]:
    """Turn the system's errors into ours, with the name of the file."""
    if not os.fspath(path):
        raise InputError("cannot write a file whose name is empty")
    if "\0" in os.fspath(path):
        raise InputError(f"{os.fspath(path)!r}: cannot write: a file's name cannot hold a null character")
    try:
        yield
    except OSError as error:
        message = f"{path}: cannot write: {error.strerror or error}"
        if error.errno in _MACHINE_FAILURES:
            raise UnavailableError(message) from None
        raise InputError(message) from None


@contextmanager
def _replacing(path: FilePath) -> Iterator[Path]:
    target = _replaceable(path)
    with _draft_beside(target) as draft:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)


def _replaceable(path: FilePath) -> Path:
    """The file that `path` leads to, if another may be put in its place."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError("it is a folder")
    if target.exists() and not target.is_file():
        raise OSError("it is not a regular file")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    return target


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """An empty hidden file in the same folder, so that a rename can put it in place. It is gone afterwards."""
    draft = target.with_name(f".{os.urandom(6).hex()}{target.suffix}")
    try:
        draft.touch(exist_ok=False)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _copying_to_stream(path: FilePath) -> Iterator[Path]:
    import tempfile

    with tempfile.TemporaryDirectory(prefix="diaby-") as folder:
        draft = Path(folder, f"draft{Path(path).suffix}")
        draft.touch()
        yield draft
        with draft.open("rb") as file, _open_stream(path) as stream:
            shutil.copyfileobj(file, stream)


def _open_stream(path: FilePath) -> BinaryIO:
    descriptor = descriptor_of(path)
    if descriptor is None:
        return Path(path).open("wb")
    # Opening it again by name would empty a file that the shell opened with `>>`.
    return os.fdopen(descriptor, "wb", closefd=False)


def _check_stream(path: FilePath) -> None:
    descriptor = descriptor_of(path)
    if descriptor is not None:
        os.write(descriptor, b"")
    elif not os.access(path, os.W_OK):  # to open and close a pipe would tell its reader that all has been sent
        raise OSError("it is read-only")
