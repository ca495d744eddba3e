"""Decide whether a table is a matrix, a list of edges or a list of points."""

from typing import Literal, TypeAlias

from diaby.core.errors import InputError
from diaby.problems.formats.table import edges, points
from diaby.problems.formats.table.cells import key
from diaby.problems.formats.table.columns import Listing, listing
from diaby.problems.formats.table.find import Table
from diaby.problems.formats.table.matrix import Square, square
from diaby.problems.formats.table.numbers import counts, rough, whole

Shape: TypeAlias = Square | tuple[Literal["edges", "legs", "points"], Listing]

_WIDEST_BARE_LIST = 4


def shape(table: Table) -> Shape:
    layout = table.options.get("layout")
    if layout in ("matrix", "triangle"):
        return square(table)
    if layout:
        return "edges" if layout in edges.LAYOUTS else "points", listing(table)
    try:
        found = square(table)
    except InputError:
        if listed := _listed(table, is_square=False):
            return listed
        raise
    listed = _listed(table, is_square=True) if found.named_by != "both sides" else None
    if listed and (_is_headed(listed[1]) or "columns" in table.options):
        return listed
    is_numbered = len(table.rows) > 2 and counts([row[0].text for row in found.cells])
    if not found.is_evident and (listed or is_numbered) and len({len(row.filled) for row in table.rows}) == 1:
        raise InputError(
            f"{table.span} could be a matrix or a list; give --layout matrix, --layout edges or --layout xy"
        )
    return found


def _is_headed(found: Listing) -> bool:
    return bool(points.headed_axes(found) or found.pair("from", "to"))


def _listed(table: Table, is_square: bool) -> tuple[Literal["edges", "legs", "points"], Listing] | None:
    """The kind of list that the table would be, if it could be one."""
    found = listing(table)
    table, numeric = found.table, found.numeric
    names = {key(text) for at in found.wordy[:1] for text in table.texts(at)}
    if len(names & set(map(key, found.headings)) - {""}) > 1 and table.width > 1:
        return None
    if edges.has_legs(found) and not (is_square and table.kinds == "nnnn"):
        return "legs", found
    if "columns" in table.options:
        return "edges" if len(found.chosen(2, 3)) == 3 else "points", found
    if found.pair("from", "to") and len(found.headed("lat")) != 1:
        return "edges", found
    if points.headed_axes(found):
        return "points", found
    rows = len(table.rows)
    is_tall = rows > 2 * table.width
    is_ragged = len({row.entries for row in table.rows}) > max(2, rows // 2)
    if is_ragged or (table.width > _WIDEST_BARE_LIST - (not is_tall) and not (is_tall and found.headings)):
        return None
    if len(found.wordy) >= 2 and len(numeric) == 1:
        return "edges", found
    if len(found.columns) == 1 and rows > 1:
        raise InputError(f"{table.span} are one column of {rows} numbers: perhaps a solution, but not an instance")
    if rows < 3 or len(numeric) < 2:
        return None
    if _are_ends(found):
        return "edges", found
    return (
        None
        if is_square and len(numeric) == 3 and not points.is_numbering(table.texts(numeric[0]))
        else ("points", found)
    )


def _are_ends(found: Listing) -> bool:
    """Whether two columns with no telling headings name the same places, as the ends of edges do."""
    table, ends = found.table, edges.end_columns(found)
    if len(found.columns) < 3 or table.kinds[ends[0]] != table.kinds[ends[1]]:
        return False
    origins, destinations = map(table.texts, ends)
    places, loops = {*origins, *destinations}, [at for at, name in enumerate(origins) if name == destinations[at]]
    if table.kinds[ends[0]] == "w":
        return len(places) <= len(origins) + 1 and len(loops) < len(origins) / 2
    if sum(whole(place) is None for place in places) > 1 or len(places) > len(origins) + 1:
        return False
    costs = table.texts(found.numeric[-1])
    if points.is_numbering(origins):
        if loops or set(origins) != set(destinations) or found.wordy or len(found.numeric) > 3:
            return False
    elif len(loops) == len(places) or not (any(rough(costs[at]) for at in loops) or (counts(costs) and len(costs) > 6)):
        return True
    raise InputError(f"{table.span} could be edges or points; give --layout edges, or --layout xy and --columns")
