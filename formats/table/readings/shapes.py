"""The ways in which a square's cells can be laid out in rows."""

import re
from math import isqrt
from statistics import median_low, mode

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted

from ..cells.tables import Table
from .body import Body, diagonal, extent, has_filler_diagonal, is_symmetric, padded, with_blank_diagonal
from .margins import Frame

# Narrower rows are more likely a list whose length happens to be a square.
_NARROWEST_WRAPPED = 5
# Below these sizes, symmetry and a filled diagonal come about by chance.
_SMALLEST_FLAT = 3
_SMALLEST_WITHOUT_DIAGONAL = 4


def rewrapped(frame: Frame) -> Body | None:
    """A matrix whose lines are not its rows: they are broken anywhere, or there is one number on each."""
    table = frame.table
    if frame.row_names or frame.has_numeric_header:
        return None
    cells = [cell for row in frame.body for cell in row[: extent(row)]]
    size = isqrt(len(cells))
    if size * size != len(cells) or len(frame.body) == size:
        return None
    rows = [cells[at : at + size] for at in range(0, len(cells), size)]
    is_one_list = table.width == 1 or len(frame.body) == 1
    if is_one_list and table.options.get("layout") == "matrix":
        return rows
    if size < _SMALLEST_FLAT or not has_filler_diagonal(rows):
        return None
    # One long list may go down the columns, as in R and Fortran. Only if it is symmetric is that all the same.
    is_wrapped = table.page.is_spaced and min(size, table.width) >= _NARROWEST_WRAPPED and not is_one_list
    is_mirrored = (is_one_list or table.width > size) and is_symmetric(rows)
    return rows if is_wrapped or is_mirrored else None


def with_diagonal_restored(frame: Frame) -> Body | None:
    """In aligned text a blank diagonal leaves no cell. Symmetry shows that this is what happened."""
    size = len(frame.body)
    is_one_short = all(len(row) == size - 1 for row in frame.body)
    if not frame.table.page.is_spaced or size < _SMALLEST_WITHOUT_DIAGONAL or not is_one_short:
        return None
    rows = with_blank_diagonal(frame.body)
    return rows if is_symmetric(rows) else None


def square(frame: Frame) -> Body:
    """The body, which must be square. A delimiter at the end of each row does not make one more column."""
    size = len(frame.body)
    body = rectangle(frame, size, size)
    if size > 2 and all(cell.text for row in body for cell in row[:-1]) and not any(row[-1].text for row in body):
        raise InputError(f"{frame.table.span} are {size} rows of {size - 1} numbers, which is not square")
    return body


def rectangle(frame: Frame, height: int, width: int) -> Body:
    """The body, which must have that shape. A row that stops short is a fault, where a blank cell is not."""
    body = frame.body
    table = frame.table
    extents = list(map(extent, body))
    usual_extent = mode(extents)
    usual_length = median_low(map(len, body))
    if usual_extent < width and len(body[0]) < width:
        _check_is_no_broken_triangle(frame, extents)
    are_alike = extents.count(usual_extent) > max(1, len(body) / 2)
    is_one_long_row = len(body) == 1 and usual_extent > width
    if len(body) != height or is_one_long_row or (are_alike and not usual_extent <= width <= usual_length):
        wanted = "square" if height == width == len(body) else f"{height} by {width}"
        shape = f"{counted(len(body), 'row')} of {counted(usual_extent, 'number')}"
        raise InputError(f"{table.span} are {shape}, which is not {wanted}{_note_on_a_neighbour(table)}")
    has_blank_diagonal = not any(cell.text for cell in diagonal(body))
    for at, (row, filled) in enumerate(zip(body, extents, strict=True)):
        lacks_only_its_diagonal = has_blank_diagonal and at == len(row) == width - 1
        is_only_a_name = frame.row_names and not filled
        stops_short = filled < width and len(row) < max(usual_length, width)
        if filled > width or (stops_short and not (lacks_only_its_diagonal or is_only_a_name)):
            raise InputError(f"row {table.rows[at].line} has {counted(filled, 'value')}, but the matrix needs {width}")
    return padded(body, width)


def _note_on_a_neighbour(table: Table) -> str:
    beside = re.search("nn_+(?=w?nn)", table.kinds)
    return f"; if a second table starts in column {beside.end() + 1}, move it below the first" if beside else ""


def _check_is_no_broken_triangle(frame: Frame, extents: list[int]) -> None:
    """If every row but one is a cell longer than the last, that row is the fault to tell."""
    steps = [filled - at for at, filled in enumerate(extents)]
    step = mode(steps)
    odd = [at for at, each in enumerate(steps) if each != step]
    if len(extents) > 3 and len(odd) == 1 and step in (0, 1):
        line = frame.table.rows[odd[0]].line
        raise InputError(f"row {line} has {counted(extents[odd[0]], 'value')}, which breaks the triangle")
