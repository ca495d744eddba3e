"""A layout drawn: the facilities on their sites, with the heaviest ties between them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.rules.names import items_of, places_of

from ..api.summary import number
from . import plane
from .drawing import BLUE, GREY, INK, canvas, mark_pinned, shortened, svg
from .labels import name_points
from .picture import Picture
from .ties import Tie, heaviest_ties
from .wording import objective_word, places_in, short_names

_LINES_A_FACILITY = 1.5  # enough to show who belongs together, and few enough to follow
_MOST_LINES = 50
_LINES_AT_FULL_WIDTH = 15  # more are drawn thinner, so that together they hide no more of the picture
_NAME_LENGTHS = 1.6  # a facility with its site takes about this much more room than a city's name
_LEAST_GAP_TIMES_SITES = 1.2  # sites that are nearer than this over their number leave no room for names
_POINTS_AN_ARC = 30
_BEND = 0.25  # of an arc's length; the middle then lies a quarter as far from the straight line


def layout_picture(instance: Instance, solution: Solution, objective: float | None, width: float) -> Picture | None:
    """The picture, or None if the problem's solutions do not give each item a place."""
    places = places_in(instance, solution)
    if places is None:
        return None
    is_named = plane.has_room_for_names(round(_NAME_LENGTHS * instance.place_count), width)
    mapped = _site_map(instance, is_named)
    sites = plane.on_circle(instance.place_count) if mapped is None else plane.turned_to_fit(mapped, width)
    occupied = sites[list(places)]
    ties, ties_in_words = heaviest_ties(instance, solution, min(int(_LINES_A_FACILITY * instance.size), _MOST_LINES))

    with canvas(width, plane.height_for(sites, width)) as figure:
        axes = plane.plane_axes(figure, sites)
        arcs = _draw_ties(axes, occupied, ties)
        dot_size = 7 if is_named else 3.5
        axes.plot(*sites.T, "o", markersize=dot_size, color="white", markeredgecolor=GREY, clip_on=False)
        axes.plot(*occupied.T, "o", markersize=dot_size, color=INK, clip_on=False)
        mark_pinned(axes, sites[[place for _, place in instance.rules.fix]])
        if is_named:
            name_points(axes, sites, _site_texts(instance, places, width), arcs)
        drawing = svg(figure)

    item = instance.item_word
    place = instance.place_word
    where = "on a circle" if mapped is None else "where it best keeps its distances from the others"
    sentences = [f"Its {objective_word(instance)} is {number(objective)}."]
    if is_named:
        sentences.append(f"Each {item} is shown with its {place} in brackets, which stands {where}.")
    else:
        sentences.append(f"Each dot is a {place}, and stands {where}. They are too many to name.")
    if instance.rules.fix:
        sentences.append(f"A ring marks each pinned {item}.")
    if ties:
        sentences.append(ties_in_words)
    return Picture("The assignment", " ".join(sentences), drawing)


def _site_map(instance: Instance, is_named: bool) -> Array | None:
    """The sites by their distances, unless that would misplace them, or pile up their names."""
    if instance.distance is None or np.shape(instance.distance) != (instance.place_count, instance.place_count):
        return None
    sites = plane.by_distance(np.asarray(instance.distance, float))
    if sites is None:
        return None
    is_piled_up = plane.least_gap(sites) <= _LEAST_GAP_TIMES_SITES / len(sites)
    return None if is_named and is_piled_up else sites


def _site_texts(instance: Instance, places: Sequence[int], width: float) -> list[str]:
    """Each site's name in brackets, after that of the facility on it."""
    texts = [f"({name})" for name in shortened(short_names(places_of(instance)), width)]
    separator = "\n" if instance.site_labels else " "
    for name, place in zip(shortened(short_names(items_of(instance)), width), places, strict=True):
        texts[place] = name + separator + texts[place]
    return texts


def _draw_ties(axes: Axes, facilities: Array, ties: Sequence[Tie]) -> Array:
    """Draw each tie by its weight, and return points along them all."""
    arcs = []
    thinning = _LINES_AT_FULL_WIDTH / max(len(ties), _LINES_AT_FULL_WIDTH)
    for tie in ties:
        arc = _arc(facilities[tie.first], facilities[tie.second])
        line_width = 0.5 + 4 * thinning * tie.share
        axes.plot(*arc.T, color=BLUE, linewidth=line_width, alpha=0.3 + 0.5 * tie.share, clip_on=False)
        arcs.append(arc)
    return np.array(arcs)


def _arc(start: Array, end: Array) -> Array:
    """A parabola, bent towards the middle of the picture so that it does not run through the sites in a row."""
    across, up = end - start
    bend = _BEND * np.array([-up, across])
    if bend @ (start + end) >= 0:
        bend = -bend
    along = np.linspace(0, 1, _POINTS_AN_ARC)[:, None]
    return start + along * (end - start) + along * (1 - along) * bend
