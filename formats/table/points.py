"""A table that lists points: plain coordinates, or latitudes and longitudes."""

import re

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted
from diaby.problems import _metrics
from diaby.problems.tsp import TSP

from .columns import Listing, meanings
from .grid import as_labels
from .numbers import counts, read_numbers, spelling, whole

_DEGREES = ("latlon", "lonlat")


def headed_axes(found: Listing) -> list[int]:
    """The columns that the headings call latitude and longitude, or x, y and perhaps z."""
    degrees, plain = found.pair("lat", "lon"), found.pair("x", "y")
    plain += found.headed("z")[:1] if plain else []
    return plain or degrees[::-1] if found.table.options.get("layout") == "xy" else degrees or plain


def read_points(found: Listing) -> TSP:
    table, layout = found.table, found.table.options.get("layout")
    headed = headed_axes(found)
    axes = found.chosen(2, 3) or (sorted(headed) if layout in _DEGREES else headed) or _unheaded_axes(found)
    if layout != "xy" and sorted(axes) == sorted(found.pair("lat", "lon")):
        axes, layout = found.pair("lat", "lon"), "latlon"
    elif layout in _DEGREES:
        axes = axes[:2] if layout == "latlon" else axes[1::-1]
    found.check_rows(axes)
    table.check_size(len(table.rows))
    cells, options = [row.cell(at) for row in table.rows for at in axes], table.options
    if layout in _DEGREES:  # which never reach a thousand, so any mark is a decimal one
        options = {"decimal": "comma" if any("," in cell.text for cell in cells) else "point", **options}
    points = read_numbers(cells, options, table.delimiter, None).reshape(-1, len(axes))
    if layout is None and not set(axes) <= set(headed) and _may_be_degrees(found, points, axes):
        raise InputError(
            f"{table.span} could be latitudes and longitudes, or plain coordinates; "
            "give --layout latlon, --layout lonlat or --layout xy"
        )
    column = _name_column(found, axes)
    labels = None if column is None else as_labels(table.texts(column))
    if layout in _DEGREES:
        for at in np.flatnonzero(np.abs(points) > (90, 360)):
            raise InputError(f"{cells[at].place}: {quoted(cells[at].text)} is no {('latitude', 'longitude')[at % 2]}")
        instance = TSP._between(points, _metrics.great_circle, _metrics.as_map(points), labels)
    else:
        instance = TSP._between(points, _metrics.euclidean, points[:, :2], labels)
    how = (
        "great-circle km from latitude and longitude" if layout in _DEGREES else "Euclidean distances from coordinates"
    )
    instance.reading = f"{how} in columns {' and '.join(map(found.title, axes))}"
    instance.reading += f", names from column {found.title(column)}" if labels and column is not None else ""
    return instance


def is_numbering(texts: list[str]) -> bool:
    """Whether a column could be the points' own numbers: whole, and rising."""
    ids = [number for text in texts if (number := whole(text)) is not None]
    return len(ids) == len(texts) and (ids == sorted(set(ids)) or counts([str(number) for number in sorted(ids)]))


def _unheaded_axes(found: Listing) -> list[int]:
    """The only two columns of numbers, beside any that numbers the points."""
    table, axes = found.table, found.numeric
    is_apart = len(axes) > 1 and axes[1] > axes[0] + 1
    if len(axes) == 3 and (is_apart or is_numbering(table.texts(axes[0]))):
        axes = axes[1:]
    is_spoilt = any(not re.search(r"[^\W\d]", "".join(table.texts(at))) for at in found.wordy)
    headings = [found.headings[at] for at in axes] if found.headings and "layout" not in table.options else [""]
    is_other = all(re.search(r"[^\W\d]{4}", text) and not re.search("(?i)ord|pos|axis", text) for text in headings)
    if len(axes) != 2 or (is_apart and counts(table.texts(axes[0]))) or is_spoilt or is_other:
        raise InputError(
            f"{table.span} are not a square matrix, and it is not clear which columns would be coordinates or edges; "
            "give --layout and --columns"
        )
    return axes


def _name_column(found: Listing, axes: list[int]) -> int | None:
    """The best column of names: words that all differ, then any words, then the points' numbers."""
    table = found.table
    rest = [at for at in found.columns if at not in axes]
    wordy = [at for at in found.wordy if at in rest and sum(map(bool, table.texts(at))) > len(table.rows) / 2]
    ranked = sorted(wordy, key=lambda at: (-len(set(table.texts(at))), at not in found.headed("name")))
    return next(iter(ranked + [at for at in rest[:1] if at < min(axes) and is_numbering(table.texts(at))]), None)


def _may_be_degrees(found: Listing, points: Array, axes: list[int]) -> bool:
    """Whether points without headings look like places on the globe, whose plain distances would be wrong."""
    table, sizes = found.table, np.abs(points).max(0)
    if len(axes) > 2 or sizes.min() > 90 or sizes.max() > 180:
        return False
    is_said = any(meanings(" ".join(row.filled)) & {"lat", "lon"} for row in table.above)
    has_degree_signs = spelling(table.rows[0].cell(axes[0]).text).unit == "°"
    names = [text for at in found.wordy for text in table.texts(at)]
    has_places = sum(bool(re.fullmatch(r"\D{3,}", name)) for name in names) > len(table.rows) / 2
    is_fine = (np.round(points, 1) != points).mean() > 0.5
    is_clustered = (np.abs(points).min(0) > 2 * np.ptp(points, axis=0)).any() and (np.round(points, 2) != points).any()
    is_west_or_south = (points < 0).all(0).any()
    is_likely = is_fine and sizes.max() > 1 and (has_places or is_clustered or is_west_or_south)
    return bool(is_said or has_degree_signs or is_likely)
