from itertools import permutations

import numpy as np
import pytest
from oracles import HARD, ORDINARY, case

import diaby
from diaby.core.bounds import semidefinite
from diaby.core.runtime.stop import Stop


@pytest.mark.parametrize("kind", ORDINARY + HARD)
def test_no_bound_passes_the_optimum(kind):
    costs = case("qap" if len(kind) % 2 else "gqap", 5, kind, 0)[0].costs()
    values = sorted(map(costs.value, permutations(range(5))))
    assert max(semidefinite.bounds(costs, values[10], Stop())) <= values[0]


@pytest.mark.parametrize("power", [-2, 0, 2, 30])
def test_any_multipliers_give_a_valid_bound(power):
    rng = np.random.default_rng(power + 2)
    reduced = case("gqap", 4, "whole", 0)[0].costs().reduced()
    whole = semidefinite._whole_matrix(reduced, 1)
    multipliers = semidefinite._Multipliers(*rng.normal(size=(3, 16, 4)) * 10.0**power)
    least = min(map(reduced.value, permutations(range(4)))) - reduced.constant
    assert semidefinite._floor(whole, multipliers, 1.0) <= 2 * least


def test_it_closes_most_of_the_gap():
    instance = diaby.generate("qap", 10, 0)
    costs = instance.costs()
    optimum = int(diaby.solve(instance).objective / costs.unit)
    weak = costs.reduced().constant
    assert optimum - max(semidefinite.bounds(costs, optimum, Stop())) < 0.05 * (optimum - weak)
