"""The solver and its settings."""

import asyncio
from functools import cache, partial
from typing import Any

from nicegui import ui

from ... import registry
from ..tasks.settings import PickedSettings
from ..threads import in_thread
from ..widgets import FIELD, box, choice, number, optional_choice, whole, with_automatic

_DEFAULT_BACKEND = "native"
_FORMULATIONS = {
    "": "automatic",
    "compact": "compact",
    "paper": "the paper's, as printed",
    "reference": "the textbook integer program",
    "subtour": "subtour constraints, for large tours",
}
_SWITCH = {"": None, "on": True, "off": False}


class SettingsForm:
    """The options of `diaby solve`. Each starts at the command's default."""

    def __init__(self) -> None:
        with box("fields narrow"):
            self._time_limit = number("Time limit (s)", placeholder="none")
            self._best = number("Best solutions", placeholder="1")
            self._backend = choice("Solver", {_DEFAULT_BACKEND: _DEFAULT_BACKEND}).props("loading")
        with ui.expansion("Advanced settings").props("dense"), box("stack"):
            self._certify = ui.checkbox("Keep the proof as a certificate").props("dense")
            with box("fields"):
                self._formulation = choice("Formulation", _FORMULATIONS)
                self._presolve = optional_choice("Presolve", ("on", "off"))
                self._method = optional_choice("Method", ())
                self._crossover = optional_choice("Crossover", ("on", "off"))
                self._gap = number("Stop at a gap of", placeholder="such as 0.05")
                self._threads = number("Threads", placeholder="all")
                self._seed = number("Solver's seed", placeholder="0")
                self._model_format = choice("Format of a built model", {"lp": "LP", "mps": "MPS"})
            self._options = ui.textarea("The solver's own options", placeholder="KEY=VALUE, one to a line")
            self._options.props(f"{FIELD} rows=2 spellcheck=false")
        self._backend.on_value_change(self._offer_methods)
        self._offer_methods()
        ui.timer(0, self._offer_backends, once=True)

    def picked(self) -> PickedSettings:
        """What the form holds now."""
        fields = {
            "backend": None if self._backend.value == _DEFAULT_BACKEND else self._backend.value,
            "formulation": self._formulation.value or None,
            "presolve": self._presolve.value or None,
            "method": self._method.value or None,
            "crossover": _SWITCH[self._crossover.value],
            "time_limit": self._time_limit.value,
            "best": whole(self._best.value),
            "gap": self._gap.value,
            "threads": whole(self._threads.value),
            "seed": whole(self._seed.value),
        }
        return PickedSettings(
            fields,
            option_lines=self._options.value or "",
            certify=bool(self._certify.value),
            model_format=self._model_format.value,
        )

    def _offer_methods(self) -> None:
        methods = registry.backends()[self._backend.value].methods
        self._method.set_options(with_automatic(methods), value="")

    async def _offer_backends(self) -> None:
        """Finding out about a licence takes a while, so the list is filled in after the page has appeared."""
        names = sorted(registry.backends(), key=lambda name: name != _DEFAULT_BACKEND)
        probes = await asyncio.gather(*(in_thread(partial(_probe, name)) for name in names))
        # In the browser, an option's value is its place in the list.
        greyed = [place for place, probe in enumerate(probes) if not probe["available"]]
        self._backend.props[":option-disable"] = f"option => {greyed}.includes(option.value)"
        self._backend.props(remove="loading")
        self._backend.set_options({probe["name"]: _describe(probe) for probe in probes})


@cache
def _probe(name: str) -> dict[str, Any]:
    return registry.probe(registry.backends()[name])


def _describe(probe: dict[str, Any]) -> str:
    if not probe["available"]:
        return f"{probe['name']} ({probe['state']}: {probe['remedy']})"
    if probe["size_cap"]:
        return f"{probe['name']} (licensed for {probe['size_cap_text']})"
    return str(probe["name"])
