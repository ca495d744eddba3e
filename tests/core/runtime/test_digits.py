from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from diaby.core.runtime.digits import bound_number, number, one_part_in, percent, percent_done


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "-"),
        (10**20 + 1, "100000000000000000001"),
        (123456789012.0, "123456789012"),
        (7511.906812345, "7511.907"),
        (0.1 + 0.2, "0.3"),
        (-1 / 9, "-0.1111111"),
        (12345678.912, "12345678.91"),
        (99.999999999, "100"),
        (0.00001234, "0.00001234"),
        (1.5e-300, "1.5e-300"),
        (1.23456789e30, "1.234568e+30"),
        (-0.0, "0"),
        (float("inf"), "inf"),
    ],
)
def test_a_number_has_sensible_digits(value, text):
    assert number(value) == text


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_shown_bound_is_still_a_bound_and_is_close(value):
    lower, upper = Decimal(bound_number(value)), Decimal(bound_number(value, sign=-1))
    assert lower <= Decimal(repr(value)) <= upper
    assert upper - lower <= abs(Decimal(value)) * Decimal("1.1e-6")


def test_percentages():
    assert [percent(share) for share in (None, 0, 0.05, 0.123456, 15, 1e-6)] == [
        *("-", "0%", "5%", "12.3%", "1500%", "0.0001%")
    ]
    assert (percent_done(0.99999), percent_done(1)) == ("99.9%", "100%")


@pytest.mark.parametrize(
    ("share", "words"),
    [(1e-6, "a million"), (1.1e-6, "100,000"), (9e-8, "10 million"), (1e-9, "a billion"), (1e-300, "a trillion")],
)
def test_a_tolerance_in_words_claims_no_more_than_is_so(share, words):
    assert one_part_in(share) == f"one part in {words}"
