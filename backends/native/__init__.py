"""Our own first-order solver, which never builds the matrix. docs/method.md explains it.

`bounder` steers an `iterate`, which `kernels` advance in the arrays of `layout`. It may import only the core.
"""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version

from diaby.core.bounds.bounder import Bounder
from diaby.core.errors import InputError
from diaby.core.hooks import hookimpl
from diaby.core.plugins.backend import Availability, Backend, Settings


class Native(Backend):
    """Bounds nodes itself, and so has no `solve` for a sparse model."""

    name = "native"
    title = "the native solver"
    methods = ("first-order",)
    integers = False

    def availability(self) -> Availability:
        return Availability("ready", _own_version())

    def bounder(self, settings: Settings) -> Bounder:
        from .bounder import NativeBounder

        if settings.options:
            raise InputError(f"native has no option {next(iter(settings.options))}; it has no options of its own")
        if settings.crossover:
            raise InputError("native has no crossover; its only method is first-order")
        return NativeBounder(settings.verbose)


@cache
def _own_version() -> str:
    """Each look at the metadata takes milliseconds, and a small solve asks several times."""
    return version("diaby")


@hookimpl
def diaby_backends() -> Iterable[Backend]:
    return [Native()]
