"""Tours and assignment problems, solved with proof through the linear program of Diaby, Karwan and Sun.

Make an instance, solve it, and read the result. `optimal` means that it was proved.

    >>> import diaby
    >>> minutes = [[0, 5, 9, 4], [5, 0, 3, 8], [9, 3, 0, 6], [4, 8, 6, 0]]
    >>> tour = diaby.TSP(minutes, labels=["Depot", "Ash", "Bay", "Cove"])
    >>> result = diaby.solve(tour)
    >>> result.status, result.objective
    ('optimal', 18)
    >>> route = tour.with_rules(start="Depot", end="Bay")
    >>> route.describe(diaby.solve(route).solution)
    ['Depot → Cove → Ash → Bay']

Where to look, by what you want to do:

    State a problem       TSP, TDTSP, QAP, GQAP, CAP; read and generate; Instance.with_rules
    Solve it              solve, which gives a Result
    Keep the answer       write_solution, write_report; write for the instance
    Check an answer       verify_solution, verify_certificate
    Study the paper's LP  bound, build_model, solve_model, export, model_size, experiment
    Extend diaby          diaby.plugin, and diaby.testing for the tests that a plugin must pass

Python counts cities, facilities and sites from 0; files, the terminal and JSON count from 1. Every error that diaby
raises on purpose is a DiabyError. To see the choices that it makes, let the logger "diaby" show INFO.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from diaby.core.errors import DiabyError, InputError, SolverError, UnavailableError
    from diaby.core.plugins.instance import Instance
    from diaby.core.rules import Rules
    from diaby.problems.cap import CAP
    from diaby.problems.gqap import GQAP
    from diaby.problems.qap import QAP
    from diaby.problems.tdtsp import TDTSP
    from diaby.problems.tsp import TSP

    from .api.bounding import bound
    from .api.files import generate, read, write
    from .api.models.exporting import export, model_size
    from .api.models.instance_model import InstanceModel
    from .api.models.modelling import build_model, solve_model
    from .api.results import Alternative, BoundResult, CertificateVerdict, Progress, Result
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
    "Alternative",
    "BoundResult",
    "CertificateVerdict",
    "DiabyError",
    "InputError",
    "Instance",
    "InstanceModel",
    "Progress",
    "Result",
    "Row",
    "Rules",
    "SolverError",
    "UnavailableError",
    "Verdict",
    "bound",
    "build_model",
    "experiment",
    "export",
    "generate",
    "model_size",
    "read",
    "solve",
    "solve_model",
    "verify_certificate",
    "verify_solution",
    "write",
    "write_report",
    "write_solution",
]

# The module of each name. It is imported on first use, so that a command pays only for what it runs.
_HOMES = {
    "api.bounding": ("bound",),
    "api.models.exporting": ("export", "model_size"),
    "api.files": ("generate", "read", "write"),
    "api.models.instance_model": ("InstanceModel",),
    "api.models.modelling": ("build_model", "solve_model"),
    "api.results": ("Alternative", "BoundResult", "CertificateVerdict", "Progress", "Result"),
    "api.solutions": ("Verdict", "verify_solution", "write_solution"),
    "api.solving": ("solve",),
    "api.verifying": ("verify_certificate",),
    "core.errors": ("DiabyError", "InputError", "SolverError", "UnavailableError"),
    "core.plugins.instance": ("Instance",),
    "core.rules": ("Rules",),
    "experiments": ("Row", "experiment"),
    # Not through the registry, which would load a plugin that is still importing one of these to subclass it.
    "problems.cap": ("CAP",),
    "problems.gqap": ("GQAP",),
    "problems.qap": ("QAP",),
    "problems.tdtsp": ("TDTSP",),
    "problems.tsp": ("TSP",),
    "reports": ("write_report",),
}

# A library is silent until the program that uses it sets up logging.
logging.getLogger("diaby").addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("diaby")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"diaby.{home}"), name)
    if name == "plugin":  # so that `import diaby` is enough for `diaby.plugin.Model`
        return import_module("diaby.plugin")
    raise AttributeError(f"module 'diaby' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
