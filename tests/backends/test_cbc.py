import numpy as np
from scipy.sparse import csr_array

from diaby.backends import _cbc, pulp
from diaby.plugin import Model


def test_a_bound_from_before_the_first_node_is_not_believed():
    """CBC has given 151 there, for a model with no negative cost and a solution of 136."""
    none = np.zeros(0)
    model = Model(np.array([1.0, 0]), csr_array((0, 2)), none, none, np.array([0, -np.inf]), np.ones(2), None, 100)
    assert _cbc.bound_at_limit(model, 151, nodes=0) == 100
    assert _cbc.bound_at_limit(model, 100.5, nodes=7) == 100.5


def test_the_roots_lp_is_not_taken_for_the_optimum_when_time_runs_out():
    """CBC writes this only if its limit falls within a few milliseconds, so the words are those of such a run."""
    solution_file = "Optimal - objective value -31193.40818165\n"
    assert pulp._verdict(solution_file, "Result - Stopped on time limit\n").startswith("Stopped")
    assert pulp._verdict(solution_file, "Result - Optimal solution found\n").startswith("Optimal")
