"""Names beside points, each on the side where it covers least."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from diaby.core.model.indexing import Array

_SIDES = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
_CLEARANCE = 6  # points
_NAME_OVER_LINE = 20  # how much worse it is to cover a point or a name than a bit of a line


def name_points(axes: Axes, points: Array, texts: Sequence[str], lines: Array) -> None:
    """`lines` holds points along whatever else is drawn. At a tie, a name faces away from the origin."""
    axes.apply_aspect()
    dots, along = (axes.transData.transform(each.reshape(-1, 2)) for each in (points, lines))
    placed: list[Any] = []
    for point, text in zip(points, texts, strict=True):
        options = []
        for side in _SIDES:
            name = beside(axes, point, side, text)
            box = name.get_window_extent().padded(1)
            name.remove()
            covered = box.padded(3).count_contains(dots) + box.count_overlaps(placed)
            outward = side @ point / np.hypot(*side)
            options.append((_NAME_OVER_LINE * covered + 2 * box.count_contains(along) - outward, side, box))
        _, side, box = min(options, key=lambda option: option[0])
        beside(axes, point, side, text)
        placed.append(box)


def beside(axes: Axes, point: Array, direction: Array, text: str, **look: Any) -> Annotation:
    x, y = direction / np.hypot(*direction)
    across = "left" if x > 0.35 else "right" if x < -0.35 else "center"
    up = "bottom" if y > 0.35 else "top" if y < -0.35 else "center"
    offset = _CLEARANCE * x, _CLEARANCE * y
    return axes.annotate(text, tuple(point), offset, textcoords="offset points", ha=across, va=up, zorder=5, **look)
