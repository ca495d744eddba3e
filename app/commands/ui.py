"""diaby ui"""

import os
from importlib.util import find_spec

import click

from diaby.core.errors import UnavailableError

from . import helptext
from .console import ExitCode
from .helptext import Section, option

_EXAMPLES = {
    "Open the page": ("diaby ui",),
    "Only print its address, on any free port": ("diaby ui --port 0 --no-browser",),
}
_PACKAGES = ("nicegui", "matplotlib", "jinja2")  # those of the extra `ui`


@helptext.command("ui", _EXAMPLES)
@option(
    Section.MAIN,
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    default=8080,
    show_default=True,
    help="The port, or 0 for any free one.",
)
@option(Section.MAIN, "--no-browser", is_flag=True, help="Print the address, but do not open it.")
def command(port: int, no_browser: bool) -> None:
    """Serve a page, to this computer only, on which to solve without a terminal. Ctrl-C ends it."""
    if not all(map(find_spec, _PACKAGES)):
        raise UnavailableError(f"the page needs the extra `ui`: pip install {' '.join(_PACKAGES)}")
    from ..ui.server import serve

    serve(port, open_browser=not no_browser)
    os._exit(ExitCode.SUCCESS)  # all is tidy, and a thread still inside a C++ library would abort an ordinary exit
