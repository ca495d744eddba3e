"""A table that is a square matrix, or a triangle of one."""

from math import inf, isqrt
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.indexing import Array
from diaby.core.text import counted, quoted
from diaby.problems._checks import Labels, matching
from diaby.problems.formats._plain import missing_arcs, symmetry
from diaby.problems.formats.table.cells import key
from diaby.problems.formats.table.find import Table
from diaby.problems.formats.table.grid import Grid, Role, as_labels
from diaby.problems.formats.table.margins import Parts, is_filler, parted
from diaby.problems.formats.table.numbers import ABSENT, Cell, counts, read_arc_costs, read_numbers, rough

_BLANK = Cell("", 0, 0)


class Square(NamedTuple):
    """A table's cells, n by n."""

    table: Table
    cells: list[list[Cell]]
    names: list[str] | None
    named_by: str

    @property
    def is_evident(self) -> bool:
        """Whether its names or its diagonal show that it is a matrix, and not a list that happens to be square."""
        return self.named_by == "both sides" or is_filler([row[at] for at, row in enumerate(self.cells)], self.cells)


def square(table: Table) -> Square:
    parts = parted(table)
    _order_columns(parts)
    body, rows = parts.body, parts.row_names
    side = None if table.options.get("layout") == "matrix" else _triangle(parts)
    cells = parts.body if side else _unwrapped(parts) or _with_diagonal(parts) or _full(parts, len(body), len(body))
    n = len(cells)
    if side:
        parts.table.check_whole()
    if rows and len(rows) < n:
        rows = _with_end_name(parts, rows, side == "lower")
    header = parts.header
    if header and len(header) != n and not (rows and len(header) == n - 1 and side):
        if rows and not set(map(key, header)) & set(map(key, rows)):
            header = None
        else:
            raise InputError(f"the header has {counted(len(header), 'name')}, but {table.span} make a matrix of {n}")
    is_double = rows and header and set(map(key, header)) & set(map(key, rows))
    if header and (not rows or (counts(rows) and not is_double)):
        return Square(parts.table, cells, header, "the header")
    return Square(parts.table, cells, rows, "both sides" if is_double else "the first column")


def matrix(found: Square, role: Role) -> Grid:
    table, n = found.table, len(found.cells)
    apart = ~np.eye(n, dtype=bool)
    # A tour never pays its diagonal. Elsewhere a number there counts, and any other filler is zero.
    if role != "tour":
        np.fill_diagonal(
            apart,
            [rough(row[at].text) is not None or row[at].text.lower() == "nan" for at, row in enumerate(found.cells)],
        )
    cells = [found.cells[a][b] for a, b in np.argwhere(apart).tolist()]
    values = np.zeros((n, n))
    if role == "tour":
        values[apart] = read_arc_costs(cells, table.options, table.delimiter)
    else:
        values[apart] = _read_placement(cells, table, 0 if role == "flow" else inf)
    shape = f"{symmetry(values)} matrix"
    if side := _given_side(found, values, role):
        half = np.tril(values, -1) if side == "lower" else np.triu(values, 1)
        values, shape = half + half.T + np.diag(values.diagonal()), f"{side} triangle, mirrored"
    names = found.names and as_labels(found.names)
    named = f", names from {'the header' if found.named_by == 'both sides' else found.named_by}" if names else ""
    return Grid(values, names or None, shape + missing_arcs(values) + named)


def rectangle(table: Table, shape: tuple[int, int], row_names: Labels, column_names: Labels) -> Array:
    """A table of fixed costs, put in the order of the facilities and sites. A blank bars a choice."""
    parts = parted(table, shape)
    cells = [cell for row in _full(parts, *shape) for cell in row]
    values = read_numbers(cells, table.options, table.delimiter, inf).reshape(shape)
    header = parts.header and parts.header[-shape[1] :]
    for axis, (found, wanted) in enumerate(((parts.row_names, row_names), (header, column_names))):
        if found and len(found) == shape[axis]:
            wanted = wanted or tuple(str(number + 1) for number in range(shape[axis]))
            if not counts(found):
                values = values.take(matching(_keys(found), _keys(list(wanted)), f"the table in {table.span}"), axis)
    return values


def _read_placement(cells: list[Cell], table: Table, blank: float) -> Array:
    values = read_numbers(cells, table.options, table.delimiter, blank)
    values[[cell.text.lower() in ("inf", "+inf", "infinity", "∞") for cell in cells]] = inf
    return values


def _keys(names: list[str]) -> list[str]:
    return [key(name) for name in names]


def _order_columns(parts: Parts) -> None:
    """Put the columns in the order of the rows, where both have names."""
    header, rows = parts.header, parts.row_names
    if not header or not rows or len(header) != len(rows) or header == rows:
        return
    if _keys(header[1:]) == _keys(rows[:-1]) or _keys(header[:-1]) == _keys(rows[1:]):
        if set(_keys(header)) != set(_keys(rows)):
            return  # a triangle that leaves out its empty row and column
    mine, theirs = (header, rows) if sorted(header) == sorted(rows) else (_keys(header), _keys(rows))
    order = matching(mine, theirs, "the header")
    if order != sorted(order):
        n = len(order)
        is_ragged = [len(row) for row in parts.body] == list(range(1, n + 1))
        if is_ragged:
            raise InputError("a triangle's header and first column must list the names in the same order")
        parts.body, parts.header = [[row[at] for at in order] for row in _full(parts, n, n)], rows


def _extent(row: list[Cell]) -> int:
    return max((at for at, cell in enumerate(row, 1) if cell.text), default=0)


def _is_empty(cells: list[Cell]) -> bool:
    return all(cell.text.lower() in ABSENT for cell in cells)


def _triangle(parts: Parts) -> str | None:
    """If the body is a triangle, fill it out to a square, and say which."""
    body, n = parts.body, len(parts.body)
    extents = [_extent(row) for row in body]
    if n < 2:
        return None
    if all(len(row) >= at and _is_empty(row[at + 1 :]) for at, row in enumerate(body)) and max(extents) <= n:
        side = "lower"
    elif extents in (list(range(n, 0, -1)), list(range(n - 1, -1, -1))) and all(row[0].text for row in body[1:-1]):
        side, body = (
            "upper",
            [[_BLANK] * (n - length) + row[:length] for row, length in zip(body, extents, strict=True)],
        )
    elif all(_is_empty(row[:at]) and len(row) >= max(extents) for at, row in enumerate(body[:-1])) and _is_empty(
        body[-1][: n - 1]
    ):
        side = "upper"
        if max(extents) == n + 1:
            body, n = [*body, []], n + 1
    else:
        return None
    if max(extents) > n or (side == "upper" and len(body[-1]) < n and not _is_empty(body[-1])):
        return None
    body = [(row + [_BLANK] * n)[:n] for row in body]
    if not _has_diagonal(parts, body):
        if side == "lower":
            for at, (row, length) in enumerate(zip(parts.table.rows, map(len, parts.body), strict=True)):
                if length <= at:
                    raise InputError(f"row {row.line} has {counted(length, 'value')}, but this triangle needs {at + 1}")
        empty = [[_BLANK] * (n + 1)]
        body = empty + [[*row, _BLANK] for row in body] if side == "lower" else [[_BLANK, *row] for row in body] + empty
    elif side == "lower" and len(parts.body[-1]) < n and body[-2][-2].text and rough(body[-2][-2].text) is not None:
        raise InputError(f"row {parts.table.rows[-1].line} has {counted(n - 1, 'value')}, but this triangle needs {n}")
    parts.body = body
    return side


def _has_diagonal(parts: Parts, body: list[list[Cell]]) -> bool:
    diagonal = [row[at] for at, row in enumerate(body)]
    if parts.header and parts.row_names and set(_keys(parts.header)) & set(_keys(parts.row_names)):
        return (
            len(parts.header) == len(body)
            and _keys(parts.header)[0] == key(parts.row_names[0])
            and (len(parts.row_names) == len(body) or is_filler(diagonal, body))
        )
    if parts.table.declared[:1] in ([len(body)], [len(body) + 1]):
        return parts.table.declared[0] == len(body)
    if is_filler(diagonal, body):
        return True
    odd = [cell for cell in diagonal if rough(cell.text)]
    if len(odd) < len(body) / 3:
        raise InputError(
            f"{odd[0].place}: {quoted(odd[0].text)} leaves it open whether the triangle has its diagonal; "
            "put the size on a line above it"
        )
    return False


def _with_end_name(parts: Parts, rows: list[str], is_first: bool) -> list[str]:
    """The name of the row that a triangle leaves out: from the header, or from the line where that row would be."""
    spare = [name for name in parts.header or () if key(name) not in _keys(rows)]
    beside = parts.table.above[-1:] if is_first else parts.table.below[:1]
    name = (
        spare[0 if is_first else -1] if spare else next((row.filled[-1] for row in beside if len(row.filled) <= 2), "")
    )
    return [name, *rows] if is_first else [*rows, name]


def _unwrapped(parts: Parts) -> list[list[Cell]] | None:
    """A matrix whose rows are broken over several lines, which shows in its diagonal."""
    cells = [cell for row in parts.body for cell in row]
    n = isqrt(len(cells))
    if parts.table.delimiter != " " or parts.row_names or n < 5 or n * n != len(cells) or len(parts.body) == n:
        return None
    rows = [cells[at : at + n] for at in range(0, n * n, n)]
    return rows if is_filler(cells[:: n + 1], rows) else None


def _with_diagonal(parts: Parts) -> list[list[Cell]] | None:
    """In aligned text a blank diagonal leaves no cell. Symmetry shows that this is what happened."""
    n = len(parts.body)
    if parts.table.delimiter != " " or n < 4 or any(len(row) != n - 1 for row in parts.body):
        return None
    rows = [[*row[:at], _BLANK, *row[at:]] for at, row in enumerate(parts.body)]
    return rows if all(rows[a][b].text == rows[b][a].text for a in range(n) for b in range(a)) else None


def _full(parts: Parts, height: int, width: int) -> list[list[Cell]]:
    """The body, if it has that shape. A row that stops short is a fault, where a blank cell is not."""
    body, table = parts.body, parts.table
    extents = [_extent(row) for row in body]
    usual = max(set(extents), key=lambda extent: (extents.count(extent), extent == width))
    if len(body) != height or (
        usual != width and extents.count(usual) > max(1, 0.6 * len(body)) and (usual > width or len(body[0]) < width)
    ):
        wanted = "not square" if height == len(body) else f"not {height} by {width}"
        raise InputError(f"{table.span}: {counted(len(body), 'row')} of {counted(usual, 'number')}, which is {wanted}")
    length = sorted(map(len, body))[len(body) // 2]
    for at, (row, extent) in enumerate(zip(body, extents, strict=True)):
        ends_on_diagonal = at == len(row) == width - 1 == height - 1 and not any(
            each[k].text for k, each in enumerate(body[:at])
        )
        is_bare_name = not extent and parts.row_names
        if extent > width or (
            extent < width and len(row) < max(length, width) and not (ends_on_diagonal or is_bare_name)
        ):
            raise InputError(f"row {table.rows[at].line} has {counted(extent, 'value')}, but the matrix needs {width}")
    return [(row + [_BLANK] * width)[:width] for row in body]


def _given_side(found: Square, values: Array, role: Role) -> str | None:
    """The side of the diagonal that holds all the costs, if the other is only blanks or, for distances, zeros."""
    layout, n = found.table.options.get("layout"), len(values)
    below = np.tri(n, k=-1, dtype=bool)
    blank = np.array([[cell.text.lower() in ABSENT for cell in row] for row in found.cells])
    for side, given, other in (("lower", below, below.T), ("upper", below.T, below)):
        is_zeros = not values[other].any() and (
            layout == "triangle" or (role != "flow" and n > 2 and values[given].all())
        )
        if layout != "matrix" and not blank[given].all() and (blank[other].all() or is_zeros):
            return side
    if layout == "triangle":
        raise InputError(f"{found.table.span}: both sides of the diagonal hold costs, so it is not a triangle")
    return None
