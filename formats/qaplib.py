"""QAPLIB: the size, the flows, the distances and perhaps fixed costs, with lines broken anywhere."""

import re
from collections.abc import Sequence

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted
from diaby.problems._checks import check_room
from diaby.problems.qap import QAP

from ._plain import NUMBER, Line, aligned, numbers


class Qaplib(Format):
    name = "qaplib"
    title = "QAPLIB"
    extensions = (".dat", ".qap")
    rank = 1
    keeps_names = False

    def recognises(self, source: Source, request: Request) -> bool:
        size, body = _split(source.text)
        if not size or request.problem not in (None, "qap"):
            return False
        words = [word for _, line in body for word in line]
        if re.search("[,;|]", "".join(words)):
            return False
        fits, numeric = len(words) in (2 * size**2, 3 * size**2), all(map(NUMBER.fullmatch, set(words)))
        if source.suffix in self.extensions:
            return fits or numeric
        is_list = {len(line) for _, line in body} <= {3, 4} and size > 4
        return fits and numeric and not is_list and (size > 1 or request.problem == "qap")

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        size, body = _split(sources[0].text)
        check_room(size, size)
        values = numbers(body)
        if len(values) not in (2 * size**2, 3 * size**2):
            raise InputError(
                f"line {body[-1][0] if body else 1}: the file ends after {counted(len(values), 'number')}, but "
                f"the size {size} calls for {2 * size**2}, or {3 * size**2} with fixed costs"
                + ("; if it is a tour, give --problem tsp" if len(values) in (size**2, 2 * size, 3 * size) else "")
            )
        instance = QAP(*values.reshape(-1, size, size))
        instance.reading = f"{counted(size, 'facility', 'facilities')}, QAPLIB"
        instance.reading += "" if instance.fixed is None else " with fixed costs"
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        if not isinstance(instance, QAP):
            raise InputError(f"a {instance.problem}")
        if instance.size < instance.levels:
            raise InputError("fewer facilities than sites")
        matrices = [matrix for matrix in (instance.flow, instance.distance, instance.fixed) if matrix is not None]
        if np.isinf(matrices).any():
            raise InputError("barred choices")
        return "\n\n".join([str(instance.size), *("\n".join(aligned(matrix)) for matrix in matrices)]).encode() + b"\n"


def _split(text: str) -> tuple[int, list[Line]]:
    """The declared size, or 0 if there is none, and the lines after it."""
    lines = [(at, words) for at, line in enumerate(text.split("\n"), 1) if (words := line.partition("#")[0].split())]
    if lines and lines[-1][1] == ["EOF"]:
        lines.pop()
    if not lines or not re.fullmatch("[0-9]{1,18}", lines[0][1][0]):
        return 0, []
    (at, (first, *rest)), *body = lines
    size, count = int(first), sum(len(words) for _, words in body)
    # Some collections put the best known cost, and perhaps a bound, beside the size.
    if not rest or (len(rest) <= 2 and count in (2 * size**2, 3 * size**2)):
        return size, body
    return (0, []) if body else (size, [(at, rest)])
