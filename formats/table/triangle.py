"""A matrix of which only one side is written, with its diagonal or without."""

from diaby.core.errors import InputError
from diaby.core.runtime.text import counted, quoted

from .cells import key
from .margins import Body, Parts, extent, has_filler_diagonal, keys
from .numbers import ABSENT, BLANK, Cell, rough


def filled_out(parts: Parts) -> Parts | None:
    """The triangle as a square whose other side is blank, with a name for each row. None if it is no triangle."""
    is_lower = _is_lower(parts.body)
    body = parts.body if is_lower else _upper(parts.body)
    if len(parts.body) < 2 or body is None:
        return None
    n = len(body)
    body = [(row + [BLANK] * n)[:n] for row in body]
    has_diagonal = n > len(parts.body) or _has_diagonal(parts, body)
    if is_lower:
        _check_lengths(parts, has_diagonal)
    if not has_diagonal:
        empty = [[BLANK] * (n + 1)]
        body = empty + [[*row, BLANK] for row in body] if is_lower else [[BLANK, *row] for row in body] + empty
    names = parts.row_names
    if names and len(names) < len(body):
        names = [_left_out_name(parts, is_lower), *names] if is_lower else [*names, _left_out_name(parts, is_lower)]
    if not (names and not is_lower and [row.filled for row in parts.table.below[:1]] == [names[-1:]]):
        parts.table.check_whole()
    is_header_short = names and parts.header and len(parts.header) == len(body) - 1
    return Parts(parts.table, body, names, names if is_header_short and parts.is_named_twice else parts.header)


def _is_empty(cells: list[Cell]) -> bool:
    return all(cell.text.lower() in ABSENT for cell in cells)


def _is_lower(body: Body) -> bool:
    return all(len(row) >= at and _is_empty(row[at + 1 :]) and extent(row) <= len(body) for at, row in enumerate(body))


def _upper(body: Body) -> Body | None:
    """An upper triangle with each entry in its column, whether it was written so or flush left."""
    n, extents = len(body), list(map(extent, body))
    if extents in (list(range(n, 0, -1)), list(range(n - 1, -1, -1))) and all(row[0].text for row in body[:-1]):
        return [[BLANK] * (n - length) + row[:length] for row, length in zip(body, extents, strict=True)]
    width = max(extents)
    if not all(_is_empty(row[:at]) and (len(row) >= width or not extent(row)) for at, row in enumerate(body)):
        return None
    if width == n + 1 and extents.count(width) > n / 2:  # its last row would hold nothing but the diagonal
        is_even = len({row[at].text for at, row in enumerate(body) if at < len(row)}) == 1
        return [*body, []] if is_even and has_filler_diagonal(body) else None
    return body if width <= n else None


def _has_diagonal(parts: Parts, body: Body) -> bool:
    """The names tell, or the size line, or else what the triangle's long side holds."""
    n = len(body)
    if parts.is_named_twice and keys(parts.header) == keys(parts.row_names):
        return True
    if parts.table.declared[:1] in ([n], [n + 1]):
        return parts.table.declared[0] == n
    if has_filler_diagonal(body):
        return True
    odd = [row[at] for at, row in enumerate(body) if rough(row[at].text)]
    if len(odd) < n / 3 and not parts.is_named_twice:
        raise InputError(
            f"{odd[0].place}: {quoted(odd[0].text)} leaves it open whether the triangle has its diagonal; "
            "put the size on a line above it"
        )
    return False


def _check_lengths(parts: Parts, has_diagonal: bool) -> None:
    """A row may stop before the diagonal only if the first row leaves the diagonal blank too."""
    may_stop = has_diagonal and not extent(parts.body[0])
    for at, (row, cells) in enumerate(zip(parts.table.rows, parts.body, strict=True)):
        if len(cells) <= at and not may_stop:
            raise InputError(f"row {row.line} has {counted(len(cells), 'value')}, but this triangle needs {at + 1}")


def _left_out_name(parts: Parts, is_first: bool) -> str:
    """The name of the row that would be empty: from the header, or from the line where that row would be."""
    own = keys(parts.row_names)
    if parts.is_named_twice and (spare := [name for name in parts.header or () if key(name) not in own]):
        return spare[-1]
    beside = parts.table.above[-1:] if is_first else parts.table.below[:1]
    return next((row.filled[-1] for row in beside if len(row.filled) <= 2 and not row.is_comment), "")
