"""A tour drawn: through its cities on a map or on a circle, or as the costs of its legs."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator

from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.rules.names import items_of

from ..api.summary import number
from . import plane
from .drawing import BLUE, INK, RED, canvas, mark_pinned, shortened, svg
from .labels import name_points, write_beside
from .picture import Picture
from .wording import objective_word, short_names

_MOST_ON_A_CIRCLE = 60  # without their names, which fit up to here on a page, dots on a circle show nothing
_LEG_COSTS_AN_INCH = 4.7  # 30 inside a circle on a page
_SHORTEST_LEG_WITH_AN_ARROW = 0.2  # of a picture that is 2 across
_ARROW_HALF_LENGTH = 1 / 30
_ARROWHEAD: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 16, "linewidth": 0, "shrinkA": 0, "shrinkB": 0}
_SAMPLES_A_LEG = 40  # points along each leg, which names try to avoid
_LEGS_CHART_HEIGHT = 2.8  # inches


def tour_picture(instance: Instance, tour: Solution, objective: float | None, width: float) -> Picture:
    """The picture that suits what is known of the cities, and their number."""
    title = "The route" if instance.rules.open else "The tour"
    opening = f"Its {objective_word(instance)} is {number(objective)}."
    coordinates = instance.coordinates
    is_on_a_map = coordinates is not None and bool(np.ptp(coordinates, axis=0).any())
    if not is_on_a_map and len(tour) > _MOST_ON_A_CIRCLE:
        caption = f"{opening} The cities have no coordinates, so this shows each leg, in the order of the visits."
        return Picture(title, caption, _legs_chart(instance, tour, width))

    if is_on_a_map:
        stops = plane.fitted(np.asarray(coordinates)[list(tour)])
        where = "The cities stand at their coordinates"
    else:
        stops = plane.on_circle(len(tour))
        where = "The cities stand on a circle, in the order of the visits"
    origins = stops[:-1] if instance.rules.open else stops
    destinations = np.roll(stops, -1, axis=0)[: len(origins)]
    pinned_positions = [position for _, position in instance.rules.fix]

    with canvas(width, plane.height_for(stops, width)) as figure:
        axes = plane.plane_axes(figure, stops)
        _draw_legs(axes, origins, destinations)
        _draw_stops(axes, stops, instance.rules.open, width)
        mark_pinned(axes, stops[pinned_positions])
        # With two cities, both legs run through the middle of the circle, where there is no inside to write on.
        if not is_on_a_map and 2 < len(tour) <= _LEG_COSTS_AN_INCH * width:
            _write_leg_costs(axes, (origins + destinations) / 2, instance.legs(tour))
            where += f", with the {objective_word(instance)} of each leg"
        if plane.has_room_for_names(len(tour), width):
            names = shortened(short_names(items_of(instance)), width)
            along_legs = np.linspace(origins, destinations, _SAMPLES_A_LEG)
            name_points(axes, stops, [names[city] for city in tour], along_legs)
        else:
            where += ", and are too many to name"
        return Picture(title, f"{opening} {_marks_in_words(instance, tour)} {where}.", svg(figure))


def _marks_in_words(instance: Instance, tour: Solution) -> str:
    name = items_of(instance).name
    words = f"It starts at {name(tour[0])} (the square)"
    if instance.rules.open:
        words += f" and ends at {name(tour[-1])} (the diamond)"
    if instance.rules.fix:
        return f"{words}. A ring marks each pinned city."
    return f"{words}."


def _draw_legs(axes: Axes, origins: Array, destinations: Array) -> None:
    path = np.concatenate([origins, destinations[-1:]])
    is_crowded = len(origins) > _MOST_ON_A_CIRCLE
    axes.plot(*path.T, color=BLUE, linewidth=0.9 if is_crowded else 1.5, clip_on=False)
    if is_crowded:
        return
    for origin, destination in zip(origins, destinations, strict=True):
        length = np.hypot(*(destination - origin))
        if length > _SHORTEST_LEG_WITH_AN_ARROW:
            middle = (origin + destination) / 2
            half = (destination - origin) / length * _ARROW_HALF_LENGTH
            axes.add_patch(FancyArrowPatch(middle - half, middle + half, color=BLUE, clip_on=False, **_ARROWHEAD))


def _draw_stops(axes: Axes, stops: Array, is_open: bool, width: float) -> None:
    # Dots shrink as they grow in number, so that together they cover the same share of the picture.
    dot_size = min(5, 9 * width / len(stops) ** 0.5)
    axes.plot(*stops[1:].T, "o", markersize=dot_size, markeredgewidth=0, color=INK, clip_on=False)
    axes.plot(*stops[0], "s", markersize=7, color=RED, clip_on=False)
    if is_open:
        axes.plot(*stops[-1], "D", markersize=6.5, color=RED, clip_on=False)


def _write_leg_costs(axes: Axes, middles: Array, costs: list[float]) -> None:
    """Inside the circle, since the names are outside."""
    for middle, cost in zip(middles, costs, strict=True):
        write_beside(axes, middle, -middle, f"{cost:.7g}", color=BLUE)


def _legs_chart(instance: Instance, tour: Solution, width: float) -> str:
    legs = instance.legs(tour)
    with canvas(width, _LEGS_CHART_HEIGHT) as figure:
        axes = figure.subplots()
        axes.stairs(legs, np.arange(len(legs) + 1) + 0.5, fill=True, color=BLUE)
        axes.set(xlabel="Leg", ylabel=objective_word(instance).capitalize(), xlim=(0.5, len(legs) + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        axes.grid(axis="y")
        return svg(figure)
