import os
from importlib.util import find_spec

import click

from diaby.core.errors import UnavailableError

_EXTRA = ("nicegui", "matplotlib", "jinja2")


@click.command("ui")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=8080, show_default=True, help="The port, or 0 for any free one."
)
@click.option("--no-browser", is_flag=True, help="Print the address, but do not open it.")
def command(port: int, no_browser: bool) -> None:
    """Serve a page, to this computer only, on which to solve without a terminal. Ctrl-C ends it."""
    if not all(map(find_spec, _EXTRA)):
        raise UnavailableError(f"the page needs the extra `ui`: pip install {' '.join(_EXTRA)}")
    from ..ui.server import serve

    serve(port, open_browser=not no_browser)
    os._exit(0)  # all is tidy, and a thread still inside a C++ library would abort an ordinary exit
