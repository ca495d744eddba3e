"""The life of the server: its port, its temporary folder, and an end that leaves nothing behind."""

import errno
import socket
import tempfile
import threading
import webbrowser
from contextlib import suppress

import uvicorn
from fastapi import FastAPI
from nicegui import run, ui

from diaby.core.errors import UnavailableError
from diaby.core.runtime.signals import treat_terminations_as_ctrl_c

from . import threads
from .guard import Guard
from .limits import MOST_MESSAGE_BYTES
from .page import Page
from .tasks.cautions import route_warnings

_SECONDS_TO_RECONNECT = 6  # after which a tab counts as closed
_SECONDS_TO_SHUT_DOWN = 2  # which a download under way gets after Ctrl-C
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M3 5 9 2l5 5-3 7-7-2z" fill="none" stroke="#0072b2" stroke-width="2" stroke-linejoin="round"/></svg>"""
# The browser itself then loads nothing from elsewhere, and lets no other site frame the page. Vue needs the `unsafe`s.
_POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'"


def serve(port: int, *, open_browser: bool) -> None:
    """Serve the page to this computer, until Ctrl-C. Port 0 stands for any free one."""
    with _listen(port) as listener, tempfile.TemporaryDirectory(prefix="diaby-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder  # so that the framework's spooled uploads go with it too
        treat_terminations_as_ctrl_c()
        route_warnings()
        server = _server()
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        print(f"The page is at {address}\nPress Ctrl-C to end it.", flush=True)
        if open_browser:  # in a thread, since a text browser would block
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])
        threads.stop_all()
        run.reset()  # releases the semaphores of its process pool


def _listen(port: int) -> socket.socket:
    """Take the port first, so that its being in use is one message and not the framework's log."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise UnavailableError(f"port {port} {cause}; choose another with --port, or --port 0 for any") from None


def _server() -> uvicorn.Server:
    @ui.page("/")
    def page() -> None:
        Page()

    app = FastAPI(openapi_url=None)
    ui.run_with(
        app,
        title="diaby",
        favicon=_ICON,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_SECONDS_TO_RECONNECT,
        gzip_middleware_factory=None,
    )
    config = uvicorn.Config(
        Guard(app),
        workers=1,
        log_level="error",
        ws="wsproto",
        ws_max_size=MOST_MESSAGE_BYTES,
        headers=[("Content-Security-Policy", _POLICY)],
        timeout_graceful_shutdown=_SECONDS_TO_SHUT_DOWN,
    )
    return uvicorn.Server(config)
