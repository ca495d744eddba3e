"""Distances between points. Each function takes two arrays whose last axis is the coordinates."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from diaby.core.model.indexing import Array

Metric: TypeAlias = Callable[[Array, Array], Array]

_EARTH_KM = 6371.0088  # the mean radius
_TSPLIB_EARTH_KM = 6378.388
_TSPLIB_PI = 3.141592  # the published optima rest on this value


def euclidean(a: Array, b: Array) -> Array:
    """The straight distance, not rounded."""
    return np.sqrt(((a - b) ** 2).sum(-1))


def great_circle(a: Array, b: Array) -> Array:
    """Kilometres between points given as latitude and longitude in degrees."""
    a = np.radians(a)
    b = np.radians(b)
    sines = np.sin(np.abs(a - b) / 2) ** 2
    haversine = sines[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * sines[..., 1]
    return 2 * _EARTH_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def as_map(degrees: Array) -> Array:
    """Latitude and longitude as x and y, to scale at the middle latitude and unbroken at the date line."""
    latitude, longitude = degrees.T
    longitude = min(longitude, longitude % 360, key=lambda values: round(np.ptp(values), 6))
    return np.column_stack([longitude * np.cos(np.radians(latitude.mean())), latitude])


def rounded_euclidean(a: Array, b: Array) -> Array:
    """TSPLIB's EUC_2D and EUC_3D."""
    return np.floor(euclidean(a, b) + 0.5)


def ceiled_euclidean(a: Array, b: Array) -> Array:
    """TSPLIB's CEIL_2D."""
    return np.ceil(euclidean(a, b))


def rounded_manhattan(a: Array, b: Array) -> Array:
    """TSPLIB's MAN_2D and MAN_3D."""
    return np.floor(np.abs(a - b).sum(-1) + 0.5)


def rounded_maximum(a: Array, b: Array) -> Array:
    """TSPLIB's MAX_2D and MAX_3D."""
    return np.floor(np.abs(a - b).max(-1) + 0.5)


def pseudo_euclidean(a: Array, b: Array) -> Array:
    """TSPLIB's ATT."""
    return np.ceil(np.sqrt(((a - b) ** 2).sum(-1) / 10))


def from_minutes(points: Array) -> Array:
    """Degrees from TSPLIB's DDD.MM, whose whole part is truncated and not rounded."""
    return np.trunc(points) + 5 * (points - np.trunc(points)) / 3


def geographical(a: Array, b: Array) -> Array:
    """TSPLIB's GEO: whole kilometres between points given as DDD.MM."""
    a, b = (_TSPLIB_PI * from_minutes(points) / 180 for points in (a, b))
    along = np.cos(a[..., 1] - b[..., 1])
    across = np.cos(a[..., 0] - b[..., 0])
    summed = np.cos(a[..., 0] + b[..., 0])
    cosine = ((1 + along) * across - (1 - along) * summed) / 2
    return np.floor(_TSPLIB_EARTH_KM * np.arccos(cosine.clip(-1, 1)) + 1)
