"""The data: an example, an upload, pasted text or a generator, and how it was read."""

import asyncio
from collections.abc import Awaitable, Callable

from nicegui import ui

from diaby.core.errors import DiabyError

from ...api.files import reading_options
from ..limits import MOST_PASTED_BYTES
from ..tasks.data import EXAMPLES, Data, Entry, Example, Pasted, Series, Uploaded
from ..threads import in_thread
from ..widgets import FIELD, box, choice, label_for, optional_choice, problem_titles, show_error
from .file_slot import FileSlot
from .generator_form import GeneratorForm
from .preview import show_data, show_series

_TYPING_PAUSE = 0.25  # seconds after a key before the text is read
_TABS = ("Example", "Upload", "Paste", "Generate")
_FORMATS = "CSV, Excel, ODS, TSPLIB, QAPLIB, JSON, a routing service's table, GeoJSON, GPX or NumPy's"
_PASTE_HINT = "For example:\n\ncity, x, y\nAston, 0, 0\nBrook, 4, 1\nCliff, 5, 6\nDale, 1, 4"


class DataStep:
    """`on_edit` is called at every change, and `on_read` a little later if the data could be read."""

    def __init__(self, on_edit: Callable[[], None], on_read: Callable[[Data | Series], Awaitable[None]]) -> None:
        self._on_edit = on_edit
        self._on_read = on_read
        self._edit_count = 0
        with ui.tabs().props("no-caps dense align=left") as self._tabs:
            for name in _TABS:
                ui.tab(name)
        self._tabs.set_value("Example")
        self._tabs.on_value_change(self._edited)

        self._panels = {name: box("stack") for name in _TABS}
        with self._panels["Example"]:
            self._example = choice("Example", EXAMPLES).on_value_change(self._edited)
        with self._panels["Upload"]:
            self._file = FileSlot("Choose a file, or drop it here", _FORMATS, self._edited)
            hint = "Only if the first file holds the flows alone"
            self._distances = FileSlot("Add a table of distances", hint, self._edited)
        with self._panels["Paste"]:
            self._text = ui.textarea("A table, or a file's text", placeholder=_PASTE_HINT, on_change=self._edited)
            self._text.props(f"{FIELD} rows=7 wrap=off spellcheck=false maxlength={MOST_PASTED_BYTES}")
        with self._panels["Generate"]:
            self._generator = GeneratorForm(self._edited)
        with box("stack") as self._reading_form:
            self._reading = _reading_fields()
        for field in self._reading.values():
            field.on_value_change(self._edited)

        self._preview = box("preview stack").props("aria-live=polite")
        self._arrange()
        ui.timer(0, self._read, once=True)

    def entry(self) -> Entry:
        """What the open tab holds now."""
        reading = {name: field.value or None for name, field in self._reading.items()}
        match self._tabs.value:
            case "Upload":
                distances = self._distances.file if self._takes_distances() else None
                return Uploaded(self._file.file, distances, reading)
            case "Paste":
                return Pasted(self._text.value or "", reading)
            case "Generate":
                return self._generator.series()
            case _:
                return Example(self._example.value)

    def _takes_distances(self) -> bool:
        """Only a QAP can come in two files."""
        return bool(self._reading["problem"].value == "qap")

    def _arrange(self) -> None:
        for name, panel in self._panels.items():
            panel.set_visibility(name == self._tabs.value)
        self._reading_form.set_visibility(self._tabs.value in ("Upload", "Paste"))
        self._distances.element.set_visibility(self._takes_distances())

    async def _edited(self) -> None:
        self._arrange()
        self._on_edit()
        self._edit_count += 1
        edit = self._edit_count
        await asyncio.sleep(_TYPING_PAUSE)
        if edit == self._edit_count:
            await self._read()

    async def _read(self) -> None:
        """Show how the entry is read, unless it changes again meanwhile."""
        edit = self._edit_count
        found: Data | Series | DiabyError | None
        try:
            found = await in_thread(self.entry().read)
        except DiabyError as error:
            found = error
        if edit != self._edit_count or self._preview.is_deleted:
            return
        with self._preview.clear():
            match found:
                case DiabyError():
                    show_error(found)
                case Series():
                    show_series(found)
                case Data():
                    show_data(found)
        if isinstance(found, Data | Series):
            await self._on_read(found)


def _reading_fields() -> dict[str, ui.select | ui.input]:
    """A field for each keyword of `read`, those of format plugins included."""
    fields: dict[str, ui.select | ui.input] = {}
    fields["problem"] = choice("Problem", {"": "Tell from the data"} | problem_titles())
    with ui.expansion("Reading options").props("dense"), box("fields"):
        for option in reading_options():
            if option.choices:
                fields[option.name] = optional_choice(label_for(option.name), option.choices)
            else:
                fields[option.name] = ui.input(label_for(option.name)).props(FIELD)
            fields[option.name].props["hint"] = option.help
    return fields
