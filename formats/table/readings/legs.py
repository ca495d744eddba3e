"""A table that lists a time-dependent tour's arcs: `from to leg cost`."""

import re
from collections.abc import Iterator
from functools import partial
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems.shared.arrays import check_room
from diaby.problems.tdtsp import TDTSP

from ..candidate import Account, Candidate, Evidence, Found
from ..cells.numbers import whole
from ..cells.tables import Table
from .columns import Listing
from .costs import as_labels, read_costs, unit_note
from .edges import cost_column, end_columns, read_ends

_TITLE = "a list of arcs by leg"

# In fewer rows, an arc may come again by chance.
_FEWEST_ROWS = 6


def leg_lists(listing: Listing, is_asked: bool) -> Iterator[Candidate]:
    """The list as a tdtsp, if that was asked for, a line names its home, or a column holds legs."""
    table = listing.table
    has_home = any(row.texts[0].lower().startswith("home:") for row in table.above) and table.width < 5
    if is_asked or has_home:
        yield Candidate(_TITLE, {}, [Evidence.HOME], partial(_read, listing))
    elif "layout" not in table.options and not listing.is_ragged and _has_legs(listing):
        evidence = [Evidence.LEGS, *listing.evidence_from_columns(4)]
        yield Candidate(_TITLE, {"problem": ("tdtsp",)}, evidence, partial(_read, listing))


def _has_legs(listing: Listing) -> bool:
    """Whether a column beside the cost holds legs: by its heading, or as the same arc comes again on another leg."""
    table = listing.table
    ends = end_columns(listing)
    rest = [at for at in listing.numeric if at not in ends]
    if listing.pair("from", "to") and len(rest) > 1 and set(rest) & set(listing.headed("leg")):
        return True
    if len(rest) != 2 or rest[0] < max(ends) or table.kinds[ends[0]] != table.kinds[ends[1]]:
        return False
    arcs = list(zip(table.texts(ends[0]), table.texts(ends[1]), strict=True))
    legs = list(map(whole, table.texts(rest[0])))
    cities = {city for arc in arcs for city in arc}
    has_every_leg = table.kinds[ends[0]] == "w" and set(legs) == set(range(len(cities)))
    arcs_recur = len(set(arcs)) < len(set(zip(arcs, legs, strict=True)))
    is_long = len(arcs) >= max(len(cities), _FEWEST_ROWS)
    return has_every_leg or (arcs_recur and is_long and legs.count(None) < len(legs) / 2)


def _read(listing: Listing) -> Found:
    table = listing.table
    columns = listing.chosen(4) or _columns(listing)
    listing.check_rows(columns)
    names, origins, destinations = read_ends(table, columns[:2])
    size = len(names)
    check_room(size, size, size)
    legs = _legs(table, columns[2], size)
    cells = table.column(columns[3])
    cost = np.full((size, size, size), inf)
    np.minimum.at(cost, (legs, origins, destinations), read_costs(cells, table, "tour"))
    account = listing.account(columns)
    home = _stated_home(table, names, account)
    if home is None:
        table.check_size(size, len(table.rows))
        first_origins = set(origins[legs == 0].tolist())
        home = first_origins.pop() if len(first_origins) == 1 else 0
    order = [home, *(city for city in range(size) if city != home)]
    instance = TDTSP(cost[np.ix_(range(size), order, order)], labels=as_labels([names[city] for city in order]))
    instance.reading = f"list of {counted(len(legs), 'arc')} by leg{unit_note(cells)}, from home in {names[home]}"
    if len(set(zip(legs, origins, destinations, strict=True))) < len(legs):
        instance.reading += ", the cheapest of repeated arcs"
    return Found(instance, account, [table], is_open_ended=True)


def _columns(listing: Listing) -> list[int]:
    ends = end_columns(listing)
    rest = [at for at in listing.columns if at not in ends and listing.table.kinds[at] != "w"]
    if len(rest) < 2:
        raise InputError(f"{listing.table.span}: a tdtsp needs rows of from, to, leg and cost")
    leg = min(set(rest) & set(listing.headed("leg")), default=rest[0])
    rest.remove(leg)
    cost = rest[0] if len(rest) == 1 else cost_column(listing, [*ends, leg])
    return [*ends, leg, cost]


def _legs(table: Table, column: int, size: int) -> Array:
    legs = []
    for cell in table.column(column):
        leg = whole(cell.text)
        if leg is None or leg >= size:
            raise InputError(
                f"{cell.place}: the leg is {quoted(cell.text)}, but {size} cities have legs 0 to {size - 1}"
            )
        legs.append(leg)
    return np.array(legs)


def _stated_home(table: Table, names: list[str], account: Account) -> int | None:
    """The city that a line of its own names."""
    lines = [row for row in (*table.above, table.size_line) if row and not row.is_comment]
    lengths = set(map(len, names))
    for row in reversed(lines):
        name, is_titled = re.subn(r"(?i)^home\b:? ?(?=.)", "", row.text)
        if row is table.size_line and name in names and whole(name) == len(names):
            raise InputError(f"row {row.line} could be the size or the home city; remove it, or write home:{name}")
        if name in names:
            account.take([row])
            return names.index(name)
        looks_like_a_code = lengths == {len(name)}
        if row is not table.size_line and (is_titled or looks_like_a_code):
            raise InputError(f"row {row.line}: the home city {quoted(name)} is in no row")
    return None
