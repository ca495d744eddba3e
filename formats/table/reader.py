"""From files to an instance: one table is a tour, and two or three are a QAP."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, quoted
from diaby.problems.tsp import TSP

from .. import _zip
from .._plain import cities
from . import stacked
from .candidate import Candidate, Found, Grid, Role
from .cells import text, workbook
from .cells.row import UNCALCULATED, Page, Row, key
from .cells.tables import Table, groupings, on_sheet
from .chooser import Choice, best, choose
from .readings.columns import listings
from .readings.edges import edge_lists
from .readings.legs import leg_lists
from .readings.matrix import matrices
from .readings.points import point_lists, unclear_lists
from .readings.variables import is_assignment

# A message lists no more tables than this.
_MOST_LISTED = 6


def read_tables(sources: Sequence[Source], request: Request) -> Instance:
    """The instance in one file, or the QAP in two."""
    problem = request.problem
    picks = request.options["matrix"].split(",") if "matrix" in request.options else []
    if len(sources) == 2:
        if problem not in (None, "qap"):
            raise InputError(f"two files are the flows and distances of a qap, not a {problem}")
        flow = _only_grid(sources[0], request, "flow", picks[:1])
        distance = _only_grid(sources[1], request, "distance", picks[-1:])
        return stacked.placement(flow, distance)
    if problem not in (None, "tsp", "tdtsp", "qap"):
        raise InputError(f"a table holds a tsp, a tdtsp or a qap; a {problem} needs .json or .npz")
    page = _page(sources[0], request)
    with _blaming_formulas(page):
        choice = _choice(groupings(page), problem, picks)
    return _instance(choice)


def _page(source: Source, request: Request) -> Page:
    if _zip.is_zip(source) or _zip.is_old_workbook(source):
        page = workbook.split(source, request.options.get("sheet"))
    elif "sheet" in request.options:
        raise InputError("--sheet applies only to a workbook")
    else:
        page = text.split(source.text)
    return replace(page, options={**page.options, **request.options})


@contextmanager
def _blaming_formulas(page: Page) -> Iterator[None]:
    """Formulas with no value can upset a table in any way, so they are the cause to tell if it cannot be read."""
    try:
        yield
    except InputError as error:
        for row in page.rows:
            if UNCALCULATED in row.texts and UNCALCULATED not in str(error) and row.kinds.startswith("n"):
                with on_sheet(row.sheet):
                    row.cell(row.texts.index(UNCALCULATED)).check_known()
        raise


def _choice(ways: list[list[Table]], problem: str | None, picks: list[str]) -> Choice:
    is_qap = problem == "qap"
    if len(picks) > 1:
        if len(picks) > 3:
            raise InputError("--matrix names one table, or a QAP's flows, distances and perhaps fixed costs")
        flow, distance, *fixed = (_picked(ways, pick) for pick in picks)
        return choose([partial(stacked.read_stack, stacked.Stack(flow, distance, fixed[0] if fixed else None))])
    if picks:
        return choose([partial(_tour, _picked(ways, picks[0]), problem or "tsp")])
    if problem in (None, "qap") and (stackings := list(stacked.stackings(ways, is_qap))):
        return choose(partial(_placement, tables, is_qap) for tables in stackings)
    if is_qap:
        found = ", ".join(f"{counted(table.width, 'number')} wide in {table.span}" for table in ways[-1][:_MOST_LISTED])
        raise InputError(f"a qap needs two square tables, flows and distances, in one file or in two; found {found}")
    return choose(partial(_tour, table, problem) for table in _main_tables(ways))


def _placement(tables: list[Table], is_asked: bool) -> Found:
    return stacked.read_stack(stacked.by_role(tables, is_asked))


def _tour(table: Table, problem: str | None) -> Found:
    found = best(table, list(_candidates(table, "tour", problem)))
    if problem is None and isinstance(found.content, Grid) and stacked.titled_role(table) == "flow":
        raise InputError("it holds flows but no distances; add their file, or for a tour give --problem tsp")
    return found


def _candidates(table: Table, role: Role, problem: str | None) -> Iterator[Candidate]:
    """What every reading proposes for a table. Among faults of equal weight, the earlier is the one told."""
    is_said = problem == "tdtsp" or "layout" in table.options
    yield from matrices(table, role)
    for listing in listings(table):
        if is_said or not listing.is_headed_by_its_own_names:
            if role == "tour":
                yield from leg_lists(listing, is_asked=problem == "tdtsp")
            yield from edge_lists(listing, role)
            yield from point_lists(listing, role)
            yield from unclear_lists(listing, role)


def _main_tables(ways: list[list[Table]]) -> list[Table]:
    """The largest table of each grouping, passing over a solver's variables. The chooser judges the others."""
    main: dict[tuple[Row, Row], Table] = {}
    for tables in ways:
        largest = max(tables, key=lambda table: table.entries)
        # With its sums, a block of variables is larger than the costs above it.
        earlier = max(tables[: tables.index(largest)], key=lambda table: table.entries, default=None)
        if earlier and any(is_assignment(largest.rows, size) for size in (earlier.width, earlier.width - 1)):
            largest = earlier
        main.setdefault((largest.rows[0], largest.rows[-1]), largest)
    return list(main.values())


def _picked(ways: list[list[Table]], pick: str) -> Table:
    """The table that --matrix names by its number or by its title."""
    tables = [table for table in ways[-1] if len(table.rows) > 1]
    if len(tables) < 2:
        tables = ways[0]
    titled = [table for table in tables if key(pick) in map(key, table.titles)]
    word = re.compile(rf"(?<![^\W_]){re.escape(pick.strip())}(?![^\W_])", re.IGNORECASE)
    titled = titled or [table for table in tables if any(map(word.search, table.titles))]
    numbered = {str(number): table for number, table in enumerate(tables, 1)}
    if pick in numbered:
        return numbered[pick]
    if len(titled) == 1 and not pick.isdigit():
        return titled[0]
    listed = ", ".join(f"{number} in {table.span}" for number, table in list(numbered.items())[:_MOST_LISTED])
    raise InputError(f"--matrix {quoted(pick)} names no single table; it has {listed}")


def _only_grid(source: Source, request: Request, role: Role, picks: list[str]) -> Grid:
    """The flows or the distances in a file of their own."""

    def read(table: Table) -> Found:
        return best(table, list(_candidates(table, role, "qap")))

    with source.blamed():
        page = _page(source, request)
        with _blaming_formulas(page):
            ways = groupings(page)
            tables = [_picked(ways, picks[0])] if picks else _main_tables(ways)
            choice = choose(partial(read, table) for table in tables)
    content = choice.found.content
    if not isinstance(content, Grid):
        assert isinstance(content, TSP)
        content = Grid(content.matrix, list(content.labels or ()) or None, content.reading or "")
    left_out = f", leaving out {', '.join(choice.left_out)}" if choice.left_out else ""
    return content._replace(how=content.how + left_out)


def _instance(choice: Choice) -> Instance:
    """The instance, with its line on what was taken and what was left out."""
    instance = choice.found.content
    if isinstance(instance, Grid):
        how = instance.how
        instance = TSP(instance.values, labels=instance.names)
        instance.reading = how
    said = [instance.reading or ""]
    if instance.is_tour:
        said.insert(0, cities(instance.size))
        if sheet := choice.found.tables[0].sheet:
            said.append(f"sheet {quoted(sheet)}")
    instance.reading = ", ".join(said)
    if choice.left_out:
        instance.reading += f"; left out: {', '.join(choice.left_out)}"
    return instance
