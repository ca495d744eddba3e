"""How a figure grows with the size of the instance."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from math import ceil
from statistics import fmean
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

from .drawing import COLOURS, canvas, legend_columns, svg
from .picture import Picture

Points: TypeAlias = Sequence[tuple[int, float]]
"""Sizes, each with a positive value."""

_FEWEST_SIZES_TO_FIT = 3  # a line through two says nothing
_TICKS_AN_INCH = 3
_MARKERS = "os^Dv"
_HEIGHT = 3.5  # inches, without the legend
_LEGEND_ROW_HEIGHT = 0.2  # inches


class Growth(NamedTuple):
    """What one chart shows."""

    title: str
    caption: str
    unit: str
    series: Mapping[str, Points]


def growth_picture(growth: Growth, width: float) -> Picture:
    """Both axes are logarithmic, so a power of n is a straight line."""
    columns = legend_columns(width)
    height = _HEIGHT + _LEGEND_ROW_HEIGHT * ceil(len(growth.series) / columns)
    caption = growth.caption
    if any(len(_sizes(points)) >= _FEWEST_SIZES_TO_FIT for points in growth.series.values()):
        caption += " Dashed lines are powers of n, fitted by least squares; they describe these sizes only."

    with canvas(width, height) as figure:
        axes = figure.subplots(subplot_kw={"xscale": "log", "yscale": "log"})
        for (name, points), colour, marker in zip(growth.series.items(), cycle(COLOURS), cycle(_MARKERS)):
            _draw_series(axes, name, points, colour, marker)
        _tick_sizes(axes, _sizes([point for points in growth.series.values() for point in points]), width)
        _tick_values(axes)
        axes.set(xlabel="Size n", ylabel=growth.unit)
        axes.grid()
        figure.legend(loc="outside upper right", ncols=columns)
        return Picture(growth.title, caption, svg(figure))


def _sizes(points: Points) -> list[int]:
    return sorted({size for size, _ in points})


def _draw_series(axes: Axes, name: str, points: Points, colour: str, marker: str) -> None:
    """Each run as a small mark, each size's mean as a large one, and the power of n that fits the means."""
    sizes = np.array(_sizes(points))
    means = [fmean(value for own_size, value in points if own_size == size) for size in sizes]
    if len(sizes) >= _FEWEST_SIZES_TO_FIT:
        slope, intercept = np.polyfit(np.log(sizes), np.log(means), 1)
        axes.plot(sizes, np.exp(intercept) * sizes**slope, "--", color=colour, linewidth=1)
        name += f" (slope {slope:.1f})"
    distinct_points = np.array(sorted(set(points)))
    axes.scatter(distinct_points[:, 0], distinct_points[:, 1], s=7, color=colour, alpha=0.4, linewidth=0)
    axes.plot(sizes, means, marker, color=colour, label=name, markersize=6, markeredgecolor="white")


def _tick_sizes(axes: Axes, sizes: Sequence[int], width: float) -> None:
    step = ceil(len(sizes) / (_TICKS_AN_INCH * width))
    ticks = sizes[::step]
    axes.set_xticks(ticks, [str(size) for size in ticks])
    axes.xaxis.set_minor_locator(NullLocator())


def _tick_values(axes: Axes) -> None:
    """Plain numbers at 1, 2, 5, 10 and so on, or only at the powers of ten if those are enough."""
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, high / 6), max(high, low * 1.5))  # any range of 1 to 6 holds two such ticks
    spans_two_decades = high >= 100 * low
    axes.yaxis.set_major_locator(LogLocator(subs=(1,) if spans_two_decades else (1, 2, 5)))
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
