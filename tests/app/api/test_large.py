"""Answers beyond the LP: the heuristic with its bound, a plugin's own, and the subtour formulation."""

from itertools import permutations
from math import inf
from threading import Event

import numpy as np
import pytest

import diaby
from diaby.api.large.findings import Effort, Findings
from diaby.core.errors import InputError, SolverError
from diaby.core.runtime.stop import Stop
from diaby.plugin import CheapBound, Costs, Instance

PATIENCE = 30  # seconds; each run ends sooner, on a proof or a gap, unless it fails


class Rota(Instance):
    problem = "rota"
    title = "rota"

    def __init__(self, hours):
        self.hours = np.array(hours)

    @property
    def size(self):
        return len(self.hours)

    def costs(self):
        return Costs.of(self.size, self.hours)

    def cost(self, solution):
        return int(self.hours[range(self.size), solution].sum())


def rota_with_bound(value):
    class Bounded(Rota):
        def cheap_bound(self, task, offer):
            offer(CheapBound(value, "a guess"))

    hours = np.full((80, 80), 2)
    hours[[0, 1], [1, 0]] = 1
    return Bounded(hours)


def test_a_plugin_gets_a_general_search_beside_its_own_bound():
    instance = rota_with_bound(158).with_rules(before=[(9, 5)], fix=[(7, 70)])
    result = diaby.solve(instance, time_limit=PATIENCE)
    assert (result.status, result.objective, result.bound_source) == ("optimal", 158, "a guess")
    assert instance.broken_rule(result.solution) is None


@pytest.mark.parametrize(("value", "message"), [(161, "rules out a solution"), (0.5, "an int or a Fraction")])
def test_a_wrong_bound_is_an_error(value, message):
    with pytest.raises(SolverError, match=message):
        diaby.solve(rota_with_bound(value), time_limit=PATIENCE, initial=range(80))


def test_a_subclass_with_another_objective_does_not_inherit_the_bound():
    class Discounted(diaby.TSP):
        def cost(self, solution):
            return super().cost(solution) - 1

    result = diaby.solve(Discounted(np.ones((90, 90))), time_limit=0.2, initial=range(90))
    assert (result.status, result.objective, result.bound) == ("feasible", 89, None)


def test_an_interrupt_keeps_the_initial_solution():
    stop = Event()
    stop.set()
    instance = diaby.generate("qap", 70, seed=1)
    result = diaby.solve(instance, time_limit=PATIENCE, initial=range(70), stop=stop)
    assert (result.status, result.limit) == ("feasible", "interrupt")
    assert result.objective <= instance.cost(range(70))


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"before": [(50, 3)]}, {"start": 4, "end": 9}, {"maximize": True}])
def test_a_large_tour_comes_close_to_its_bound(rules):
    instance = diaby.generate("tsp", 80, seed=1).with_rules(**rules)
    result = diaby.solve(instance, time_limit=PATIENCE, gap=0.05)
    assert result.gap <= 0.05
    assert result.objective == instance.cost(result.solution)
    assert (result.solved_by, result.bound_source) == ("heuristic", "the Held-Karp bound")


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"start": 4, "end": 9}])
def test_a_tour_between_many_points_needs_no_matrix(rules):
    instance = diaby.TSP.from_points(np.random.default_rng(0).random((3100, 2))).with_rules(**rules)
    result = diaby.solve(instance, time_limit=PATIENCE, gap=0.15)
    assert 0 < result.gap <= 0.15
    assert "matrix" not in vars(instance.without_rules())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("symmetric", "rules", "local_search"),
    [
        (True, {}, False),
        (False, {}, True),
        (True, {"start": 2, "end": 4, "maximize": True}, True),
        (False, {"open": True}, False),
    ],
)
def test_subtour_proves_the_brute_force_optimum(symmetric, rules, local_search):
    costs = np.random.default_rng(3).integers(-200, 900, (6, 6)) / 100
    costs[:3, 3:] += 20  # two clusters, so that there are subtours
    costs[0, 5] = inf
    instance = diaby.TSP(costs + costs.T if symmetric else costs).with_rules(**rules)
    prices = [cost for cost in map(instance.cost, permutations(range(6))) if cost != inf]
    result = diaby.solve(instance, formulation="subtour", local_search=local_search)
    assert (result.status, result.proof) == ("optimal", "solver")
    assert result.objective == result.bound == (max if instance.rules.maximize else min)(prices)


@pytest.mark.slow
def test_subtour_proves_that_there_is_no_tour():
    two_triangles = np.where(np.kron(np.eye(2), np.ones((3, 3))), 1, inf)
    assert diaby.solve(diaby.TSP(two_triangles), formulation="subtour").status == "infeasible"


def test_subtour_refuses_what_it_cannot_model():
    with pytest.raises(InputError, match="knows no positions"):
        diaby.solve(diaby.generate("tsp", 6, seed=1).with_rules(before=[(2, 1)]), formulation="subtour")
    with pytest.raises(InputError, match="for plain tours"):
        diaby.solve(diaby.generate("qap", 6, seed=1), formulation="subtour")


@pytest.mark.slow
def test_a_tour_with_unrelated_costs_each_way_comes_close_to_its_bound():
    instance = diaby.TSP(np.random.default_rng(0).integers(0, 1000, (300, 300)))
    assert diaby.solve(instance, time_limit=PATIENCE, gap=0.01).gap <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("name", "best_known"), [("sko42", 15812), ("tai50b", 458821517)])
def test_a_public_layout_comes_within_half_a_percent(data, name, best_known):
    stop = Event()

    def stop_when_close(progress):
        if progress.objective is not None and progress.objective <= 1.005 * best_known:
            stop.set()

    instance = diaby.read(data / "beyond" / f"{name}.dat")
    result = diaby.solve(instance, time_limit=PATIENCE, progress=stop_when_close, stop=stop)
    assert result.bound < best_known <= result.objective <= 1.005 * best_known


@pytest.mark.slow
@pytest.mark.parametrize("maximize", [False, True])
def test_the_semidefinite_bound_takes_over_from_the_cheap_one(maximize):
    instance = diaby.generate("qap", 7, seed=1).with_rules(fix=[(2, 4)], maximize=maximize)
    least = min(instance.sign * cost for cost in map(instance.cost, permutations(range(7))) if cost != inf)
    findings = Findings(instance)
    findings.gather(Effort(searches=False, tightens=True), Stop(), lambda: False)
    assert findings.bound.source == "a semidefinite relaxation"
    assert instance.sign * findings.bound.value <= least
