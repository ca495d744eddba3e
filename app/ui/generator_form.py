"""Random instances, with every option that the problem's generator declares."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from diaby.core.plugins.instance import GeneratorOption

from .. import registry
from ..api.files import writable_extensions
from .data import Series
from .widgets import FIELD, box, choice, number, optional_choice, problem_titles, whole


class GeneratorForm:
    def __init__(self, changed: Callable[[], Any]) -> None:
        self._changed = changed
        self._values: dict[GeneratorOption, Callable[[], Any]] = {}
        self._problem = choice("Problem to generate", problem_titles()).on_value_change(self._offer_options)
        with box("fields narrow"):
            self._sizes = ui.input("Sizes", value="8").props(f'{FIELD} hint="Such as 8 or 7-10"')
            self._replications = number("Replications", 1).props('hint="Of each size"')
            self._seed = number("Seed", 0)
        with ui.expansion("Generator options").props("dense"):
            self._options = box("stack")
            ui.label("For more than one instance").classes("strong")
            self._reference = ui.checkbox("Solve the textbook integer program too").props("dense")
            formats = [extension[1:] for extension in writable_extensions()]
            self._format = optional_choice("Save the instances as", formats)
        for field in (self._problem, self._sizes, self._replications, self._seed):
            field.on_value_change(changed)
        self._offer_options()

    def series(self) -> Series:
        """Only options that were changed are passed on, as on a command line."""
        options = {option.name: value() for option, value in self._values.items() if value() != option.default}
        return Series(
            problem=self._problem.value,
            sizes=self._sizes.value or "",
            replications=whole(self._replications.value),
            seed=whole(self._seed.value),
            options=options,
            reference=bool(self._reference.value),
            instance_format=self._format.value or None,
        )

    def _offer_options(self) -> None:
        with self._options.clear():
            options = registry.problem(self._problem.value).generator_options
            self._values = {option: self._offer(option) for option in options}

    def _offer(self, option: GeneratorOption) -> Callable[[], Any]:
        label = option.name.replace("_", " ").capitalize()
        with box("option"):
            if isinstance(option.default, tuple):
                with box("fields narrow"):
                    low, high = (
                        number(f"{label} {end}", value).on_value_change(self._changed)
                        for end, value in zip(("from", "to"), option.default, strict=True)
                    )
                ui.label(option.help).classes("aside")
                return lambda: (low.value, high.value)
            field: ui.checkbox | ui.select | ui.input
            if isinstance(option.default, bool):
                field = ui.checkbox(label).props("dense")
            elif option.choices:
                field = choice(label, {each: each for each in option.choices})
            else:
                field = ui.input(label).props(FIELD)
            field.value = option.default
            field.on_value_change(self._changed)
            ui.label(option.help).classes("aside")
            return lambda: field.value
