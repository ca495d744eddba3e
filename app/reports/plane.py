"""Where points stand in a picture: at their coordinates, by their distances, or on a circle. All lie within ±1."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diaby.core.model.indexing import Array

_NAMES_AN_INCH = 9.4  # 60 names across a page; more would hide one another
_FAITHFUL_SHARE = 0.75  # of the distances' spread, which two dimensions must hold for a map not to mislead
_TALLEST = 4.8  # inches, so that a picture fits on a laptop's screen
_MARGIN = 0.4  # inches: room for a name of two lines beyond the outermost points
_LEAST_HALF_SPAN = 0.02  # points in one row still need axes with some height


def has_room_for_names(count: int, width: float) -> bool:
    """Whether that many points can each have a name, in a picture of that width."""
    return count <= _NAMES_AN_INCH * width


def on_circle(count: int) -> Array:
    """Evenly spaced points, clockwise from the top."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def fitted(points: Array) -> Array:
    """The same shape, centred within ±1."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    longest_side = np.ptp(points, axis=0).max()
    return 2 * (points - middle) / longest_side


def by_distance(distance: Array) -> Array | None:
    """Points that keep these distances, by classical multidimensional scaling, or None if no plane holds them."""
    count = len(distance)
    is_a_distance = np.isfinite(distance).all() and distance.min() >= 0 and distance.any()
    if count < 3 or not is_a_distance:
        return None
    squares = ((distance + distance.T) / distance.max()) ** 2
    np.fill_diagonal(squares, 0)
    centring = np.eye(count) - 1 / count
    spreads, directions = np.linalg.eigh(-centring @ squares @ centring)
    spreads = spreads.clip(0)
    widest_two = [-1, -2]
    if spreads[widest_two].sum() <= _FAITHFUL_SHARE * spreads.sum():
        return None
    return fitted(directions[:, widest_two] * np.sqrt(spreads[widest_two]))


def turned_to_fit(points: Array, width: float) -> Array:
    """Points that have no north, turned on end if the picture may be taller than it is wide."""
    return points[:, ::-1] if width < _TALLEST else points


def least_gap(points: Array) -> float:
    """The distance between the two nearest points."""
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(gaps, np.inf)
    return float(gaps.min())


def height_for(points: Array, width: float) -> float:
    """The height in inches at which the points fill a picture of that width."""
    across, up = _half_spans(points)
    filling = (width - 2 * _MARGIN) * up / across + 2 * _MARGIN
    return float(min(filling, _TALLEST))


def plane_axes(figure: Figure, points: Array) -> Axes:
    """Bare axes around the points, with one scale for both directions."""
    figure.set_layout_engine("none")  # names are placed by pixel, so the axes must not move afterwards
    margins = _MARGIN / figure.get_size_inches()
    axes = figure.add_axes((*margins, *(1 - 2 * margins)))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    low = middle - _half_spans(points)
    high = middle + _half_spans(points)
    axes.set(aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    return axes


def _half_spans(points: Array) -> Array:
    return np.ptp(points, axis=0) / 2 + _LEAST_HALF_SPAN
