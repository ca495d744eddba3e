import pytest

from diaby.core.isolation.solver_process import SolverProcess

FOREIGN = ("highs", "cplex", "gurobi", "mip", "pulp", "scip", "ortools", "copt", "xpress")


@pytest.fixture(scope="module", params=FOREIGN)
def foreign(request, installed):
    """Each foreign solver in turn, in its child process."""
    with SolverProcess(installed(request.param)) as process:
        yield process
