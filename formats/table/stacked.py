"""A QAP's tables in one file: flows, distances and perhaps fixed costs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted
from diaby.problems.qap import QAP
from diaby.problems.shared.labels import matching

from .candidate import Account, Found, Grid, Role
from .cells.numbers import counts
from .cells.row import keys, kind_of
from .cells.tables import Table, on_sheet
from .chooser import best
from .readings import shapes
from .readings.costs import read_costs
from .readings.margins import rectangle_frame
from .readings.matrix import matrices
from .readings.variables import is_assignment

_TITLES = {
    "flow": r"fl(ows?|ux|ujos?|uss)\b|trips|traffic|^f =$",
    "distance": r"\bdist(s?\b|[aâá]n)|entfernung|^d =$",
    "fixed": r"\bfix(ed)?\b",
}
_MEASURE_OF_TRAVEL = re.compile(r"\b(?:km|miles?|met(?:er|re)s|min(?:ute)?s|hours|times?|durations?|fares?)\b", re.I)

# A square with more columns than a list of edges or legs has cannot be a piece of such a list.
_WIDEST_LIST = 4
# A longer line may say more than what the table holds, so it is told as left out.
_MOST_WORDS_IN_A_TITLE = 2


class Stack(NamedTuple):
    """The tables of a QAP, by what they hold."""

    flow: Table
    distance: Table
    fixed: Table | None


def stackings(groupings: list[list[Table]], is_asked: bool) -> Iterator[list[Table]]:
    """Each way to see the file as two or three matrices: parted by words, by blank rows, or by nothing."""
    for grouping in groupings:
        is_said = is_asked or "flow" in map(titled_role, grouping)
        # A table of one row is a stray remark, unless it is titled or needed: there may be only one facility.
        tables = [table for table in grouping if len(table.rows) > 1 or (table.above and titled_role(table))]
        if is_asked and len(tables) < 2:
            tables = grouping
        are_square = len(tables) in (2, 3) and all(table.is_squarish for table in tables[:2])
        if are_square and (is_said or _are_matrices(tables[:2])):
            yield tables
    tall = [table for table in groupings[0] if len(table.rows) > 1]
    if len(tall) == 1:
        for tables in _equal_parts(tall[0], fewest_rows=1 if is_asked else 3):
            if all(table.is_squarish for table in tables) and (is_asked or _are_sound_matrices(tables[:2])):
                yield tables


def by_role(tables: Sequence[Table], is_asked: bool) -> Stack:
    """The flows, distances and fixed costs: in that order, unless their titles say otherwise."""
    titled = {role: table for table in reversed(tables) if (role := titled_role(table))}
    if not is_asked and "flow" not in titled and _could_be_two_tours(tables[0], tables[1]):
        way_to_pick = "--sheet" if tables[0].sheet != tables[1].sheet else "--matrix 1 or --matrix 2"
        raise InputError(
            "it holds two matrices, but neither is called flows; "
            f"give --problem qap if they are a QAP's, or {way_to_pick} for a tour on one of them"
        )
    untitled = iter([table for table in tables if table not in titled.values()])
    flow, distance, fixed = (titled.get(role) or next(untitled, None) for role in _TITLES)
    if not flow or not distance:
        raise InputError(f"it has a table of fixed costs, but none of {'distances' if flow else 'flows'}")
    return Stack(flow, distance, fixed)


def read_stack(stack: Stack) -> Found:
    """The QAP in those tables."""
    account = Account()

    def grid(table: Table, role: Role) -> Grid:
        # The one size line of the file may count either the facilities or the sites, so it is checked below.
        unsized = replace(table, size_line=None) if table.declared[:1] != [len(table.rows) + 1] else table
        found = best(table, list(matrices(unsized, role)))
        account.add(found.account)
        assert isinstance(found.content, Grid)
        return found.content

    flow = grid(stack.flow, "flow")
    distance = grid(stack.distance, "distance")
    fixed = _fixed_costs(stack.fixed, flow, distance, account) if stack.fixed else None
    tables = [table for table in stack if table]
    for table in tables:
        table.check_size(len(flow.values), len(distance.values))
        account.take([table.size_line])
        account.take(row for row in table.above if _role(row.text) and len(row.text.split()) <= _MOST_WORDS_IN_A_TITLE)
    tables.sort(key=lambda table: table.rows[0].line)
    return Found(placement(flow, distance, fixed), account, tables)


def placement(flow: Grid, distance: Grid, fixed: Array | None = None) -> QAP:
    """The QAP, with its line on how it was read."""
    instance = QAP(flow.values, distance.values, fixed, labels=flow.names, site_labels=distance.names)
    facilities = counted(len(flow.values), "facility", "facilities")
    instance.reading = f"{facilities} on {counted(len(distance.values), 'site')}"
    instance.reading += f"; flows: {flow.how}; distances: {distance.how}"
    if fixed is not None:
        instance.reading += "; fixed costs"
    return instance


def titled_role(table: Table) -> str | None:
    """What the nearest title that names just one role calls the table."""
    return next(filter(None, map(_role, table.titles)), None)


def _role(title: str) -> str | None:
    roles = [role for role, words in _TITLES.items() if re.search(words, title.replace("_", " "), re.IGNORECASE)]
    return roles[0] if len(roles) == 1 else None


def _could_be_two_tours(first: Table, second: Table) -> bool:
    """Whether the matrices could be two measures of the same roads, such as miles and minutes."""
    is_travel = titled_role(first) == "distance" or any(map(_MEASURE_OF_TRAVEL.search, first.titles))
    names = [{text for text in table.texts(0) if kind_of(text) == "w" and len(text) > 1} for table in (first, second)]
    have_the_same_names = len(names[0]) > 1 and names[0] == names[1]
    return is_travel or have_the_same_names or first.sheet != second.sheet


def _equal_parts(whole: Table, fewest_rows: int) -> Iterator[list[Table]]:
    for parts in (2, 3):
        height, rest = divmod(len(whole.rows), parts)
        if height >= fewest_rows and not rest:
            first, *others = (whole.rows[at : at + height] for at in range(0, len(whole.rows), height))
            yield [replace(whole, rows=first), *(Table(whole.page, rows) for rows in others)]


def _are_matrices(tables: Sequence[Table]) -> bool:
    """Whether two squares with no telling titles are flows and distances, sound or not."""
    if is_assignment(tables[1].rows, len(tables[0].rows)):
        return False
    return min(table.width for table in tables) > _WIDEST_LIST or _are_sound_matrices(tables)


def _are_sound_matrices(tables: Sequence[Table]) -> bool:
    """Small squares could also be the halves of a list, unless their names or diagonals tell."""

    def is_matrix(table: Table) -> bool:
        least_weight = 0 if table.width > _WIDEST_LIST else 1
        return table.width > 1 and any(each.weight >= least_weight for each in matrices(table, "flow"))

    return all(map(is_matrix, tables)) and not is_assignment(tables[1].rows, len(tables[0].rows))


def _fixed_costs(table: Table, flow: Grid, distance: Grid, account: Account) -> Array:
    """A table of fixed costs, put in the order of the facilities and sites. A blank bars a choice."""
    shape = (len(flow.values), len(distance.values))
    with on_sheet(table.sheet):
        frame = rectangle_frame(table, *shape)
        cells = [cell for row in shapes.rectangle(frame, *shape) for cell in row]
        values = read_costs(cells, table, "distance").reshape(shape)
        header = frame.header and frame.header[-shape[1] :]
        for axis, (found, grid) in enumerate(((frame.row_names, flow), (header, distance))):
            wanted = grid.names or [str(number + 1) for number in range(shape[axis])]
            if found and len(found) == len(wanted) and (not counts(found) or sorted(found) == sorted(wanted)):
                values = values.take(matching(keys(found), keys(wanted), f"the table in {table.span}"), axis)
    account.add(frame.account)
    return values
