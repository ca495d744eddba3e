"""Where a certificate's bytes go. A failure to write them is noted, and never costs the answer."""

import os
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, NamedTuple, Self

from ..errors import DiabyError
from ..runtime import atomic
from .certificate import Claim, Piece, Record

_CHUNK_BYTES = 2**20


class JournalMark(NamedTuple):
    """How much of a journal a checkpoint vouches for."""

    length: int = 0
    crc32: int = 0


class Journal:
    """The records of the settled nodes, in a file that only grows, so that a killed run does not lose them."""

    def __init__(self, path: Path, mark: JournalMark) -> None:
        """Go on from `mark`. Whatever was written after it is dropped."""
        self.path = path
        self._mark = mark
        self._file = path.open("a+b")
        self._file.truncate(mark.length)

    @staticmethod
    def holds(path: Path, mark: JournalMark) -> bool:
        """Whether the file still begins with the bytes that `mark` was taken of."""
        found = JournalMark()
        with suppress(OSError), path.open("rb") as file:
            for chunk in _chunks(file, mark.length):
                found = _after(found, chunk)
        return found == mark

    def write(self, piece: Piece) -> None:
        self._file.write(piece)
        self._mark = _after(self._mark, piece)

    def mark(self) -> JournalMark:
        """Put all that was written on the disk, and say how much that is."""
        self._file.flush()
        os.fsync(self._file.fileno())
        return self._mark

    def chunks(self) -> Iterator[bytes]:
        """All that it holds."""
        self._file.seek(0)
        return _chunks(self._file, self._mark.length)

    def close(self) -> None:
        with suppress(OSError):  # what could not be flushed lies past the last mark
            self._file.close()


class ProofFile:
    """A certificate that appears whole or not at all. Use it in a `with` block, and call `finish` inside.

    Attributes:
        error: Why the certificate could not be written, once that has happened.
    """

    def __init__(self, path: atomic.FilePath, header: bytes, journal: Journal | None = None) -> None:
        """With a `journal`, records go there, and are copied to the certificate at the end."""
        self.error: str | None = None
        self._journal = journal
        self._draft = ExitStack()
        self._file = self._draft.enter_context(atomic.opened(path))
        self._attempt(lambda: self._write([header]))

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        """Discard the draft, unless `finish` has put it in place."""
        with suppress(_Unfinished), self._draft:
            raise _Unfinished

    def add(self, record: Record) -> None:
        """Keep the record of a settled node."""
        self._attempt(lambda: self._write(record.pieces(), self._journal))

    def journal_mark(self) -> JournalMark | None:
        """How much of the journal is safe on the disk. None if there is no journal, or if it has failed."""
        marks: list[JournalMark] = []
        if journal := self._journal:
            self._attempt(lambda: marks.append(journal.mark()))
        return marks[0] if marks else None

    def finish(self, open_nodes: Iterable[Record], claim: Claim) -> None:
        """End the certificate, and put it in place."""

        def write_the_rest() -> None:
            if self._journal is not None:
                self._write(self._journal.chunks())
            for record in open_nodes:
                self._write(record.pieces())
            self._write([claim.line()])
            self._draft.close()

        self._attempt(write_the_rest)

    def _write(self, pieces: Iterable[Piece], journal: Journal | None = None) -> None:
        for piece in pieces:
            (journal or self._file).write(piece)

    def _attempt(self, writing: Callable[[], None]) -> None:
        """Do some writing, unless some has failed. A failure discards the draft at once, which frees its space."""
        if self.error is not None:
            return
        try:
            with self._draft:
                writing()
                self._draft = self._draft.pop_all()
        except DiabyError as error:
            self.error = str(error)


class _Unfinished(Exception):
    """Raised through a draft, so that it is discarded."""


def _chunks(file: BinaryIO, length: int) -> Iterator[bytes]:
    while length > 0 and (chunk := file.read(min(length, _CHUNK_BYTES))):
        length -= len(chunk)
        yield chunk


def _after(mark: JournalMark, piece: Piece) -> JournalMark:
    return JournalMark(mark.length + len(piece), zlib.crc32(piece, mark.crc32))
