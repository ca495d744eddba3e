"""TSPLIB's ways to measure between points, and the warnings for points that do not suit them."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from diaby.core.model.indexing import Array
from diaby.problems.shared import metrics
from diaby.problems.tsp import TSP

_GROSS_CHANGE = 0.1  # of the legs that tours use; on TSPLIB's own instances, rounding changes them by under 0.04
_NEIGHBOURS = 2  # a tour joins each city to two others, mostly the nearest
_SAMPLE = 64  # cities whose legs are compared, so that the time grows only as the size does
_FINE_SCALE = 1e6  # points that are spread this much further apart lose next to nothing to rounding
_IMPOSSIBLE_MINUTES_SHARE = 0.2  # decimal degrees have two in five at .60 or over; a few may be typing errors


class Measure(NamedTuple):
    """An EDGE_WEIGHT_TYPE."""

    metric: metrics.Metric
    dimensions: int


MEASURES = {
    "EUC_2D": Measure(metrics.rounded_euclidean, 2),
    "EUC_3D": Measure(metrics.rounded_euclidean, 3),
    "MAN_2D": Measure(metrics.rounded_manhattan, 2),
    "MAN_3D": Measure(metrics.rounded_manhattan, 3),
    "MAX_2D": Measure(metrics.rounded_maximum, 2),
    "MAX_3D": Measure(metrics.rounded_maximum, 3),
    "CEIL_2D": Measure(metrics.ceiled_euclidean, 2),
    "CEIL_3D": Measure(metrics.ceiled_euclidean, 3),
    "GEO": Measure(metrics.geographical, 2),
    "ATT": Measure(metrics.pseudo_euclidean, 2),
}


def tour_between(points: Array, kind: str, labels: Sequence[str] | None) -> TSP:
    """The cities at these points, under an EDGE_WEIGHT_TYPE."""
    drawn = points[:, :2]
    if kind == "GEO":
        drawn = metrics.as_map(metrics.from_minutes(points))
    return TSP._between(points, MEASURES[kind].metric, drawn, labels)


def warn_of_distortion(points: Array, kind: str, file_name: str) -> None:
    """Warn if the distances, which are what the format defines, are far from those that the author had in mind."""
    change = _change_by_rounding(points, kind)
    if change > _GROSS_CHANGE:
        remedy = "put the points in a table" if kind == "GEO" else "scale the coordinates up, or put them in a table"
        warnings.warn(
            f"{file_name}: {kind} distances are rounded to whole numbers, which here changes those between near "
            f"cities by {change:.0%}; for true distances, {remedy}",
            stacklevel=2,
        )
    if kind == "GEO" and np.mean(np.abs(points) % 1 >= 0.6) >= _IMPOSSIBLE_MINUTES_SHARE:
        warnings.warn(
            f"{file_name}: GEO takes DDD.MM as degrees and minutes, but many minutes here are 60 or more; "
            "if these are decimal degrees, put them in a table under the headings lat and lon",
            stacklevel=2,
        )


def _change_by_rounding(points: Array, kind: str) -> float:
    """The share by which rounding changes the legs from cities to their nearest neighbours."""
    sample = np.linspace(0, len(points) - 1, min(len(points), _SAMPLE)).astype(int)
    length = 0.0
    change = 0.0
    for city in points[sample, None]:
        exact = _unrounded(city, points, kind)
        apart = np.flatnonzero(exact > 0)
        nearest = apart[np.argsort(exact[apart])[:_NEIGHBOURS]]
        rounded = MEASURES[kind].metric(city, points[nearest])
        length += exact[nearest].sum()
        change += np.abs(rounded - exact[nearest]).sum()
    return change / length if length else 0.0


def _unrounded(city: Array, points: Array, kind: str) -> Array:
    """The distances from a city to all the points, before they are rounded."""
    if kind == "GEO":
        return metrics.great_circle(metrics.from_minutes(city), metrics.from_minutes(points))
    scale = _FINE_SCALE / min(max(np.ptp(points), 1e-100), 1.0)
    return MEASURES[kind].metric(np.zeros_like(city), scale * (points - city)) / scale
