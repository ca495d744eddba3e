"""A table that is a matrix."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from math import inf
from statistics import mode

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems.shared.labels import matching

from ..._plain import missing_arcs, symmetry
from ..candidate import Candidate, Evidence, Found, Grid, Role, failing
from ..cells.numbers import ABSENT, INFINITE, counts, is_consecutive, rough
from ..cells.row import keys
from ..cells.tables import Table
from ..cells.text import is_jumble
from . import shapes
from .body import Body, diagonal, has_filler_diagonal
from .costs import as_labels, read_costs, unit_note
from .margins import Frame, frames, has_text_header
from .numbering import are_unlike_costs
from .triangle import Triangle, filled_out, triangle

_SQUARE = ("matrix", "triangle")  # a square may be told to be a triangle, if one side is only zeros

# The share of a diagonal that must hold one filler for the rest of it to look slipped.
_USUAL_SHARE = 0.7


def matrices(table: Table, role: Role) -> Iterator[Candidate]:
    """A candidate for each way to set the margins apart."""
    for frame in frames(table):
        candidate = _as_triangle(frame, role) or _as_square(frame, role)
        if not _lacks_support_for_its_index(frame, candidate):
            yield candidate


def _as_triangle(frame: Frame, role: Role) -> Candidate | None:
    found = None if frame.table.options.get("layout") == "matrix" else triangle(frame)
    if found is None:
        return None
    evidence = _evidence(frame, found.cells)
    if frame.has_index and not frame.has_numeric_header and not any(cell.text for cell in diagonal(found.cells)):
        # Take the first column from any triangle, and what is left seems to have a blank diagonal.
        evidence = [each for each in evidence if each not in (Evidence.DIAGONAL, Evidence.SHORT_DIAGONAL)]
    for margin in frame.numbered_margins:
        if len(margin) > 2 and is_consecutive(margin) and are_unlike_costs(margin, found.cells):
            evidence.append(Evidence.COUNTING_MARGIN)
    read = partial(_read_triangle, frame, found, role)
    return Candidate(_title("a triangle", frame), {"layout": ("triangle",), **frame.flags}, evidence, read)


def _as_square(frame: Frame, role: Role) -> Candidate:
    title = _title("a matrix", frame)
    flags = {"layout": _SQUARE, **frame.flags}
    try:
        body = shapes.rewrapped(frame) or shapes.with_diagonal_restored(frame) or shapes.square(frame)
        frame = _with_columns_in_order(replace(frame, body=body))
    except InputError as misfit:
        return Candidate(title, flags, [*frame.evidence, Evidence.MISFIT], failing(str(misfit)))
    return Candidate(title, flags, _evidence(frame, frame.body), partial(_read, frame, role))


def _title(shape: str, frame: Frame) -> str:
    if frame.has_numeric_header and frame.has_index:
        return f"{shape} with numbered rows and columns"
    if frame.has_numeric_header or frame.has_index:
        return f"{shape} with numbered {'rows' if frame.has_index else 'columns'}"
    return f"{shape} in which every number is a cost"


def _evidence(frame: Frame, cells: Body) -> list[Evidence]:
    evidence = list(frame.evidence)
    is_filled = [bool(cell.text) for cell in diagonal(cells)]
    has_only_a_corner = len(cells) > 2 and is_filled[0] and not any(is_filled[1:])  # as under a header from 0
    if has_filler_diagonal(cells) and not has_only_a_corner:
        evidence.append(Evidence.DIAGONAL if len(cells) > 2 else Evidence.SHORT_DIAGONAL)
    if frame.is_named_twice and not frame.has_numeric_header:
        evidence.append(Evidence.NAMES_AGREE)
    return evidence


def _lacks_support_for_its_index(frame: Frame, candidate: Candidate) -> bool:
    """A numbered list with one column more than it has rows is no matrix, unless something else says so."""
    is_said = frame.has_numeric_header or frame.table.options.keys() & {"index", "layout"}
    is_headed = len(frame.body) > 3 and has_text_header(frame.table)
    is_bare_square = candidate.flags["layout"] == _SQUARE and not candidate.evidence
    return frame.has_index and is_bare_square and not (is_said or is_headed)


def _with_columns_in_order(frame: Frame) -> Frame:
    """Put the columns in the order of the rows, where both have names."""
    header = frame.header
    rows = frame.row_names
    if not header or not rows or len(header) != len(rows) or header == rows:
        return frame
    if sorted(header) == sorted(rows):
        order = matching(header, rows, "the header")
    else:
        order = matching(keys(header), keys(rows), "the header")
    if order == sorted(order):
        return frame
    return replace(frame, body=[[row[at] for at in order] for row in frame.body], header=rows)


def _read_triangle(frame: Frame, found: Triangle, role: Role) -> Found:
    header = keys(frame.header)
    rows = keys(frame.row_names)
    is_shifted = set(header) != set(rows) and (header[1:] == rows[:-1] or header[:-1] == rows[1:])
    if not is_shifted and len(header) == len(rows) == len(found.cells):
        square = replace(frame, body=found.cells)
        ordered = _with_columns_in_order(square)
        if ordered is not square:  # so it only looked like a triangle
            return _read(ordered, role)
    return replace(_read(filled_out(frame, found), role), is_open_ended=True)


def _read(frame: Frame, role: Role) -> Found:
    """The costs and names of a frame whose body is square."""
    table = frame.table
    size = len(frame.body)
    names, named_by = _names(frame)
    table.check_size(size)
    is_as_written = table.options.get("layout") == "matrix"
    if role == "tour" and size == 1 and not is_as_written and not _evidence(frame, frame.body):
        raise InputError(f"{table.span} holds one number, and no table follows it")
    if role != "flow" and not is_as_written:
        _check_alignment(frame.body)
    is_paid = ~np.eye(size, dtype=bool)
    np.fill_diagonal(is_paid, _paid_on_diagonal(frame, role))
    cells = [cell for row, paid in zip(frame.body, is_paid.tolist(), strict=True) for cell in compress(row, paid)]
    values = np.zeros((size, size))
    values[is_paid] = read_costs(cells, table, role)
    how = f"{symmetry(values)} matrix"
    if side := _given_side(frame, values, role):
        half = np.tril(values, -1) if side == "lower" else np.triu(values, 1)
        values = half + half.T + np.diag(values.diagonal())
        how = f"{side} triangle, mirrored"
    how += missing_arcs(values) + unit_note(cells)
    labels = as_labels(names or [])
    if labels:
        how += f", names from {named_by}"
    return Found(Grid(values, labels, how), frame.account, [table])


def _names(frame: Frame) -> tuple[list[str] | None, str]:
    """The better of the two sets of names, and where it stands."""
    header = frame.header
    rows = frame.row_names
    size = len(frame.body)
    if header and len(header) != size:
        may_be_title = rows or frame.table.page.is_spaced
        if frame.is_named_twice or frame.has_numeric_header or not may_be_title:
            raise InputError(
                f"the header has {counted(len(header), 'name')}, but {frame.table.span} make a matrix of {size}"
            )
        header = None
    if not header:
        return rows, "the first column"
    rows_only_count = not rows or (counts(rows) and not frame.is_named_twice)
    return header if rows_only_count else rows, "the header"


def _paid_on_diagonal(frame: Frame, role: Role) -> list[bool]:
    """A tour's diagonal is never paid. In a QAP a number there counts, and any other filler is zero."""
    cells = diagonal(frame.body)
    for cell in cells:
        if is_jumble(cell.text):
            raise InputError(f"{cell.place}: {quoted(cell.text)} looks like numbers with no delimiter between them")
        if role != "tour":
            cell.check_known()
    # `inf` all the way down would bar every placement, so there it is filler too.
    is_all_infinite = all(cell.text.lower() in INFINITE for cell in cells)
    is_as_written = {("layout", "matrix"), ("missing", "none")} <= frame.table.options.items()
    if role == "tour" or (is_all_infinite and not is_as_written):
        return [False] * len(cells)
    return [rough(cell.text) is not None or cell.text.lower() == "inf" for cell in cells]


def _check_alignment(cells: Body) -> None:
    """Blanks can hide that a row has slipped sideways, but the diagonal's filler slips with it."""
    texts = [cell.text for cell in diagonal(cells)]
    filler = mode(texts)
    if len(cells) < 4 or not filler or texts.count(filler) < _USUAL_SHARE * len(cells):
        return
    for at, row in enumerate(cells):
        beside = [cell for cell in row[max(at - 1, 0) : at + 2] if cell.text == filler]
        if beside and texts[at] != filler and not all(cell.text for cell in row):
            raise InputError(
                f"{beside[0].place}: the diagonal's {quoted(filler)} is a column off, so the row may have slipped; "
                "if it is right, give --layout matrix"
            )


def _given_side(frame: Frame, values: Array, role: Role) -> str | None:
    """The side of the diagonal that holds all the costs, if the other has only blanks or, for distances, zeros."""
    layout = frame.table.options.get("layout")
    if layout == "matrix":
        return None
    size = len(values)
    below = np.tri(size, k=-1, dtype=bool)
    is_blank = np.array([[cell.text.lower() in ABSENT for cell in row] for row in frame.body])
    if role == "tour":
        is_blank |= values == inf
    for side, given, other in (("lower", below, below.T), ("upper", below.T, below)):
        is_well_filled = role != "flow" and size > 2 and np.count_nonzero(values[given]) > size // 2
        other_is_zeros = (layout == "triangle" or is_well_filled) and not values[other].any()
        if not is_blank[given].all() and (is_blank[other].all() or other_is_zeros):
            return side
    if layout == "triangle":
        raise InputError(f"{frame.table.span}: both sides of the diagonal hold costs, so it is not a triangle")
    return None
