"""Small parts that the steps share, in the page's style."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from nicegui import ui

from diaby.core.errors import DiabyError
from diaby.core.runtime.text import printable

from .. import registry
from ..reports.wording import Table

FIELD = "outlined dense stack-label"
"""The Quasar properties of every field."""

_ALIGNMENTS = {"<": "left", ">": "right"}


@contextmanager
def step(number: int, title: str) -> Iterator[ui.element]:
    """A numbered section of the page, to be filled inside the block."""
    with box("step", "section") as section:
        with box("step-title").props("role=heading aria-level=2"):
            ui.label(str(number)).classes("step-number")
            ui.label(title)
        yield section


def box(classes: str, tag: str = "div") -> ui.element:
    """A plain element, with classes from page.css."""
    return ui.element(tag).classes(classes)


def choice(label: str, options: dict[Any, str]) -> ui.select:
    """A list to pick from, whose first option is the default."""
    return ui.select(options, label=label, value=next(iter(options))).props(FIELD)


def optional_choice(label: str, options: Sequence[str]) -> ui.select:
    """A list whose value is the empty string until something is picked."""
    return choice(label, with_automatic(options))


def with_automatic(options: Sequence[str]) -> dict[str, str]:
    """The options of an `optional_choice`."""
    return {"": "automatic"} | {option: option for option in options}


def number(label: str, value: float | None = None, *, placeholder: str | None = None) -> ui.number:
    """A field for a number, whose value is None while it is empty."""
    return ui.number(label, value=value, placeholder=placeholder).props(FIELD)


def whole(value: float | None) -> Any:
    """A field's number as an int if it is one. Anything else is left to be refused."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def label_for(keyword: str) -> str:
    """The label of the field for a keyword of the API."""
    return keyword.replace("_", " ").capitalize()


def problem_titles() -> dict[str, str]:
    """The installed problems, as options of a `choice`."""
    return {name: problem.title.capitalize() for name, problem in registry.problems().items()}


def quiet_button(label: str, icon: str | None = None) -> ui.button:
    """Any button but the one that most people want."""
    return ui.button(label, icon=icon).props("outline no-caps")


def show_error(error: DiabyError) -> None:
    """A red banner, which a screen reader announces."""
    ui.label(printable(str(error))).classes("banner error").props("role=alert")


def show_table(title: str, table: Table) -> None:
    """A table that scrolls sideways if it must."""
    columns = [
        {"name": str(column), "field": str(column), "label": printable(name), "align": _ALIGNMENTS[align]}
        for column, (name, align) in enumerate(zip(table.header, table.align, strict=True))
    ]
    rows = [
        {"id": row, **{str(column): printable(cell) for column, cell in enumerate(line)}}
        for row, line in enumerate(table.lines)
    ]
    ui.label(printable(title)).classes("strong")
    ui.table(columns=columns, rows=rows).props("dense flat bordered wrap-cells")


def show_lines(lines: Sequence[str], classes: str) -> None:
    """Lines of text, users' own included, exactly as they are."""
    if lines:
        ui.label("\n".join(map(printable, lines))).classes(f"lines {classes}")
