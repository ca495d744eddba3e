"""How a run went: the LP's point, and bound and cost over time."""

from typing import Any

import numpy as np

from ..api.results import BoundResult, Result
from . import Picture
from .drawing import BLUE, INK, RED, canvas, names, svg

_VISIBLE = 0.005  # the least w that does not round to 0.00
_MOST_LEVELS_WITH_VALUES = 16


def heat_map(result: Result | BoundResult) -> Picture | None:
    if result.variables is None or not result.variables.w.size:
        return None
    w, instance = result.variables.w, result.instance
    m, levels = len(w), names(instance.labels, instance.size)
    stages = names(getattr(instance, "site_labels", None), m)
    if hasattr(instance, "legs"):
        level, stage, levels = "city", "stop after leaving home", levels[1:]
    elif hasattr(instance, "site_labels"):
        level, stage, levels = "facility", "site", levels + ["(empty)"] * (m - instance.size)
    else:
        level, stage, levels = "", "", names(None, m)
    slanted = max(map(len, stages)) > 2
    with canvas(min(5.2, 2 + 0.22 * m) + 0.035 * max(map(len, stages)) * slanted) as figure:
        figure.set_layout_engine("compressed")
        axes = figure.subplots()
        cells = axes.pcolormesh(w, cmap="Blues", vmin=0, vmax=1, edgecolor="white", linewidth=0.6)
        axes.set(aspect="equal", ylim=(m, 0), xlabel=_named("Stage", stage), ylabel=_named("Level", level))
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        axes.set_xticks(np.arange(m) + 0.5, stages, **slant)
        axes.set_yticks(np.arange(m) + 0.5, levels)
        axes.tick_params(length=0, labelsize=min(9, 200 / m))
        axes.spines[:].set_visible(False)
        figure.colorbar(cells, label="w", aspect=30).ax.spines[:].set_visible(False)
        for i, r in np.argwhere((w >= _VISIBLE) & (m <= _MOST_LEVELS_WITH_VALUES)):
            value, colour = f"{w[i, r]:.2f}".removeprefix("0").removesuffix(".00"), "white" if w[i, r] > 0.55 else INK
            axes.text(r + 0.5, i + 0.5, value, ha="center", va="center_baseline", fontsize=7, color=colour)
        whole = (w.max(0) > 1 - _VISIBLE).all()
        kind = "integral: it is one assignment" if whole else "fractional: some levels are spread over several stages"
        caption = f"w[i, r] is the share of level i that takes stage r. This point is {kind}."
        return Picture("The linear program's w", caption, svg(figure))


def progress(result: Result | BoundResult) -> Picture | None:
    moments = [moment[:3] for moment in result.history]
    seconds, costs, bounds = np.array([*moments, (result.seconds, None, None)], float).T
    if not np.isfinite([costs, bounds]).any():
        return None
    costs[-1], bounds[-1] = costs[-2], bounds[-2]
    cost_name = "Best cost" if isinstance(result, Result) else "LP objective"
    with canvas(3.0) as figure:
        axes = figure.subplots()
        for values, name, colour, size in ((costs, cost_name, RED, 7), (bounds, "Lower bound", BLUE, 4)):
            if np.isfinite(values).any():
                axes.step(seconds, values, where="post", color=colour, label=name, marker="o", markevery=[-1], ms=size)
        axes.fill_between(seconds, bounds, costs, step="post", color=BLUE, alpha=0.07, linewidth=0)
        axes.set(xlabel="Seconds", ylabel="Cost", xlim=(0, None))
        axes.grid(axis="y")
        figure.legend(loc="outside upper right", ncols=2)
        caption = "No solution costs less than the lower bound."
        if isinstance(result, Result):
            caption += " The proof is complete when it meets the best cost."
        return Picture("Progress", caption, svg(figure))


def _named(term: str, meaning: str) -> str:
    return f"{term} ({meaning})" if meaning else term
