"""Each test here is about one solver, and has its name, so that `-k NAME` runs them with only that extra installed."""

import pytest

from diaby.core.isolation.solver_process import SolverProcess

FOREIGN = ("highs", "cplex", "gurobi", "mip", "pulp", "scip", "ortools", "copt", "xpress")


@pytest.fixture(scope="session", params=FOREIGN)
def foreign(request, installed):
    """Each foreign solver in turn, in its child process."""
    with SolverProcess(installed(request.param)) as process:
        yield process
