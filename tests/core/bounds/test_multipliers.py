from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import HARD, ORDINARY, case

from diaby.core.bounds.fixing import survivors
from diaby.core.bounds.multipliers import Multipliers
from diaby.core.model.costs import Costs
from diaby.core.model.indexing import blocks
from diaby.core.model.point import condition, marginals, vertex
from diaby.core.search.node import Node
from diaby.core.search.symmetry import twins

EVERY = list(permutations(range(5)))


def paid(node, assignment):
    return sum(int(node.reduced_costs(b)[i, j, k]) for b, i, j, k in vertex(assignment))


def shaken(node, seed, power=25):
    return node.with_values(*np.random.default_rng(seed).normal(size=(2, *node.u.shape)) * 2.0**power)


@pytest.mark.slow
@given(st.sampled_from(ORDINARY + HARD), st.integers(0, 999), st.integers(0, 70))
def test_any_multipliers_give_a_valid_bound(kind, seed, power):
    costs = case("cap", 5, kind, seed)[0].costs()
    best = min(map(costs.value, EVERY))
    start = Multipliers.start(costs.reduced(), best)
    node = shaken(start, seed, power)
    for assignment in EVERY[seed % 20 :: 20]:
        assert paid(node, assignment) == paid(start, assignment)
        assert node.in_units(paid(node, assignment)) <= costs.value(assignment)
    assert node.bound() <= best


@pytest.mark.slow
@given(st.integers(0, 4), st.integers(0, 4), st.integers(0, 999))
def test_a_child_prices_its_assignments_as_its_parent_does(stage, level, seed):
    costs = case("cap", 5, "negative", seed)[0].costs()
    node = shaken(Multipliers.start(costs.reduced(), costs.ceiling), seed)
    child, sub = node.given(stage, level), Node(((stage, level),), 0, costs)
    assert child.floor >= node.floor + node.rise[stage, level]
    for assignment in permutations(range(4)):
        assert sub.from_root(sub.to_root(assignment)) == assignment
        assert paid(child, assignment) == paid(node, sub.to_root(assignment))
        assert sub.costs.value(assignment) == costs.value(sub.to_root(assignment))


@given(st.lists(st.sampled_from(EVERY), min_size=1, max_size=4), st.integers(0, 999))
def test_a_mixture_costs_the_mean_of_its_assignments(assignments, seed):
    costs = case("cap", 5, "negative", seed)[0].costs()
    node, x = shaken(Multipliers.start(costs.reduced(), costs.ceiling), seed), np.zeros((10, 5, 5, 5), np.float32)
    for assignment in assignments:
        x[*vertex(assignment).T] += 1
    assert node.objective(x) == pytest.approx(np.mean([paid(node, each) for each in assignments]), rel=1e-9)


def test_fixing_keeps_every_entry_of_a_better_solution():
    costs = case("qap", 5, "barred", 0)[0].costs()
    node = Multipliers.start(costs.reduced(), costs.ceiling)
    totals = {assignment: paid(node, assignment) for assignment in EVERY}
    goal = sorted(totals.values())[2]
    live = survivors(node, goal)
    assert all(live[*vertex(assignment).T].all() for assignment, total in totals.items() if total < goal)
    assert 0 < live.sum() < 600


@given(st.lists(st.permutations(range(7)).map(tuple), min_size=1, max_size=12))
def test_conditioning_stays_inside_a_mixture(assignments):
    x = np.zeros((len(blocks(7)), 7, 7, 7))
    for assignment in assignments:
        x[*vertex(assignment).T] += 1 / len(assignments)
    assert x[*vertex(condition(x, support=1e-9)).T].all()
    assert marginals(x) == pytest.approx(np.mean([np.eye(7)[list(each)] for each in assignments], 0))


def test_symmetries_of_a_grid_and_of_idle_facilities():
    sites = np.indices((2, 3)).reshape(2, -1).T
    flow = np.pad(np.array([[0, 1, 2], [1, 0, 4], [2, 4, 0]]), (0, 3))
    costs = Costs.of(6, product=(flow, abs(sites[:, None] - sites).sum(2)))
    assert sorted(twins(costs, "stage")) == [2, 3, 4, 5]
    assert sorted(twins(costs, "level")) == [4, 5]


def test_a_cubic_term_breaks_a_symmetry():
    costs = Costs.of(5, terms=[(1, [(0, 0), (1, 1), (2, 2)])])
    assert sorted(twins(costs, "stage")) == sorted(twins(costs, "level")) == [4]
