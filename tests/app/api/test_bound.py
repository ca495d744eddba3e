from fractions import Fraction
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from oracles import PROBLEMS, best_tour, case

import diaby
from diaby.core.model.formulation import build
from diaby.core.model.indexing import distinct
from diaby.core.model.point import vertex

COUNTEREXAMPLE = Path(__file__).parents[3] / "examples/counterexample.json"


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["compact", "paper"])
@pytest.mark.parametrize("backend", ["native", "highs", "gurobi"])
def test_the_three_term_instance_has_a_gap(backend, formulation):
    if backend == "gurobi":
        pytest.importorskip("gurobipy")
    instance = diaby.read(COUNTEREXAMPLE)
    lp = diaby.bound(instance, backend=backend, formulation=formulation)
    assert (lp.converged, lp.integral, lp.solution) == (True, False, None)
    assert lp.lp_value == pytest.approx(-1 / 9, rel=2e-4)
    assert Fraction(-1, 9) * Fraction(10002, 10000) < lp.bound <= Fraction(-1, 9)
    assert diaby.solve(instance, backend=backend, formulation=formulation).objective == 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["negative", "barred"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_native_and_highs_give_the_same_value(problem, kind):
    instance, optimum = case(problem, 6 if "tsp" in problem else 5, kind, 2)
    native, highs = (diaby.bound(instance, backend=backend) for backend in ("native", "highs"))
    assert native.infeasible == highs.infeasible == (optimum == np.inf)
    if optimum < np.inf:
        assert native.converged and highs.converged
        assert native.lp_value == pytest.approx(highs.lp_value, rel=2e-4)
        assert max(native.bound, highs.bound) <= optimum


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0])
def test_a_stalled_bound_is_not_taken_for_the_value(seed):
    instance = diaby.generate("cap", 9, seed)
    usual, closer = diaby.bound(instance, threads=1), diaby.bound(instance, threads=1, gap=1e-6)
    assert usual.converged and not usual.integral
    # The closer bound is valid, so the LP's value is at least that.
    assert min(usual.bound, usual.lp_value) >= closer.bound * (1 - 1e-4)


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_the_smallest_tours_are_enumerated(size):
    instance, optimum = case("tsp", size, "whole", 0)
    result = diaby.bound(instance)
    assert (result.lp_value, result.bound, result.objective, result.integral) == (optimum, optimum, optimum, True)


@pytest.mark.slow
def test_a_barrier_without_crossover_gives_a_mixture_from_which_a_tour_is_read():
    instance = diaby.generate("tsp", 7, 4)
    result = diaby.bound(instance, backend="highs", method="first-order", variables=True)
    assert not result.integral
    assert result.variables.w.max(1).min() == pytest.approx(0.5, abs=0.2)  # a tour and its reverse
    assert result.objective == diaby.solve(instance).objective


@pytest.mark.slow
def test_the_fractional_vertex_in_exact_arithmetic():
    def point(assignment):
        x = np.zeros((10, 5, 5, 5), int)
        x[*vertex(assignment).T] = 1
        return np.concatenate([np.eye(5, dtype=int)[list(assignment)].ravel(), x[:, distinct(5)].ravel()])

    def swapped(a, b):
        return tuple({a: b, b: a}.get(level, level) for level in range(5))

    ninths = sum(point(swapped(a, b)) for a, b in combinations(range(5), 2)) - point(tuple(range(5)))
    model = build("paper", np.zeros((10, 5, 5, 5)))
    matrix = model.matrix.toarray().astype(int)
    assert ninths.min() == 0 and (ninths % 9).any()
    assert (matrix @ ninths == 9 * model.row_lower.astype(int)).all()
    support = matrix[:, ninths > 0]
    gram = [[Fraction(entry) for entry in row] for row in (support.T @ support).tolist()]
    assert len(gram) == 115
    while gram:  # the columns are independent if every pivot is positive
        (pivot, *top), *rest = gram
        assert pivot > 0
        gram = [[entry - first / pivot * above for entry, above in zip(row, top, strict=True)] for first, *row in rest]


@pytest.mark.parametrize("seed", [0, 18, 19, 45, 50, 57, 68])
def test_a_tour_within_the_tolerance_of_the_optimum_is_not_taken_for_it(seed):
    rng = np.random.default_rng(seed)
    cost = 100_000 * rng.integers(1, 4, (7, 7)) + rng.integers(0, 20, (7, 7))
    result = diaby.bound(diaby.TSP(cost))
    assert result.converged
    assert result.objective == best_tour([cost.astype(float)] * 7)


def test_a_loose_gap_does_not_make_a_fractional_lp_integral():
    result = diaby.bound(with_a_small_gap(), gap=0.5, variables=True)
    assert (result.integral, result.solution) == (False, None)


def with_a_small_gap():
    """The LP lies a ninth of a unit below the optimum, so rounding its bound up closes the root."""
    return diaby.read(COUNTEREXAMPLE)


@pytest.mark.slow
def test_solve_shows_the_lps_real_point_where_rounding_closed_the_root():
    result = diaby.solve(with_a_small_gap(), backend="highs", variables=True)
    assert (result.status, result.nodes) == ("optimal", 1)
    assert result.variables.w.max(1).min() < 0.9


def test_a_maximum_has_an_upper_bound():
    instance = case("qap", 5, "whole", 0)[0].with_rules(maximize=True)
    lp = diaby.bound(instance)
    most = max(map(instance.cost, permutations(range(5))))
    assert most <= lp.bound <= most * 1.001
    assert lp.lp_value == pytest.approx(most, rel=1e-3)
