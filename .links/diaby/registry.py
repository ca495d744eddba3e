"""The installed plugins. Ours are found exactly as a stranger's are."""

import time
import warnings
from dataclasses import asdict
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import pluggy

from diaby.core import hooks
from diaby.core.errors import DiabyError, InputError, UnavailableError
from diaby.core.plugins.backend import Availability, Backend
from diaby.core.plugins.format import Format
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.stop import Stop

_SECONDS_FOR_A_LICENCE = 15


@cache
def _manager() -> pluggy.PluginManager:
    manager = pluggy.PluginManager("diaby")
    manager.add_hookspecs(hooks)
    # Ours come first, so that a stranger's plugin cannot take over one of their names.
    for entry in sorted(entry_points(group="diaby"), key=lambda entry: not entry.module.startswith("diaby.")):
        try:
            manager.register(entry.load(), f"{entry.name} ({entry.value})")
        except (Exception, SystemExit) as error:
            _warn(entry.name, error)
    return manager


def _warn(plugin: str, error: BaseException) -> None:
    warnings.warn(f"the plugin {plugin} is broken and was left out: {type(error).__name__}: {error}", stacklevel=2)


@cache
def _collect(hook: str, key: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for implementation in getattr(_manager().hook, hook).get_hookimpls():
        try:
            offered: Any = implementation.function()
            for item in offered:
                if found.setdefault(getattr(item, key), item) is not item:
                    raise ValueError(f"the name {getattr(item, key)} is taken")
        except (Exception, SystemExit) as error:
            _warn(implementation.plugin_name, error)
    return found


def backends() -> dict[str, Backend]:
    return _collect("diaby_backends", "name")


def problems() -> dict[str, type[Instance]]:
    return _collect("diaby_problems", "problem")


def formats() -> dict[str, Format]:
    return _collect("diaby_formats", "name")


def problem(name: str) -> type[Instance]:
    if name not in problems():
        raise InputError(f"there is no problem {name!r}; choose from {', '.join(problems())}")
    return problems()[name]


def availability(backend: Backend) -> Availability:
    try:
        return backend.availability()
    except Exception as error:
        return Availability("broken", remedy=f"{type(error).__name__}: {error}")


def backend(name: str) -> Backend:
    """The backend of that name or alias, if it can run."""
    named = [each for each in backends().values() if name == each.name or name in each.aliases]
    if not named:
        raise InputError(f"there is no backend {name!r}; choose from {', '.join(backends())}")
    for each in named:
        if availability(each).state == "ready":
            return each
    found = availability(named[0])
    raise UnavailableError(f"the backend {name} cannot run ({found.state}): {found.remedy}")


def probe(backend: Backend) -> dict[str, Any]:
    """A backend's state and size cap. Finding out about a licence starts the solver, in a child process."""
    from diaby.core.isolation.solver_process import SolverProcess

    found, cap = availability(backend), None
    if found.state == "ready":
        try:
            with SolverProcess(backend) as process:
                cap = process.size_cap(Stop(time.monotonic() + _SECONDS_FOR_A_LICENCE))
        except DiabyError as error:
            found = Availability(
                "no licence" if isinstance(error, UnavailableError) else "broken", found.version, str(error)
            )
    facts = {"name": backend.name, "available": found.state == "ready", **asdict(found)}
    return facts | {"size_cap": cap, "methods": backend.methods}
