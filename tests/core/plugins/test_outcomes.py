"""What is kept of a solver's answer."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from scipy.sparse import csr_array

from diaby.core.errors import SolverError
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Backend, Outcome, Settings
from diaby.core.plugins.outcomes import checked_outcome, optimal_only_if_proved
from diaby.core.plugins.scaling import CostScale

# Minimise a + 2b + 10 with a + b = 1.
MODEL = Model(np.array([1.0, 2]), csr_array([[1.0, 1]]), np.ones(1), np.ones(1), np.zeros(2), np.full(2, inf), None, 10)
WHOLE = replace(MODEL, integer=np.ones(2, bool))


class Unruly(Backend):
    name = title = "unruly"
    pruning_options = ("Skip",)


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (None, "no Outcome"),
        (Outcome("splendid"), "known status"),
        (Outcome("optimal"), "no finite solution"),
        (Outcome("optimal", [nan, 0]), "no finite solution"),
        (Outcome("optimal", [1, 0, 0]), "values of shape"),
        (Outcome("optimal", [1, 0], ["many"]), "duals that are not numbers"),
        (Outcome("optimal", [0, 0]), "breaks the constraints by 1"),
        (Outcome("optimal", [2, -1]), "breaks the constraints by 1"),
    ],
)
def test_bad_outcomes(outcome, message):
    with pytest.raises(SolverError, match=message):
        checked_outcome(Unruly(), MODEL, outcome)


def test_only_what_holds_up_is_kept():
    def kept(*fields, model=MODEL):
        outcome = checked_outcome(Unruly(), model, Outcome(*fields))
        return outcome.values is not None, outcome.duals is not None, outcome.objective, outcome.bound

    assert kept("optimal", [1, 0], [nan], -5, -5) == (True, False, 11, 11)
    assert kept("limit", [0.3, 0.3], [99], 0.9, nan) == (False, True, None, None)
    assert kept("limit", [0.5, 0.5], None, 11.5, 10.5, model=WHOLE) == (False, False, None, 10.5)
    assert kept("limit", [0, 1], None, 12, 50, model=WHOLE) == (True, False, 12, None)
    assert kept("limit", None, None, None, 1.8e308, model=WHOLE) == (False, False, None, None)
    assert kept("infeasible", [1, 0], None, 11, 11) == (False, False, None, None)


@pytest.mark.parametrize(
    ("model", "settings", "said", "expected"),
    [
        (WHOLE, Settings(), {}, ("optimal", None, None)),
        (WHOLE, Settings(gap=0.5), {"bound": 12}, ("optimal", None, 12)),
        (WHOLE, Settings(gap=0.5), {"bound": 11}, ("limit", "gap", 11)),
        (WHOLE, Settings(gap=0.5), {}, ("limit", "gap", None)),
        (WHOLE, Settings(options={"gap": 0.5}), {"bound": 11}, ("limit", "gap", 11)),
        (WHOLE, Settings(options={"skip": 5}), {"bound": 12}, ("limit", "solver", None)),
        (MODEL, Settings(options={"tolerance": 2}), {"duals": [1]}, ("limit", "solver", None)),
        (MODEL, Settings(options={"tolerance": 2}), {"duals": [2]}, ("limit", "solver", None)),
    ],
)
def test_a_point_that_is_not_the_best_is_optimal_only_on_the_solvers_plain_word(model, settings, said, expected):
    outcome = checked_outcome(Unruly(), model, Outcome("optimal", [0, 1], **said))
    outcome = optimal_only_if_proved(Unruly(), model, settings, outcome)
    assert (outcome.status, outcome.limit, outcome.bound) == expected
    assert outcome.objective == 12


def test_duals_confirm_an_optimum_found_with_options():
    outcome = checked_outcome(Unruly(), MODEL, Outcome("optimal", [1, 0], [1]))
    assert optimal_only_if_proved(Unruly(), MODEL, Settings(options={"tolerance": 2}), outcome).status == "optimal"


@pytest.mark.parametrize("model", [MODEL, WHOLE], ids=["linear", "integer"])
@pytest.mark.parametrize("factor", [1e-300, 1e-9, 1e14, 1e300])
def test_extreme_costs_are_scaled_and_the_answer_is_scaled_back(model, factor):
    model = replace(model, cost=model.cost * factor, offset=10 * factor)
    scale = CostScale.of(model)
    cheapest = scale.applied_to(model).cost[0]
    assert 1 <= cheapest <= 1e6
    outcome = scale.undone_in(Outcome("optimal", duals=np.array([cheapest]), objective=cheapest, bound=cheapest))
    assert (outcome.duals[0], outcome.objective, outcome.bound) == (factor, factor + 10 * factor, factor + 10 * factor)


@pytest.mark.parametrize("cost", [[0, 0], [0.01, 0.5], [1, 1e9], [1, 1e14]])
def test_ordinary_costs_and_those_beside_a_penalty_keep_their_units(cost):
    assert CostScale.of(replace(WHOLE, cost=np.array(cost, float))).exponent == 0
