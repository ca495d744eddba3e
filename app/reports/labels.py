"""Names beside points, each on the side where it covers least."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from diaby.core.model.indexing import Array

_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_CLEARANCE = 6  # points between a dot and its name
_POINTS_AN_INCH = 72
_DOT_RADIUS = 4  # pixels
_SLANT = 0.35  # a direction that leans less than this towards an axis is centred on that axis

# How bad each fault of a place is. A name that is cut off cannot be read at all, and a line behind one hardly matters.
_CUT_OFF = 1000
_COVERS_A_NAME = 100
_COVERS_A_DOT = 30
_COVERS_A_BIT_OF_LINE = 2


class _Place(NamedTuple):
    """Where a name might stand."""

    side: Array
    box: Bbox  # in pixels
    penalty: float


def name_points(axes: Axes, points: Array, names: Sequence[str], line_points: Array) -> None:
    """Write each name beside its point. `line_points` lie along whatever else is drawn."""
    axes.apply_aspect()
    dots = axes.transData.transform(points)
    lines = axes.transData.transform(line_points.reshape(-1, 2))
    frame = axes.figure.bbox
    clearance = _CLEARANCE * axes.figure.dpi / _POINTS_AN_INCH

    def penalty(box: Bbox, point: Array, side: Array) -> float:
        """How bad a place is, whatever the other names do."""
        total = _COVERS_A_DOT * box.padded(_DOT_RADIUS).count_contains(dots)
        total += _COVERS_A_BIT_OF_LINE * box.count_contains(lines)
        if not (frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)):
            total += _CUT_OFF
        return total - _unit(side) @ point  # at a tie, a name faces away from the middle, which is the origin

    choices = []
    for point, dot, name in zip(points, dots, names, strict=True):
        extent = _extent(axes, name)
        boxes = [_box_beside(dot, _unit(side), clearance, extent) for side in _SIDES]
        choices.append([_Place(side, box, penalty(box, point, side)) for side, box in zip(_SIDES, boxes, strict=True)])
    for point, name, place in zip(points, names, _choose(choices), strict=True):
        write_beside(axes, point, place.side, name)


def _choose(choices: Sequence[Sequence[_Place]]) -> list[_Place]:
    """Give each name in turn its best place. In a second pass, the early names make way for the later ones."""
    chosen: dict[int, _Place] = {}
    for _ in range(2):
        for name, places in enumerate(choices):
            others = [place.box for other, place in chosen.items() if other != name]
            scores = [place.penalty + _COVERS_A_NAME * place.box.count_overlaps(others) for place in places]
            chosen[name] = places[int(np.argmin(scores))]
    return list(chosen.values())


def write_beside(axes: Axes, point: Array, direction: Array, text: str, **look: Any) -> Annotation:
    """Write text a little way from a point, in that direction."""
    unit = _unit(direction)
    across, up = _leaning(unit)
    return axes.annotate(
        text,
        tuple(point),
        tuple(_CLEARANCE * unit),
        textcoords="offset points",
        horizontalalignment={1: "left", 0: "center", -1: "right"}[across],
        verticalalignment={1: "bottom", 0: "center", -1: "top"}[up],
        zorder=5,
        **look,
    )


def _unit(direction: Array) -> Array:
    return direction / np.hypot(*direction)


def _leaning(unit: Array) -> Array:
    """For each axis, whether the direction points up it (1), down it (-1) or hardly along it (0)."""
    return np.where(np.abs(unit) > _SLANT, np.sign(unit), 0).astype(int)


def _extent(axes: Axes, text: str) -> Array:
    """The width and height of a text, in pixels."""
    sample = axes.text(0, 0, text)
    size = sample.get_window_extent().size
    sample.remove()
    return np.array(size)


def _box_beside(dot: Array, unit: Array, clearance: float, extent: Array) -> Bbox:
    """The pixels that `write_beside` would cover."""
    centre = dot + clearance * unit + _leaning(unit) * extent / 2
    return Bbox(np.array([centre - extent / 2, centre + extent / 2])).padded(1)
