import pytest

from diaby.backends import copt, cplex, gurobi, highs, mip, ortools, pulp, scip, xpress
from diaby.testing import BackendConformance

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def only_if_installed(request, installed):
    installed(request.cls.backend.name)


class TestHighs(BackendConformance):
    backend = highs.Highs()
    option = ("primal_feasibility_tolerance", "1e-8")


class TestCplex(BackendConformance):
    backend = cplex.Cplex()
    option = ("simplex.tolerances.feasibility", "1e-8")


class TestGurobi(BackendConformance):
    backend = gurobi.Gurobi()
    option = ("FeasibilityTol", "1e-8")


class TestMip(BackendConformance):
    backend = mip.Mip()
    option = ("infeas_tol", "1e-8")


class TestPulp(BackendConformance):
    backend = pulp.Pulp()
    option = ("primalTolerance", "1e-8")


class TestScip(BackendConformance):
    backend = scip.Scip()
    option = ("numerics/feastol", "1e-8")


class TestOrtools(BackendConformance):
    backend = ortools.OrTools()
    option = ("glop.primal_feasibility_tolerance", "1e-9")


class TestCopt(BackendConformance):
    backend = copt.Copt()
    option = ("FeasTol", "1e-8")


class TestXpress(BackendConformance):
    backend = xpress.Xpress()
    option = ("feastol", "1e-8")
