"""Random mixes of rules on every problem, against brute force."""

import os
import pickle
from itertools import permutations
from math import factorial, inf

import pytest
from rule_oracles import KINDS, ruled_case
from scipy.optimize import Bounds, LinearConstraint, milp

import diaby
from diaby.core.rules.restriction import with_spare_levels_in_order

ROUNDS = int(os.environ.get("DIABY_RULE_ROUNDS", "1"))  # more makes a soak of these tests


def consistent_cases(kind, sizes, seeds):
    """Each case with its instance. Rules may be refused as contradictory only if they leave no solution."""
    for places in sizes:
        for seed in range(seeds * ROUNDS):
            case = ruled_case(kind, places, seed)
            try:
                yield case, case.plain.with_rules(**case.rules)
            except diaby.InputError as error:
                assert "contradict" in str(error) and not case.costs, (places, seed)


@pytest.mark.parametrize("kind", KINDS)
def test_the_costs_allow_and_price_exactly_the_solutions_that_keep_the_rules(kind):
    for case, instance in consistent_cases(kind, (1, 2, 3, 4), 12):
        costs = pickle.loads(pickle.dumps(instance)).costs()
        assert costs.size == instance.levels == instance.levels_for(instance.full_size) == len(instance.level_items)
        allowed = {}
        for assignment in permutations(range(instance.levels)):
            solution = instance.decode(assignment)
            value = costs.value(assignment) if assignment else costs.constant
            assert instance.cost(solution) == float(case.costs.get(solution, inf))
            if value < costs.ceiling:
                allowed[solution] = instance.sign * value * costs.unit
                assert instance.decode(instance.encode(solution)) == solution
                assert instance.broken_rule(solution) is None
        assert allowed == case.costs
        assert len(set(map(instance.canonical, allowed))) == len(case.ranked)


@pytest.mark.parametrize("kind", ["qap", "gqap"])
def test_spare_levels_in_order_leave_one_assignment_for_each_layout(kind):
    repeats = set()
    for case, instance in consistent_cases(kind, (4,), 20):
        costs = with_spare_levels_in_order(instance.costs(), instance.spare_levels)
        if instance.levels:
            left = {each for each in permutations(range(instance.levels)) if costs.value(each) < costs.ceiling}
            assert left == set(map(instance.encode, case.costs))
            repeats.add(factorial(instance.spare_levels))
    assert max(repeats) > 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_reference_model_holds_the_rules(kind):
    sizes = (1, 2, 3, 4, 5) if kind.endswith("tsp") else (1, 2, 3, 4)
    for case, instance in consistent_cases(kind, sizes, 14):
        if kind == "plugin" and not instance.rules:
            continue
        model, decode = instance.reference()
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        found = milp(model.cost, constraints=rows, integrality=model.integer, bounds=Bounds(model.lower, model.upper))
        assert len(set(model.name_columns())) == model.columns
        if case.costs:
            assert instance.sign * (found.fun + model.offset) == pytest.approx(case.ranked[0], abs=1e-5)
            assert case.costs[decode(found.x)] == case.ranked[0]
        else:
            assert found.status == 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_solve_proves_the_optimum(kind, tmp_path):
    sizes = {"tsp": (1, 2, 5, 7), "tdtsp": (1, 2, 5, 7), "cap": (1, 3, 5)}.get(kind, (1, 3, 6))
    for case, instance in consistent_cases(kind, sizes, 5):
        result = diaby.solve(instance, threads=1, certificate=tmp_path / "proof")
        verdict = diaby.verify_certificate(instance, tmp_path / "proof")
        assert verdict.valid and result.proof == "checked"
        if case.costs:
            assert result.status == "optimal"
            assert result.objective == verdict.objective == float(case.ranked[0])
            assert result.bound == pytest.approx(result.objective)
            assert case.costs[result.solution] == case.ranked[0]
        else:
            assert result.status == verdict.status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_solve_proves_the_k_best(kind):
    sizes = {"tsp": (2, 4, 7), "tdtsp": (2, 4, 7), "cap": (3, 5)}.get(kind, (3, 6))
    for case, instance in consistent_cases(kind, sizes, 5):
        found = diaby.solve(instance, threads=1, best=5).alternatives
        assert [each.objective for each in found] == [float(cost) for cost in case.ranked[:5]]
        assert [float(case.costs[each.solution]) for each in found] == [each.objective for each in found]
        assert len({instance.canonical(each.solution) for each in found}) == len(found)
