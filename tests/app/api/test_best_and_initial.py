from itertools import permutations
from math import inf
from threading import Event

import numpy as np
import pytest
from oracles import PROBLEMS, case

import diaby
from diaby.core.search import node


def ranked(instance):
    """The cost of every solution, with a closed tour and its reverse of the same cost counted once."""
    if not instance.is_tour:
        costs = map(instance.cost, permutations(range(instance.levels), instance.size))
        return sorted(cost for cost in costs if cost < inf)
    tours = [(0, *rest) for rest in permutations(range(1, instance.size))]
    routes = {min(tour, (0, *tour[:0:-1])): tour for tour in tours}
    assert all(instance.cost(tour) == instance.cost((0, *tour[:0:-1])) for tour in tours)
    return sorted(cost for cost in map(instance.cost, routes) if cost < inf)


def grid(facilities):
    """Eight sites with the symmetries of a rectangle."""
    sites = np.indices((2, 4)).reshape(2, -1).T
    flow = np.random.default_rng(facilities).integers(0, 4, (facilities, facilities))
    return diaby.QAP(flow, abs(sites[:, None] - sites).sum(2))


def assert_lists_the_best(result, count, expected):
    assert (result.status, result.proof) == ("optimal", "checked")
    assert [each.objective for each in result.alternatives] == expected[:count]
    assert len({each.solution for each in result.alternatives}) == len(result.alternatives)
    assert all(result.instance.cost(each.solution) == each.objective for each in result.alternatives)
    assert result.alternatives[0] == (result.objective, result.solution)


@pytest.mark.parametrize("count", [2, 9, 40])
@pytest.mark.parametrize(
    "instance",
    [grid(4), case("tsp", 7, "symmetric", 0)[0], case("qap", 6, "mostly barred", 3)[0], case("gqap", 5, "tied", 0)[0]],
    ids=["spare sites", "symmetric tour", "barred", "ties"],
)
def test_the_search_alone_finds_the_k_best(instance, count, monkeypatch):
    monkeypatch.setattr(node, "LARGEST_ENUMERATED", 4)
    monkeypatch.setattr("diaby.api.search.running.offer_neighbours", lambda *_: None)
    assert_lists_the_best(diaby.solve(instance, best=count, local_search=False), count, ranked(instance))


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["native", "highs"])
def test_the_k_best_hold_the_images_under_a_symmetry_and_the_optimum_is_certified(backend, tmp_path):
    instance = grid(5)
    result = diaby.solve(instance, best=6, backend=backend, certificate=tmp_path / "proof")
    assert_lists_the_best(result, 6, ranked(instance))
    assert diaby.verify_certificate(instance, tmp_path / "proof").objective == result.objective


def test_the_k_best_are_not_called_optimal_until_all_are_proved(monkeypatch):
    stop = Event()
    monkeypatch.setattr("diaby.api.search.running.offer_neighbours", lambda *_: stop.set())
    result = diaby.solve(grid(8), best=20, stop=stop)
    assert (result.status, result.proof, result.limit, result.gap) == ("feasible", None, "interrupt", 0)


def test_one_best_is_listed_and_none_are_unless_asked_for():
    result = diaby.solve(grid(3), best=np.int64(1))
    assert result.to_json()["alternatives"] == [
        {"objective": result.objective, "solution": result.to_json()["solution"]}
    ]
    assert diaby.solve(grid(3)).alternatives == ()


@pytest.mark.parametrize("best", [0, -1, 2.5, "3"])
def test_a_bad_count_is_refused(best):
    with pytest.raises(diaby.InputError, match="best must be"):
        diaby.solve(grid(3), best=best)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_initial_solution_is_priced_and_bettered(problem, tmp_path):
    instance, optimum = case(problem, 5, "whole", 1)
    initial = (0, 2, 4, 1, 3)
    diaby.write_solution(instance, initial, tmp_path / "start.csv")
    for given in (initial, tmp_path / "start.csv"):
        result = diaby.solve(instance, initial=given)
        assert (result.objective, result.initial_objective) == (optimum, instance.cost(initial))


def test_an_initial_solution_survives_a_run_with_no_time():
    instance, _ = case("qap", 7, "whole", 0)
    result = diaby.solve(instance, initial=range(7), time_limit=0, local_search=False)
    assert (result.status, result.solution) == ("feasible", tuple(range(7)))


def test_an_initial_solution_must_be_one():
    tour = diaby.TSP([[0, inf, 1], [1, 0, 1], [1, 1, 0]], labels=list("abc"))
    for instance, initial in ((tour, (0, 1, 2)), (tour, (0, 2, 2)), (tour.with_rules(before=[("b", "c")]), (0, 2, 1))):
        with pytest.raises(diaby.InputError, match="initial solution cannot be used"):
            diaby.solve(instance, initial=initial)


def test_numpy_scalars_are_taken_as_arguments():
    instance, optimum = case("qap", 6, "whole", 0)
    numbers = {"seed": np.int64(1), "gap": np.float32(0), "time_limit": np.float32(60), "threads": np.int8(1)}
    assert diaby.solve(instance, **numbers).objective == optimum
