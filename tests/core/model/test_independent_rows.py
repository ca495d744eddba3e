from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.linalg import matrix_rank
from scipy.sparse import csr_array

from diaby.core.model.formulation import FORMULATIONS, build
from diaby.core.model.independent_rows import implied_rows, without_dependent_rows
from diaby.core.model.indexing import blocks
from diaby.core.model.ir import Model


def equations(system):
    system = np.array(system, float)
    zeros = np.zeros(system.shape[1] - 1)
    return Model(zeros, csr_array(system[:, :-1]), system[:, -1], system[:, -1], zeros, zeros + np.inf)


def system_of(model):
    return np.column_stack([model.matrix.toarray(), model.row_lower])


def assert_basis(model):
    before, after = system_of(model), system_of(without_dependent_rows(model))
    assert {tuple(row) for row in after} <= {tuple(row) for row in before}
    assert len(after) == matrix_rank(before) == (matrix_rank(after) if len(after) else 0)


@given(arrays(int, st.tuples(st.integers(1, 9), st.integers(2, 6)), elements=st.integers(-3, 3)))
def test_what_is_left_is_a_basis_of_the_rows(system):
    assert_basis(equations(system))


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("share", [0, 0.6, 1])
def test_basis_of_the_papers_model(formulation, share):
    live = np.random.default_rng(0).random((10, 5, 5, 5)) < share
    assert_basis(build(formulation, np.zeros(live.shape), live))


def test_rows_that_contradict_each_other_both_stay():
    assert without_dependent_rows(equations([[1, 1, 1], [2, 2, 2], [1, 1, 0]])).rows == 2


def test_one_assignment_of_twelve_is_square_and_keeps_its_groups():
    live = np.zeros((220, 12, 12, 12), bool)
    live[np.arange(220), *blocks(12).T] = True
    model = build("compact", np.zeros(live.shape), live)
    smaller = without_dependent_rows(model)
    assert (model.rows, smaller.rows, smaller.columns) == (1189, 220, 220)
    assert smaller.row_groups["ONE"] == slice(219, 220)


def test_only_equations_in_whole_numbers_are_taken():
    for model in (equations([[0.5, 1]]), replace(equations([[1, 1]]), row_upper=np.array([2.0]))):
        with pytest.raises(ValueError, match="whole numbers"):
            without_dependent_rows(model)


def test_other_rows_are_never_called_implied():
    model = equations([[1, 1, 1], [0.5, 0.5, 0.5], [2, 2, 2], [1, 1, 1], [2**30 - 35, 0, 0], [0, 0, 0]])
    model = replace(model, row_upper=np.array([1, 0.5, 2, 3, 0, 0]))
    assert sorted(implied_rows(model)) == [2, 5]


def test_the_search_can_be_given_up():
    model = build("paper", np.zeros((4, 4, 4, 4)))
    some = list(implied_rows(model, give_up=lambda updates: updates > 300))
    assert 0 < len(some) < len(list(implied_rows(model)))
    assert matrix_rank(np.delete(system_of(model), some, axis=0)) == matrix_rank(system_of(model))
