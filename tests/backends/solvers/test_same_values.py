"""Every solver must give the same answers on the paper's linear program."""

from functools import cache
from math import inf

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from diaby.core.errors import InputError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import build, whole_model
from diaby.core.model.independent_rows import without_dependent_rows
from diaby.core.model.indexing import blocks
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Settings

pytestmark = pytest.mark.slow


def bound_from(model, duals):
    return model.row_lower @ duals + np.minimum(0, model.cost - model.matrix.T @ duals).sum() + model.offset


@cache
def random_instance(seed):
    """Quadratic or cubic costs on five levels, with the value that SciPy finds for the paper's formulation."""
    costs = Costs.of(5, np.random.default_rng(seed).uniform(-1, 1, (5,) * (4 + seed % 2 * 2)).round(3))
    model = whole_model(costs, "paper")
    return costs, linprog(model.cost, A_eq=model.matrix, b_eq=model.row_lower).fun


def only(*assignments):
    """The entries of some assignments, each given as the level at every stage."""
    m = len(assignments[0])
    live = np.zeros((len(blocks(m)), m, m, m), bool)
    for levels in assignments:
        live[np.arange(len(live)), *levels[blocks(m)].T] = True
    return live


@pytest.mark.parametrize("seed", range(2))
def test_random_instances(foreign, seed):
    costs, value = random_instance(seed)
    for model in (whole_model(costs, "compact"), without_dependent_rows(whole_model(costs, "paper"))):
        outcome = foreign.solve(model, Settings())
        assert outcome.status == "optimal"
        assert outcome.objective == pytest.approx(value, rel=1e-7)
        assert bound_from(model, outcome.duals) == pytest.approx(value, rel=1e-7)


def test_cubic_example(foreign, cubic_example):
    assert foreign.solve(whole_model(cubic_example, "compact"), Settings()).objective == pytest.approx(-1 / 9)


def test_few_assignments_of_twelve_fit_every_licence(foreign):
    rng = np.random.default_rng(0)
    assignments = [rng.permutation(12) for _ in range(3)]
    cost = rng.random((220, 12, 12, 12))
    model = without_dependent_rows(build("compact", cost, only(*assignments), offset=5))
    outcome = foreign.solve(model, Settings())
    best = 5 + min(cost[only(levels)].sum() for levels in assignments)
    assert (outcome.objective, bound_from(model, outcome.duals)) == pytest.approx((best, best), rel=1e-7)


@pytest.mark.parametrize("block", [0, 7])
def test_an_empty_block_is_infeasible(foreign, block):
    live = np.ones((10, 5, 5, 5), bool)
    live[block] = False
    model = build("compact", np.random.default_rng(0).random(live.shape), live)
    for method in foreign.backend.methods:
        assert foreign.solve(model, Settings(method)).status == "infeasible", method


def test_bound_at_a_limit_is_never_above_a_known_point(foreign):
    """CBC, stopped early, can report a bound of 0 whatever the costs."""
    if not foreign.backend.integers:
        pytest.skip("the backend does not solve integer programs")
    rng = np.random.default_rng(0)
    weights, zeros = rng.integers(1, 1000, (30, 250)).astype(float), np.zeros(250)
    sides = np.full(30, -np.inf), weights.sum(1) // 4
    knapsack = Model(-weights.mean(0) - rng.random(250), csr_array(weights), *sides, zeros, zeros + 1, zeros == 0)
    for seconds in (0.02, 0.3):
        outcome = foreign.solve(knapsack, Settings(time_limit=seconds))
        assert outcome.status == "limit"
        assert outcome.bound is None or outcome.bound <= knapsack.cost[:40].sum()
    assert (weights[:, :40].sum(1) <= sides[1]).all()


@pytest.mark.parametrize("integer", [None, [True]])
def test_a_matrix_with_no_entry(foreign, integer):
    if integer and not foreign.backend.integers:
        pytest.skip("the backend does not solve integer programs")
    assert foreign.solve(Model([3], [[0]], [-inf], [1.5], [-1], [0], integer), Settings()).objective == -3


def test_an_unbounded_model_is_never_optimal(foreign):
    """CBC calls the first two optimal, and the last crashes it and COPT."""
    rows = [[0, 3, -1, 0], [0, 3, -1, -2], [2, 3, 1, -3]]
    models = [
        Model([3, 3, 4, -1], [[0, 1, -2, 0]], [-inf], [-2], [-1.5, -inf, 0.5, -inf], [2.5, 3, 1.5, 1]),
        Model([4, 3, 3, -4], rows, [-0.5, -inf, -inf], [4, inf, 0.5], [-3, -0.5, 0.5, -1.5], [inf, 2, inf, inf]),
        Model([2, 2, -3], [[3, 1, 1]], [-inf], [inf], [-inf, -2, -inf], [3.5, -0.5, 1.5]),
    ]
    for model in models:
        assert foreign.solve(model, Settings()).status == "unbounded"
        for method in foreign.backend.methods:
            assert foreign.solve(model, Settings(method)).status in ("unbounded", "limit"), method


def test_ortools_refuses_a_value_that_only_its_solver_checks(installed):
    settings = Settings(options={"glop.primal_feasibility_tolerance": -1})
    with SolverProcess(installed("ortools")) as process, pytest.raises(InputError, match="must be non-negative"):
        process.solve(Model([1], [[1]], [1], [1], [0], [1]), settings)
