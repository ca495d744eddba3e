"""The reasons for which numbers, or the instance's own names, may be left out.

Each picks, from the leftovers that have no reason yet, those that it explains.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import isclose

from .candidate import Found, Grid
from .cells.numbers import rough
from .cells.runs import TOTAL
from .leftovers import Leftover, Leftovers, blocks
from .readings.columns import meanings
from .readings.variables import is_assignment


def explain(left: Leftovers) -> None:
    """Give each leftover the first reason that fits it."""
    for find, reason in REASONS.items():
        for each in find(left.found, left.unexplained):
            each.reason = reason


def _comments(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    return [each for each in parts if each.row.is_comment]


def _totals(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    return [each for each in parts if not each.names and TOTAL.match(" ".join(each.row.words)) and each.numbers]


def _tables_not_picked(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    """With --matrix, the user has said that the other tables, each with its header, do not count."""
    if "matrix" not in found.tables[0].options:
        return []
    rows = {each for each in parts if each.numbers and not each.is_beside}
    headers = {each for each, following in pairwise(parts) if following in rows and len(each.texts) > 2}
    return [each for each in parts if each in rows or each in headers]


def _lists_of_names(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    """All the names in a row, as in a second header or a route; or one in each row, as in a key to abbreviations."""
    groups = [set(group) for group in found.name_groups]
    explained = []
    for block in blocks(parts):
        # Two names may be an edge, and several numbers a row of data.
        long = [each for each in block if len(each.names) > 2 and len(each.numbers) <= 1]
        whole = [each for each in long if set(each.names) in groups]
        is_pairing = len({frozenset(each.names) for each in whole}) > 1  # the facilities over their sites
        if not is_pairing:
            explained += whole
        named = [each for each in block if each.names]
        is_key = all(len(set(each.names)) == 1 and each.numbers in ([], each.texts[:1]) for each in named)
        if is_key and {each.names[0] for each in named} in groups:
            explained += named
    return explained


def _coordinates(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    """Points beside a matrix only say where its cities lie."""
    if found.is_open_ended:
        return []
    explained = []
    for block in blocks(parts):
        for at, header in enumerate(block[:2]):
            axes = {meaning for text in header.texts for meaning in meanings(text)} - {"name"}
            points = [each for each in block[at + 1 :] if len(each.numbers) in (2, 3)]
            if points and axes in ({"x", "y"}, {"lat", "lon"}) and len(header.texts) <= 3:
                explained += [header, *points]
    return explained


def _solver_variables(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    """A sheet for a spreadsheet's solver has a block of 0/1 variables under the costs, with sums beside it."""
    if not isinstance(found.content, Grid):
        return []
    size = len(found.content.values)
    explained = []
    for block in blocks([each for each in parts if not each.is_above and not each.is_beside]):
        wide = [each for each in block if len(each.numbers) >= size - 1]
        if is_assignment([each.row for each in wide], size):
            explained += wide
    return explained


def _worked_routes(found: Found, parts: Sequence[Leftover]) -> list[Leftover]:
    """A city in each row, beside the cost that the matrix itself gives for the leg to it or from it."""
    grid = found.content
    if not isinstance(grid, Grid) or not grid.names:
        return []
    place = {name: at for at, name in enumerate(grid.names)}

    def shows(each: Leftover, origin: str, destination: str) -> bool:
        cost = grid.values[place[origin], place[destination]]
        return any(isclose(rough(text) or 0, cost) for text in each.numbers)

    explained = []
    for block in blocks(parts):
        stops = [each for each in block if each.names]
        legs = [(earlier, later, earlier.names[0], later.names[0]) for earlier, later in pairwise(stops)]
        shows_arrivals = all(shows(later, *ends) for _, later, *ends in legs)
        shows_departures = all(shows(earlier, *ends) for earlier, _, *ends in legs)
        is_narrow = all(len(each.numbers) < len(place) for each in stops)  # unlike a second matrix
        is_whole_route = len(legs) >= max(len(place) - 1, 2)
        if is_narrow and is_whole_route and (shows_arrivals or shows_departures):
            explained += stops
    return explained


REASONS = {
    _comments: "comments",
    _totals: "totals",
    _worked_routes: "a worked route",
    _solver_variables: "a solver's variables",
    _coordinates: "coordinates",
    _lists_of_names: "a list of the names",
    _tables_not_picked: "other tables",
}
