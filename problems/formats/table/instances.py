"""From files to an instance: one table is a tour, and two or three are a QAP."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TypeVar

from diaby.core.errors import InputError
from diaby.core.format import Request, Source
from diaby.core.instance import Instance
from diaby.core.text import counted, quoted
from diaby.problems.formats import _zip
from diaby.problems.formats._plain import cities
from diaby.problems.formats.table import edges, workbook
from diaby.problems.formats.table.cells import Row, split
from diaby.problems.formats.table.columns import listing
from diaby.problems.formats.table.find import Table, find
from diaby.problems.formats.table.grid import Grid, Role
from diaby.problems.formats.table.matrix import Square, matrix, rectangle, square
from diaby.problems.formats.table.points import read_points
from diaby.problems.formats.table.shapes import Shape, shape
from diaby.problems.qap import QAP
from diaby.problems.tsp import TSP

_T = TypeVar("_T")

_ROLES: tuple[Role, Role] = ("flow", "distance")
_STATED = re.compile(r"^# diaby:((?: --[a-z]+ [\w.-]+)+)[,;\t ]*$", re.MULTILINE)
_STATEABLE = {"layout": ("matrix",), "missing": ("none",), "header": ("yes",), "decimal": ("point",)}
_TITLES = {
    "flow": r"fl(ows?|ux|ujos?|uss)\b|trips|traffic",
    "distance": r"\bdist(s?\b|[aâá]n)|entfernung",
    "fixed": r"\bfix(ed)?\b",
}


def read_tables(sources: Sequence[Source], request: Request) -> Instance:
    if request.problem not in ((None, "qap") if len(sources) == 2 else (None, "tsp", "tdtsp", "qap")):
        what = (
            "two files are the flows and distances of a qap"
            if len(sources) == 2
            else "a table holds a tsp, tdtsp or qap"
        )
        raise InputError(f"{what}, not a {request.problem}")
    if len(sources) == 2:
        return _placement(*(_only_grid(each, request, role) for each, role in zip(sources, _ROLES, strict=True)))
    views = _views(sources[0], request)
    if request.problem in (None, "qap"):
        is_asked = request.problem == "qap"
        if stackings := list(_stackings(views, is_asked)):
            return _first_sound(stackings, lambda tables: _stacked(tables, is_asked))
        if is_asked:
            raise InputError("a qap needs two square tables, of flows and of distances, in one file or in two")
    return _first_sound(views, lambda tables: _tour(tables, request.problem))


def _first_sound(views: list[list[Table]], read: Callable[[list[Table]], _T]) -> _T:
    """What the first view that can be read gives. If none can, the first one's error is the one to tell."""
    try:
        return read(views[0])
    except InputError:
        for view in views[1:]:
            with suppress(InputError):
                return read(view)
        raise


def _views(source: Source, request: Request) -> list[list[Table]]:
    """The file's tables: first with blank rows passed over, and then, if that differs, with them parting tables."""
    options = dict(request.options)
    sheets: dict[str, list[Row]] = {}
    if _zip.is_zip(source) or _zip.is_old_workbook(source):
        sheets, delimiter = workbook.sheets(source, options.get("sheet")), "\t"
    elif "sheet" in options:
        raise InputError("--sheet applies only to a workbook")
    else:
        sheets[""], delimiter = split(source.text)
        for stated in _STATED.findall(source.text)[:1]:
            options = {
                name: value for name, value in re.findall(r"--(\S+) (\S+)", stated) if value in _STATEABLE.get(name, ())
            } | options
    joined, parted = (
        [
            table
            for title, rows in sheets.items()
            for table in find(rows, Table([], delimiter, options, sheet=title), at_gaps)
        ]
        for at_gaps in (False, True)
    )
    if not joined:
        raise InputError("it holds no table of numbers")
    return [joined, parted] if len(parted) > len(joined) else [joined]


@contextmanager
def _on_sheet(table: Table) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"sheet {quoted(table.sheet)}, {error}" if table.sheet else str(error)) from None


def _main(tables: list[Table], problem: str | None = None) -> tuple[Table, Shape]:
    """The largest table and its shape, if the others are only notes on it."""
    main = max(tables, key=lambda table: sum(row.entries for row in table.rows))
    others = [table for table in tables if table is not main]
    for other in others:
        if other.sheet != main.sheet and len(other.rows) > 2 and other.width > 1:
            raise InputError(
                f"the sheets {quoted(main.sheet)} and {quoted(other.sheet)} both hold tables; give --sheet"
            )
    with _on_sheet(main):
        for other in others:
            is_alike = other.width >= main.width and any(row.kinds == main.rows[-1].kinds for row in other.rows)
            if other.sheet == main.sheet and is_alike:
                _refuse_second(main, other)
        found: Shape = ("legs", listing(main)) if problem == "tdtsp" else shape(main)
        for other in others:
            is_rival = _is_squarish(other) or other.width > main.width if isinstance(found, Square) else other.width > 1
            if other.sheet == main.sheet and len(other.rows) > 2 and is_rival:
                _refuse_second(main, other)
    return main, found


def _refuse_second(main: Table, other: Table) -> None:
    first, second = sorted((main, other), key=lambda table: table.rows[0].line)
    between = [f", after {quoted(' '.join(row.filled))} in row {row.line}" for row in second.above[-1:]]
    raise InputError(f"the table in {first.span} is followed by another in {second.span}{''.join(between)}; keep one")


def _tour(tables: list[Table], problem: str | None) -> Instance:
    table, found = _main(tables, problem)
    instance: Instance
    with _on_sheet(table):
        if not isinstance(found, Square) and found[0] != "edges":
            instance = edges.read_legs(found[1]) if found[0] == "legs" else read_points(found[1])
        else:
            grid = _grid(found, "tour")
            instance = TSP(grid.values, labels=grid.names)
            instance.reading = grid.how
    left = [row for row in table.above + table.below if "n" in row.kinds] + [
        r for t in tables if t is not table for r in t.rows
    ]
    is_part = table.sheet or any(row.line > table.rows[0].line or row.is_comment for row in left)
    where = (f", sheet {quoted(table.sheet)}" if table.sheet else "") + (f", {table.span}" if is_part else "")
    instance.reading = f"{cities(instance.size)}, {instance.reading}{where}"
    return instance


def _grid(found: Shape, role: Role) -> Grid:
    if isinstance(found, Square):
        grid = matrix(found, role)
        found.table.check_size(len(grid.values))
        return grid
    kind, listed = found
    if kind == "edges":
        return edges.read_edges(listed, role)
    if kind == "legs" or role == "flow":
        raise InputError(f"{listed.table.span}: the {role}s must be a square matrix, or a list of from, to and {role}")
    sites = read_points(listed)
    return Grid(sites.matrix, list(sites.labels or ()) or None, sites.reading or "")


def _only_grid(source: Source, request: Request, role: Role) -> Grid:
    def read(tables: list[Table]) -> Grid:
        table, found = _main(tables)
        with _on_sheet(table):
            return _grid(found, role)

    with source.blamed():
        return _first_sound(_views(source, request), read)


def _placement(flow: Grid, distance: Grid, fixed: Table | None = None) -> QAP:
    instance = QAP(flow.values, distance.values, labels=flow.names, site_labels=distance.names)
    n, m = instance.size, instance.levels
    if fixed:
        with _on_sheet(fixed):
            costs = rectangle(fixed, (n, m), instance.labels, instance.site_labels)
        instance = QAP(flow.values, distance.values, costs, labels=flow.names, site_labels=distance.names)
    instance.reading = f"{counted(n, 'facility', 'facilities')} on {counted(m, 'site')}; flows: {flow.how}; "
    instance.reading += f"distances: {distance.how}" + ("; fixed costs" if fixed else "")
    return instance


def _is_squarish(table: Table) -> bool:
    """Whether a table is about as wide as it is tall, give or take a header and a column of numbering."""
    span = len(table.kinds.lstrip("_w"))
    return min(abs(len(table.rows) - width) for width in (span, len(table.rows[0].texts) - 1)) <= 1


def _stackings(views: list[list[Table]], is_asked: bool) -> Iterator[list[Table]]:
    """Each way to see the file as two or three matrices: parted by words, by blank rows, or by nothing."""
    whole = max(views[0], key=lambda table: len(table.rows))
    cuts = [
        [
            replace(whole, rows=whole.rows[at : at + step], above=whole.above * (not at))
            for at in range(0, len(whole.rows), step)
        ]
        for parts in (2, 3)
        if (step := len(whole.rows) // parts) and step * parts == len(whole.rows)
    ]
    for view in views + cuts * (sum(len(table.rows) > 1 for table in views[0]) <= 1):
        tables = [table for table in view if len(table.rows) > 1 or (is_asked and len(view) <= 3) or table.width > 2]
        tables = [table for table in tables if len(table.rows) > 1 or len(tables) <= 3]
        if len(tables) in (2, 3) and all(map(_is_squarish, tables[:2])):
            if is_asked or _are_matrices(tables[:2]):
                yield tables


def _are_matrices(tables: list[Table]) -> bool:
    """Small square tables could also be the halves of a list, unless their names or diagonals tell."""
    try:
        return all(square(table).is_evident and len(table.rows) > 1 for table in tables)
    except InputError:
        return all(min(len(table.rows), table.width) > 3 for table in tables) and tables[0].width > 4


def _stacked(tables: list[Table], is_asked: bool) -> QAP:
    """Flows, distances and perhaps fixed costs: in that order, unless their titles say otherwise."""
    titled = {role: table for table in tables if (role := _titled_role(table))}
    if (
        not is_asked
        and "flow" not in titled
        and (tables[0].sheet != tables[1].sheet or titled.get("distance") is tables[0])
    ):
        raise InputError(
            "it holds two matrices, but neither is called flows; give --problem qap if they are a QAP's, "
            + ("or --sheet for one of them" if tables[0].sheet else "or keep one")
        )
    rest = [table for table in tables if not any(table is each for each in titled.values())]
    roles = {role: titled.get(role) or (rest.pop(0) if rest else None) for role in _TITLES}
    grids = []
    for role in _ROLES:
        if (table := roles[role]) is None:
            raise InputError(f"it has no table of {role}s")
        with _on_sheet(table):
            grids.append(matrix(square(table), role))
    for table in tables:
        table.check_size(*(len(grid.values) for grid in grids))
    return _placement(grids[0], grids[1], roles["fixed"])


def _titled_role(table: Table) -> str | None:
    """What the nearest title that names just one role calls the table. A header's corner is a title too."""
    titles = [
        " ".join(row.filled if len(row.filled) < len(table.rows) or row.raw else row.texts[:1]) for row in table.above
    ]
    for title in reversed([table.sheet, *titles, table.rows[0].texts[0]]):
        roles = [role for role, words in _TITLES.items() if re.search(words, title, re.IGNORECASE)]
        if len(roles) == 1:
            return roles[0]
    return None
