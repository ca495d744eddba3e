"""A table that is a matrix."""

from math import inf, isqrt
from statistics import median_low, mode
from typing import NamedTuple, TypeAlias

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems._checks import matching

from .._plain import missing_arcs, symmetry
from . import triangle
from .find import Table
from .grid import Grid, Role, as_labels, read_costs
from .margins import Body, Parts, extent, has_filler_diagonal, keys, parted
from .numbers import ABSENT, BLANK, counts, rough

_Names: TypeAlias = list[str] | None


class Square(NamedTuple):
    """A table's cells, n by n."""

    table: Table
    cells: Body
    names: _Names
    is_named_twice: bool
    named_by: str

    @property
    def is_evident(self) -> bool:
        """Whether its names or its diagonal show that it is a matrix, and not a list that happens to be square."""
        return self.is_named_twice or has_filler_diagonal(self.cells)


def square(table: Table) -> Square:
    parts = parted(table)
    _order_columns(parts)
    if table.options.get("layout") != "matrix" and (filled := triangle.filled_out(parts)):
        parts = filled
    else:
        parts.body = _unwrapped(parts) or _with_diagonal(parts) or _full(parts, len(parts.body), len(parts.body))
    n, header, rows = len(parts.body), parts.header, parts.row_names
    if header and len(header) != n:
        if parts.is_named_twice or not (rows or table.delimiter == " "):
            raise InputError(f"the header has {counted(len(header), 'name')}, but {table.span} make a matrix of {n}")
        header = None
    if header and (not rows or (counts(rows) and not parts.is_named_twice)):
        return Square(parts.table, parts.body, header, False, "the header")
    return Square(parts.table, parts.body, rows, parts.is_named_twice, "the header" if header else "the first column")


def matrix(found: Square, role: Role) -> Grid:
    n = len(found.cells)
    if role != "flow" and found.table.options.get("layout") != "matrix":
        _check_alignment(found.cells)
    paid = ~np.eye(n, dtype=bool)
    if role != "tour":  # here a number on the diagonal counts, and any other filler is zero
        diagonal = [row[at].text for at, row in enumerate(found.cells)]
        np.fill_diagonal(paid, [rough(text) is not None or text.lower() == "inf" for text in diagonal])
    values = np.zeros((n, n))
    values[paid] = read_costs([found.cells[a][b] for a, b in np.argwhere(paid).tolist()], found.table, role)
    shape = f"{symmetry(values)} matrix"
    if side := _given_side(found, values, role):
        half = np.tril(values, -1) if side == "lower" else np.triu(values, 1)
        values, shape = half + half.T + np.diag(values.diagonal()), f"{side} triangle, mirrored"
    names = as_labels(found.names or [])
    return Grid(values, names, shape + missing_arcs(values) + (f", names from {found.named_by}" if names else ""))


def rectangle(table: Table, shape: tuple[int, int], row_names: _Names, column_names: _Names) -> Array:
    """A table of fixed costs, put in the order of the facilities and sites. A blank bars a choice."""
    parts = parted(table, shape)
    values = read_costs([cell for row in _full(parts, *shape) for cell in row], table, "distance").reshape(shape)
    header = parts.header and parts.header[-shape[1] :]
    for axis, (found, wanted) in enumerate(((parts.row_names, row_names), (header, column_names))):
        if found and len(found) == shape[axis]:
            wanted = wanted or [str(number + 1) for number in range(shape[axis])]
            if not counts(found) or sorted(found) == sorted(wanted):
                values = values.take(matching(keys(found), keys(wanted), f"the table in {table.span}"), axis)
    return values


def _order_columns(parts: Parts) -> None:
    """Put the columns in the order of the rows, where both have names."""
    header, rows = parts.header, parts.row_names
    if not header or not rows or len(header) != len(rows) or header == rows:
        return
    is_shifted = keys(header[1:]) == keys(rows[:-1]) or keys(header[:-1]) == keys(rows[1:])
    if is_shifted and set(keys(header)) != set(keys(rows)) and triangle.filled_out(parts):
        return
    found, wanted = (header, rows) if sorted(header) == sorted(rows) else (keys(header), keys(rows))
    order = matching(found, wanted, "the header")
    if order != sorted(order):
        parts.body, parts.header = [[row[at] for at in order] for row in _full(parts, len(rows), len(rows))], rows


def _unwrapped(parts: Parts) -> Body | None:
    """A matrix whose rows are broken over several lines, which shows in its diagonal."""
    if parts.table.delimiter != " " or parts.row_names:
        return None
    cells = [cell for row in parts.body for cell in row]
    n = isqrt(len(cells))
    if n < 5 or n * n != len(cells) or len(parts.body) == n or parts.table.width < 5:
        return None
    rows = [cells[at : at + n] for at in range(0, n * n, n)]
    return rows if has_filler_diagonal(rows) else None


def _with_diagonal(parts: Parts) -> Body | None:
    """In aligned text a blank diagonal leaves no cell. Symmetry shows that this is what happened."""
    n = len(parts.body)
    if parts.table.delimiter != " " or n < 4 or any(len(row) != n - 1 for row in parts.body):
        return None
    rows = [[*row[:at], BLANK, *row[at:]] for at, row in enumerate(parts.body)]
    return rows if all(rows[a][b].text == rows[b][a].text for a in range(n) for b in range(a)) else None


def _full(parts: Parts, height: int, width: int) -> Body:
    """The body, if it has that shape. A row that stops short is a fault, where a blank cell is not."""
    body, table = parts.body, parts.table
    extents, length = list(map(extent, body)), median_low(map(len, body))
    usual = mode(extents)
    steps = [filled - at for at, filled in enumerate(extents)]
    if (
        len(body) > 3
        and steps.count(step := mode(steps)) == len(body) - 1
        and step in (0, 1)
        and usual < width
        and len(body[0]) < width
    ):
        at = next(at for at, each in enumerate(steps) if each != step)
        raise InputError(f"row {table.rows[at].line} has {counted(extents[at], 'value')}, which breaks the triangle")
    is_alike = extents.count(usual) > max(1, len(body) / 2)
    if len(body) != height or (is_alike and not usual <= width <= length):
        wanted = "square" if height == width == len(body) else f"{height} by {width}"
        shape = f"{counted(len(body), 'row')} of {counted(usual, 'number')}"
        raise InputError(f"{table.span} are {shape}, which is not {wanted}")
    has_blank_diagonal = not any(row[at].text for at, row in enumerate(body) if at < len(row))
    for at, (row, filled) in enumerate(zip(body, extents, strict=True)):
        may_stop = (has_blank_diagonal and at == len(row) == width - 1) or (parts.row_names and not filled)
        if filled > width or (filled < width and len(row) < max(length, width) and not may_stop):
            raise InputError(f"row {table.rows[at].line} has {counted(filled, 'value')}, but the matrix needs {width}")
    return [(row + [BLANK] * width)[:width] for row in body]


def _check_alignment(cells: Body) -> None:
    """Blanks can hide that a row has slipped sideways, but the diagonal's filler slips with it."""
    diagonal = [row[at].text for at, row in enumerate(cells)]
    filler = mode(diagonal)
    if len(cells) < 4 or not filler or diagonal.count(filler) < 0.7 * len(cells):
        return
    for at, row in enumerate(cells):
        beside = [cell for cell in row[max(at - 1, 0) : at + 2] if cell.text == filler]
        if beside and diagonal[at] != filler and not all(cell.text for cell in row):
            raise InputError(
                f"{beside[0].place}: the diagonal's {quoted(filler)} is a column off, so the row may have slipped; "
                "if it is right, give --layout matrix"
            )


def _given_side(found: Square, values: Array, role: Role) -> str | None:
    """The side of the diagonal that holds all the costs, if the other has only blanks or, for distances, zeros."""
    layout, n = found.table.options.get("layout"), len(values)
    if layout == "matrix":
        return None
    below = np.tri(n, k=-1, dtype=bool)
    blank = np.array([[cell.text.lower() in ABSENT for cell in row] for row in found.cells])
    if role == "tour":
        blank |= values == inf
    for side, given, other in (("lower", below, below.T), ("upper", below.T, below)):
        may_be_zeros = layout == "triangle" or (role != "flow" and n > 2 and np.count_nonzero(values[given]) > n // 2)
        if not blank[given].all() and (blank[other].all() or (may_be_zeros and not values[other].any())):
            return side
    if layout == "triangle":
        raise InputError(f"{found.table.span}: both sides of the diagonal hold costs, so it is not a triangle")
    return None
