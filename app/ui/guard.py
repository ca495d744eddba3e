"""Who may talk to the page, and how much they may send."""

import re

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from .limits import MOST_UPLOAD_BYTES

_FORM_BYTES = 2**16  # what a browser wraps around an uploaded file
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]+)?")  # any port, since a tunnel may change it


class Guard:
    """Refuses, before any of its body is read, a request that is too large or that another site's page made."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_request = scope["type"] != "lifespan"
        refusal = _refusal(Headers(scope=scope)) if is_request else None
        if refusal is None:
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await refusal(scope, receive, send)


def _refusal(headers: Headers) -> PlainTextResponse | None:
    """The response that turns a request away, or None if it may pass."""
    host = headers.get("host", "").lower()
    if not _OWN_HOST.fullmatch(host):
        return PlainTextResponse("This page answers only as 127.0.0.1 or localhost.", 403)
    if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
        return PlainTextResponse("This page takes no requests from other sites.", 403)
    if "transfer-encoding" in headers:
        return PlainTextResponse("A request must state its length.", 411)
    if int(headers.get("content-length", 0)) > MOST_UPLOAD_BYTES + _FORM_BYTES:
        return PlainTextResponse(f"This page takes at most {MOST_UPLOAD_BYTES >> 20} MiB.", 413)
    return None
