"""A table that lists points: plain coordinates, or latitudes and longitudes."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted
from diaby.problems.shared import metrics
from diaby.problems.tsp import TSP

from ..candidate import Candidate, Evidence, Found, Role, failing
from ..cells.numbers import CLOCK, DEGREES, counts, is_numbering, spelling
from ..cells.row import Cell
from .columns import Listing, meanings
from .costs import as_labels, read_numbers
from .edges import has_plain_ends

_ON_THE_GLOBE = ("latlon", "lonlat")
_LAYOUTS = ("xy", *_ON_THE_GLOBE)
_TITLE = "a list of points"


def point_lists(listing: Listing, role: Role) -> Iterator[Candidate]:
    """The list as points, if it was said to be, is headed so, or has columns of numbers that are no edges."""
    evidence = listing.evidence_from_columns(2)
    axes_come_twice = len(listing.headed("lat")) != 1 and len(listing.headed("x")) != 1
    if _headed_axes(listing) and not (axes_come_twice and listing.pair("from", "to")):
        evidence.append(Evidence.HEADINGS)
    # A QAP's diagonal may hold costs, so there a square is a matrix whatever its diagonal.
    is_likely = _could_be_bare_points(listing) and (role == "tour" or not listing.is_even_square)
    if evidence or is_likely or listing.table.options.get("layout") in _LAYOUTS:
        yield Candidate(_TITLE, listing.flags(*_LAYOUTS), evidence, partial(_read, listing, role))


def unclear_lists(listing: Listing, role: Role) -> Iterator[Candidate]:
    """Lists that cannot be read as they stand. They keep a weak reading as a matrix from passing unopposed."""
    table = listing.table
    height = len(table.rows)
    if len(listing.columns) == 1 and height > 1:
        message = f"{table.span} are one column of {height} numbers: perhaps a solution, but not an instance"
        yield Candidate("a solution", listing.flags(*_LAYOUTS), [], failing(message))
    if role == "tour" and listing.is_even_square and height > 3 and counts(table.texts(listing.columns[0])):
        yield Candidate("a numbered list", listing.flags(*_LAYOUTS), [], partial(_read, listing, role))


def _could_be_bare_points(listing: Listing) -> bool:
    table = listing.table
    numeric = listing.numeric
    if not listing.is_list_shaped or len(table.rows) < 3 or len(numeric) < 2 or has_plain_ends(listing):
        return False
    is_unnumbered_square = len(numeric) == len(table.rows) == 3 and not is_numbering(table.texts(numeric[0]))
    return not is_unnumbered_square


def _headed_axes(listing: Listing) -> list[int]:
    """The columns that the headings call latitude and longitude, or x, y and perhaps z."""
    degrees = listing.pair("lat", "lon")
    plain = listing.pair("x", "y")
    if plain:
        plain += listing.headed("z")[:1]
    if listing.table.options.get("layout") == "xy":
        return plain or degrees[::-1]
    return degrees or plain


def _read(listing: Listing, role: Role) -> Found:
    table = listing.table
    if role == "flow":
        raise InputError(f"{table.span}: flows are a square matrix, or a list of from, to and flow")
    axes, on_the_globe = _axes(listing)
    listing.check_rows(axes)
    table.check_size(len(table.rows))
    cells = [row.cell(at) for row in table.rows for at in axes]
    points = _coordinates(listing, cells, on_the_globe).reshape(-1, len(axes))
    is_said = "layout" in table.options or set(axes) <= set(_headed_axes(listing))
    if not is_said and not on_the_globe and _may_be_degrees(listing, points, axes):
        raise InputError(
            f"{table.span} could be latitudes and longitudes, or plain coordinates; "
            "give --layout latlon, --layout lonlat or --layout xy"
        )
    name_column = _name_column(listing, axes)
    labels = None if name_column is None else as_labels(table.texts(name_column))
    if on_the_globe:
        instance = TSP._between(points, metrics.great_circle, metrics.as_map(points), labels)
        instance.reading = "great-circle km from latitude and longitude"
    else:
        instance = TSP._between(points, metrics.euclidean, points[:, :2], labels)
        instance.reading = "Euclidean distances from coordinates"
    instance.reading += f" in columns {' and '.join(map(listing.title, axes))}"
    used = list(axes)
    if name_column is not None:
        used.append(name_column)
        if labels:
            instance.reading += f", names from column {listing.title(name_column)}"
    return Found(instance, listing.account(used), [table], is_open_ended=True)


def _axes(listing: Listing) -> tuple[list[int], bool]:
    """The columns of the coordinates, and whether they are latitude and longitude, in that order."""
    layout = listing.table.options.get("layout")
    headed = _headed_axes(listing)
    if layout in _ON_THE_GLOBE:
        headed = sorted(headed)
    axes = listing.chosen(2, 3) or headed or _unheaded_axes(listing)
    degrees = listing.pair("lat", "lon")
    if layout != "xy" and sorted(axes) == sorted(degrees):
        return degrees, True
    if layout == "lonlat":
        return [axes[1], axes[0]], True
    if layout == "latlon":
        return axes[:2], True
    return axes, False


def _unheaded_axes(listing: Listing) -> list[int]:
    """The only two columns of numbers, beside any that numbers the points."""
    table = listing.table
    axes = listing.numeric
    is_first_apart = len(axes) > 1 and axes[1] > axes[0] + 1
    if len(axes) == 3 and (is_first_apart or is_numbering(table.texts(axes[0]))):
        axes = axes[1:]
    is_first_a_count = is_first_apart and counts(table.texts(axes[0]))
    has_spoilt_column = any(not re.search(r"[^\W\d]", "".join(table.texts(at))) for at in listing.wordy)
    is_headed = listing.headings and "layout" not in table.options
    is_headed_otherwise = is_headed and all(_names_something_else(listing.headings[at]) for at in axes)
    if len(axes) != 2 or is_first_a_count or has_spoilt_column or is_headed_otherwise:
        raise InputError(
            f"{table.span} are not a square matrix, and it is not clear which columns would be coordinates or edges; "
            "give --layout and --columns"
        )
    return axes


def _names_something_else(heading: str) -> bool:
    """Whether a heading is a real word, such as `Population`, that does not speak of a coordinate."""
    return bool(re.search(r"[^\W\d]{4}", heading)) and not re.search("(?i)ord|pos|axis", heading)


def _coordinates(listing: Listing, cells: list[Cell], on_the_globe: bool) -> Array:
    for cell in cells:
        if spelling(cell.text).unit == CLOCK:
            raise InputError(f"{cell.place}: {quoted(cell.text)} is a time, not a coordinate")
    if not on_the_globe:
        return read_numbers(cells, listing.table, absent=None)
    # Degrees never reach a thousand, so any mark is a decimal one.
    mark = "comma" if any("," in cell.text for cell in cells) else "point"
    degrees = read_numbers(cells, listing.table, absent=None, mark=mark)
    for at in np.flatnonzero(np.abs(degrees.reshape(-1, 2)) > (90, 360)):
        raise InputError(f"{cells[at].place}: {quoted(cells[at].text)} is no {('latitude', 'longitude')[at % 2]}")
    return degrees


def _name_column(listing: Listing, axes: list[int]) -> int | None:
    """The best column of names: words that all differ, then any words, then the points' numbers."""
    table = listing.table
    rest = [at for at in listing.columns if at not in axes]
    wordy = [at for at in listing.wordy if at not in axes and sum(map(bool, table.texts(at))) > len(table.rows) / 2]
    if wordy:
        headed = set(listing.headed("name"))
        return min(wordy, key=lambda at: (-len(set(table.texts(at))), at not in headed))
    if rest and rest[0] < min(axes) and is_numbering(table.texts(rest[0])):
        return rest[0]
    return None


def _may_be_degrees(listing: Listing, points: Array, axes: list[int]) -> bool:
    """Whether points without headings look like places on the globe, whose plain distances would be wrong."""
    table = listing.table
    largest = np.abs(points).max(0)
    if len(axes) > 2 or largest.min() > 90 or largest.max() > 180:
        return False
    is_said = any(meanings(row.text) & {"lat", "lon"} for row in table.above)
    has_degree_signs = spelling(table.rows[0].text_at(axes[0])).unit == DEGREES
    names = [text for at in listing.wordy for text in table.texts(at)]
    has_places = sum(bool(re.fullmatch(r"\D{3,}", name)) for name in names) > len(table.rows) / 2
    is_fine = (np.round(points, 1) != points).mean() > 0.5
    is_far_from_origin = (np.abs(points).min(0) > 2 * np.ptp(points, axis=0)).any()
    is_clustered = is_far_from_origin and (np.round(points, 2) != points).any()
    is_west_or_south = (points < 0).all(0).any()
    is_likely = is_fine and largest.max() > 1 and (has_places or is_clustered or is_west_or_south)
    return bool(is_said or has_degree_signs or is_likely)
