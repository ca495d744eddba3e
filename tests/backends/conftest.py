import os
from importlib import import_module

import pytest

from diaby.core.costs import Costs
from diaby.core.isolation import SolverProcess

FOREIGN = ("highs", "cplex", "gurobi", "mip", "pulp")


@pytest.fixture(scope="session")
def installed():
    """The backend of that name. If it cannot run, the test is skipped, or fails if DIABY_REQUIRE names it."""

    def find(name):
        (backend,) = import_module(f"diaby.backends.{name}").diaby_backends()
        availability = backend.availability()
        if availability.state != "ready":
            required = name in os.environ.get("DIABY_REQUIRE", "").split(",")
            (pytest.fail if required else pytest.skip)(f"{name} is {availability.state}: {availability.remedy}")
        return backend

    return find


@pytest.fixture(scope="module", params=FOREIGN)
def foreign(request, installed):
    """Each foreign solver in turn, in its child process."""
    with SolverProcess(installed(request.param)) as process:
        yield process


@pytest.fixture(scope="session")
def cubic_example():
    """Its linear program gives -1/9, and its best assignment 0."""
    terms = [(-1, [(3, 0), (0, 3), (4, 4)]), (1, [(1, 1), (2, 2), (4, 4)]), (1, [(2, 1), (0, 3), (4, 4)])]
    return Costs.of(5, terms=terms)
