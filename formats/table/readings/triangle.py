"""A matrix of which only one side is written, with its diagonal or without."""

from dataclasses import replace
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted, quoted

from ..cells.numbers import ABSENT, rough
from ..cells.row import BLANK, Cell, key, keys
from .body import Body, diagonal, extent, has_filler_diagonal, padded
from .margins import Frame


class Triangle(NamedTuple):
    """The written cells, each in its column, with the longest side on the diagonal."""

    cells: Body
    is_lower: bool


def triangle(frame: Frame) -> Triangle | None:
    """The body as a triangle, if it has that shape."""
    if len(frame.body) < 2:
        return None
    is_lower = _is_lower(frame.body)
    body = frame.body if is_lower else _upper(frame.body)
    if body is None:
        return None
    return Triangle(padded(body, len(body)), is_lower)


def filled_out(frame: Frame, found: Triangle) -> Frame:
    """The triangle as a square whose other side is blank, with a name for each row."""
    body = found.cells
    has_diagonal = len(body) > len(frame.body) or _has_diagonal(frame, body)
    if found.is_lower:
        _check_lengths(frame, has_diagonal)
    if not has_diagonal:
        empty = [BLANK] * (len(body) + 1)
        if found.is_lower:
            body = [empty, *([*row, BLANK] for row in body)]
        else:
            body = [*([BLANK, *row] for row in body), empty]
    names = frame.row_names
    if names and len(names) < len(body):
        name = _left_out_name(frame, found.is_lower)
        names = [name, *names] if found.is_lower else [*names, name]
    is_header_short = frame.is_named_twice and len(frame.header or ()) == len(body) - 1
    return replace(frame, body=body, row_names=names, header=names if is_header_short else frame.header)


def _is_empty(cells: list[Cell]) -> bool:
    return all(cell.text.lower() in ABSENT for cell in cells)


def _is_lower(body: Body) -> bool:
    return all(len(row) >= at and _is_empty(row[at + 1 :]) and extent(row) <= len(body) for at, row in enumerate(body))


def _upper(body: Body) -> Body | None:
    """An upper triangle with each entry in its column, whether it was written so or flush left."""
    size = len(body)
    extents = list(map(extent, body))
    shrinks_by_one = extents in (list(range(size, 0, -1)), list(range(size - 1, -1, -1)))
    if shrinks_by_one and all(row[0].text for row in body[:-1]):
        return [[BLANK] * (size - length) + row[:length] for row, length in zip(body, extents, strict=True)]
    width = max(extents)
    if not all(_is_empty(row[:at]) and (len(row) >= width or not extent(row)) for at, row in enumerate(body)):
        return None
    lacks_last_row = width == size + 1 and extents.count(width) > size / 2  # which would hold only the diagonal
    if lacks_last_row:
        is_even = len({cell.text for cell in diagonal(body)}) == 1
        return [*body, []] if is_even and has_filler_diagonal(body) else None
    return body if width <= size else None


def _has_diagonal(frame: Frame, body: Body) -> bool:
    """The names tell, or the size line, or else what the triangle's long side holds."""
    size = len(body)
    if frame.is_named_twice and keys(frame.header) == keys(frame.row_names):
        return True
    if frame.table.declared[:1] in ([size], [size + 1]):
        return frame.table.declared[0] == size
    if has_filler_diagonal(body):
        return True
    costs = [cell for cell in diagonal(body) if rough(cell.text)]
    is_mostly_filler = len(costs) < size / 3
    if is_mostly_filler and not frame.is_named_twice:
        raise InputError(
            f"{costs[0].place}: {quoted(costs[0].text)} leaves it open whether the triangle has its diagonal; "
            "put the size on a line above it"
        )
    return False


def _check_lengths(frame: Frame, has_diagonal: bool) -> None:
    """A row may stop before the diagonal only if the first row leaves the diagonal blank too."""
    if has_diagonal and not extent(frame.body[0]):
        return
    for at, (row, cells) in enumerate(zip(frame.table.rows, frame.body, strict=True)):
        if len(cells) <= at:
            raise InputError(f"row {row.line} has {counted(len(cells), 'value')}, but this triangle needs {at + 1}")


def _left_out_name(frame: Frame, is_first: bool) -> str:
    """The name of the row that would be empty: from the header, or from the line where that row would be."""
    own = set(keys(frame.row_names))
    spare = [name for name in frame.header or () if key(name) not in own]
    beside = frame.table.above[-1:] if is_first else frame.table.below[:1]
    lines = [row for row in beside if len(row.filled) <= 2 and not row.is_comment]
    if frame.is_named_twice and spare:
        frame.account.take(row for row in lines if row.filled == spare[-1:])
        return spare[-1]
    frame.account.take(lines)
    return lines[0].filled[-1] if lines else ""
