"""A QAP's tables in one file: flows, distances and perhaps fixed costs."""

import re
from collections.abc import Iterator
from dataclasses import replace

from diaby.core.errors import InputError

from .find import Table
from .matrix import square

_TITLES = {
    "flow": r"fl(ows?|ux|ujos?|uss)\b|trips|traffic",
    "distance": r"\bdist(s?\b|[aâá]n)|entfernung",
    "fixed": r"\bfix(ed)?\b",
}


def stackings(views: list[list[Table]], is_asked: bool) -> Iterator[list[Table]]:
    """Each way to see the file as two or three matrices: parted by words, by blank rows, or by nothing."""
    for view in views:
        is_said = is_asked or "flow" in map(titled_role, view)
        # A table of one row is a stray remark, unless it is titled or needed: there may be only one facility.
        tables = [table for table in view if len(table.rows) > 1 or (table.above and titled_role(table))]
        tables = view if is_asked and len(tables) < 2 else tables
        if len(tables) in (2, 3) and all(table.is_squarish for table in tables[:2]):
            is_wide = min(table.width for table in tables[:2]) > 4
            if is_said or is_wide or _are_matrices(tables[:2]):
                yield tables
    tall = [table for table in views[0] if len(table.rows) > 1]
    for tables in _cuts(tall[0], smallest=1 if is_asked else 3) if len(tall) == 1 else ():
        if all(table.is_squarish for table in tables) and (is_asked or _are_matrices(tables[:2])):
            yield tables


def by_role(tables: list[Table], is_asked: bool) -> tuple[Table, Table, Table | None]:
    """The flows, distances and fixed costs: in that order, unless their titles say otherwise."""
    titled = {role: table for table in reversed(tables) if (role := titled_role(table))}
    is_doubtful = tables[0].sheet != tables[1].sheet or titled.get("distance") is tables[0]
    if is_doubtful and not is_asked and "flow" not in titled:
        raise InputError(
            "it holds two matrices, but neither is called flows; give --problem qap if they are a QAP's, "
            + ("or --sheet for one of them" if tables[0].sheet else "or keep one")
        )
    rest = iter([table for table in tables if table not in titled.values()])
    flow, distance, fixed = (titled.get(role) or next(rest, None) for role in _TITLES)
    if not flow or not distance:
        raise InputError(f"it has a table of fixed costs, but none of {'distances' if flow else 'flows'}")
    return flow, distance, fixed


def titled_role(table: Table) -> str | None:
    """What the nearest title that names just one role calls the table. A header's corner is a title too."""
    titles = [
        row.texts[0] if len(row.filled) >= len(table.rows) > 1 and not row.raw else " ".join(row.filled)
        for row in table.above
    ]
    for title in reversed([table.sheet, *titles, table.rows[0].texts[0]]):
        roles = [role for role, words in _TITLES.items() if re.search(words, title, re.IGNORECASE)]
        if len(roles) == 1:
            return roles[0]
    return None


def _cuts(whole: Table, smallest: int) -> Iterator[list[Table]]:
    for parts in (2, 3):
        step, rest = divmod(len(whole.rows), parts)
        if step >= smallest and not rest:
            starts = range(0, len(whole.rows), step)
            yield [replace(whole, rows=whole.rows[at : at + step], above=[] if at else whole.above) for at in starts]


def _are_matrices(tables: list[Table]) -> bool:
    """Small square tables could also be the halves of a list, unless their names or diagonals tell."""
    try:
        return all((square(table).is_evident or table.width > 4) and table.width > 1 for table in tables)
    except InputError:
        return False
