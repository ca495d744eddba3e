"""All that a plugin needs to import."""

from diaby.core.errors import DiabyError, InputError, SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.costs import Costs
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import GeneratorOption, Instance, Reference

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
