"""How a run went: its objective and its bound over time."""

import numpy as np

from diaby.core.model.indexing import Array

from ..api.results import BoundResult, Result
from .drawing import BLUE, RED, canvas, svg
from .picture import Picture
from .wording import bound_word, objective_word

_HEIGHT = 3.0  # inches
_TICKS_AN_INCH = 1.2  # a quick run's times have many digits


def progress_picture(result: Result | BoundResult, width: float) -> Picture | None:
    """The picture, or None if the run had its answer at once, and so has no course."""
    moments = [moment for moment in result.history if moment.objective is not None or moment.bound is not None]
    if len(moments) < 2:
        return None
    end = max(result.seconds, moments[-1].seconds)
    seconds = np.array([*(moment.seconds for moment in moments), end])
    objectives = _held_to_the_end([moment.objective for moment in moments])
    bounds = _held_to_the_end([moment.bound for moment in moments])

    objective = objective_word(result.instance)
    bound = bound_word(result.instance)
    objective_name = f"Best {objective}" if isinstance(result, Result) else "LP objective"
    with canvas(width, _HEIGHT) as figure:
        axes = figure.subplots()
        # The bound's last mark is the smaller, so that both show where they meet.
        for values, name, colour, mark in ((objectives, objective_name, RED, 7), (bounds, bound.capitalize(), BLUE, 4)):
            if np.isfinite(values).any():
                axes.step(seconds, values, where="post", color=colour, label=name, marker="o", markevery=[-1], ms=mark)
        axes.fill_between(seconds, bounds, objectives, step="post", color=BLUE, alpha=0.07, linewidth=0)
        # Time is shown from the first figure on. A quick run spends most of its time before that, in loading.
        axes.set(xlabel="Seconds", ylabel=objective.capitalize())
        axes.locator_params(axis="x", nbins=round(_TICKS_AN_INCH * width))
        axes.grid(axis="y")
        figure.legend(loc="outside upper right", ncols=2)
        drawing = svg(figure)

    caption = f"No solution is better than the {bound}."
    if isinstance(result, Result):
        caption += f" The proof is complete when it meets the best {objective}."
    return Picture("Progress", caption, drawing)


def _held_to_the_end(values: list[float | None]) -> Array:
    """The values with the last one repeated, and NaN for None, which leaves a gap in the line."""
    return np.array([*values, values[-1]], float)
