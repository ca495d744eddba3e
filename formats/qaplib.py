"""QAPLIB: the size, the flows, the distances and perhaps fixed costs, with lines broken anywhere."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted
from diaby.problems.qap import QAP
from diaby.problems.shared.arrays import check_room

from ._plain import NUMBER, Line, aligned, numbers

_SIZE = re.compile("[0-9]{1,18}")
_MARKS_OF_A_TABLE = ",;|=["
_MOST_BESIDE_SIZE = 2  # some collections put the best known cost, and perhaps a bound, beside the size
_LIST_WIDTHS = {3, 4}  # of a list of edges or of legs, whose count of numbers may fit a QAP by chance


class Qaplib(Format):
    """The `.dat` files of QAPLIB."""

    name = "qaplib"
    title = "QAPLIB"
    extensions = (".dat", ".qap")
    rank = 1
    keeps_names = False

    def recognises(self, source: Source, request: Request) -> bool:
        if request.problem not in (None, QAP.problem):
            return False
        file = _parse(source.text)
        if file is None:
            return False
        body = " ".join(line.text for line in file.body)
        if any(mark in body for mark in _MARKS_OF_A_TABLE):
            return False
        words = body.split()
        fits = _fits(len(words), file.size)
        if source.suffix in self.extensions:
            return fits or _are_numbers(words)
        if not (fits and _are_numbers(words)):
            return False
        widths = {len(line.words) for line in file.body}
        could_be_a_list = widths <= _LIST_WIDTHS and file.size > max(_LIST_WIDTHS)
        could_be_one_point = file.size == 1 and request.problem is None
        return not (could_be_a_list or could_be_one_point)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        file = _parse(sources[0].text)
        if file is None:
            raise InputError("it does not begin with the size")
        check_room(file.size, file.size)
        values = numbers(file.body)
        if not _fits(len(values), file.size):
            raise _wrong_count(file, len(values))
        instance = QAP(*values.reshape(-1, file.size, file.size))
        instance.reading = f"{counted(file.size, 'facility', 'facilities')}, QAPLIB"
        if instance.fixed is not None:
            instance.reading += " with fixed costs"
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        if not isinstance(instance, QAP):
            raise InputError(f"a {instance.problem}")
        if instance.size < instance.place_count:
            raise InputError("fewer facilities than sites")
        matrices = [matrix for matrix in (instance.flow, instance.distance, instance.fixed) if matrix is not None]
        if np.isinf(matrices).any():
            raise InputError("barred choices")
        blocks = [str(instance.size), *("\n".join(aligned(matrix)) for matrix in matrices)]
        return ("\n\n".join(blocks) + "\n").encode()


class _File(NamedTuple):
    """The declared size, and the lines of the matrices."""

    size: int
    body: list[Line]


def _parse(text: str) -> _File | None:
    """The file without its comments, or None if it does not begin with a size."""
    lines = [Line(at, line.partition("#")[0].strip()) for at, line in enumerate(text.split("\n"), 1)]
    lines = [line for line in lines if line.text]
    if lines and lines[-1].text == "EOF":
        lines.pop()
    if not lines:
        return None
    head, *body = lines
    first, *beside = head.words
    if not _SIZE.fullmatch(first) or int(first) == 0:
        return None
    size = int(first)
    if not beside:
        return _File(size, body)
    if not body:  # all is on one line
        return _File(size, [Line(head.number, " ".join(beside))])
    if len(beside) <= _MOST_BESIDE_SIZE and _fits(sum(len(line.words) for line in body), size):
        return _File(size, body)
    return None


def _fits(count: int, size: int) -> bool:
    """Whether that many numbers make two or three matrices."""
    return count in (2 * size**2, 3 * size**2)


def _are_numbers(words: list[str]) -> bool:
    return all(map(NUMBER.fullmatch, set(words)))


def _wrong_count(file: _File, count: int) -> InputError:
    """The error for a file with too few numbers or too many."""
    size = file.size
    last_line = file.body[-1].number if file.body else 1
    message = (
        f"line {last_line}: the file ends after {counted(count, 'number')}, but "
        f"the size {size} calls for {2 * size**2}, or {3 * size**2} with fixed costs"
    )
    is_one_matrix_or_points = count in (size**2, 2 * size, 3 * size)
    if is_one_matrix_or_points:
        message += "; if it is a tour, give --problem tsp"
    return InputError(message)
