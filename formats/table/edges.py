"""A table that lists edges: `from to cost`."""

from collections import Counter
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems._checks import check_room

from .._plain import missing_arcs
from .columns import Listing
from .find import Table
from .grid import Grid, Role, as_labels, read_costs
from .numbers import counts, whole

LAYOUTS = ("edges", "arcs")


def read_edges(found: Listing, role: Role) -> Grid:
    table, layout = found.table, found.table.options.get("layout")
    *ends, column = found.chosen(3) or [*end_columns(found), cost_column(found, end_columns(found))]
    if len(ends) < 2:
        raise InputError(f"{table.span}: a list of edges needs rows of from, to and cost")
    found.check_rows([*ends, column])
    names, places = nodes(table, ends)
    n, cells, (a, b) = len(names), table.column(column), places
    check_room(n, n)
    table.check_size(n, len(cells))
    if table.declared[1:] not in ([], [len(cells)], table.declared[:1]):
        raise InputError(f"the size line gives {table.declared[1]} edges, but {table.span} hold {len(cells)}")
    values, costs = np.full((n, n), np.nan), read_costs(cells, table, role)
    values[a, b] = costs
    both_ways = layout == "edges" if layout or role == "flow" else _is_undirected(table, values, a, b)
    if both_ways:
        values[b, a] = costs
    for at in np.flatnonzero((values[a, b] != costs) & ((a != b) | (role != "tour"))):
        arc = f"{quoted(names[a[at]])} to {quoted(names[b[at]])}"
        raise InputError(f"{cells[at].place}: {arc} has another cost elsewhere")
    np.fill_diagonal(values, 0 if role == "tour" else np.nan_to_num(values.diagonal(), posinf=inf))
    values[np.isnan(values)] = 0 if role == "flow" else inf
    how = f"list of {counted(len(cells), 'two-way edge' if both_ways else 'one-way arc')}{missing_arcs(values)}"
    return Grid(values, as_labels(_names_at_the_side(found, ends, places) or names), how)


def end_columns(found: Listing) -> list[int]:
    """The columns of the two ends: by their headings, or else the first two after any numbering of the rows."""
    is_numbered = len(found.columns) > 3 and len(found.table.rows) > 2 and counts(found.table.texts(found.columns[0]))
    return found.pair("from", "to") or found.columns[is_numbered:][:2]


def cost_column(found: Listing, taken: list[int]) -> int:
    rest = [at for at in found.numeric if at not in taken]
    if len(rest) > 1:
        rest = [at for at in rest if at in found.headed("cost")] or [at for at in rest if at > min(taken)] or rest
    if not rest:
        raise InputError(f"{found.table.span}: no column beside the edges' two ends holds costs")
    if len(rest) > 1:
        raise InputError(
            f"{found.table.span}: the cost could be in column {' or '.join(map(found.title, rest))}; "
            "give --columns FROM,TO,COST, or if one holds legs, --problem tdtsp"
        )
    return rest[0]


def nodes(table: Table, ends: list[int]) -> tuple[list[str], Array]:
    """The names, in order of number or else of appearance, and the places of each row's two ends among them."""
    cells = [row.cell(at) for row in table.rows for at in ends]
    texts = [cell.text for cell in cells]
    times, spellings = Counter(texts), dict[str, str]()
    are_numbers = all(table.kinds[at] == "n" for at in ends)
    for cell in cells:
        if not cell.text or (are_numbers and whole(cell.text) is None and times[cell.text] == 1):
            raise InputError(f"{cell.place}: {quoted(cell.text) if cell.text else 'a blank'} does not name a place")
        if len(cell.text) > 1 and (other := spellings.setdefault(cell.text.casefold(), cell.text)) != cell.text:
            raise InputError(f"{cell.place}: {quoted(cell.text)} is spelled {quoted(other)} elsewhere")
    for row in table.above[-1:] + table.below[:1]:
        if not row.is_comment and all(row.cell(at).text in times for at in ends) and row.words:
            raise InputError(f"row {row.line}: {quoted(' '.join(row.filled))} has no number for its cost")
    names = list(times)
    if None not in map(whole, names):
        texts = [str(whole(text)) for text in texts]
        names = sorted(set(texts), key=int)
    place = {name: at for at, name in enumerate(names)}
    return names, np.array([place[text] for text in texts]).reshape(-1, 2).T


def _is_undirected(table: Table, values: Array, a: Array, b: Array) -> bool:
    """Edges go both ways if each pair is listed once, and as written if any pair's two directions differ."""
    once = np.isnan(values[b, a])
    twice = ~once & (a != b)
    if twice.any() and once.any() and (values[a, b] == values[b, a])[twice].all():
        raise InputError(
            f"row {table.rows[once.argmax()].line} is listed in one direction, where row "
            f"{table.rows[twice.argmax()].line} is in both; give --layout edges if all go both ways, "
            "or --layout arcs if each is one-way"
        )
    return not twice.any()


def _names_at_the_side(found: Listing, ends: list[int], places: Array) -> list[str] | None:
    """Numbered ends may have their names in two further columns."""
    columns = [found.table.texts(at) for at in found.wordy if at not in ends]
    if len(columns) != 2:
        return None
    pairs = sorted(set(zip(places.ravel().tolist(), columns[0] + columns[1], strict=True)))
    names = [name for _, name in pairs]
    return names if len(names) == len(set(names)) == places.max() + 1 else None
