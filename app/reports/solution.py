"""A solution drawn: a tour through its cities, or facilities on their sites with the heavy flows between them."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from diaby.core.indexing import Array, blocks
from diaby.core.instance import Solution
from diaby.reports import Picture
from diaby.reports.drawing import BLUE, GREY, INK, RED, canvas, names, svg
from diaby.results import BoundResult, Result
from diaby.summary import number

_MOST_NAMES = 60
_LINES_A_FACILITY = 1.5
_FAITHFUL_MAP = 0.75  # the share of the distances' spread that two dimensions must hold


def solution(result: Result | BoundResult) -> Picture | None:
    """Problems are plugins, so each is known by what it offers."""
    if result.solution is not None and hasattr(result.instance, "legs"):
        return _tour(result.instance, result.solution, number(result.objective))
    if result.solution is not None and hasattr(result.instance, "site_labels"):
        return _placement(result.instance, result.solution, number(result.objective))
    return None


def _tour(instance: Any, tour: Solution, cost: str) -> Picture:
    cities, coordinates = names(instance.labels, instance.size), getattr(instance, "coordinates", None)
    on_map = coordinates is not None and np.ptp(coordinates, axis=0).any()
    stops = _fitted(np.asarray(coordinates)[list(tour)]) if on_map else _circle(len(tour))
    ahead, behind = np.roll(stops, -1, 0), np.roll(stops, 1, 0)
    with canvas(_height(stops)) as figure:
        axes = _plane(figure.subplots(), stops)
        axes.fill(*stops.T, fill=False, edgecolor=BLUE, linewidth=1.5)
        axes.scatter(*stops[1:].T, s=min(26, 1500 / len(tour)), color=INK, zorder=3)
        axes.scatter(*stops[0], s=48, marker="s", color=RED, zorder=4)
        if 1 < len(tour) <= _MOST_NAMES:
            for start, end, leg in zip(stops, ahead, instance.legs(tour), strict=True):
                middle, step = (start + end) / 2, _unit(end - start) / 50
                if np.hypot(*(end - start)) > 0.15:
                    axes.add_patch(_line(middle - step, middle + step, "-|>", mutation_scale=11, linewidth=0))
                if not on_map and len(tour) <= _MOST_NAMES / 2:
                    _label(axes, middle, -middle, f"{leg:.7g}", color=BLUE, fontsize=8)
        if len(tour) <= _MOST_NAMES:
            outward = _unit(stops - ahead) + _unit(stops - behind) + _unit(stops) / 10
            _name_all(axes, stops, outward, [cities[city] for city in tour])
        where = "at their coordinates" if on_map else "on a circle, in the order of the visits, with each leg's cost"
        where = where.removesuffix(", with each leg's cost") if len(tour) > _MOST_NAMES / 2 else where
        caption = f"It costs {cost}, and starts at {cities[tour[0]]} (the square). The cities stand {where}."
        return Picture("The tour", caption, svg(figure))


def _placement(instance: Any, sites: Solution, cost: str) -> Picture:
    has_flow = hasattr(instance, "flow")
    mapped = _map(instance.distance) if has_flow else None
    points = _circle(instance.levels) if mapped is None else mapped
    weights = np.triu(np.abs(instance.flow) + np.abs(instance.flow.T) if has_flow else _paid(instance, sites), 1)
    weights[~np.isfinite(weights)] = 0
    heavy = np.argsort(-weights, None, "stable")[: min(int(_LINES_A_FACILITY * len(sites)), np.count_nonzero(weights))]
    texts = [f"({name})" for name in names(instance.site_labels, instance.levels)]
    for facility, site in zip(names(instance.labels, instance.size), sites, strict=True):
        texts[site] = f"{facility}{chr(10) if instance.site_labels else ' '}{texts[site]}"
    with canvas(_height(points)) as figure:
        axes = _plane(figure.subplots(), points)
        for i, j in zip(*np.unravel_index(heavy[::-1], weights.shape), strict=True):
            share = weights[i, j] / weights.max()
            look = {"linewidth": 0.5 + 4 * share, "alpha": 0.3 + 0.5 * share, "connectionstyle": "arc3,rad=0.12"}
            axes.add_patch(_line(points[sites[i]], points[sites[j]], "-", **look))
        axes.scatter(*points.T, s=50, color="white", edgecolor=GREY, zorder=3)
        axes.scatter(*points[list(sites)].T, s=50, color=INK, zorder=4)
        if len(points) <= _MOST_NAMES:
            _name_all(axes, points, points, texts)
        where = "on a circle" if mapped is None else "where they best keep their distances"
        caption = f"It costs {cost}. Each facility is shown with its site in brackets, and the sites stand {where}."
        if len(heavy):
            what = "flows between two facilities" if has_flow else "costs that two facilities pay together"
            caption += f" Lines show the {what}, by width: the heaviest {len(heavy)} of {np.count_nonzero(weights)}."
            caption += " A cost of three facilities is shared among its pairs." * instance.cubic
        return Picture("The assignment", caption, svg(figure))


def _paid(instance: Any, sites: Solution) -> Array:
    """How much each two facilities pay together, in absolute value and in the costs' own unit."""
    costs, stage = instance.costs(), np.array([*sites, *sorted(set(range(instance.levels)) - set(sites))])
    level = np.arange(len(stage))
    paid = costs.pair[stage[:, None], stage, level[:, None], level] * 3
    if costs.cubic is not None:
        triples = np.argsort(stage)[blocks(len(stage))].T
        for i, j in combinations(triples, 2):
            for ends in ((i, j), (j, i)):
                np.add.at(paid, ends, costs.cubic[np.arange(len(i)), *triples])
    paid = np.abs(paid[: len(sites), : len(sites)])
    return (paid / max(paid.max(), 1)).astype(float)


def _map(distance: Array) -> Array | None:
    """Classical multidimensional scaling, unless it would misplace the sites or pile them up."""
    if len(distance) < 3 or not np.isfinite(distance).all() or distance.min() < 0 or not distance.any():
        return None
    squares = ((distance + distance.T) / distance.max()) ** 2 * (1 - np.eye(len(distance)))
    centre = np.eye(len(distance)) - 1 / len(distance)
    spread, directions = np.linalg.eigh(-centre @ squares @ centre)
    if spread[-2:].sum() <= _FAITHFUL_MAP * spread.clip(0).sum():
        return None
    points = _fitted(directions[:, :-3:-1] * np.sqrt(spread[:-3:-1].clip(0)))
    apart = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(len(points))
    return points if apart.min() > 1.2 / len(points) else None


def _circle(count: int) -> Array:
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _fitted(points: Array) -> Array:
    """The same shape, centred within ±1."""
    return (2 * points - points.min(0) - points.max(0)) / np.ptp(points, axis=0).max()


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def _height(points: Array) -> float:
    return float(min(4.6, 1.2 + 2.2 * np.ptp(points[:, 1])))


def _plane(axes: Axes, points: Array) -> Axes:
    (left, bottom), (right, top) = points.min(0) - 0.08, points.max(0) + 0.08
    axes.set(aspect="equal", xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    return axes


def _line(start: Array, end: Array, arrow: str, **look: Any) -> FancyArrowPatch:
    return FancyArrowPatch(tuple(start), tuple(end), arrowstyle=arrow, color=BLUE, shrinkA=0, shrinkB=0, **look)


def _name_all(axes: Axes, points: Array, outward: Array, texts: Sequence[str]) -> None:
    for point, direction, text in zip(points, outward, texts, strict=True):
        _label(axes, point, direction, text)


def _label(axes: Axes, point: Array, direction: Array, text: str, **look: Any) -> Any:
    """Text beside a point, on the side that `direction` names."""
    x, y = _unit(direction) if direction.any() else (0, 1)
    across = "left" if x > 0.35 else "right" if x < -0.35 else "center"
    up = "bottom" if y > 0.35 else "top" if y < -0.35 else "center"
    return axes.annotate(text, tuple(point), (6 * x, 6 * y), textcoords="offset points", ha=across, va=up, **look)
