"""A table that lists edges, `from to cost`, or a time-dependent tour's arcs, `from to leg cost`."""

import re
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.indexing import Array
from diaby.core.text import counted, quoted
from diaby.problems._checks import check_room
from diaby.problems.formats._plain import missing_arcs
from diaby.problems.formats.table.columns import Listing
from diaby.problems.formats.table.grid import Grid, Role, as_labels, read_costs
from diaby.problems.formats.table.numbers import counts, whole
from diaby.problems.tdtsp import TDTSP

LAYOUTS = ("edges", "arcs")


def end_columns(found: Listing) -> list[int]:
    """The columns of the two ends: by their headings, or else the first two after any numbering of the rows."""
    is_numbered = len(found.columns) > 3 and len(found.table.rows) > 2 and counts(found.table.texts(found.columns[0]))
    return found.pair("from", "to") or found.columns[is_numbered:][:2]


def has_legs(found: Listing) -> bool:
    """Whether a column beside the cost holds legs: by its heading, or as the same arc comes again on another leg."""
    ends = end_columns(found)
    rest = [at for at in found.numeric if at > max(ends, default=0)]
    if found.pair("from", "to") and found.headed("leg") and len(found.columns) > 3:
        return True
    if len(rest) != 2 or len(ends) != 2 or found.table.kinds[ends[0]] != found.table.kinds[ends[1]]:
        return False
    origins, destinations, legs = (found.table.texts(at) for at in (*ends, rest[0]))
    arcs, cities = list(zip(origins, destinations, strict=True)), {*origins, *destinations}
    covers_all = set(map(whole, legs)) == set(range(len(cities))) and found.table.kinds[ends[0]] == "w"
    recurs = len(set(arcs)) < len(set(zip(arcs, legs, strict=True))) and len(cities) <= len(arcs) > 5
    return covers_all or (recurs and sum(whole(leg) is not None for leg in legs) > len(legs) / 2)


def read_edges(found: Listing, role: Role) -> Grid:
    table = found.table
    *ends, column = found.chosen(3) or [*end_columns(found), _cost_column(found, end_columns(found))]
    found.check_rows([*ends, column])
    names, (a, b) = _nodes(found, ends)
    n, cells = len(names), table.column(column)
    check_room(n, n)
    table.check_size(n, len(table.rows))
    _check_count(found)
    absent = 0 if role == "flow" else inf
    costs = read_costs(cells, table, role)
    values = np.full((n, n), np.nan)
    values[a, b] = costs
    is_undirected = role != "flow" and _is_undirected(found, values, a, b)
    if is_undirected or table.options.get("layout") == "edges":
        values[b, a] = costs
    for at in np.flatnonzero((values[a, b] != costs) & ((a != b) | (role != "tour"))):
        raise InputError(
            f"{cells[at].place}: {quoted(names[a[at]])} to {quoted(names[b[at]])} has another cost elsewhere"
        )
    np.fill_diagonal(values, 0 if role == "tour" else np.nan_to_num(values.diagonal()))
    values[np.isnan(values)] = absent
    both_ways = is_undirected or table.options.get("layout") == "edges"
    how = f"list of {counted(len(cells), 'two-way edge' if both_ways else 'one-way arc')}{missing_arcs(values)}"
    return Grid(values, as_labels(_better_names(found, ends, names, (a, b))), how)


def read_legs(found: Listing) -> TDTSP:
    table, ends = found.table, end_columns(found)
    rest = [at for at in found.numeric if at not in ends]
    if not found.chosen(4) and len(rest) < 2:
        raise InputError(f"{table.span}: a tdtsp needs rows of from, to, leg and cost")
    leg = (found.headed("leg") or rest or [0])[0]
    *ends, leg, column = found.chosen(4) or [*ends, leg, _cost_column(found, [*ends, leg])]
    found.check_rows([*ends, leg, column])
    names, (a, b) = _nodes(found, ends)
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


def _cost_column(found: Listing, taken: list[int]) -> int:
    rest = [at for at in found.numeric if at not in taken]
    if len(rest) > 1:
        rest = [at for at in rest if at in found.headed("cost")] or [at for at in rest if at > min(taken)] or rest
    if len(rest) != 1:
        cause = (
            f"the cost could be in column {' or '.join(map(found.title, rest))}" if rest else "no column holds costs"
        )
        raise InputError(f"{found.table.span}: {cause}; give --columns FROM,TO,COST, or for legs --problem tdtsp")
    return rest[0]


def _nodes(found: Listing, ends: list[int]) -> tuple[list[str], Array]:
    """The names, in order of number or else of appearance, and each row's two places among them."""
    cells = [row.cell(at) for row in found.table.rows for at in ends]
    texts = [cell.text for cell in cells]
    are_numbers = all(found.table.kinds[at] == "n" for at in ends)
    spellings: dict[str, str] = {}
    for cell in cells:
        if not cell.text or (are_numbers and whole(cell.text) is None and texts.count(cell.text) == 1):
            raise InputError(f"{cell.place}: {quoted(cell.text) if cell.text else 'a blank'} does not name a city")
        if len(cell.text) > 1 and (other := spellings.setdefault(cell.text.casefold(), cell.text)) != cell.text:
            raise InputError(f"{cell.place}: {quoted(cell.text)} is spelled {quoted(other)} elsewhere")
    names = list(dict.fromkeys(texts))
    if None not in map(whole, names):
        texts = [str(whole(text)) for text in texts]
        names = sorted(set(texts), key=int)
    for row in found.table.above[-1:] + found.table.below[:1]:
        if not row.is_comment and len(row.texts) > max(ends) and all(row.texts[at] in names for at in ends):
            raise InputError(f"row {row.line}: {quoted(' '.join(row.filled))} has no number for its cost")
    place = {name: at for at, name in enumerate(names)}
    return names, np.array([place[text] for text in texts]).reshape(-1, 2).T


def _check_count(found: Listing) -> None:
    table = found.table
    if table.size_line and table.declared[1:] not in ([], [len(table.rows)], table.declared[:1]):
        raise InputError(
            f"row {table.size_line.line} gives {table.declared[1]} edges, but {len(table.rows)} are listed"
        )


def _is_undirected(found: Listing, values: Array, a: Array, b: Array) -> bool:
    """Edges go both ways if each pair is listed once, and as written if any pair's two directions differ."""
    if "layout" in found.table.options:
        return False
    once, twice = np.isnan(values[b, a]), ~np.isnan(values[b, a]) & (a != b)
    if twice.any() and once.any() and (values[a, b] == values[b, a])[twice].all():
        raise InputError(
            f"row {found.table.rows[once.argmax()].line} is listed in one direction, where row "
            f"{found.table.rows[twice.argmax()].line} is in both; give --layout edges if all go both ways, "
            "or --layout arcs if each is one-way"
        )
    return not twice.any()


def _better_names(found: Listing, ends: list[int], names: list[str], places: tuple[Array, Array]) -> list[str]:
    """Numbered ends may have their names in two further columns."""
    wordy = [at for at in found.wordy if at not in ends]
    if len(wordy) != 2:
        return names
    pairs = {
        pair for at, end in zip(wordy, places, strict=True) for pair in zip(end, found.table.texts(at), strict=True)
    }
    return (
        [name for _, name in sorted(pairs)] if len(pairs) == len({name for _, name in pairs}) == len(names) else names
    )


def _home(table: Table, names: list[str], first_origins: Array) -> int:
    """The city that a line of its own names; else the only one with a leg 0; else the first."""
    for row in reversed([row for row in (*table.above, table.size_line) if row and not row.is_comment]):
        name, is_titled = re.subn(r"(?i)^home\b:? ?(?=.)", "", " ".join(row.filled))
        if row is table.size_line and name in names and whole(name) == len(names):
            raise InputError(
                f"row {row.line}: {name} could be the size or the home city; write 'home:{name}', or drop it"
            )
        if name in names:
            return names.index(name)
        if row is not table.size_line and (is_titled or {len(name)} == set(map(len, names))):
            raise InputError(f"row {row.line}: the home city {quoted(name)} is in no row")
    table.check_size(len(names), len(table.rows))
    return int(first_origins[0]) if len(set(first_origins)) == 1 else 0
