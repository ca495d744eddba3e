"""The hooks of the entry-point group `diaby`. A plugin implements any of them, and marks each with `hookimpl`."""

from collections.abc import Iterable

import pluggy

from .plugins.backend import Backend
from .plugins.format import Format
from .plugins.instance import Instance

hookspec = pluggy.HookspecMarker("diaby")
hookimpl = pluggy.HookimplMarker("diaby")
"""The decorator that marks a function of a plugin as one of the hooks below."""


@hookspec
def diaby_backends() -> Iterable[Backend]:
    """The solvers that this plugin adds, as objects. Users choose one by its `name`."""
    return ()


@hookspec
def diaby_problems() -> Iterable[type[Instance]]:
    """The problems that this plugin adds, as classes. Users choose one by its `problem`."""
    return ()


@hookspec
def diaby_formats() -> Iterable[Format]:
    """The file formats that this plugin adds, as objects. Each is asked in turn whether it recognises a file."""
    return ()
