"""One tab's page: the four steps, and the buttons that lead to the last."""

from functools import partial
from importlib import resources

from nicegui import ui

from .answer_step import AnswerStep
from .forms.data_step import DataStep
from .forms.rules_form import RulesForm
from .forms.settings_form import SettingsForm
from .tasks.buttons import Button, press
from .tasks.data import Question
from .widgets import box, quiet_button, step


class Page:
    """Builds the page, and passes word between its steps."""

    def __init__(self) -> None:
        style = resources.files("diaby.ui").joinpath("page.css").read_text()
        ui.add_head_html(f"<style>{style}</style>")
        ui.colors(primary="#0072b2", negative="#c62828")
        with box("masthead", "header"):
            ui.label("diaby").classes("name").props("role=heading aria-level=1")
            ui.label("The best tour or assignment, with proof.")

        with box("steps"):
            with box("stack"):
                with step(1, "Choose the data"):
                    self._data = DataStep(on_edit=self._question_changed, on_read=lambda data: self._rules.offer(data))
                with step(2, "Add rules, if any"):
                    self._rules = RulesForm(on_edit=self._question_changed)
                with step(3, "Solve it"):
                    self._settings = SettingsForm()
                    self._buttons = self._add_buttons()
            with step(4, "Read the answer") as section:
                self._answer = AnswerStep(section, self._enable_buttons)

    def _add_buttons(self) -> list[ui.button]:
        solve = ui.button("Solve", icon="play_arrow").props("no-caps unelevated size=lg")
        solve.on_click(partial(self._press, "solve"))
        with box("buttons even"):
            bound = quiet_button("Solve the LP only").on_click(partial(self._press, "bound"))
            model = quiet_button("Build the model only").on_click(partial(self._press, "model"))
        return [solve, bound, model]

    def _enable_buttons(self, enabled: bool) -> None:
        for button in self._buttons:
            button.set_enabled(enabled)

    def _question(self) -> Question:
        return Question(self._data.entry(), self._rules.picked())

    def _question_changed(self) -> None:
        self._answer.follow(self._question())

    async def _press(self, button: Button) -> None:
        question = self._question()
        await self._answer.ask(question, partial(press, button, question, self._settings.picked()))
