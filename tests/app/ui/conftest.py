import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest
import seating_plugin

PATIENCE = 120  # seconds; only a failing test waits so long
COLD_CACHE_NOTICE = "diaby: Compiling for this processor"

ABSENT_PLUGIN = """
from diaby.core.plugins.backend import Availability, Backend
from diaby.core.hooks import hookimpl

class Absent(Backend):
    name = title = "absent"

    def availability(self):
        return Availability("not installed", remedy="ask for a copy")

@hookimpl
def diaby_backends():
    return [Absent()]
"""


@contextmanager
def serving(folder):
    """The real command, with its own working and temporary folders, a backend that cannot run, and `seating`."""
    pytest.importorskip("nicegui")
    plugins, work, temporary, errors = (folder / name for name in ("plugins", "work", "temporary", "errors"))
    for each in (plugins, work, temporary, info := plugins / "absent-1.dist-info"):
        each.mkdir()
    (plugins / "absent.py").write_text(ABSENT_PLUGIN)
    shutil.copy(seating_plugin.__file__, plugins)
    (info / "METADATA").write_text("Name: absent\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[diaby]\nabsent = absent\nseating = seating_plugin\n")
    words = [sys.executable, "-m", "diaby", "ui", "--port", "0", "--no-browser"]
    env = os.environ | {"TMPDIR": str(temporary), "PYTHONPATH": str(plugins)}
    with (
        errors.open("w") as log,
        psutil.Popen(words, cwd=work, env=env, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            address = process.stdout.readline().rpartition(" ")[2].strip()
            assert address.startswith("http://127.0.0.1:"), errors.read_text()
            port = int(address.rpartition(":")[2])
            yield SimpleNamespace(process=process, address=address, port=port, folders=(work, temporary))
        finally:
            if process.poll() is None:
                process.terminate()
                try:
                    process.wait(PATIENCE)
                except psutil.TimeoutExpired:
                    process.kill()
                    raise
    complaints = [line for line in errors.read_text().splitlines() if not line.startswith(COLD_CACHE_NOTICE)]
    assert complaints == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def own_server(tmp_path):
    with serving(tmp_path) as running:
        yield running


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    return wait


class Visitor:
    """A browser tab, worked by the words that it shows."""

    def __init__(self, page, downloads):
        self.page, self._downloads = page, downloads
        self.preview, self.answer, self.headline = map(page.locator, (".preview", ".answer", ".headline"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def unfold(self, name):
        self.page.get_by_text(name, exact=True).click()

    def field(self, label):
        return self.page.locator(".q-field:visible").filter(has=self.page.get_by_text(label, exact=True))

    def fill(self, label, text):
        self.field(label).locator("input, textarea").fill(text)

    def choose(self, label, option):
        self.field(label).last.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.page.get_by_role("listbox").wait_for(state="detached")

    def tick(self, label):
        self.page.get_by_role("checkbox", name=label).click()

    def upload(self, name, content, slot=0):
        """The file is also put where the `command` fixture runs."""
        (self._downloads / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.page.locator("input[type=file]").nth(slot).set_input_files(self._downloads / name)

    def download(self, name):
        with self.page.expect_download() as event:
            self.press(name)
        event.value.save_as(path := self._downloads / event.value.suggested_filename)
        return path

    def commands(self):
        return self.page.locator(".commands").inner_text().splitlines()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens tabs. None may fail in a script, open a dialog, or ask for anything from elsewhere."""
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=1000 * PATIENCE)
    context, faults = browser.new_context(reduced_motion="reduce"), []
    context.set_default_timeout(1000 * PATIENCE)

    def open_tab(server, width=1280):
        own = (f"{server.address}/", f"ws://127.0.0.1:{server.port}/", "data:", "blob:")
        page = context.new_page()
        for event in ("request", "websocket"):
            page.on(event, lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(server.address)
        page.get_by_text("capitals: 12 cities").wait_for()
        return Visitor(page, tmp_path)

    yield open_tab
    context.close()
    assert faults == []


@pytest.fixture
def seating(monkeypatch):
    return seating_plugin.install(monkeypatch)


@pytest.fixture
def visitor(visit, server):
    return visit(server)
