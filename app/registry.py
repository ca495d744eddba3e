"""The installed plugins: backends, problems and formats. Built-in ones are found exactly as anyone else's are."""

import logging
import time
import warnings
from dataclasses import asdict
from difflib import get_close_matches
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from diaby.core import hooks
from diaby.core.errors import DiabyError, InputError, UnavailableError
from diaby.core.plugins.backend import Availability, Backend
from diaby.core.plugins.format import Format
from diaby.core.plugins.instance import Instance
from diaby.core.plugins.size_cap import SizeCap
from diaby.core.runtime.stop import Stop

logger = logging.getLogger("diaby")

_HOOKS = ("diaby_backends", "diaby_problems", "diaby_formats")
_SECONDS_FOR_A_LICENCE = 15  # a licence server that has not answered by then is taken to be down


def backends() -> dict[str, Backend]:
    """The installed backends by name, whether or not they can run."""
    return _collect("diaby_backends", Backend, "name")


def problems() -> dict[str, type[Instance]]:
    """The installed problems by name."""
    return _collect("diaby_problems", Instance, "problem")


def formats() -> dict[str, Format]:
    """The installed file formats by name."""
    return _collect("diaby_formats", Format, "name")


def problem(name: str) -> type[Instance]:
    """The problem of that name."""
    if name not in problems():
        raise InputError(f"there is no problem {name!r}; choose from {', '.join(problems())}")
    return problems()[name]


def backend(choice: str | Backend) -> Backend:
    """The backend that a user chose, by its name, by an alias or as an object, once it is known to be able to run."""
    candidates = _backends_called(choice) if isinstance(choice, str) else [_checked_backend(choice)]
    for candidate in candidates:
        if availability(candidate).state == "ready":
            return candidate
    name = choice if isinstance(choice, str) else choice.name
    found = availability(candidates[0])
    raise UnavailableError(f"the backend {name} cannot run ({found.state}): {found.remedy}")


def availability(backend: Backend) -> Availability:
    """What a backend says of itself. One that fails to say is broken."""
    try:
        return backend.availability()
    except Exception as error:
        return Availability("broken", remedy=f"{type(error).__name__}: {error}")


def probe(backend: Backend) -> dict[str, Any]:
    """A backend's state and size cap. Finding out about a licence starts the solver, in a child process."""
    found = availability(backend)
    cap = SizeCap()
    if found.state == "ready":
        try:
            cap = _size_cap(backend)
        except UnavailableError as error:
            found = Availability("no licence", found.version, str(error))
        except DiabyError as error:
            found = Availability("broken", found.version, str(error))
    return {
        "name": backend.name,
        "available": found.state == "ready",
        **asdict(found),
        "size_cap": cap.linear,
        "size_cap_text": str(cap),
        "methods": backend.methods,
    }


def _size_cap(backend: Backend) -> SizeCap:
    """Ask the solver for its cap. A licence check that never answers is not a licence without one."""
    from diaby.core.isolation.solver_process import SolverProcess

    stop = Stop(time.monotonic() + _SECONDS_FOR_A_LICENCE)
    with SolverProcess(backend) as process:
        cap = process.cap(stop)
    if stop:
        raise UnavailableError(
            f"its licence check did not answer within {_SECONDS_FOR_A_LICENCE} s; "
            "check that the licence server can be reached"
        )
    return cap


def _backends_called(name: str) -> list[Backend]:
    """The installed backends that have this name or alias. There is at least one."""
    named = [each for each in backends().values() if name == each.name or name in each.aliases]
    if not named:
        raise InputError(f"there is no backend {name!r}; choose from {', '.join(backends())}")
    return named


def _checked_backend(given: object) -> Backend:
    """A user's own backend object, which has been through no entry point."""
    if isinstance(given, type) and issubclass(given, Backend):
        raise InputError(f"the backend must be an object, not a class: write {given.__name__}()")
    if not isinstance(given, Backend):
        raise InputError(f"a backend is a name or a diaby.plugin.Backend, not a {type(given).__name__}")
    for attribute in ("name", "title"):
        if not isinstance(getattr(given, attribute, None), str):
            raise InputError(f"the backend class {type(given).__name__} must set `{attribute}` to a string")
    return given


@cache
def _manager() -> pluggy.PluginManager:
    """Load every entry point. A broken one costs a warning, and the others still work."""
    manager = pluggy.PluginManager("diaby")
    manager.add_hookspecs(hooks)
    # Built-in plugins come first, so that no other can take over one of their names.
    for entry in sorted(entry_points(group="diaby"), key=_is_third_party):
        try:
            plugin = entry.load()
            manager.register(plugin, f"{entry.name} ({entry.value})")
        except (Exception, SystemExit) as error:
            _warn_of_broken(entry.name, error)
            continue
        logger.debug("loaded the plugin %s from %s", entry.name, entry.value)
        _warn_of_unused_hooks(entry.name, plugin, manager.get_hookcallers(plugin) or [])
    return manager


def _is_third_party(entry: EntryPoint) -> bool:
    return not entry.module.startswith("diaby.")


def _warn_of_unused_hooks(name: str, plugin: object, implemented: list[pluggy.HookCaller]) -> None:
    """Report each function that was meant as a hook and will never be called.

    pluggy's `check_pending` would stop at the first misspelt hook, and would miss one that lacks its decorator.
    """
    marked = {hook.name for hook in implemented}
    for hook in implemented:
        is_optional = all(each.optionalhook for each in hook.get_hookimpls() if each.plugin is plugin)
        if not hook.has_spec() and not is_optional:
            (nearest,) = get_close_matches(hook.name, _HOOKS, n=1, cutoff=0)
            _warn(f"the plugin {name} has the unknown hook {hook.name}, which is ignored; did you mean {nearest}?")
    unmarked = [hook_name for hook_name in _HOOKS if hasattr(plugin, hook_name) and hook_name not in marked]
    for hook_name in unmarked:
        _warn(f"the plugin {name} defines {hook_name} without @diaby.plugin.hookimpl, so it is ignored")
    if not marked and not unmarked:
        _warn(f"the plugin {name} has none of the hooks {', '.join(_HOOKS)}")


@cache
def _collect(hook: str, kind: type, name_attribute: str) -> dict[str, Any]:
    """All that the plugins offer through one hook, by name."""
    found: dict[str, Any] = {}
    for implementation in getattr(_manager().hook, hook).get_hookimpls():
        try:
            offered: Any = implementation.function()
            for item in offered:
                _check_kind(hook, kind, item)
                name = getattr(item, name_attribute)
                if found.setdefault(name, item) is not item:
                    raise ValueError(f"the name {name} is taken")
        except (Exception, SystemExit) as error:
            _warn_of_broken(implementation.plugin_name, error)
    return found


def _check_kind(hook: str, kind: type, item: object) -> None:
    """A problem is offered as a class, and a backend or a format as an object. The two are easily mixed up."""
    if kind is Instance:
        if not (isinstance(item, type) and issubclass(item, Instance)):
            raise TypeError(f"{hook} must give Instance classes, not {item!r}")
    elif not isinstance(item, kind):
        raise TypeError(f"{hook} must give {kind.__name__} objects, not {item!r}")


def _warn_of_broken(plugin: str, error: BaseException) -> None:
    _warn(f"the plugin {plugin} is broken and was left out: {type(error).__name__}: {error}")


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
