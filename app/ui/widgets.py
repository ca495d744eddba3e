"""Small parts that the steps share, in the page's style."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from diaby.core.errors import DiabyError
from diaby.core.runtime.text import printable

from .. import registry

FIELD = "outlined dense stack-label"


@contextmanager
def step(number: int, title: str) -> Iterator[ui.element]:
    with box("step", "section") as section:
        with box("step-title").props("role=heading aria-level=2"):
            ui.label(str(number)).classes("step-number")
            ui.label(title)
        yield section


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def choice(label: str, options: dict[Any, str]) -> ui.select:
    """The first option is the default."""
    return ui.select(options, label=label, value=next(iter(options))).props(FIELD)


def optional_choice(label: str, options: Sequence[str]) -> ui.select:
    return choice(label, {"": "automatic"} | {option: option for option in options})


def number(label: str, value: float | None = None, *, placeholder: str | None = None) -> ui.number:
    return ui.number(label, value=value, placeholder=placeholder).props(FIELD)


def whole(value: float | None) -> Any:
    """A field's number as an int if it is one. Anything else is left to be refused."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def problem_titles() -> dict[str, str]:
    return {name: problem.title.capitalize() for name, problem in registry.problems().items()}


def quiet_button(label: str, icon: str | None = None) -> ui.button:
    return ui.button(label, icon=icon).props("outline no-caps")


def show_error(error: DiabyError) -> None:
    ui.label(printable(str(error))).classes("banner error").props("role=alert")


def show_table(title: str, header: Sequence[str], *rows: Sequence[str]) -> None:
    ui.label(title).classes("aside")
    ui.table(
        columns=[{"name": str(n), "field": str(n), "label": name} for n, name in enumerate(header)],
        rows=[{"id": place, **{str(n): cell for n, cell in enumerate(row)}} for place, row in enumerate(rows)],
    ).props("dense flat bordered")


def show_lines(lines: Sequence[str], classes: str) -> None:
    ui.label("\n".join(map(printable, lines))).classes(f"lines {classes}")
