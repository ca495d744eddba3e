"""What a file format plugin receives and supplies."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import ClassVar

from ..errors import InputError
from ..runtime.text import decode, printable
from .instance import Instance

MOST_BYTES = 256 * 2**20
"""The most that a file may hold once it is unpacked."""


@dataclass(frozen=True)
class Source:
    """A file's content, already unpacked. The name is for messages and hints, and is never opened."""

    name: str
    content: bytes = field(repr=False)
    encoding: str | None = None

    @property
    def stem(self) -> str:
        return PurePath(self.name.removesuffix(".gz")).stem

    @property
    def suffix(self) -> str:
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def _decoded(self) -> tuple[str, str | None]:
        return decode(self.content, self.encoding)

    @property
    def text(self) -> str:
        """The content as text, with every line end a newline."""
        return self._decoded[0]

    @property
    def guessed_encoding(self) -> str | None:
        """The code page that `text` rests on, if it has been read and the file did not tell."""
        return self._decoded[1] if "_decoded" in vars(self) else None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before any InputError that names no file yet."""
        try:
            yield
        except _FileError:
            raise
        except InputError as error:
            raise _FileError(printable(f"{self.name}: {error}")) from None


class _FileError(InputError):
    """An InputError that names its file."""


@dataclass(frozen=True)
class Request:
    """What the user said about a file, and the problems that are installed."""

    problems: Mapping[str, type[Instance]]
    problem: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)


class Format:
    """A kind of file. An InputError from any method gives the place and the cause; the caller adds the file's name."""

    name: ClassVar[str]
    title: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]] = ()  # those that `write` is chosen for
    options: ClassVar[tuple[str, ...]] = ()  # the reading options that it heeds
    files: ClassVar[int] = 1  # the most files that one instance may span
    rank: ClassVar[int] = 0  # lower ranks are asked first: binary formats below 0, catch-alls above
    keeps_names: ClassVar[bool] = True

    def recognises(self, source: Source, request: Request) -> bool:
        """Whether the content, sound or not, is meant to be in this format."""
        raise NotImplementedError

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        """The instance, with `reading` set to one line on how the file was understood."""
        raise NotImplementedError

    def write(self, instance: Instance, extension: str) -> bytes:
        """The file's content. Raises InputError with what the format cannot hold, rather than lose a cost."""
        raise NotImplementedError
