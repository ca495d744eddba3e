import subprocess
import sys


def test_listing_backends_imports_no_solver():
    script = """
import sys
from diaby.backends import copt, cplex, gurobi, highs, mip, ortools, pulp, scip, xpress
for module in (copt, cplex, gurobi, highs, mip, ortools, pulp, scip, xpress):
    module.diaby_backends()[0].availability()
print(*sys.modules)
"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    solvers = {"coptpy", "cplex", "docplex", "gurobipy", "highspy", "mip", "ortools", "pulp", "pyscipopt", "xpress"}
    assert (solvers | {"numba", "scipy"}).isdisjoint(loaded)
