"""A solver's word is the only proof of a reference model, so "optimal" and "infeasible" must be so."""

from contextlib import nullcontext
from itertools import permutations

import numpy as np
import pytest
from oracles import PROBLEMS, case

import diaby
from diaby.api import reference

pytestmark = pytest.mark.slow

CUTOFF = {
    "highs": "objective_bound",
    "cplex": "mip.tolerances.uppercutoff",
    "gurobi": "Cutoff",
    "mip": "cutoff",
    "pulp": "cutoff",
    "xpress": "mipabscutoff",
}
LOOSE = {
    "highs": [{"mip_rel_gap": 0.9}, {"mip_abs_gap": 1000}, {"objective_target": 1e6}],
    "cplex": [{"mip.tolerances.mipgap": 0.9}, {"mip.tolerances.objdifference": 1000}],
    "gurobi": [{"MIPGap": 0.9}, {"MIPGapAbs": 1000}, {"BestObjStop": 1e6}],
    "mip": [{"max_mip_gap": 0.9}, {"max_mip_gap_abs": 1000}],
    "pulp": [{"ratioGap": 0.9}, {"allowableGap": 1000}, {"inc": 1000}],
    "scip": [{"limits/gap": 9}, {"limits/absgap": 1000}, {"limits/primal": 1e6}],
    "copt": [{"RelGap": 0.9}, {"AbsGap": 1000}],
    "xpress": [{"miprelstop": 0.9}, {"mipabsstop": 1000}, {"mipaddcutoff": -1000}, {"miprelcutoff": 0.9}],
}
OWN_LIMIT = {
    "highs": {"mip_max_improving_sols": 1},
    "cplex": {"mip.limits.solutions": 1},
    "gurobi": {"SolutionLimit": 1},
    "mip": {"max_solutions": 1},
    "pulp": {"maxSolutions": 1},
    "scip": {"limits/solutions": 1},
    "copt": {"NodeLimit": 0, "CutLevel": 0},
    "xpress": {"maxmipsol": 1},
}


def distances(seed, size=7):
    """Two clusters of cities, so that the relaxation has subtours and the solver must search."""
    rng = np.random.default_rng(seed)
    cluster = np.arange(size) % 2
    return rng.integers(1, 50, (size, size)) + 100.0 * (cluster[:, None] != cluster)


def lengths(matrix):
    tours = np.array([(0, *rest) for rest in permutations(range(1, len(matrix)))])
    return matrix[tours, np.roll(tours, -1, axis=1)].sum(1)


@pytest.fixture
def solve(foreign, monkeypatch):
    """Solves a reference model on each solver in turn. The tests share its process, which takes a second to start."""
    if not foreign.backend.integers:
        pytest.skip("the backend does not solve integer programs")
    monkeypatch.setattr(reference, "SolverProcess", lambda _: nullcontext(foreign))

    def run(instance, **keywords):
        return diaby.solve(instance, backend=run.name, formulation="reference", threads=1, **keywords)

    run.name = foreign.backend.name
    return run


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_with_barred_choices(solve, problem):
    instance, optimum = case(problem, 4, "barred", 5)
    result = solve(instance)
    assert (result.status, result.proof, result.objective) == ("optimal", "solver", optimum)


@pytest.mark.parametrize("factor", [1e-9, 1e14, 1e20])
def test_costs_of_any_size(solve, factor):
    matrix = distances(0)
    result = solve(diaby.TSP(matrix * factor))
    assert (result.status, result.proof, result.bound) == ("optimal", "solver", result.objective)
    assert result.objective / factor == pytest.approx(lengths(matrix).min())


@pytest.mark.parametrize(("shift", "step"), [(1, 1e-7), (1e8, 1)])
def test_costs_that_differ_only_in_their_last_digits(solve, shift, step):
    for seed in range(3):
        matrix = shift + step * np.random.default_rng(seed).integers(1, 100, (7, 7))
        result = solve(diaby.TSP(matrix))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(lengths(matrix).min(), abs=step / 2)


def test_costs_that_differ_beyond_the_solvers_digits_are_not_proved(solve):
    matrix = distances(0) + 1e14
    result = solve(diaby.TSP(matrix))
    assert (result.status, result.proof, result.limit, result.bound) == ("feasible", None, "solver", None)


def test_a_cutoff_hides_solutions_but_does_not_disprove_them(solve):
    if solve.name not in CUTOFF:
        pytest.skip("the solver has no parameter for a cutoff")
    matrix = distances(1)
    optimum = lengths(matrix).min()
    for cutoff in (1, optimum - 2):
        result = solve(diaby.TSP(matrix), options={CUTOFF[solve.name]: cutoff})
        assert result.status in ("unknown", "feasible")
        assert result.limit == "solver"
        assert result.bound is None or result.bound <= optimum
    result = solve(diaby.TSP(matrix), options={CUTOFF[solve.name]: optimum + 10})
    assert (result.status, result.objective) == ("optimal", optimum)


def test_no_tour_is_still_proved_with_options(solve):
    matrix = distances(0, 4)
    matrix[matrix > 100] = np.inf
    result = solve(diaby.TSP(matrix), options=OWN_LIMIT[solve.name])
    assert (result.status, result.proof, result.limit) == ("infeasible", "solver", None)


def test_a_loose_option_proves_nothing_false(solve):
    matrix = distances(2, 8)
    optimum = lengths(matrix).min()
    for options in LOOSE[solve.name]:
        result = solve(diaby.TSP(matrix), options=options)
        assert result.bound is None or result.bound <= optimum + 1e-6, options
        if result.status == "optimal":
            assert result.objective == optimum, options
        else:
            assert result.limit in ("gap", "solver"), options


def test_a_limit_of_the_solvers_own_is_not_the_time_limit(solve):
    result = solve(diaby.TSP(distances(3, 12)), options=OWN_LIMIT[solve.name], time_limit=600)
    assert (result.proof, result.limit) == (None, "solver")


def test_maximising_gives_an_upper_bound(solve):
    matrix = distances(4)
    instance = diaby.TSP(matrix).with_rules(maximize=True)
    longest = lengths(matrix).max()
    result = solve(instance)
    assert (result.status, result.objective, result.bound) == ("optimal", longest, longest)
    result = solve(instance, gap=0.9)
    assert result.objective <= longest
    assert result.bound is None or result.bound >= longest - 1e-6
