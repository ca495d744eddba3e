"""The last step: it runs one task at a time for its tab, and shows an answer only beside its own question."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from diaby.core.errors import DiabyError

from .answer_view import show_answer
from .live import Live
from .tasks.answer import Answer, Download, Job, Task
from .tasks.data import Question
from .threads import in_thread
from .widgets import box, show_error

_NOT_ASKED = "Press Solve, and the answer appears here with its pictures and files."
_CHANGED = "The data or the rules have changed. Press Solve for their answer."
_CHANGED_DURING_A_RUN = (
    "This run is for the data and rules as they were. Change them back to see its answer, or stop it."
)


class AnswerStep:
    """An answer to an earlier question is kept out of sight, so that undoing a slip does not cost a long run."""

    def __init__(self, section: ui.element, enable_buttons: Callable[[bool], None]) -> None:
        self._section = section
        self._enable_buttons = enable_buttons
        self._question: Question | None = None  # as it was when a button was last pressed
        self._is_current = True  # whether the forms still hold that question
        self._answer: Answer | None = None
        self._error: DiabyError | None = None
        self._job: Job | None = None
        self._folders: list[Path] = []
        self._live = box("stack")
        self._view = box("stack answer").props("aria-live=polite")
        self._show()
        ui.context.client.on_delete(self._close)

    async def ask(self, question: Question, task: Task) -> None:
        """Forget the last answer and its files, and run the task."""
        if self._job:
            return
        self._question = question
        self._is_current = True
        self._answer = None
        self._remove_files()
        await self._run(task)

    def follow(self, question: Question) -> None:
        """Take note of what the forms hold now."""
        is_current = self._question is None or question == self._question
        if is_current != self._is_current:
            self._is_current = is_current
            self._show()

    async def _run(self, task: Task) -> None:
        """Any answer that there is stays until the task has a better one."""
        if self._job:
            return
        job = Job(self._new_folder())
        self._job = job
        self._error = None
        self._enable_buttons(False)
        if self._answer is None:
            self._show()
        with self._live:
            Live(job)
            ui.run_javascript(f"getHtmlElement({self._section.id}).scrollIntoView({{behavior: 'smooth'}})")
        try:
            self._answer = await in_thread(partial(task, job), job.stop)
        except DiabyError as error:
            self._error = error
        self._job = None

        if self._section.is_deleted:  # the tab was closed meanwhile
            self._remove_files()
            return
        self._enable_buttons(True)
        self._live.clear()
        self._show()

    def _show(self) -> None:
        with self._view.clear():
            if self._question is None:
                ui.label(_NOT_ASKED).classes("waiting")
            elif not self._is_current and self._job:
                ui.label(_CHANGED_DURING_A_RUN).classes("banner open")
            elif not self._is_current:
                ui.label(_CHANGED).classes("waiting")
            else:
                if self._error:
                    show_error(self._error)
                if self._answer:
                    show_answer(self._answer, download=self._download, run=self._run)

    async def _download(self, download: Download, button: ui.button) -> None:
        """Write the file, and have the browser fetch it, unless the answer has left the page by then."""
        path = self._new_folder() / download.name
        client = button.client
        button.props("loading")
        failure = None
        try:
            await in_thread(partial(download.write, path))
        except DiabyError as error:
            failure = error
        if button.is_deleted:
            return
        button.props(remove="loading")
        with client:
            if failure:
                ui.notify(str(failure), type="negative", multi_line=True, close_button=True, timeout=0)
            else:
                ui.download.file(path, download.name)

    def _new_folder(self) -> Path:
        folder = Path(tempfile.mkdtemp())
        self._folders.append(folder)
        return folder

    def _remove_files(self) -> None:
        while self._folders:
            shutil.rmtree(self._folders.pop(), ignore_errors=True)

    def _close(self) -> None:
        if self._job:
            self._job.stop.set()  # `_run` tidies up once it has ended
        else:
            self._remove_files()
