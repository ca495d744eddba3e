"""A place to drop one file."""

from collections.abc import Awaitable, Callable

from nicegui import events, ui

from diaby.core.errors import InputError

from ..limits import MOST_UPLOAD_BYTES
from ..tasks.data import File
from ..widgets import box, show_error

_OPEN_THE_CHOOSER = "event => event.target.querySelector('input').click()"


class FileSlot:
    """Holds the last file that was chosen or dropped, and shows its name."""

    def __init__(self, invitation: str, hint: str, on_edit: Callable[[], Awaitable[None]]) -> None:
        self.file: File | None = None
        self._on_edit = on_edit
        with box("stack") as self.element:
            self._upload = ui.upload(max_file_size=MOST_UPLOAD_BYTES, auto_upload=True, on_upload=self._receive)
            self._upload.props("flat")
            self._upload.on_rejected(self._refuse)
            self._upload.on("failed", self._refuse, args=[])
            with self._upload.add_slot("header"), box("drop").props("tabindex=0 role=button") as drop:
                drop.on("keydown.enter", js_handler=_OPEN_THE_CHOOSER)
                ui.element("q-uploader-add-trigger")
                ui.icon("upload_file", size="sm")
                ui.label(invitation).classes("strong")
                ui.label(hint).classes("aside")
            self._status = box("file")

    async def _receive(self, event: events.UploadEventArguments) -> None:
        await self._hold(File(event.file.name or "upload", await event.file.read()))

    async def _refuse(self) -> None:
        limit = f"{MOST_UPLOAD_BYTES >> 20} MiB"
        await self._hold(None, f"The file was not taken. The page takes one of up to {limit}; the command takes more.")

    async def _hold(self, file: File | None, complaint: str | None = None) -> None:
        self.file = file
        self._upload.reset()
        with self._status.clear():
            if complaint:
                show_error(InputError(complaint))
            if file:
                chip = ui.chip(file.name, icon="description", removable=True).props("outline")
                chip.on_value_change(lambda: self._hold(None))
        await self._on_edit()
