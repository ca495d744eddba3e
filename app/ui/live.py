"""A run as it goes: the figures, and the bound and the cost closing in."""

import time
from typing import Any

from nicegui import ui

from diaby.core.runtime.digits import bound_number, number, percent, percent_done
from diaby.core.runtime.text import printable

from ..api.results import Progress
from .tasks.answer import Job
from .widgets import box

_REFRESH_SECONDS = 0.25
_SECONDS_BEFORE_THE_CHART = 1.5  # a run that ends sooner has no course to show, and an empty chart would only flash by
_MOST_POINTS = 400  # in a line, since the whole chart is sent at every refresh
_OBJECTIVE_COLOUR = "#d55e00"
_BOUND_COLOUR = "#0072b2"


class Live:
    """Looks at the job a few times a second, for as long as it is on the page."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._started = time.monotonic()
        self._objectives: list[list[float | None]] = []
        self._bounds: list[list[float | None]] = []
        self._chart: ui.echart | None = None
        with box("running"):
            ui.spinner(size="sm")
            self._doing = ui.label(job.doing).classes("strong")
            ui.button("Stop", icon="stop", color="negative", on_click=job.stop.set).props("no-caps unelevated")
        self._figures = box("figures")
        self._chart_box = box("stack")
        ui.timer(_REFRESH_SECONDS, self._refresh)

    def _refresh(self) -> None:
        self._doing.set_text("Stopping…" if self._job.stop.is_set() else printable(self._job.doing))
        progress = self._job.progress
        if progress is None:
            return
        seconds = time.monotonic() - self._started
        self._show_figures(progress, seconds)
        _extend(self._objectives, seconds, progress.objective)
        _extend(self._bounds, seconds, progress.bound)
        has_a_figure = progress.objective is not None or progress.bound is not None
        if has_a_figure and seconds >= _SECONDS_BEFORE_THE_CHART:
            self._show_chart()

    def _show_figures(self, progress: Progress, seconds: float) -> None:
        figures = {
            self._job.objective_name: number(progress.objective),
            self._job.bound_name: bound_number(progress.bound, self._job.sign),
            "Gap": percent(progress.gap),
        }
        if progress.closed is not None:
            figures["Nodes"] = f"{progress.nodes:,}"
            figures["Tree closed"] = percent_done(progress.closed)
        figures["Seconds"] = f"{seconds:.0f}"
        with self._figures.clear():
            for name, value in figures.items():
                with box("figure"):
                    ui.label(name).classes("aside")
                    ui.label(value).classes("value")

    def _show_chart(self) -> None:
        if self._chart is None:
            with self._chart_box:
                self._chart = ui.echart(_axes())
        self._chart.options["series"] = [
            _line(self._job.objective_name, _OBJECTIVE_COLOUR, self._objectives),
            _line(self._job.bound_name, _BOUND_COLOUR, self._bounds),
        ]


def _extend(points: list[list[float | None]], seconds: float, value: float | None) -> None:
    if len(points) >= _MOST_POINTS:
        del points[1::2]
    is_level = len(points) >= 2 and points[-2][1] == points[-1][1] == value
    if is_level:
        points.pop()  # a level stretch needs only its ends
    points.append([round(seconds, 2), value])


def _axes() -> dict[str, Any]:
    return {
        "animation": False,
        "legend": {"top": 0},
        "grid": {"left": 8, "right": 16, "top": 36, "bottom": 40},
        "xAxis": {"type": "value", "name": "Seconds", "nameLocation": "middle", "nameGap": 26, "max": "dataMax"},
        "yAxis": {"type": "value", "scale": True},
    }


def _line(name: str, colour: str, points: list[list[float | None]]) -> dict[str, Any]:
    return {"name": name, "color": colour, "type": "line", "step": "end", "symbol": "none", "data": list(points)}
