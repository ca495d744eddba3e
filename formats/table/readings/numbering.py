"""Whether a first row or column of numbers could name a matrix's cities, and whether it must."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from ..cells.numbers import counts, is_consecutive, is_rising, rough, wholes
from ..cells.row import Cell, kind_of
from ..cells.tables import Table
from .body import Body, diagonal, extent, is_symmetric, with_blank_diagonal

# One set of 4 random costs in 24 is in rising order, and one set of 5 in 120.
_FEWEST_RISING_BESIDE_A_BLANK = 4
_FEWEST_RISING = 5
# Two numbers follow each other by chance too often to mean anything.
_FEWEST_CONSECUTIVE = 3
# Numbers this many times above every cost are more like codes than like the way to a far depot.
_FAR_ABOVE = 3
# Road charts are rounded, and give the usual road and not the shortest, so a detour may seem to save a little.
_ROUNDING = 1.25


class NumericHeader(NamedTuple):
    """A first row that could number the columns."""

    names: list[str]
    stop: int  # the column after its last name
    is_certain: bool = False  # the first column agrees with it, and the two could not be a city's costs
    may_stand_alone: bool = False  # it could be a header even if the first column holds costs


def numeric_header(table: Table, lead: int) -> NumericHeader | None:
    """The first row as a header, if it could be one. `lead` columns of names come before the numbers."""
    first, *rest = table.rows
    if not rest or "n" not in first.kinds:
        return None
    start = first.kinds.index("n")
    numbers = list(takewhile(lambda text: kind_of(text) == "n", first.texts[start:]))
    stop = start + len(numbers)
    if "w" not in table.kinds[:lead]:
        body = [row.cells[lead + 1 :] for row in rest]
        side = [row.text_at(lead) for row in rest]
        corner = first.text_at(lead) if start > lead else None
        if found := _matched_with_side(numbers, side, body, corner):
            return found._replace(stop=start + found.stop, may_stand_alone=is_consecutive(found.names))
    if _could_number_columns(numbers, [row.cells[lead:] for row in rest]):
        return NumericHeader(numbers, stop, may_stand_alone=True)
    return None


def _could_number_columns(top: list[str], body: Body) -> bool:
    """Whether a first row could number the columns, with no first column to agree with."""
    entries = [[cell.text for cell in row if cell.text] for row in body]
    # Over a triangle that leaves out its empty row, the header has one name more than there are rows.
    is_triangle = len(set(map(len, entries))) == len(body) > 2 and any(map(rough, entries[0][:1]))
    if len(top) != len(body) and not (is_triangle and len(top) == len(body) + 1):
        return False
    return _could_be_ids(top, entries[0], body) and (counts(top) or 0 not in wholes(top))


def _matched_with_side(numbers: list[str], side: list[str], body: Body, corner: str | None) -> NumericHeader | None:
    """A first row and column that agree, as they also do in any symmetric matrix. The corner must tell them apart."""
    size = len(side)
    ids = set(wholes(side))
    if len(ids) != size:
        return None
    is_ragged = len(set(map(extent, body))) > 2
    if len(numbers) == size + 1 and is_ragged and is_consecutive(numbers) and ids < set(wholes(numbers)):
        return NumericHeader(numbers, len(numbers), is_certain=corner is not None)
    if corner is None and set(wholes(numbers[1 : size + 1])) == ids:
        could_be = _could_number_under_a_number(side, body, numbers[0])
        return NumericHeader(numbers[1 : size + 1], size + 1) if could_be else None
    top = numbers[:size]
    is_shifted = len(numbers) == size >= _FEWEST_CONSECUTIVE and is_consecutive(top) and is_consecutive(side)
    if set(wholes(top)) != ids and not is_shifted:
        return None
    if corner is None and len(numbers) > size and not (size >= _FEWEST_CONSECUTIVE and is_rising(side)):
        return None
    if corner is None and all(len(row) == size - 1 for row in body):  # so aligned text lost a blank diagonal
        corner = ""
        body = with_blank_diagonal(body)
    fillers = {cell.text for cell in diagonal(body)} or {""}
    if corner not in fillers:
        # Numbers in no order could also be a first city's costs, with its zero left out or spoilt.
        is_labelled = corner is None or (corner[:1].isalpha() and len(corner) > 1 and kind_of(corner) == "w")
        is_certain = is_labelled or top != side or is_rising(side) or _stand_apart(side, body)
        return NumericHeader(top, size, is_certain)
    if size >= _FEWEST_CONSECUTIVE and is_consecutive(side):
        return NumericHeader(top, size, is_certain=are_unlike_costs(side, body))
    fewest = _FEWEST_RISING if corner else _FEWEST_RISING_BESIDE_A_BLANK
    is_in_order = size >= fewest and is_rising(side)
    is_odd = size >= _FEWEST_CONSECUTIVE and (_stand_apart(side, body) or not is_symmetric(body))
    is_odd = is_odd and 0 not in ids  # a row that holds a zero is more likely the first row, given twice
    return NumericHeader(top, size) if is_in_order or is_odd else None


def _could_number_under_a_number(side: list[str], body: Body, corner: str) -> bool:
    """With a number in the corner, the margins look just like a first city. So they need more to speak for them."""
    if len(side) < _FEWEST_CONSECUTIVE:
        return False
    if corner not in [cell.text for cell in diagonal(body)]:
        return is_rising(side)
    is_in_order = counts(side) or (len(side) >= _FEWEST_RISING and is_rising(side))
    return is_in_order and are_unlike_costs(side, body)


def could_number_rows(side: Sequence[str], body: Body) -> bool:
    """Whether a first column could number the rows, with no header to agree with."""
    next_column = [row[0].text for row in body if row and row[0].text]
    return len(side) > 1 and _could_be_ids(side, next_column, body)


def _could_be_ids(margin: Sequence[str], next_line: Sequence[str], body: Body) -> bool:
    if not wholes(margin):
        return False
    if counts(margin):
        return True
    if len(margin) >= _FEWEST_RISING and is_rising(margin) and not _is_road(margin, next_line):
        return True
    return len(margin) > _FEWEST_CONSECUTIVE and (is_consecutive(margin) or _stand_apart(margin, body))


def _is_road(margin: Sequence[str], next_line: Sequence[str]) -> bool:
    """For towns along one road, the costs from the second town rise too, each less by about the first leg."""
    first_leg, *from_first = wholes(margin)
    if len(next_line) != len(from_first) or not is_rising(next_line):
        return False
    savings = [far - near for far, near in zip(from_first, wholes(next_line), strict=True)]
    return all(0 <= saving <= _ROUNDING * first_leg for saving in savings)


def are_unlike_costs(ids: Sequence[str], body: Body) -> bool:
    """Whether a city with these numbers as its costs would be at odds with the rest of the matrix."""
    numbers = wholes(ids)
    costs = _costs(body)
    has_cost_above_any_detour = bool(costs) and max(costs) > 2 * max(numbers)
    return has_cost_above_any_detour or _stand_apart(ids, body)


def _stand_apart(ids: Sequence[str], body: Body) -> bool:
    """Whether whole numbers stand beside costs that are mostly fractions, or are all far below them."""
    costs = _costs(body)
    are_fractions = sum(not cost.is_integer() for cost in costs) > len(costs) / 2
    return bool(costs) and (are_fractions or min(wholes(ids)) > _FAR_ABOVE * max(costs))


def _costs(body: Body) -> list[float]:
    cells: list[Cell] = [cell for at, row in enumerate(body) for cell in row[:at] + row[at + 1 :]]
    return [value for cell in cells if (value := rough(cell.text))]
