"""Decide which table is the instance, and whether it is a matrix or a list of edges, legs or points."""

from typing import Literal, NamedTuple, TypeAlias

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from . import edges, legs, points
from .columns import Listing, listing
from .find import Table
from .margins import keys
from .matrix import Square, square
from .numbers import counts, rough, whole

_Kind: TypeAlias = Literal["edges", "legs", "points"]


class Listed(NamedTuple):
    kind: _Kind
    listing: Listing


Shape: TypeAlias = Square | Listed


def main_table(tables: list[Table], problem: str | None) -> tuple[Table, Shape]:
    """The largest table and its shape, if the others are only notes on it."""
    main = max(tables, key=lambda table: sum(row.entries for row in table.rows))
    others = [table for table in tables if table is not main and table.sheet == main.sheet]
    for other in tables:
        if other.sheet != main.sheet and len(other.rows) > 2 and other.width > 1:
            raise InputError(
                f"the sheets {quoted(main.sheet)} and {quoted(other.sheet)} both hold tables; give --sheet"
            )
    with main.on_sheet():
        _refuse_any(main, [other for other in others if _could_continue(main, other)])
        is_homed = any(row.texts[0].lower().startswith("home:") for row in main.above) and main.width < 5
        found = (
            Listed("legs", listing(main)) if problem == "tdtsp" or (is_homed and not problem) else _shape(main, problem)
        )
        rivals = [other for other in others if len(other.rows) > 2 and other.width > 1]
        if isinstance(found, Square):  # which, unlike a list, shows by itself that it is whole
            rivals = [other for other in rivals if other.is_squarish or other.width > main.width]
        _refuse_any(main, rivals)
    return main, found


def _could_continue(main: Table, other: Table) -> bool:
    first = other.rows[0]
    is_title = main.delimiter == " " and len(other.rows) == 1 and first.words and first.line < main.rows[0].line
    return not is_title and other.width >= main.width and any(row.kinds == main.rows[-1].kinds for row in other.rows)


def _refuse_any(main: Table, rivals: list[Table]) -> None:
    for rival in rivals:
        first, second = sorted((main, rival), key=lambda table: table.rows[0].line)
        after = "".join(f", after {quoted(' '.join(row.filled))} in row {row.line}" for row in second.above[-1:])
        raise InputError(f"the table in {first.span} is followed by another in {second.span}{after}; keep one")


def _shape(table: Table, problem: str | None) -> Shape:
    layout = table.options.get("layout")
    if layout and layout not in ("matrix", "triangle"):
        return Listed("edges" if layout in edges.LAYOUTS else "points", listing(table))
    try:
        found = square(table)
    except InputError:
        if not layout and (kind := _kind(listed := listing(table), is_square=False)):
            return Listed(kind, listed)
        raise
    if layout or found.is_named_twice:
        return found
    if len(found.cells) == 1 and not found.is_evident and problem != "qap":
        raise InputError(f"{table.span} holds one number, and no table follows it")
    kind = _kind(listed := listing(table), is_square=True)
    if kind and (points.headed_axes(listed) or listed.pair("from", "to") or "columns" in table.options):
        return Listed(kind, listed)
    is_numbered = len(found.cells) > 2 and counts([row[0].text for row in found.cells])
    may_be_list = (kind or is_numbered) and problem != "qap" and len({len(row.filled) for row in table.rows}) == 1
    if may_be_list and not found.is_evident:
        raise InputError(f"{table.span} could be a matrix or a list; give --layout matrix, edges or xy")
    return found


def _kind(found: Listing, is_square: bool) -> _Kind | None:
    """The kind of list that the table would be, if it could be one."""
    table, numeric, rows = found.table, found.numeric, len(found.table.rows)
    row_names = {name for at in found.wordy[:1] for name in keys(table.texts(at)) if name}
    if len(row_names & set(keys(found.headings))) > 1 and table.width > 1:
        return None
    if not is_square and legs.has_legs(found):
        return "legs"
    if "columns" in table.options:
        return "edges" if len(found.chosen(2, 3)) == 3 else "points"
    if found.pair("from", "to") and 1 not in (len(found.headed("lat")), len(found.headed("x"))):
        return "edges"
    if points.headed_axes(found):
        return "points"
    is_ragged = len({row.entries for row in table.rows}) > max(2, rows // 2)
    is_narrow = table.width <= 3 or (table.width == 4 and rows > 5) or (rows > 2 * table.width and found.headings)
    if is_ragged or not is_narrow:
        return None
    if len(found.wordy) >= 2 and len(numeric) == 1:
        return "edges"
    if len(found.columns) == 1 and rows > 1:
        raise InputError(f"{table.span} are one column of {rows} numbers: perhaps a solution, but not an instance")
    if rows < 3 or len(numeric) < 2:
        return None
    if _has_ends(found, is_square):
        return "edges"
    return None if is_square and len(numeric) == 3 and not points.is_numbering(table.texts(numeric[0])) else "points"


def _has_ends(found: Listing, is_square: bool) -> bool:
    """Whether two columns with no telling headings name the same places, as the ends of edges do."""
    table, ends = found.table, edges.end_columns(found)
    if len(found.columns) < 3 or table.kinds[ends[0]] != table.kinds[ends[1]]:
        return False
    origins, destinations = map(table.texts, ends)
    places, loops = {*origins, *destinations}, [at for at, name in enumerate(origins) if name == destinations[at]]
    if len(places) > len(origins) + 1:
        return False
    if table.kinds[ends[0]] == "w":
        return len(loops) < len(origins) / 2
    if sum(whole(place) is None for place in places) > 1:
        return False
    costs = table.texts(found.numeric[-1])
    if points.is_numbering(origins):  # then only a ring would have a tour
        is_doubtful = not loops and set(origins) == set(destinations) and len(found.columns) == 3
        if not is_doubtful:
            return False
    else:
        has_paid_loop = len(loops) < len(places) and any(rough(costs[at]) for at in loops)
        is_doubtful = has_paid_loop or (len(costs) > 6 and counts(costs))
    if is_doubtful and not is_square:
        raise InputError(f"{table.span} could be edges or points; give --layout edges, or --layout xy and --columns")
    return True
