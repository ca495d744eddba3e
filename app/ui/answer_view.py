"""A task's answer, laid out on the page."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from nicegui import events, ui

from diaby.core.errors import DiabyError

from ..reports import Picture
from ..reports.picture import PHONE_WIDTH, TEXT_WIDTH
from .tasks.answer import Answer, Download, Task
from .threads import in_thread
from .widgets import box, quiet_button, show_error, show_lines, show_table

_LEAST_PIXELS_FOR_WIDE_PICTURES = 520  # in less, their text would stand under 10 pixels tall


def show_answer(
    answer: Answer,
    *,
    download: Callable[[Download, ui.button], Awaitable[None]],
    run: Callable[[Task], Awaitable[None]],
) -> None:
    """`download` and `run` are called when the user asks for a file, or for the LP's variables."""
    with box(f"banner {answer.tone}"):
        show_lines([answer.headline], "headline")
        show_lines(answer.remarks, "remarks")
    is_a_table = len(answer.solution) > 1
    show_lines(answer.solution, "solution aligned" if is_a_table else "solution")
    if answer.rules:
        with box("rules-in-force"):
            ui.label("Under these rules").classes("strong")
            show_lines(answer.rules, "scrolling")
    for title, table in answer.tables.items():
        if table.lines:
            show_table(title, table)
    show_lines(answer.details, "aside")

    with box("buttons"):
        for file in answer.downloads:
            button = quiet_button(file.label, "download").props("dense")
            button.on_click(partial(download, file, button))
    if answer.draw:
        _Gallery(answer.draw)
    if answer.variables:
        with ui.expansion("The LP's non-zero w and x", value=True).props("dense"):
            show_lines(answer.variables, "code scrolling variables")
    if answer.find_variables:
        with box("buttons"):
            quiet_button("Show the LP's w and x", "grid_on").on_click(partial(run, answer.find_variables))
    _show_commands(answer)


def _show_commands(answer: Answer) -> None:
    text = "\n".join(answer.commands)
    ui.label("The same in a terminal").classes("strong")
    ui.label(text).classes("lines code commands")
    with box("buttons"):
        quiet_button("Copy", "content_copy").props("dense").on_click(lambda: ui.clipboard.write(text))
        if file := answer.unsaved:
            save = quiet_button(f"Save {file.name}", "download").props("dense")
            save.on_click(lambda: ui.download.content(file.content, file.name))


class _Gallery:
    """The pictures, drawn once the browser has said how much room they have, and again if that calls for it."""

    def __init__(self, draw: Callable[[float], Sequence[Picture]]) -> None:
        self._draw = draw
        self._width: float | None = None
        with box("gallery"):
            ui.element("q-resize-observer").on("resize", self._fit, args=["width"])
            with box("stack") as self._pictures:
                ui.spinner()

    async def _fit(self, event: events.GenericEventArguments) -> None:
        is_wide = event.args["width"] >= _LEAST_PIXELS_FOR_WIDE_PICTURES
        width = TEXT_WIDTH if is_wide else PHONE_WIDTH
        if width == self._width:
            return
        self._width = width
        drawn: Sequence[Picture] | DiabyError
        try:
            drawn = await in_thread(partial(self._draw, width))
        except DiabyError as error:  # the answer stands without them
            drawn = error
        if self._pictures.is_deleted or width != self._width:
            return
        with self._pictures.clear():
            if isinstance(drawn, DiabyError):
                show_error(drawn)
                return
            for picture in drawn:
                with box("picture" if is_wide else "picture narrow", "figure"):
                    ui.html(picture.svg, sanitize=False)  # already safe, and the sanitiser would drop its markers
                    ui.label(f"{picture.title}. {picture.caption}").classes("aside")
