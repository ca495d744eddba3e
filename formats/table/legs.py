"""A table that lists a time-dependent tour's arcs: `from to leg cost`."""

import re
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems._checks import check_room
from diaby.problems.tdtsp import TDTSP

from .columns import Listing
from .edges import cost_column, end_columns, nodes
from .find import Table
from .grid import as_labels, read_costs
from .numbers import whole


def has_legs(found: Listing) -> bool:
    """Whether a column beside the cost holds legs: by its heading, or as the same arc comes again on another leg."""
    table, ends = found.table, end_columns(found)
    rest = [at for at in found.numeric if at not in ends]
    if found.pair("from", "to") and len(rest) > 1 and set(rest) & set(found.headed("leg")):
        return True
    if len(rest) != 2 or rest[0] < max(ends) or table.kinds[ends[0]] != table.kinds[ends[1]]:
        return False
    origins, destinations, legs = (table.texts(at) for at in (*ends, rest[0]))
    arcs, cities = list(zip(origins, destinations, strict=True)), {*origins, *destinations}
    covers_all = set(map(whole, legs)) == set(range(len(cities))) and table.kinds[ends[0]] == "w"
    recurs = len(set(arcs)) < len(set(zip(arcs, legs, strict=True))) and len(cities) <= len(arcs) > 5
    return covers_all or (recurs and sum(whole(leg) is not None for leg in legs) > len(legs) / 2)


def read_legs(found: Listing) -> TDTSP:
    table, columns = found.table, found.chosen(4) or _columns(found)
    *ends, leg, column = columns
    found.check_rows(columns)
    names, (a, b) = nodes(table, ends)
    n, legs = len(names), [whole(text) for text in table.texts(leg)]
    check_room(n, n, n)
    for cell, number in zip(table.column(leg), legs, strict=True):
        if number is None or number >= n:
            raise InputError(f"{cell.place}: the leg is {quoted(cell.text)}, but {n} cities have legs 0 to {n - 1}")
    cost, t = np.full((n, n, n), inf), np.array(legs)
    np.minimum.at(cost, (t, a, b), read_costs(table.column(column), table, "tour"))
    home = _home(table, names, a[t == 0])
    order = [home, *(city for city in range(n) if city != home)]
    instance = TDTSP(cost[np.ix_(range(n), order, order)], labels=as_labels([names[city] for city in order]))
    instance.reading = f"list of {counted(len(legs), 'arc')} by leg, from home in {names[home]}"
    instance.reading += ", the cheapest of repeated arcs" if len(set(zip(t, a, b, strict=True))) < len(t) else ""
    return instance


def _columns(found: Listing) -> list[int]:
    ends = end_columns(found)
    rest = [at for at in found.columns if at not in ends and found.table.kinds[at] != "w"]
    if len(rest) < 2:
        raise InputError(f"{found.table.span}: a tdtsp needs rows of from, to, leg and cost")
    leg = next((at for at in rest if at in found.headed("leg")), rest[0])
    rest.remove(leg)
    return [*ends, leg, rest[0] if len(rest) == 1 else cost_column(found, [*ends, leg])]


def _home(table: Table, names: list[str], first_origins: Array) -> int:
    """The city that a line of its own names; else the only one with a leg 0; else the first."""
    for row in reversed([row for row in (*table.above, table.size_line) if row and not row.is_comment]):
        name, is_titled = re.subn(r"(?i)^home\b:? ?(?=.)", "", " ".join(row.filled))
        if row is table.size_line and name in names and whole(name) == len(names):
            raise InputError(f"row {row.line} could be the size or the home city; remove it, or write home:{name}")
        if name in names:
            return names.index(name)
        if row is not table.size_line and (is_titled or {len(name)} == set(map(len, names))):
            raise InputError(f"row {row.line}: the home city {quoted(name)} is in no row")
    table.check_size(len(names), len(table.rows))
    return int(first_origins[0]) if len(set(first_origins)) == 1 else 0
