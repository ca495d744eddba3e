"""Random instances, with every option that the problem's generator declares."""

from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import ui

from diaby.core.plugins.instance import GeneratorOption

from ... import registry
from ...api.files import writable_extensions
from ..tasks.data import Series
from ..widgets import FIELD, box, choice, label_for, number, optional_choice, problem_titles, whole


class GeneratorForm:
    """The fields of `diaby generate`, and those of `diaby experiment` for more than one instance."""

    def __init__(self, on_edit: Callable[[], Awaitable[None]]) -> None:
        self._on_edit = on_edit
        self._readers: dict[GeneratorOption, Callable[[], Any]] = {}  # each gives its field's value
        self._problem = choice("Problem to generate", problem_titles()).on_value_change(self._offer_options)
        with box("fields narrow"):
            self._sizes = ui.input("Sizes", value="8").props(f'{FIELD} hint="Such as 8 or 7-10"')
            self._replications = number("Replications", 1).props('hint="Of each size"')
            self._seed = number("Seed", 0)
        with ui.expansion("Generator options").props("dense"):
            self._options = box("stack")
            ui.label("For more than one instance").classes("strong")
            self._reference = ui.checkbox("Solve the textbook integer program too").props("dense")
            formats = [extension.removeprefix(".") for extension in writable_extensions()]
            self._format = optional_choice("Save the instances as", [*formats, "none"])
        for field in (self._problem, self._sizes, self._replications, self._seed, self._reference, self._format):
            field.on_value_change(on_edit)
        self._offer_options()

    def series(self) -> Series:
        """What the form holds. Only options that were changed are passed on, as on a command line."""
        changed = {option.name: read() for option, read in self._readers.items() if read() != option.default}
        return Series(
            problem=self._problem.value,
            sizes=self._sizes.value or "",
            replications=whole(self._replications.value),
            seed=whole(self._seed.value),
            options=changed,
            reference=bool(self._reference.value),
            instance_format=self._format.value or None,
        )

    def _offer_options(self) -> None:
        self._readers = {}
        with self._options.clear():
            for option in registry.problem(self._problem.value).generator_options:
                with box("option"):
                    self._readers[option] = self._offer(option)
                    ui.label(option.help).classes("aside")

    def _offer(self, option: GeneratorOption) -> Callable[[], Any]:
        """Add the field that suits the option's default."""
        label = label_for(option.name)
        if isinstance(option.default, tuple):
            return self._offer_interval(label, *option.default)
        field: ui.checkbox | ui.select | ui.input
        if isinstance(option.default, bool):
            field = ui.checkbox(label).props("dense")
        elif option.choices:
            field = choice(label, {each: each for each in option.choices})
        else:
            field = ui.input(label).props(FIELD)
        field.value = option.default
        field.on_value_change(self._on_edit)
        return lambda: field.value

    def _offer_interval(self, label: str, default_low: float, default_high: float) -> Callable[[], Any]:
        with box("fields narrow"):
            low = number(f"{label} from", default_low).on_value_change(self._on_edit)
            high = number(f"{label} to", default_high).on_value_change(self._on_edit)
        return lambda: (low.value, high.value)
