"""One tab's page: the three steps, and the buttons that lead from the second to the third."""

from importlib import resources
from typing import Literal

from nicegui import ui

from diaby.core.errors import InputError

from . import tasks
from .answer_step import AnswerStep
from .data import Series
from .data_step import DataStep
from .series import replicate
from .settings_form import SettingsForm
from .widgets import box, quiet_button, step


class Page:
    def __init__(self) -> None:
        ui.add_head_html(f"<style>{resources.files('diaby.ui').joinpath('page.css').read_text()}</style>")
        ui.colors(primary="#0072b2", negative="#c62828")
        with box("masthead", "header"):
            ui.label("diaby").classes("name").props("role=heading aria-level=1")
            ui.label("The best tour or assignment, with proof.")
        with box("steps"):
            with box("stack"):
                self._data = DataStep()
                with step(2, "Solve it"):
                    self._settings = SettingsForm()
                    solve = ui.button("Solve", icon="play_arrow").props("no-caps unelevated size=lg")
                    with box("buttons even"):
                        bound, model = quiet_button("Solve the LP only"), quiet_button("Build the model only")
            self._answer = AnswerStep(lambda idle: [button.set_enabled(idle) for button in (solve, bound, model)])
        solve.on_click(lambda: self._answer.run(self._task("solve"), "Solving…"))
        bound.on_click(lambda: self._answer.run(self._task("bound"), "Solving the LP…", "LP value"))
        model.on_click(lambda: self._answer.run(self._task("model"), "Building the model…"))

    def _task(self, kind: Literal["solve", "bound", "model"]) -> tasks.Task:
        """The data is read afresh, so that the answer is to what the form holds as the button is pressed."""
        read, chosen = self._data.reader(), self._settings.chosen()

        def task(job: tasks.Job) -> tasks.Answer:
            settings, data = chosen.keywords(), read()
            if data is None:
                raise InputError("There is no data yet. Upload or paste some in step 1, or pick an example.")
            if isinstance(data, Series):
                return replicate(data, settings, chosen.model_format if kind == "model" else None, job)
            if kind == "model":
                return tasks.build_model(data, settings, chosen.model_format, job)
            if kind == "bound":
                return tasks.bound(data, settings, job)
            return tasks.solve(data, settings, chosen.certify, job)

        return task
