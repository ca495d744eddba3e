"""How a figure grows with the size of the instance."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator

from . import Picture
from .drawing import COLOURS, canvas, svg

_FEWEST_SIZES_TO_FIT = 3
_MOST_TICKS = 20


def growth(title: str, caption: str, unit: str, series: Mapping[str, Sequence[tuple[int, float]]]) -> Picture:
    """Each series lists sizes and positive values. Both axes are logarithmic, so a power of n is a straight line."""
    fitted = False
    with canvas(3.5 + 0.1 * len(series)) as figure:
        axes = figure.subplots(subplot_kw={"xscale": "log", "yscale": "log"})
        for (name, points), colour, marker in zip(series.items(), cycle(COLOURS), cycle("os^Dv")):
            sizes, values = np.array(sorted(set(points))).T
            distinct = np.unique(sizes)
            means = [np.mean([value for size, value in points if size == each]) for each in distinct]
            if len(distinct) >= _FEWEST_SIZES_TO_FIT:
                slope, height = np.polyfit(np.log(distinct), np.log(means), 1)
                axes.plot(distinct, np.exp(height) * distinct**slope, "--", color=colour, linewidth=1)
                name, fitted = f"{name} (slope {slope:.1f})", True
            axes.scatter(sizes, values, s=7, color=colour, alpha=0.4, linewidth=0)
            axes.plot(distinct, means, marker, color=colour, label=name, markersize=6, markeredgecolor="white")
        ticks = sorted({size for points in series.values() for size, _ in points})
        ticks = ticks[:: 1 + len(ticks) // _MOST_TICKS]
        axes.set_xticks(ticks, map(str, ticks))
        axes.xaxis.set_minor_locator(NullLocator())
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, high / 6), max(high, low * 1.5))  # room for two ticks
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.12g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set(xlabel="Size n", ylabel=unit)
        axes.grid()
        figure.legend(loc="outside upper right", ncols=2)
        fit = " Dashed lines are powers of n, fitted by least squares; they describe these sizes only." * fitted
        return Picture(title, caption + fit, svg(figure))
