import numpy as np
import pytest
import soak
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import HARD, ORDINARY, PROBLEMS, assert_agrees, case

import diaby
from diaby.core.search import node

seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("local_search", [True, False])
@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=25)
@given(size=st.integers(1, 8), kind=st.sampled_from(ORDINARY), seed=seeds)
def test_native(problem, local_search, size, kind, seed):
    instance, optimum = case(problem, min(size, 6) if problem == "cap" else size, kind, seed)
    assert_agrees(diaby.solve(instance, local_search=local_search), optimum)


@pytest.mark.slow
@pytest.mark.parametrize("local_search", [True, False])
@settings(max_examples=14)
@given(problem=st.sampled_from(PROBLEMS), size=st.integers(1, 6), kind=st.sampled_from(ORDINARY), seed=seeds)
def test_highs(local_search, problem, size, kind, seed):
    instance, optimum = case(problem, size, kind, seed)
    result = diaby.solve(instance, backend="highs", local_search=local_search)
    assert_agrees(result, optimum)
    assert (result.backend.columns > 0) == (instance.levels >= 4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ORDINARY + HARD)
@pytest.mark.parametrize("problem", ["tsp", "qap", "cap"])
def test_deep_trees_where_neither_enumeration_nor_a_good_solution_hides_a_wrong_bound(
    problem, kind, monkeypatch, tmp_path
):
    monkeypatch.setattr(node, "LARGEST_ENUMERATED", 3)
    monkeypatch.setattr("diaby.core.search.worker.condition", lambda x: None)
    instance, optimum = case(problem, {"tsp": 8, "qap": 7, "cap": 6}[problem], kind, 1)
    result = diaby.solve(instance, local_search=False, certificate=tmp_path / "proof")
    assert_agrees(result, optimum)
    assert diaby.verify_certificate(instance, tmp_path / "proof").status == result.status


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(85))
def test_a_slice_of_the_soak(seed, tmp_path):
    soak.run(seed, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("kind", HARD)
def test_hard_numbers_on_twelve_cities(kind):
    instance, optimum = case("tsp", 12, kind, 0)
    assert_agrees(diaby.solve(instance), optimum)


def test_huge_flows_that_must_be_paid_do_not_hide_the_small_ones():
    base = diaby.generate("qap", 11, 3)
    results = []
    for big in (10**7, 10**13):
        flow = base.flow.copy()
        flow[[0, 1, 2, 5], [1, 2, 0, 6]] = big
        results.append(diaby.solve(diaby.QAP(flow, base.distance)))
    assert [result.status for result in results] == ["optimal"] * 2
    assert divmod(results[0].objective, 10**7) == divmod(results[1].objective, 10**13)


@pytest.mark.slow
def test_a_reference_model_with_no_solution():
    result = diaby.solve(diaby.TSP(np.where(np.tri(5), np.inf, 1)), formulation="reference")
    assert (result.status, result.proof, result.backend.name) == ("infeasible", "solver", "highs")
