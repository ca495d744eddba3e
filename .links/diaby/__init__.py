"""Tours and assignment problems, solved with proof through the linear program of Diaby, Karwan and Sun."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from diaby.core.errors import DiabyError, InputError, SolverError, UnavailableError
    from diaby.core.plugins.instance import Instance
    from diaby.problems.cap import CAP
    from diaby.problems.gqap import GQAP
    from diaby.problems.qap import QAP
    from diaby.problems.tdtsp import TDTSP
    from diaby.problems.tsp import TSP

    from .api.bounding import bound
    from .api.exporting import export, model_size
    from .api.files import generate, read, write
    from .api.results import BoundResult, CertificateVerdict, Progress, Result
    from .api.solutions import Verdict, verify_solution, write_solution
    from .api.solving import solve
    from .api.verifying import verify_certificate
    from .experiments import Row, experiment
    from .reports import write_report

__all__ = [
    "CAP",
    "GQAP",
    "QAP",
    "TDTSP",
    "TSP",
    "BoundResult",
    "CertificateVerdict",
    "DiabyError",
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Row",
    "SolverError",
    "UnavailableError",
    "Verdict",
    "bound",
    "experiment",
    "export",
    "generate",
    "model_size",
    "read",
    "solve",
    "verify_certificate",
    "verify_solution",
    "write",
    "write_report",
    "write_solution",
]

# Names are imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "api.bounding": ("bound",),
    "core.errors": ("DiabyError", "InputError", "SolverError", "UnavailableError"),
    "core.plugins.instance": ("Instance",),
    "experiments": ("Row", "experiment"),
    "api.exporting": ("export", "model_size"),
    "api.files": ("generate", "read", "write"),
    "reports": ("write_report",),
    "api.results": ("BoundResult", "CertificateVerdict", "Progress", "Result"),
    "api.solutions": ("Verdict", "verify_solution", "write_solution"),
    "api.solving": ("solve",),
    "api.verifying": ("verify_certificate",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("diaby")
    if name not in __all__:
        raise AttributeError(f"module 'diaby' has no attribute {name!r}")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"diaby.{home}"), name)
    return import_module("diaby.registry").problem(name.lower())


def __dir__() -> list[str]:
    return __all__
