"""A proved value is never below the LP's true one, whatever the hint, and a good hint proves a real gap."""

from fractions import Fraction
from importlib.resources import files
from itertools import combinations, permutations
from math import comb

import numpy as np
import pytest
from scipy.optimize import linprog

import diaby
from diaby.core.bounds.gap import Equations, feasible_value, value_near
from diaby.core.model.formulation import build, whole_model
from diaby.core.model.indexing import distinct
from diaby.core.model.point import vertex
from diaby.core.runtime.stop import Stop

ANY = Fraction(10**30)


def zeros(m):
    return np.zeros((comb(m, 3), m, m, m))


def at(assignment):
    x = zeros(len(assignment))
    x[*vertex(assignment).T] = 1
    return x


def solved(costs):
    """The LP's value in units, and its point, by SciPy's HiGHS."""
    model = whole_model(costs, "compact")
    found = linprog(model.cost, A_eq=model.matrix, b_eq=model.row_lower)
    x = zeros(costs.size)
    x[:, distinct(costs.size)] = found.x.reshape(len(x), -1)
    return found.fun / costs.unit, x


@pytest.fixture
def counterexample():
    return diaby.read(files("diaby.examples") / "counterexample.json")


@pytest.mark.parametrize("m", [4, 5])
def test_the_operator_has_the_models_null_space_and_no_small_eigenvalue(m):
    equations, live = Equations(m), np.broadcast_to(distinct(m), zeros(m).shape)

    def column(values):
        x = zeros(m)
        x[live] = values
        return equations.pull(x)[live] * (m - 2) ** 2

    k = np.array([column(unit) for unit in np.eye(live.sum())])
    assert np.allclose(k, k.T) and np.allclose(k, k.round())
    values, vectors = np.linalg.eigh(k)
    null = np.abs(values) < 1e-9
    assert 1 / (3 * (m - 2) ** 2) <= values[~null].min() <= values.max() <= 3 * (m - 2) ** 2
    assert np.abs(build("compact", zeros(m)).matrix[:-1] @ vectors[:, null]).max() < 1e-9
    assert not any(equations.pull(at(each)).any() for each in permutations(range(m)))


@pytest.mark.parametrize("m", [4, 5, 6, 7])
def test_the_stated_distance_covers_the_true_one(m):
    equations, rng = Equations(m), np.random.default_rng(m)
    whole = (at(tuple(range(m))) * 10**6 + rng.integers(-99, 99, zeros(m).shape)).astype(np.int64) * distinct(m)
    nearest = whole.astype(float)
    for _ in range(150):
        nearest -= equations.pull(nearest) / 2
    assert np.abs(build("compact", zeros(m)).matrix[:-1] @ nearest[:, distinct(m)].ravel()).max() < 1e-6
    assert 0 < np.linalg.norm(whole - nearest) <= equations.distance(whole)


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["tsp", "tdtsp", "qap", "gqap", "cap"])
def test_no_hint_proves_less_than_the_true_value(problem):
    costs = diaby.generate(problem, 5 + problem.endswith("tsp"), 3).costs()
    value, best = solved(costs)
    rng, price = np.random.default_rng(0), zeros(5)
    price[:, distinct(5)] = whole_model(costs, "compact").cost.reshape(10, -1)
    cheapest = np.where(distinct(5), price, np.inf)
    cheating = (cheapest == cheapest.min((1, 2, 3), keepdims=True)) * 1.0
    downhill = [best - step * price / np.abs(price).max() for step in (1e-9, 1e-6, 1e-3, 1)]
    for hint in (cheating, rng.random(best.shape), rng.normal(size=best.shape), -best, 0 * best, *downhill):
        as_it_is = value_near(Equations(5), costs.reduced(), hint)
        for proved in (as_it_is, feasible_value(costs, hint, ANY, Stop())):
            assert proved is None or proved >= value - 1e-9 * abs(value)
    assert feasible_value(costs, best, ANY, Stop()) == pytest.approx(value, rel=1e-5)


def test_the_fractional_vertex_is_priced_at_its_exact_value(counterexample):
    swaps = ([j if a == i else i if a == j else a for a in range(5)] for i, j in combinations(range(5), 2))
    x = (sum(at(tuple(swap)) for swap in swaps) - at(tuple(range(5)))) / 9
    proved = value_near(Equations(5), counterexample.costs().reduced(), x)
    assert 0 <= proved + Fraction(1, 9) < 1e-9


def test_costs_too_large_for_machine_integers():
    rng = np.random.default_rng(1)
    costs = diaby.CAP(rng.random((4,) * 6) * 10.0 ** rng.integers(-9, 9, (4,) * 6)).costs()
    assert costs.cubic.dtype == object
    cost = costs.value((1, 0, 3, 2))
    assert cost <= value_near(Equations(4), costs.reduced(), at((1, 0, 3, 2))) < cost * Fraction(1001, 1000)


def test_nothing_is_proved_at_or_above_the_mark_or_with_barred_choices(counterexample):
    costs = counterexample.costs()
    _, x = solved(costs)
    assert feasible_value(costs, x, Fraction(0), Stop()) == pytest.approx(-1 / 9, rel=1e-4)
    assert feasible_value(costs, x, Fraction(-1, 9), Stop()) is None
    barred = diaby.CAP.from_terms(5, [*counterexample.terms, (np.inf, (0, 0))])
    assert feasible_value(barred.costs(), x, ANY, Stop()) is None
