import io

import numpy as np
import pytest

import diaby
from diaby.core import checker
from diaby.core.bounds.pairs import proving
from diaby.core.bounds.pairs.iterate import PairIterate
from diaby.core.bounds.pairs.multipliers import PairMultipliers
from diaby.core.runtime.stop import Stop
from diaby.core.search.packing import Packed, coarsened


def read_back(packed, shape):
    packing = [packed.width, packed.shift, len(packed.compressed)]
    return checker.read_packed(io.BytesIO(packed.compressed), packing, shape, 2**62)


def length(multipliers):
    return sum(len(Packed.of(each).compressed) for each in (multipliers.factor, multipliers.linear))


@pytest.mark.parametrize(
    ("numbers", "width", "shift"),
    [
        ([], 2, 0),
        ([0, 0], 2, 0),
        ([-1, 2**15 - 1], 2, 0),
        ([1, 2**15], 4, 0),
        ([1, -(2**15) - 1], 4, 0),
        ([-1, 2**31 - 1], 4, 0),
        ([1, 2**31], 8, 0),
        ([-8, 24, 0], 2, 3),
        ([2**42, -(2**42)], 2, 42),
        ([2**42, -6], 8, 1),
    ],
)
def test_numbers_take_the_fewest_bytes_and_the_checker_reads_them_back(numbers, width, shift):
    packed = Packed.of(np.array(numbers, np.int64))
    assert (packed.width, packed.shift) == (width, shift)
    assert read_back(packed, (len(numbers),)).tolist() == numbers


@pytest.mark.parametrize("kind", [np.int32, np.int64])
@pytest.mark.parametrize("order", "CF")
def test_a_matrix_is_packed_row_by_row(kind, order):
    numbers = np.array(np.random.default_rng(0).integers(-(2**18), 2**18, (9, 4)) * 8, kind, order=order)
    assert np.array_equal(read_back(Packed.of(numbers), (9, 4)), numbers)


@pytest.fixture(scope="module")
def good():
    instance = diaby.generate("qap", 7, 0)
    costs = instance.costs()
    optimum = costs.value(instance.encode(diaby.solve(instance).solution))
    start = PairMultipliers.start(costs.reduced(), optimum)
    iterate = PairIterate(start)
    for _ in proving.to_the_top(iterate, start.floor_for(optimum), Stop()):
        pass
    return iterate.multipliers()


@pytest.mark.parametrize("margin", [0, 1, 2**10, 2**20, 2**30, 2**38, 2**45, 2**62])
def test_coarser_multipliers_still_meet_the_goal_and_stay_within_the_checkers_limits(good, margin):
    coarse = coarsened(good, good.floor - margin)
    assert coarse.floor >= good.floor - margin
    assert abs(coarse.factor).max() <= checker.LARGEST_FACTOR
    assert abs(coarse.linear).max() <= checker.MATRIX_CAP // checker.LARGEST_SIZE


def test_a_wider_margin_takes_fewer_bytes(good):
    assert length(coarsened(good, good.floor - 2**38)) < length(coarsened(good, good.floor - 2**30)) < length(good)


def test_multipliers_that_miss_the_goal_are_left_as_they_are(good):
    assert coarsened(good, good.floor + 1) is good
