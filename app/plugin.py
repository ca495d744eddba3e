"""All that a plugin needs to import. docs/plugins.md is the guide, and `diaby.testing` has the tests to pass.

A plugin is a module in the entry-point group `diaby`, with one or more hooks marked by `hookimpl`:

    diaby_backends   gives Backend objects. One takes a Model and Settings, and returns an Outcome; it declares its
                     Availability and any SizeCap. One that needs no matrix is a Bounder, which takes a Job and yields
                     Multipliers in BoundUpdates.
    diaby_problems   gives subclasses of Instance. One builds Costs, and may have a Reference model, GeneratorOptions
                     and Tables to show. Its heuristic and its CheapBound work on a Task, with Rules and a Stop.
    diaby_formats    gives Format objects. One reads Sources for a Request, and may have ReadingOptions.

Example:
    >>> import diaby
    >>> from diaby.plugin import hookimpl
    >>> class Seating(diaby.QAP):
    ...     problem = "seating"
    >>> @hookimpl
    ... def diaby_problems():
    ...     return [Seating]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from diaby.core.errors import DiabyError, InputError, SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.costs import Costs
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.format import Format, ReadingOption, Request, Source
from diaby.core.plugins.heuristic import CheapBound, OfferBound, OfferSolution, Task, TourGraph
from diaby.core.plugins.instance import GeneratorOption, Instance, Reference, Table
from diaby.core.plugins.size_cap import SizeCap
from diaby.core.rules import Rules
from diaby.core.runtime.stop import Stop

if TYPE_CHECKING:
    from diaby.core.bounds.bounder import Bounder, BoundUpdate, Job
    from diaby.core.bounds.multipliers import Multipliers

__all__ = [
    "Availability",
    "Backend",
    "BoundUpdate",
    "Bounder",
    "CheapBound",
    "Costs",
    "DiabyError",
    "Format",
    "GeneratorOption",
    "InputError",
    "Instance",
    "Job",
    "Model",
    "Multipliers",
    "OfferBound",
    "OfferSolution",
    "Outcome",
    "ReadingOption",
    "Reference",
    "Request",
    "Rules",
    "Settings",
    "SizeCap",
    "SolverError",
    "Source",
    "Stop",
    "Table",
    "Task",
    "TourGraph",
    "UnavailableError",
    "hookimpl",
]

# These load the compiler's library, which few plugins need and a solver's child process should not pay for.
_LAZY_HOMES = {
    "BoundUpdate": "diaby.core.bounds.bounder",
    "Bounder": "diaby.core.bounds.bounder",
    "Job": "diaby.core.bounds.bounder",
    "Multipliers": "diaby.core.bounds.multipliers",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY_HOMES:
        raise AttributeError(f"module 'diaby.plugin' has no attribute {name!r}")
    return getattr(import_module(_LAZY_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
