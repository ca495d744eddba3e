"""The solver and its settings."""

import asyncio
import re
from functools import cache, partial
from typing import Any, NamedTuple

from nicegui import ui

from diaby.core.errors import InputError

from .. import registry
from ..commands.options import raw_options
from .jobs import in_thread
from .widgets import FIELD, box, choice, number, optional_choice, whole

_FORMULATIONS = {
    "": "automatic",
    "compact": "compact",
    "paper": "the paper's, as printed",
    "reference": "the textbook integer program",
}


@cache
def _probe(name: str) -> dict[str, Any]:
    return registry.probe(registry.backends()[name])


class Chosen(NamedTuple):
    """What the form held at one moment."""

    fields: dict[str, Any]
    option_lines: str
    certify: bool
    model_format: str

    def keywords(self) -> dict[str, Any]:
        """Those that differ from the API's defaults. Raises InputError for what a command line would refuse."""
        for name in ("threads", "seed"):
            if isinstance(self.fields[name], float):
                raise InputError(f"{name} must be a whole number, not {self.fields[name]}")
        given = self.fields | {"options": _pairs(self.option_lines) or None}
        return {name: value for name, value in given.items() if value is not None}


class SettingsForm:
    def __init__(self) -> None:
        with box("fields"):
            self._backend = choice("Solver", {"native": "native"}).props("loading")
            self._time_limit = number("Time limit in seconds", placeholder="none")
        self._certify = ui.checkbox("Keep the proof as a certificate").props("dense")
        with ui.expansion("Advanced settings").props("dense"), box("stack"):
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

    def chosen(self) -> Chosen:
        given = {
            "backend": None if self._backend.value == "native" else self._backend.value,
            "formulation": self._formulation.value or None,
            "presolve": self._presolve.value or None,
            "method": self._method.value or None,
            "crossover": {"on": True, "off": False}.get(self._crossover.value),
            "time_limit": self._time_limit.value,
            "gap": self._gap.value,
            "threads": whole(self._threads.value),
            "seed": whole(self._seed.value),
        }
        return Chosen(given, self._options.value or "", bool(self._certify.value), self._model_format.value)

    def _offer_methods(self) -> None:
        methods = registry.backends()[self._backend.value].methods
        self._method.set_options({"": "automatic"} | {method: method for method in methods}, value="")

    async def _offer_backends(self) -> None:
        names = sorted(registry.backends(), key=lambda name: name != "native")
        found = await asyncio.gather(*(in_thread(partial(_probe, name)) for name in names))
        greyed = [place for place, backend in enumerate(found) if not backend["available"]]
        self._backend.props[":option-disable"] = f"option => {greyed}.includes(option.value)"
        self._backend.props(remove="loading").set_options({backend["name"]: _describe(backend) for backend in found})


def _describe(backend: dict[str, Any]) -> str:
    if not backend["available"]:
        return f"{backend['name']} ({backend['state']}: {backend['remedy']})"
    cap = backend["size_cap"]
    return f"{backend['name']} (licensed for {cap:,} rows and columns)" if cap else backend["name"]


def _pairs(text: str) -> dict[str, str]:
    return raw_options([re.sub(r"\s*=\s*", "=", line.strip(), count=1) for line in text.splitlines() if line.strip()])
