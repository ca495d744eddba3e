"""A table that lists edges: `from to cost`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from math import inf
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import counted, quoted
from diaby.problems.shared.arrays import check_room

from ..._plain import missing_arcs
from ..candidate import Candidate, Evidence, Found, Grid, Role
from ..cells.numbers import counts, is_numbering, rough, whole, wholes
from ..cells.tables import Table
from .columns import Listing
from .costs import as_labels, read_costs, unit_note

_LAYOUTS = ("edges", "arcs")

# Fewer costs than this may count 1, 2, 3 by chance.
_FEWEST_COUNTING = 7


class Ends(NamedTuple):
    """The places that a list names, and for each row the numbers of its two ends among them."""

    names: list[str]
    origins: Array
    destinations: Array


def edge_lists(listing: Listing, role: Role) -> Iterator[Candidate]:
    """The list as edges, if it was said to be, is headed so, or has two columns that name the same places."""
    evidence = listing.evidence_from_columns(3)
    # `start` and `end` beside one latitude are a point's hours, and not the ends of an edge.
    is_one_point_a_row = 1 in (len(listing.headed("lat")), len(listing.headed("x")))
    if listing.pair("from", "to") and not is_one_point_a_row:
        evidence.append(Evidence.HEADINGS)
    has_named_ends = len(listing.wordy) >= 2 and len(listing.numeric) == 1
    has_ends = listing.is_list_shaped and (has_named_ends or _ends_recur(listing))
    if role != "tour" and listing.is_even_square:  # a QAP's diagonal may hold costs, so it is most likely a matrix
        has_ends = has_ends and has_plain_ends(listing)
    if has_ends and not evidence and len(listing.table.rows) > 3 and not _could_be_points(listing):
        evidence.append(Evidence.RECURRING_ENDS)
    if evidence or has_ends or listing.table.options.get("layout") in _LAYOUTS:
        yield Candidate("a list of edges", listing.flags(*_LAYOUTS), evidence, partial(_read, listing, role))


def has_plain_ends(listing: Listing) -> bool:
    """Whether two columns name the same places in a way that points' coordinates would not."""
    return _ends_recur(listing) and not _could_be_points(listing)


def _ends_recur(listing: Listing) -> bool:
    table = listing.table
    if len(listing.columns) < 3 or len(listing.numeric) < 2 or len(table.rows) < 3:
        return False
    one, other = end_columns(listing)
    origins = table.texts(one)
    destinations = table.texts(other)
    places = {*origins, *destinations}
    loops = sum(map(str.__eq__, origins, destinations))
    if table.kinds[one] != table.kinds[other] or len(places) > len(origins) + 1:
        return False
    if table.kinds[one] == "w":
        return loops < len(origins) / 2
    if sum(whole(place) is None for place in places) > 1:  # one may be a slip, which is then told
        return False
    if is_numbering(origins):  # then only a ring would have a tour
        return not loops and set(origins) == set(destinations) and len(listing.columns) == 3
    return True


def _could_be_points(listing: Listing) -> bool:
    """Whether numbered ends could as well be a point's number or coordinates."""
    table = listing.table
    one, other = end_columns(listing)
    if table.kinds[one] == "w" or len(listing.numeric) < 2:
        return False
    origins = table.texts(one)
    destinations = table.texts(other)
    costs = table.texts(listing.numeric[-1])
    loops = [at for at, name in enumerate(origins) if name == destinations[at]]
    has_paid_loop = len(loops) < len({*origins, *destinations}) and any(rough(costs[at]) for at in loops)
    return is_numbering(origins) or has_paid_loop or (len(costs) >= _FEWEST_COUNTING and counts(costs))


def end_columns(listing: Listing) -> list[int]:
    """The columns of the two ends: by their headings, or else the first two after any numbering of the rows."""
    columns = listing.columns
    is_numbered = len(columns) > 3 and len(listing.table.rows) > 2 and counts(listing.table.texts(columns[0]))
    return listing.pair("from", "to") or (columns[1:3] if is_numbered else columns[:2])


def cost_column(listing: Listing, taken: Sequence[int]) -> int:
    """The one column of numbers that is left, or the one that is headed as a cost."""
    rest = [at for at in listing.numeric if at not in taken]
    if len(rest) > 1:
        headed = sorted(set(rest) & set(listing.headed("cost")))
        rest = headed or [at for at in rest if at > min(taken)] or rest
    if not rest:
        raise InputError(f"{listing.table.span}: no column beside the edges' two ends holds costs")
    if len(rest) > 1:
        raise InputError(
            f"{listing.table.span}: the cost could be in column {' or '.join(map(listing.title, rest))}; "
            "give --columns FROM,TO,COST, or if one holds legs, --problem tdtsp"
        )
    return rest[0]


def read_ends(table: Table, columns: Sequence[int]) -> Ends:
    """The places in order of number, or else of appearance."""
    _check_ends(table, columns)
    texts = [row.text_at(at) for row in table.rows for at in columns]
    names = list(dict.fromkeys(texts))
    if wholes(names):
        texts = [str(whole(text)) for text in texts]
        names = sorted(set(texts), key=int)
    place = {name: at for at, name in enumerate(names)}
    origins, destinations = np.array([place[text] for text in texts]).reshape(-1, 2).T
    return Ends(names, origins, destinations)


def _check_ends(table: Table, columns: Sequence[int]) -> None:
    cells = [row.cell(at) for row in table.rows for at in columns]
    times = Counter(cell.text for cell in cells)
    are_numbers = all(table.kinds[at] == "n" for at in columns)
    spellings: dict[str, str] = {}
    for cell in cells:
        cell.check_known()
        is_stray = are_numbers and whole(cell.text) is None and times[cell.text] == 1
        if is_stray or not cell.text.strip("-=:<>→–—|*+ "):
            raise InputError(f"{cell.place}: {quoted(cell.text) if cell.text else 'a blank'} does not name a place")
        spelling = spellings.setdefault(normalize("NFKC", cell.text).casefold().rstrip("."), cell.text)
        if len(cell.text) > 1 and spelling != cell.text:
            raise InputError(f"{cell.place}: {quoted(cell.text)} is spelled {quoted(spelling)} elsewhere")
    for row in table.above[-1:] + table.below[:1]:
        if not row.is_comment and row.words and all(row.text_at(at) in times for at in columns):
            raise InputError(f"row {row.line}: {quoted(row.text)} has no number for its cost")


def _read(listing: Listing, role: Role) -> Found:
    table = listing.table
    columns = listing.chosen(3) or end_columns(listing)
    if len(columns) < 2:
        raise InputError(f"{table.span}: a list of edges needs rows of from, to and cost")
    if len(columns) == 2:
        columns = [*columns, cost_column(listing, columns)]
    listing.check_rows(columns)
    ends = read_ends(table, columns[:2])
    _check_counts(table, ends)
    is_said = listing.pair("from", "to") or table.options.keys() & {"layout", "columns"}
    if role == "tour" and not is_said:
        _check_is_a_network(table, ends)
    values, how = _costs(table, ends, columns[2], role)
    names = ends.names
    if found := _names_at_the_side(listing, columns, ends):
        names = found
        columns = [*columns, *listing.wordy]
    return Found(Grid(values, as_labels(names), how), listing.account(columns), [table], is_open_ended=True)


def _check_counts(table: Table, ends: Ends) -> None:
    size = len(ends.names)
    check_room(size, size)
    table.check_size(size, len(table.rows))
    if table.declared[1:] not in ([], [len(table.rows)], table.declared[:1]):
        raise InputError(f"the size line gives {table.declared[1]} edges, but {table.span} hold {len(table.rows)}")


def _check_is_a_network(table: Table, ends: Ends) -> None:
    """Settings such as `param seed 12` are also two words and a number, but they join no places in a round."""
    rows = len(table.rows)
    is_star = 1 in (len(set(ends.origins)), len(set(ends.destinations)))
    if rows > 1 and (is_star or len(ends.names) > rows + 1):
        raise InputError(
            f"{table.span} have two words and a number each, but too few of the words recur for them to be places"
        )


def _costs(table: Table, ends: Ends, column: int, role: Role) -> tuple[Array, str]:
    """The matrix, and how it was made."""
    names, origins, destinations = ends
    cells = table.column(column)
    costs = read_costs(cells, table, role)
    values = np.full((len(names), len(names)), np.nan)
    values[origins, destinations] = costs
    layout = table.options.get("layout")
    is_open = layout is None and role != "flow"
    both_ways = layout == "edges" or (is_open and _is_undirected(table, values, ends))
    if both_ways:
        values[destinations, origins] = costs
    is_paid = (origins != destinations) | (role != "tour")
    for at in np.flatnonzero(is_paid & (values[origins, destinations] != costs)):
        arc = f"{quoted(names[origins[at]])} to {quoted(names[destinations[at]])}"
        raise InputError(f"{cells[at].place}: {arc} has another cost elsewhere")
    np.fill_diagonal(values, 0 if role == "tour" else np.nan_to_num(values.diagonal(), posinf=inf))
    values[np.isnan(values)] = 0 if role == "flow" else inf
    listed = counted(len(cells), "two-way edge" if both_ways else "one-way arc")
    return values, f"list of {listed}{missing_arcs(values)}{unit_note(cells)}"


def _is_undirected(table: Table, values: Array, ends: Ends) -> bool:
    """Edges go both ways if each pair is listed once, and as written if any pair's two directions differ."""
    _, origins, destinations = ends
    way_back = values[destinations, origins]
    once = np.isnan(way_back)
    twice = ~once & (origins != destinations)
    if twice.any() and once.any() and (values[origins, destinations] == way_back)[twice].all():
        raise InputError(
            f"row {table.rows[once.argmax()].line} is listed in one direction, where row "
            f"{table.rows[twice.argmax()].line} is in both; give --layout edges if all go both ways, "
            "or --layout arcs if each is one-way"
        )
    return not twice.any()


def _names_at_the_side(listing: Listing, used: Sequence[int], ends: Ends) -> list[str] | None:
    """Numbered ends may have their names in two further columns."""
    columns = [listing.table.texts(at) for at in listing.wordy if at not in used]
    if len(columns) != 2:
        return None
    places = [*ends.origins.tolist(), *ends.destinations.tolist()]
    names = [name for _, name in sorted(set(zip(places, columns[0] + columns[1], strict=True)))]
    return names if len(names) == len(set(names)) == len(ends.names) else None
