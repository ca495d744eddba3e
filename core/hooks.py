"""The hooks of the entry-point group `diaby`."""

from collections.abc import Iterable

import pluggy

from .plugins.backend import Backend
from .plugins.format import Format
from .plugins.instance import Instance

hookspec = pluggy.HookspecMarker("diaby")
hookimpl = pluggy.HookimplMarker("diaby")


@hookspec
def diaby_backends() -> Iterable[Backend]:
    """The solvers that this plugin adds."""
    return ()


@hookspec
def diaby_problems() -> Iterable[type[Instance]]:
    """The problems that this plugin adds."""
    return ()


@hookspec
def diaby_formats() -> Iterable[Format]:
    """The file formats that this plugin adds."""
    return ()
