"""Step 3: runs one task at a time for its tab, and shows what came of it."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from diaby.core.errors import DiabyError

from .jobs import in_thread
from .live import Live
from .tasks import Answer, Download, Job, Task
from .widgets import box, quiet_button, show_error, show_lines, show_table, step


class AnswerStep:
    def __init__(self, set_idle: Callable[[bool], object]) -> None:
        self._set_idle = set_idle
        self._job: Job | None = None
        self._folders: list[Path] = []
        with step(3, "Read the answer") as self._section:
            self._status = box("stack")
            with box("stack answer").props("aria-live=polite") as self._answer:
                ui.label("Press Solve, and the answer appears here with its pictures and files.").classes("waiting")
        ui.context.client.on_delete(self._close)

    async def run(self, task: Task, doing: str, objective: str = "Best cost", *, afresh: bool = True) -> None:
        """Unless `afresh`, the last answer and its files stay until the task has a better one."""
        if self._job:
            return
        if afresh:
            self._answer.clear()
            self._remove_files()
        job = self._job = Job(self._new_folder())
        self._set_idle(False)
        with self._status.clear():
            Live(job, doing, objective)
            ui.run_javascript(f"getHtmlElement({self._section.id}).scrollIntoView({{behavior: 'smooth'}})")
        found: Answer | DiabyError
        try:
            found = await in_thread(partial(task, job), job.stop)
        except DiabyError as error:
            found = error
        self._job = None
        if self._section.is_deleted:
            self._remove_files()
            return
        self._set_idle(True)
        with self._status.clear():
            if isinstance(found, DiabyError):
                show_error(found)
                return
        with self._answer.clear():
            pictures = self._show(found)
        await _draw(found, pictures)

    def _show(self, answer: Answer) -> ui.element:
        """Everything but the pictures, which take a moment longer. Returns their place."""
        with box(f"banner {answer.tone}"):
            show_lines([answer.headline], "headline")
            if answer.remarks:
                show_lines(answer.remarks, "")
        if answer.solution:
            show_lines(answer.solution, "solution aligned" if len(answer.solution) > 1 else "solution")
        for title, table in answer.tables.items():
            if len(table) > 1:
                show_table(title, *table)
        show_lines(answer.details, "aside")
        with box("buttons"):
            for download in answer.downloads:
                button = quiet_button(download.label, "download").props("dense")
                button.on_click(partial(self._download, download, button))
        with box("stack") as pictures:
            ui.spinner()
        if answer.variables:
            with ui.expansion("The LP's non-zero w and x", value=True).props("dense"):
                show_lines(answer.variables, "code variables")
        if task := answer.find_variables:
            with box("buttons"):
                find = partial(self.run, task, "Solving the LP…", "LP value", afresh=False)
                quiet_button("Show the LP's w and x", "grid_on").on_click(find)
        _show_commands(answer)
        return pictures

    async def _download(self, download: Download, button: ui.button) -> None:
        path, client = self._new_folder() / download.name, button.client
        button.props("loading")
        try:
            await in_thread(partial(download.write, path))
            if not button.is_deleted:
                with client:
                    ui.download.file(path, download.name)
        except DiabyError as error:
            if not button.is_deleted:
                ui.notify(str(error), type="negative", multi_line=True, close_button=True, timeout=0)
        if not button.is_deleted:
            button.props(remove="loading")

    def _new_folder(self) -> Path:
        self._folders.append(Path(tempfile.mkdtemp()))
        return self._folders[-1]

    def _remove_files(self) -> None:
        while self._folders:
            shutil.rmtree(self._folders.pop(), ignore_errors=True)

    def _close(self) -> None:
        if self._job:
            self._job.stop.set()  # `run` tidies up once it has ended
        else:
            self._remove_files()


async def _draw(answer: Answer, place: ui.element) -> None:
    try:
        pictures = await in_thread(answer.draw)
    except DiabyError as error:  # the answer stands without them
        if not place.is_deleted:
            with place.clear():
                show_error(error)
        return
    if place.is_deleted:
        return
    with place.clear():
        for picture in pictures:
            with box("picture", "figure"):
                ui.html(picture.svg, sanitize=False)  # already safe, and the sanitiser would drop its markers
                ui.label(f"{picture.title}. {picture.caption}").classes("aside")


def _show_commands(answer: Answer) -> None:
    text = "\n".join(answer.commands)
    ui.label("The same in a terminal").classes("strong")
    ui.label(text).classes("lines code commands")
    with box("buttons"):
        quiet_button("Copy", "content_copy").props("dense").on_click(lambda: ui.clipboard.write(text))
        if file := answer.unsaved:
            save = quiet_button(f"Save {file.name}", "download").props("dense")
            save.on_click(lambda: ui.download.content(file.content, file.name))
