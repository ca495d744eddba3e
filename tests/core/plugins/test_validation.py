"""What may go to a solver."""

from dataclasses import astuple, replace
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from scipy.sparse import coo_matrix, csc_array, csr_array

from diaby.core.errors import InputError, UnavailableError
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Backend, Settings
from diaby.core.plugins.size_cap import SizeCap
from diaby.core.plugins.validation import check_settings, checked_model

ROWS = [[1, 1, 0], [0, 2, 3]]
MODEL = Model([1, 2, 3], ROWS, [1, -inf], [1, 4], [0, 0, 0], [1, 1, inf])


class Simplex(Backend):
    name = title = "simplex"
    methods = ("dual", "primal")


def test_numpy_scalars_become_plain():
    settings = Settings(None, np.True_, np.int32(2), np.float32(1), np.float32(0.5), np.int64(1), 0, {"a": np.int8(1)})
    plain = (None, True, 2, 1.0, 0.5, 1, False, {"a": "1"})
    assert [(value, type(value)) for value in astuple(settings)[:-1]] == [(value, type(value)) for value in plain]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"method": "barrier"}, "no method 'barrier'; choose from dual, primal"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"time_limit": nan}, "time_limit must be at least 0"),
        ({"seed": 1.5}, "seed must be a whole number, not 1.5"),
        ({"gap": "5%"}, "gap must be a number, not '5%'"),
        ({"options": ["a=1"]}, "options must be a dict"),
    ],
)
def test_bad_settings(given, message):
    with pytest.raises(InputError, match=message):
        check_settings(Simplex(), Settings(**given))


def test_an_unknown_option_names_the_nearest_few():
    known = [f"Other{number}" for number in range(100)] + ["mip.tolerances.mipgap", "MIPGapAbs"]
    listed = str(Simplex().unknown_option("mipgap", known)).partition("the nearest are ")[2].split(", ")
    assert listed[:2] == ["MIPGapAbs", "mip.tolerances.mipgap"]
    assert len(listed) == 4
    assert "no options of its own" in str(Simplex().unknown_option("mipgap", []))


@pytest.mark.parametrize("form", [list, np.array, csr_array, csc_array, coo_matrix])
def test_lists_and_any_matrix_are_taken(form):
    model = checked_model(replace(MODEL, matrix=form(ROWS), cost=[Fraction(1, 2), 2, 3], integer=[1, 0, 0]))
    assert (model.matrix.format, model.matrix.dtype, model.matrix.toarray().tolist()) == ("csr", float, ROWS)
    assert (model.cost.dtype, model.cost.tolist()) == (float, [0.5, 2, 3])
    assert (model.integer.dtype, model.integer.tolist()) == (bool, [True, False, False])


def test_repeated_entries_are_added_up_in_a_copy():
    matrix = csr_array(([1.0, 2, 4], [2, 0, 2], [0, 3, 3]), shape=(2, 3))
    clean = checked_model(replace(MODEL, matrix=matrix)).matrix
    assert (clean.indices.tolist(), clean.data.tolist()) == ([0, 2], [2, 5])
    assert matrix.data.tolist() == [1, 2, 4]


def test_a_huge_bound_is_no_bound():
    model = checked_model(replace(MODEL, lower=[-1e30, 0, 0], row_upper=[1e19, 1e20]))
    assert (model.lower.tolist(), model.row_upper.tolist()) == ([-inf, 0, 0], [1e19, inf])


def test_no_rows_and_no_integers():
    model = checked_model(replace(MODEL, matrix=[], row_lower=[], row_upper=[], integer=[False] * 3))
    assert (model.matrix.shape, model.integer) == ((0, 3), None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": [0, 0]}, r"lower has shape \(2,\), not \(3,\), as its matrix has shape \(2, 3\)"),
        ({"row_upper": [1, 2, 3]}, r"row_upper has shape \(3,\), not \(2,\)"),
        ({"upper": 1}, r"upper has shape \(\), but must be a vector"),
        ({"cost": [[1, 2, 3]]}, r"cost has shape \(1, 3\)"),
        ({"matrix": [1, 2, 3]}, r"matrix has shape \(3,\), but must have rows and columns"),
        ({"matrix": [[1, 1], [1, 1, 1]]}, "matrix must be an array of real numbers"),
        ({"matrix": csr_array(np.array(ROWS) * 1j)}, "matrix must hold real numbers"),
        ({"cost": ["1", "2", "3"]}, "cost must be an array of real numbers"),
        ({"cost": np.ma.masked_equal([1, 2, 3], 2)}, "cost has masked entries"),
        ({"cost": [1, nan, 3]}, "cost of column 1 is nan"),
        ({"cost": [1, 2, inf]}, "cost of column 2 is inf"),
        ({"matrix": [[0, 0, 0], [0, 2, nan]]}, "nan in row 1, column 2"),
        ({"offset": nan}, "offset is nan"),
        ({"upper": [1, None, 1]}, "upper bound of column 1 is NaN; write inf for no bound"),
        ({"row_lower": [1, nan]}, "lower bound of row 1 is NaN"),
        ({"lower": [0, 2, 0]}, "column 1 has crossed bounds"),
        ({"row_lower": [2, 0]}, "row 0 has crossed bounds"),
        ({"lower": [0, 0, inf]}, "column 2 has the bounds inf and inf"),
        ({"integer": [0, 1, 2]}, "column 2 is neither"),
    ],
)
def test_a_bad_model_is_refused_with_the_place(change, message):
    with pytest.raises(InputError, match=message):
        checked_model(replace(MODEL, **change))


@pytest.mark.parametrize(
    ("cap", "integer", "largest", "too_large", "words"),
    [
        (SizeCap(1000), True, (1000, 1000), (1, 1001), "takes 1,000 of each; shrink it; or use a full licence"),
        (SizeCap(5000, summed=True), False, (2000, 3000), (2001, 3000), "takes 5,000 in all"),
        (SizeCap(10_000, integer=2000), False, (10_000, 1), (10_001, 1), "takes 10,000 of each;"),
        (SizeCap(10_000, integer=2000), True, (2000, 1), (2001, 1), "takes 2,000 of each in an integer program"),
    ],
)
def test_size_caps(cap, integer, largest, too_large, words):
    cap.require("X", *largest, integer=integer, advice="shrink it")
    with pytest.raises(UnavailableError, match=words):
        cap.require("X", *too_large, integer=integer, advice="shrink it")
    columns = cap.most_columns(10**6, extra_rows=1)
    assert cap.fits(columns, columns + 1)
    assert not cap.fits(columns + 1, columns + 2)


def test_no_cap():
    assert SizeCap().fits(10**9, 10**9, integer=True)
    assert (SizeCap().most_columns(77), str(SizeCap())) == (77, "none")
