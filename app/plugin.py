"""All that a plugin needs to import."""

from diaby.core.backend import Availability, Backend, Outcome, Settings
from diaby.core.costs import Costs
from diaby.core.errors import DiabyError, InputError, SolverError, UnavailableError
from diaby.core.format import Format, Request, Source
from diaby.core.hooks import hookimpl
from diaby.core.instance import GeneratorOption, Instance, Reference
from diaby.core.model import Model

__all__ = [
    "Availability",
    "Backend",
    "Costs",
    "DiabyError",
    "Format",
    "GeneratorOption",
    "InputError",
    "Instance",
    "Model",
    "Outcome",
    "Reference",
    "Request",
    "Settings",
    "SolverError",
    "Source",
    "UnavailableError",
    "hookimpl",
]
