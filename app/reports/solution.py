"""The picture of a result's solution, whatever the problem."""

from ..api.results import BoundResult, Result
from .layout import layout_picture
from .picture import Picture
from .tour import tour_picture


def solution_picture(result: Result | BoundResult, width: float) -> Picture | None:
    """A tour or a layout, or None if there is no solution or its problem is neither."""
    if result.solution is None:
        return None
    draw = tour_picture if result.instance.is_tour else layout_picture
    return draw(result.instance, result.solution, result.objective, width)
