"""The cells within a matrix's margins."""

from collections.abc import Sequence
from typing import TypeAlias

from ..cells.numbers import rough
from ..cells.row import BLANK, Cell, check_cells

Body: TypeAlias = list[list[Cell]]

# A shorter run of nines could well be a cost.
_LEAST_NINES = 999


def extent(row: Sequence[Cell]) -> int:
    """The length of a row without its trailing blanks."""
    return next((len(row) - at for at, cell in enumerate(reversed(row)) if cell.text), 0)


def padded(body: Body, width: int) -> Body:
    """The rows, each cut or filled out with blanks to that width."""
    check_cells(len(body) * width)
    return [(row + [BLANK] * (width - len(row)))[:width] for row in body]


def diagonal(body: Body) -> list[Cell]:
    return [row[at] for at, row in enumerate(body) if at < len(row)]


def with_blank_diagonal(body: Body) -> Body:
    """The rows, each with a blank put in where the diagonal would be."""
    return [[*row[:at], BLANK, *row[at:]] for at, row in enumerate(body)]


def is_symmetric(body: Body) -> bool:
    """Whether the cells make a square that reads the same across and down."""
    size = len(body)
    rows = [[cell.text for cell in row] for row in padded(body, size)]
    return all(rows[a][b] == rows[b][a] for a in range(size) for b in range(a))


def has_filler_diagonal(body: Body) -> bool:
    """Whether the diagonal holds only zeros and marks, or one number that no cost would be."""
    values = {rough(cell.text) or 0 for cell in diagonal(body)}
    if values <= {0}:
        return True
    if len(values) > 1 or len(body) < 2:
        return False
    (filler,) = values
    is_nines = filler >= _LEAST_NINES and set(f"{filler:.0f}") == {"9"}
    others = (cell for at, row in enumerate(body) for cell in row[:at] + row[at + 1 :])
    return filler < 0 or is_nines or all((rough(cell.text) or 0) < filler for cell in others)
