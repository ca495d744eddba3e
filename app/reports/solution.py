"""A solution drawn: a tour through its cities, or facilities on their sites with the heavy flows between them."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from diaby.core.model.indexing import Array, blocks
from diaby.core.plugins.instance import Solution

from ..api.results import BoundResult, Result
from ..api.summary import number
from . import Picture
from .drawing import BLUE, GREY, INK, RED, canvas, names, svg
from .labels import beside, name_points

_MOST_NAMES = 60
_ARROWHEAD: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 16, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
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
    ahead = np.roll(stops, -1, 0)
    where = "at their coordinates" if on_map else "on a circle, in the order of the visits"
    with canvas(_height(stops)) as figure:
        axes = _plane(figure.subplots(), stops)
        axes.fill(*stops.T, fill=False, edgecolor=BLUE, linewidth=1.5)
        axes.plot(*stops[1:].T, "o", markersize=min(5, 40 / len(tour) ** 0.5), color=INK)
        axes.plot(*stops[0], "s", markersize=7, color=RED)
        for start, end in zip(stops, ahead, strict=True):
            if (length := np.hypot(*(end - start))) > 0.2:
                middle, step = (start + end) / 2, (end - start) / length / 30
                axes.add_patch(FancyArrowPatch(middle - step, middle + step, color=BLUE, **_ARROWHEAD))
        if not on_map and 2 < len(tour) <= _MOST_NAMES / 2:
            where += ", with the cost of each leg"
            for middle, leg in zip((stops + ahead) / 2, instance.legs(tour), strict=True):
                beside(axes, middle, -middle, f"{leg:.7g}", color=BLUE, fontsize=8)
        if len(tour) <= _MOST_NAMES:
            name_points(axes, stops, [cities[city] for city in tour], np.linspace(stops, ahead, 40))
        caption = f"It costs {cost}, and starts at {cities[tour[0]]} (the square). The cities stand {where}."
        return Picture("The tour", caption, svg(figure))


def _placement(instance: Any, sites: Solution, cost: str) -> Picture:
    has_flow = hasattr(instance, "flow")
    mapped = _map(instance.distance) if has_flow else None
    points = _circle(instance.levels) if mapped is None else mapped
    weights = np.triu(np.abs(instance.flow) + np.abs(instance.flow.T) if has_flow else _paid(instance, sites), 1)
    weights[~np.isfinite(weights)] = 0
    count = int(np.count_nonzero(weights))
    heavy = np.argsort(-weights, None, "stable")[: min(int(_LINES_A_FACILITY * len(sites)), count)]
    texts = [f"({name})" for name in names(instance.site_labels, instance.levels)]
    for facility, site in zip(names(instance.labels, instance.size), sites, strict=True):
        texts[site] = facility + ("\n" if instance.site_labels else " ") + texts[site]
    with canvas(_height(points)) as figure:
        axes = _plane(figure.subplots(), points)
        arcs = [_arc(points[sites[i]], points[sites[j]]) for i, j in np.transpose(np.divmod(heavy, len(sites)))]
        for arc, share in zip(arcs, weights.flat[heavy] / (weights.max() or 1), strict=True):
            axes.plot(*arc.T, color=BLUE, linewidth=0.5 + 4 * share, alpha=0.3 + 0.5 * share, clip_on=False)
        axes.plot(*points.T, "o", markersize=7, color="white", markeredgecolor=GREY)
        axes.plot(*points[list(sites)].T, "o", markersize=7, color=INK)
        if len(points) <= _MOST_NAMES:
            name_points(axes, points, texts, np.array(arcs))
        where = "on a circle" if mapped is None else "where they best keep their distances"
        caption = f"It costs {cost}. Each facility is shown with its site in brackets, and the sites stand {where}."
        if len(heavy):
            what = "flows between two facilities" if has_flow else "costs that two facilities pay together"
            some = f": the heaviest {len(heavy)} of {count}" * (len(heavy) < count)
            caption += f" Lines show the {what}, by width{some}."
            caption += " A cost of three facilities is shared among its pairs." * instance.cubic
        return Picture("The assignment", caption, svg(figure))


def _paid(instance: Any, sites: Solution) -> Array:
    """How much each two facilities pay together, in absolute value, as a share of the most."""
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


def _height(points: Array) -> float:
    return float(min(4.6, 1.2 + 2.2 * np.ptp(points[:, 1])))


def _plane(axes: Axes, points: Array) -> Axes:
    (left, bottom), (right, top) = points.min(0) - 0.08, points.max(0) + 0.08
    axes.set(aspect="equal", xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    return axes


def _arc(start: Array, end: Array) -> Array:
    """Bent towards the middle of the picture, so that it does not run through the sites in a row."""
    bend, t = (end - start)[::-1] * (-1, 1) / 4, np.linspace(0, 1, 30)[:, None]
    return start + t * (end - start) + t * (1 - t) * (bend if bend @ (start + end) < 0 else -bend)
