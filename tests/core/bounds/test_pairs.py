"""The pair bound's exact multipliers, against brute force and against the checker's own arithmetic."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from oracles import HARD, ORDINARY, case

import diaby
from diaby.api.verifying import as_problem
from diaby.core import checker
from diaby.core.bounds.pairs import alone
from diaby.core.bounds.pairs.iterate import PairIterate
from diaby.core.bounds.pairs.multipliers import PairMultipliers
from diaby.core.runtime.stop import Stop


def values_by_order(costs):
    """The cost of every order, which lists the level at each stage."""
    return {order: costs.value(tuple(np.argsort(order).tolist())) for order in permutations(range(costs.size))}


def paid(multipliers, order):
    """wᵀCw, on the multipliers' scale."""
    choices = [stage * len(order) + level for stage, level in enumerate(order)]
    return sum(multipliers.costs[np.ix_(choices, choices)].ravel().tolist())


def with_noise(multipliers, rng, size):
    """Random multipliers, which move an entry of C by about `size`."""
    m = multipliers.size
    return multipliers.with_values(rng.normal(size=(m * m, 3)) * size**0.5, rng.normal(size=(m * m, 2 * m)) * size)


def started(kind, m=5):
    instance, _ = case("qap" if len(kind) % 2 else "gqap", m, kind, 0)
    costs = instance.costs()
    values = values_by_order(costs)
    return instance, values, PairMultipliers.start(costs.reduced(), sorted(values.values())[10])


def iterated(start, target):
    iterate = PairIterate(start)
    for _ in range(60):
        iterate.advance(target, damping=0.9)
    return iterate


def assert_floor_and_rise_hold(multipliers):
    for order in permutations(range(multipliers.size)):
        rises = [int(multipliers.rise[choice]) for choice in enumerate(order)]
        assert multipliers.floor <= multipliers.floor + min(rises)
        assert multipliers.floor + max(rises) <= paid(multipliers, order)


@pytest.mark.parametrize("kind", ORDINARY + HARD)
def test_the_start_prices_no_assignment_too_high_and_the_good_ones_closely(kind):
    _, values, start = started(kind)
    assert np.array_equal(start.costs, start.costs.T)
    for order, value in values.items():
        assert start.in_units(paid(start, order)) <= value
    best = min(values, key=values.get)
    assert start.in_units(paid(start, best) + 5**2) >= values[best]


@pytest.mark.parametrize("size", [0, 1, 2.0**20, 2.0**36, 2.0**42, 1e300])
@pytest.mark.parametrize("kind", ["whole", "barred", "all magnitudes"])
def test_any_multipliers_give_a_valid_floor_and_rise(kind, size):
    assert_floor_and_rise_hold(with_noise(started(kind)[2], np.random.default_rng(1), size))


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_so_do_those_of_a_method_that_has_diverged(value):
    multipliers = started("whole")[2].with_values(np.full((25, 112), value), np.full((25, 10), value))
    assert_floor_and_rise_hold(multipliers)
    assert_floor_and_rise_hold(multipliers.given(1, 2))


@pytest.mark.parametrize("kind", ORDINARY + HARD)
def test_so_do_those_that_come_close_to_the_optimum(kind):
    _, values, start = started(kind)
    multipliers = iterated(start, start.floor_for(min(values.values()))).multipliers()
    assert_floor_and_rise_hold(multipliers)
    assert_floor_and_rise_hold(multipliers.given(3, 1))


def test_the_estimate_is_close_to_the_exact_floor():
    _, values, start = started("whole")
    goal = start.floor_for(min(values.values()))
    iterate = iterated(start, goal)
    assert iterate.estimate == pytest.approx(iterate.multipliers().floor, abs=goal / 1000)


@pytest.mark.parametrize(("stage", "level"), [(0, 4), (2, 1), (4, 0)])
@pytest.mark.parametrize("kind", ["whole", "mostly barred", "big-M", "fractional"])
def test_given_keeps_or_lowers_the_cost_of_every_assignment(kind, stage, level):
    parent = with_noise(started(kind)[2], np.random.default_rng(stage), 2.0**38)
    child = parent.given(stage, level)
    assert (child.base, child.exponent, child.is_fresh) == (parent.base, parent.exponent, False)
    for order in permutations(range(4)):
        whole = [each + (each >= level) for each in order]
        whole.insert(stage, level)
        lost = paid(parent, whole) - paid(child, order)
        is_capped = paid(parent, whole) > 2**49
        assert lost >= 0
        assert lost < 3 * 4**2 or is_capped  # each entry has three shares that are rounded down


@pytest.mark.parametrize("kind", ORDINARY + HARD)
def test_the_checker_starts_and_folds_to_the_same_numbers(kind):
    instance, _, multipliers = started(kind)
    matrix = checker.start_matrix(as_problem(instance).tables, 5, multipliers.exponent)
    rng = np.random.default_rng(2)
    for m, choice in ((5, (3, 1)), (4, (0, 2)), (3, (1, 1))):
        is_payable = checker.is_payable(m)
        assert matrix.base == multipliers.base
        assert np.array_equal(matrix.entries[is_payable], multipliers.costs.reshape([m] * 4)[is_payable])
        multipliers = with_noise(multipliers, rng, 2.0**41)
        matrix = checker.fold_matrix(checker.shift_entries(matrix, multipliers.linear.reshape(m, m, -1)), choice)
        multipliers = multipliers.given(*choice)


class TestAlone:
    @pytest.mark.parametrize("kind", ORDINARY + HARD)
    def test_no_bound_passes_the_optimum(self, kind):
        instance, values, _ = started(kind)
        ranked = sorted(values.values())
        assert max(alone.bounds(instance.costs(), ranked[10], Stop())) <= ranked[0]

    def test_nor_with_cubic_costs(self):
        costs = case("cap", 5, "negative", 0)[0].costs()
        ranked = sorted(values_by_order(costs).values())
        assert max(alone.bounds(costs, ranked[10], Stop())) <= ranked[0]

    def test_it_closes_most_of_the_gap(self):
        instance = diaby.generate("qap", 10, 0)
        costs = instance.costs()
        optimum = int(Fraction(diaby.solve(instance).objective) / costs.unit)
        weak = costs.reduced().constant
        assert 0 <= optimum - max(alone.bounds(costs, optimum, Stop())) < 0.05 * (optimum - weak)
