"""Step 1: an example, an upload, pasted text or a generator, and how it was read."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from diaby.core.errors import DiabyError

from ..api.files import READING_OPTIONS
from . import data
from .generator_form import GeneratorForm
from .guard import MOST_PASTED_BYTES, MOST_UPLOAD_BYTES
from .jobs import in_thread
from .preview import show_instance, show_series
from .widgets import FIELD, box, choice, optional_choice, problem_titles, show_error, step

_TYPING_PAUSE = 0.25  # seconds
_TABS = ("Example", "Upload", "Paste", "Generate")
_PASTE_HINT = "For example:\n\ncity, x, y\nAston, 0, 0\nBrook, 4, 1\nCliff, 5, 6\nDale, 1, 4"


class DataStep:
    def __init__(self) -> None:
        self._edits = 0
        with step(1, "Choose the data"):
            with ui.tabs().props("no-caps dense align=left") as self._tabs:
                for name in _TABS:
                    ui.tab(name)
            self._tabs.set_value(_TABS[0])
            self._tabs.on_value_change(self._changed)
            with box("stack") as example:
                self._example = choice("Example", data.EXAMPLES).on_value_change(self._changed)
            with box("stack") as upload:
                self._file = _FileSlot(
                    "Choose a file, or drop it here", "CSV, Excel, TSPLIB, QAPLIB, JSON or NPZ", self._changed
                )
                self._distances = _FileSlot(
                    "Add a table of distances", "Only if the first file holds the flows alone", self._changed
                )
            with box("stack") as paste:
                self._text = ui.textarea("A table, or a file's text", placeholder=_PASTE_HINT, on_change=self._changed)
                self._text.props(f"{FIELD} rows=7 wrap=off spellcheck=false maxlength={MOST_PASTED_BYTES}")
            with box("stack") as generate:
                self._generator = GeneratorForm(self._changed)
            with box("stack") as self._reading_form:
                self._reading = _reading_fields(self._changed)
            self._preview = box("preview stack").props("aria-live=polite")
        self._panels = dict(zip(_TABS, (example, upload, paste, generate), strict=True))
        self._arrange()
        ui.timer(0, self._changed, once=True)

    def reader(self) -> Callable[[], data.Data | data.Series | None]:
        """What is entered now, to be read in another thread. It gives None if nothing is."""
        reading = {name: field.value or None for name, field in self._reading.items()}
        if self._tabs.value == "Upload":
            second = self._distances.file if self._distances.element.visible else None
            return partial(data.uploaded, self._file.file, second, reading)
        if self._tabs.value == "Paste":
            return partial(data.pasted, self._text.value or "", reading)
        if self._tabs.value == "Generate":
            return partial(data.generated, self._generator.series())
        return partial(data.example, self._example.value)

    def _arrange(self) -> None:
        for name, panel in self._panels.items():
            panel.set_visibility(name == self._tabs.value)
        self._reading_form.set_visibility(self._tabs.value in ("Upload", "Paste"))
        self._distances.element.set_visibility(self._reading["problem"].value == "qap")

    async def _changed(self) -> None:
        self._arrange()
        self._edits = edit = self._edits + 1
        await asyncio.sleep(_TYPING_PAUSE)
        if edit != self._edits:
            return
        found: data.Data | data.Series | DiabyError | None
        try:
            found = await in_thread(self.reader())
        except DiabyError as error:
            found = error
        if edit != self._edits or self._preview.is_deleted:
            return
        with self._preview.clear():
            if isinstance(found, DiabyError):
                show_error(found)
            elif isinstance(found, data.Series):
                with box("banner stack"):
                    show_series(found)
            elif found:
                with box("banner stack"):
                    show_instance(found.instance)


def _reading_fields(changed: Callable[[], Any]) -> dict[str, ui.select | ui.input]:
    problems = {"": "Tell from the data"} | problem_titles()
    fields: dict[str, ui.select | ui.input] = {"problem": choice("Problem", problems)}
    with ui.expansion("Reading options").props("dense"), box("fields"):
        for option in READING_OPTIONS:
            label = option.name.capitalize()
            field = optional_choice(label, option.choices) if option.choices else ui.input(label).props(FIELD)
            field.props["hint"] = option.help
            fields[option.name] = field
    for field in fields.values():
        field.on_value_change(changed)
    return fields


class _FileSlot:
    """A place to drop one file, which then shows its name."""

    def __init__(self, invitation: str, hint: str, changed: Callable[[], Any]) -> None:
        self.file: data.File | None = None
        self._changed = changed
        with box("stack") as self.element:
            self._upload = ui.upload(max_file_size=MOST_UPLOAD_BYTES, auto_upload=True, on_upload=self._receive)
            self._upload.props("flat").on_rejected(self._refuse).on("failed", self._refuse, args=[])
            with self._upload.add_slot("header"), box("drop").props("tabindex=0 role=button") as drop:
                drop.on("keydown.enter", js_handler="event => event.target.querySelector('input').click()")
                ui.element("q-uploader-add-trigger")
                ui.icon("upload_file", size="sm")
                ui.label(invitation).classes("strong")
                ui.label(hint).classes("aside")
            self._status = box("file")

    async def _receive(self, event: events.UploadEventArguments) -> None:
        await self._hold(data.File(event.file.name or "upload", await event.file.read()))

    async def _refuse(self) -> None:
        limit = f"{MOST_UPLOAD_BYTES >> 20} MiB"
        await self._hold(None, f"The file was not taken. The page takes one of up to {limit}; the command takes more.")

    async def _hold(self, file: data.File | None, complaint: str | None = None) -> None:
        self.file = file
        self._upload.reset()
        with self._status.clear():
            if complaint:
                show_error(DiabyError(complaint))
            if file:
                chip = ui.chip(file.name, icon="description", removable=True).props("outline")
                chip.on_value_change(lambda: self._hold(None))
        await self._changed()
