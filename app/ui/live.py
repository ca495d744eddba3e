"""A run as it goes: the figures, and the bound and the cost closing in."""

import time

from nicegui import ui

from diaby.core.runtime.text import printable

from ..api.summary import number, percent
from .tasks import Job
from .widgets import box

_REFRESH = 0.25  # seconds
_MOST_POINTS = 400


class Live:
    def __init__(self, job: Job, doing: str, objective: str) -> None:
        self._job, self._started = job, time.monotonic()
        job.doing = doing
        with box("running"):
            ui.spinner(size="sm")
            self._doing = ui.label(doing).classes("strong")
            ui.button("Stop", icon="stop", color="negative", on_click=job.stop.set).props("no-caps unelevated")
        with box("stack") as self._progress:
            with box("figures"):
                self._figures = [_figure(name) for name in (objective, "Lower bound", "Gap", "Nodes", "Seconds")]
            self._chart = _chart(objective)
        self._progress.set_visibility(False)
        ui.timer(_REFRESH, self._refresh)

    def _refresh(self) -> None:
        now, seconds = self._job.now, time.monotonic() - self._started
        self._doing.set_text("Stopping…" if self._job.stop.is_set() else printable(self._job.doing))
        if now is None:
            return
        self._progress.set_visibility(True)
        texts = number(now.objective), number(now.bound), percent(now.gap), f"{now.nodes:,}", f"{seconds:.0f}"
        for figure, text in zip(self._figures, texts, strict=True):
            figure.set_text(text)
        for series, value in zip(self._chart.options["series"], (now.objective, now.bound), strict=True):
            points = series["data"]
            if len(points) >= _MOST_POINTS:
                del points[1::2]
            if len(points) > 1 and points[-2][1] == points[-1][1] == value:
                points.pop()  # a level stretch needs only its ends
            points.append([round(seconds, 2), value])


def _figure(name: str) -> ui.label:
    with box("figure"):
        ui.label(name).classes("aside")
        return ui.label("-").classes("value")


def _chart(objective: str) -> ui.echart:
    lines = ((objective, "#d55e00"), ("Lower bound", "#0072b2"))
    return ui.echart(
        {
            "animation": False,
            "legend": {"top": 0},
            "grid": {"left": 8, "right": 16, "top": 36, "bottom": 40},
            "xAxis": {"type": "value", "name": "Seconds", "nameLocation": "middle", "nameGap": 26, "max": "dataMax"},
            "yAxis": {"type": "value", "scale": True},
            "series": [
                {"name": name, "color": colour, "type": "line", "step": "end", "symbol": "none", "data": []}
                for name, colour in lines
            ],
        }
    )
