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
    r"""A file's content, already unpacked if it was gzipped.

    Attributes:
        name: The file's name, for messages and hints. It is never opened.
        content: The file's bytes.
        encoding: The text encoding that the user gave, or None to work it out.

    Example:
        >>> from diaby.plugin import Source
        >>> source = Source("data/Tour.CSV.gz", b"0,1\r\n1,0")
        >>> source.stem, source.suffix, source.text
        ('Tour', '.csv', '0,1\n1,0')
    """

    name: str
    content: bytes = field(repr=False)
    encoding: str | None = None

    @property
    def stem(self) -> str:
        """The name without its folder, its extension and any `.gz`."""
        return PurePath(self.name.removesuffix(".gz")).stem

    @property
    def suffix(self) -> str:
        """The extension before any `.gz`, in lower case and with its dot."""
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def _decoded(self) -> tuple[str, str | None]:
        return decode(self.content, self.encoding)

    @property
    def text(self) -> str:
        """The content as text, with every line end a newline.

        Raises:
            InputError: The content is not text, or is not in the encoding that the user gave.
        """
        text, _ = self._decoded
        return text

    @property
    def guessed_encoding(self) -> str | None:
        """The code page that `text` rests on, if the text has been read and the file did not tell."""
        has_been_read = "_decoded" in vars(self)
        if not has_been_read:
            return None
        _, guess = self._decoded
        return guess

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this file's name before any InputError from the block that names no file yet.

        A format needs this only for its second file, since errors are laid to the first by default.

        Raises:
            InputError: The block's own error, with the name before it.
        """
        try:
            yield
        except _FileError:
            raise
        except InputError as error:
            raise _FileError(printable(f"{self.name}: {error}")) from None


class _FileError(InputError):
    """An InputError that names its file."""


@dataclass(frozen=True)
class ReadingOption:
    """A choice that a file leaves open: a keyword of `diaby.read`, a flag of the commands and a field on the page.

    Attributes:
        name: The keyword, which must be a Python name. As a flag, its underscores become hyphens.
        help: One sentence for `--help` and the page.
        choices: The values that it may take. With none, it takes any text.
        metavar: What `--help` shows in place of the value, if there are no choices.

    Example:
        >>> from diaby.plugin import Format, ReadingOption
        >>> class Atlas(Format):
        ...     name = "atlas"
        ...     title = "a road atlas"
        ...     options = ("missing", ReadingOption("unit", "The unit of the distances.", choices=("km", "mi")))
    """

    name: str
    help: str
    choices: tuple[str, ...] = ()
    metavar: str | None = None


@dataclass(frozen=True)
class Request:
    """What the user said about a file, and the problems that are installed.

    Attributes:
        problems: Each installed problem's class, by its name.
        problem: The name of the problem that the user asked for, or None.
        options: The reading options that the user gave, as text.

    Example:
        >>> import diaby
        >>> from diaby.plugin import Request
        >>> request = Request({"tsp": diaby.TSP}, options={"missing": "-1"})
        >>> request.problems["tsp"]([[0, 1], [1, 0]]).size
        2
    """

    problems: Mapping[str, type[Instance]]
    problem: str | None = None
    options: Mapping[str, str] = field(default_factory=dict)


class Format:
    """A kind of file. Subclass it, and return an object of the subclass from the hook `diaby_formats`.

    An InputError from any method gives the place and the cause. The caller adds the file's name.

    Attributes:
        name: A short name that no other format has.
        title: What messages call the format.
        extensions: The extensions that `write` is chosen for, each with its dot.
        options: The reading options that it heeds: a `ReadingOption` for each of its own, or just a name.
        files: The most files that one instance may span.
        rank: Lower ranks are asked first. Binary formats stand below 0, and catch-alls above.
        keeps_names: Whether `write` stores labels. If it does not, the user is warned.
        holds_rules: Whether `write` stores `instance.rules`. If it does not, an instance with rules is refused.

    Example:
        >>> import diaby
        >>> from diaby.plugin import Format, Request, Source
        >>> class Line(Format):
        ...     name = "line"
        ...     title = "milestones along a road"
        ...     def recognises(self, source, request):
        ...         return source.suffix == ".line"
        ...     def read(self, sources, request):
        ...         stones = [float(word) for word in sources[0].text.split()]
        ...         return request.problems["tsp"]([[abs(a - b) for a in stones] for b in stones])
        >>> Line().read([Source("road.line", b"0 4 9")], Request({"tsp": diaby.TSP})).cost([0, 1, 2])
        18
    """

    name: ClassVar[str]
    title: ClassVar[str]
    extensions: ClassVar[tuple[str, ...]] = ()
    options: ClassVar[tuple[str | ReadingOption, ...]] = ()
    files: ClassVar[int] = 1
    rank: ClassVar[int] = 0
    keeps_names: ClassVar[bool] = True
    holds_rules: ClassVar[bool] = False

    def recognises(self, source: Source, request: Request) -> bool:
        """Say whether a file is meant to be in this format.

        Args:
            source: The file.
            request: What the user said about it.

        Returns:
            True even if the file is damaged, so that `read` can say what is wrong with it.
        """
        raise NotImplementedError

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        """Read an instance.

        Args:
            sources: The files that this format recognised, no more than `files` of them.
            request: What the user said about them.

        Returns:
            The instance, with `reading` set to one line on how the file was understood.

        Raises:
            InputError: The file is damaged, can be read in two ways, or says more than the instance can hold.
        """
        raise NotImplementedError

    def write(self, instance: Instance, extension: str) -> bytes:
        """Write an instance.

        Args:
            instance: What to write. It has rules only if `holds_rules` is set.
            extension: The one of `extensions` that the user chose.

        Returns:
            The file's content.

        Raises:
            InputError: A cost would be lost. The message ends the sentence "This format cannot hold ...".
        """
        raise NotImplementedError
