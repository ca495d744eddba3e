"""The LP's point: the share w of each level that takes each stage."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance
from diaby.core.rules.names import items_of, places_of

from ..api.results import BoundResult, Result
from .drawing import INK, canvas, shortened, svg
from .picture import Picture
from .wording import short_names

_VISIBLE = 0.005  # the least w that does not round to 0.00
_DARK = 0.55  # from this w, a cell needs white text
_CELLS_WITH_VALUES_AN_INCH = 2.5  # 16 across a page
_LONGEST_UPRIGHT_NAME = 2  # letters; longer names of stages are slanted
_TALLEST_GRID = 5.2  # inches
_INCHES_A_ROW = 0.22
_INCHES_FOR_MARGINS = 2
_INCHES_A_SLANTED_LETTER = 0.035


def heat_map(result: Result | BoundResult, width: float) -> Picture | None:
    """The picture, or None if the result holds no point."""
    if result.variables is None or not result.variables.w.size:
        return None
    w = result.variables.w
    instance = result.instance
    m = len(w)
    levels = shortened(_level_names(instance), width)
    stages = shortened(_stage_names(instance), width)
    longest_stage = max(map(len, stages))
    is_slanted = longest_stage > _LONGEST_UPRIGHT_NAME
    height = min(_TALLEST_GRID, width, _INCHES_FOR_MARGINS + _INCHES_A_ROW * m)
    if is_slanted:
        height += _INCHES_A_SLANTED_LETTER * longest_stage

    with canvas(width, height) as figure:
        figure.set_layout_engine("compressed")
        axes = figure.subplots()
        cells = axes.pcolormesh(w, cmap="Blues", vmin=0, vmax=1, edgecolor="white", linewidth=0.6)
        axes.set(aspect="equal", ylim=(m, 0))
        axes.set(xlabel=f"Stage ({instance.place_word})", ylabel=f"Level ({instance.item_word})")
        _name_rows_and_columns(axes, levels, stages, is_slanted)
        axes.tick_params(length=0, labelsize=min(9, 40 * min(width, _TALLEST_GRID) / m))  # a name is one row tall
        colour_bar = figure.colorbar(cells, label="w", aspect=30)
        colour_bar.ax.spines[:].set_visible(False)
        if m <= _CELLS_WITH_VALUES_AN_INCH * width:
            _write_values(axes, w)
        return Picture("The linear program's w", _caption(result, w), svg(figure))


def _level_names(instance: Instance) -> list[str]:
    names = short_names(items_of(instance))
    return [names[item] if item < instance.size else "(empty)" for item in instance.level_items]


def _stage_names(instance: Instance) -> list[str]:
    names = short_names(places_of(instance))
    return [names[place] for place in instance.stage_places]


def _name_rows_and_columns(axes: Axes, levels: Sequence[str], stages: Sequence[str], is_slanted: bool) -> None:
    middles = np.arange(len(levels)) + 0.5
    axes.set_yticks(middles, levels)
    if is_slanted:
        axes.set_xticks(middles, stages, rotation=45, horizontalalignment="right", rotation_mode="anchor")
    else:
        axes.set_xticks(middles, stages)
    axes.spines[:].set_visible(False)


def _write_values(axes: Axes, w: Array) -> None:
    for level, stage in np.argwhere(w >= _VISIBLE):
        value = w[level, stage]
        text = f"{value:.2f}".removeprefix("0").removesuffix(".00")  # .33 and 1 fit where 0.33 and 1.00 do not
        colour = "white" if value > _DARK else INK
        axes.text(stage + 0.5, level + 0.5, text, ha="center", va="center_baseline", fontsize=7.5, color=colour)


def _caption(result: Result | BoundResult, w: Array) -> str:
    sentences = ["w[i, r] is the share of level i that takes stage r."]
    if isinstance(result, BoundResult) and not result.converged:
        sentences.append("The LP was stopped early, so this point is not its optimum.")
    elif (w.max(axis=0) > 1 - _VISIBLE).all():
        sentences.append("This point is integral: it is one assignment.")
    else:
        sentences.append("This point is fractional: some levels are spread over several stages.")
    if result.instance.levels < result.instance.without_rules().levels:
        sentences.append("What the rules pin is not in the model.")
    return " ".join(sentences)
