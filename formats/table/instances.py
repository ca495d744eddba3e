"""From files to an instance: one table is a tour, and two or three are a QAP."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, quoted
from diaby.problems.qap import QAP
from diaby.problems.tsp import TSP

from .. import _zip
from .._plain import cities
from . import edges, legs, stacked, workbook
from .cells import split
from .find import Table, find
from .grid import Grid, Role
from .matrix import Square, matrix, rectangle, square
from .points import read_points
from .shapes import Shape, main_table

_T = TypeVar("_T")

AS_WRITTEN = "# diaby: as written"
"""A first line that switches off every allowance for how people write, so that any costs can be written."""
_AS_WRITTEN_OPTIONS = {"layout": "matrix", "missing": "none", "header": "yes", "decimal": "point"}


def read_tables(sources: Sequence[Source], request: Request) -> Instance:
    problem, is_asked = request.problem, request.problem == "qap"
    if len(sources) == 2:
        if problem and not is_asked:
            raise InputError(f"two files are the flows and distances of a qap, not a {problem}")
        return _placement(_only_grid(sources[0], request, "flow"), _only_grid(sources[1], request, "distance"))
    if problem not in (None, "tsp", "tdtsp", "qap"):
        raise InputError(f"a table holds a tsp, a tdtsp or a qap; a {problem} needs .json or .npz")
    views = _views(sources[0], request)
    if stackings := list(stacked.stackings(views, is_asked) if problem in (None, "qap") else ()):
        return _first_sound(stackings, lambda tables: _stacked(tables, is_asked))
    if is_asked:
        found = ", ".join(f"{counted(table.width, 'number')} wide in {table.span}" for table in views[-1][:4])
        raise InputError(f"a qap needs two square tables, flows and distances, in one file or in two; found {found}")
    return _first_sound(views, lambda tables: _tour(tables, problem))


def _views(source: Source, request: Request) -> list[list[Table]]:
    """The file's tables: first with blank rows passed over, and then, if that differs, with them parting tables."""
    options = dict(request.options)
    if _zip.is_zip(source) or _zip.is_old_workbook(source):
        sheets, delimiter = workbook.sheets(source, options.get("sheet")), "\t"
    elif "sheet" in options:
        raise InputError("--sheet applies only to a workbook")
    else:
        rows, delimiter = split(source.text)
        sheets = {"": rows}
        if source.text.startswith(AS_WRITTEN):
            options = _AS_WRITTEN_OPTIONS | options
    blanks = {title: Table([], delimiter, options, sheet=title) for title in sheets}
    joined, parted = (
        [table for title, rows in sheets.items() for table in find(rows, blanks[title], at_gaps)]
        for at_gaps in (False, True)
    )
    if not joined:
        raise InputError("it holds no table of numbers")
    return [joined, parted] if len(parted) > len(joined) else [joined]


def _first_sound(views: list[list[Table]], read: Callable[[list[Table]], _T]) -> _T:
    """What the first view that can be read gives. If none can, the first one's error is the one to tell."""
    try:
        return read(views[0])
    except InputError:
        for view in views[1:]:
            with suppress(InputError):
                return read(view)
        raise


def _tour(tables: list[Table], problem: str | None) -> Instance:
    table, found = main_table(tables, problem)
    instance: Instance
    with table.on_sheet():
        if isinstance(found, Square) or found.kind == "edges":
            if not problem and stacked.titled_role(table) == "flow":
                raise InputError("it holds flows but no distances; add their file, or for a tour give --problem tsp")
            grid = _grid(found, "tour")
            instance = TSP(grid.values, labels=grid.names)
            instance.reading = grid.how
        else:
            instance = legs.read_legs(found.listing) if found.kind == "legs" else read_points(found.listing)
    said = [cities(instance.size), instance.reading or ""]
    if table.sheet:
        said.append(f"sheet {quoted(table.sheet)}")
    if len(tables) > 1 or any("n" in row.kinds for row in table.above + table.below):
        said.append(f"only {table.span}")
    instance.reading = ", ".join(said)
    return instance


def _grid(found: Shape, role: Role) -> Grid:
    if isinstance(found, Square):
        found.table.check_size(len(found.cells))
        return matrix(found, role)
    if found.kind == "edges":
        return edges.read_edges(found.listing, role)
    if found.kind == "legs" or role == "flow":
        raise InputError(f"{found.listing.table.span}: {role}s are a square matrix, or a list of from, to and {role}")
    sites = read_points(found.listing)
    return Grid(sites.matrix, list(sites.labels or ()) or None, sites.reading or "")


def _only_grid(source: Source, request: Request, role: Role) -> Grid:
    def read(tables: list[Table]) -> Grid:
        table, found = main_table(tables, "qap")
        with table.on_sheet():
            return _grid(found, role)

    with source.blamed():
        return _first_sound(_views(source, request), read)


def _stacked(tables: list[Table], is_asked: bool) -> QAP:
    def grid(table: Table, role: Role) -> Grid:
        with table.on_sheet():
            return matrix(square(table), role)

    flows, distances, fixed = stacked.by_role(tables, is_asked)
    instance = _placement(grid(flows, "flow"), grid(distances, "distance"), fixed)
    for table in tables:
        table.check_size(instance.size, instance.levels)
    return instance


def _placement(flow: Grid, distance: Grid, fixed: Table | None = None) -> QAP:
    n, m, costs = len(flow.values), len(distance.values), None
    if fixed:
        with fixed.on_sheet():
            costs = rectangle(fixed, (n, m), flow.names, distance.names)
    instance = QAP(flow.values, distance.values, costs, labels=flow.names, site_labels=distance.names)
    said = [f"{counted(n, 'facility', 'facilities')} on {counted(m, 'site')}", f"flows: {flow.how}"]
    instance.reading = "; ".join([*said, f"distances: {distance.how}", *(["fixed costs"] if fixed else [])])
    return instance
