"""Forged pair bounds, beside the true ones that are nearest to them.

benchmarks/mutate_checker.py runs this file on every mutant of the checker, so each test must take milliseconds.
"""

import io
import random
import tracemalloc
import zlib
from fractions import Fraction
from itertools import permutations, product
from math import ceil, prod

import numpy as np
import pytest
from forgery import (
    HEADER,
    LEAF,
    ROOT,
    WEAK,
    as_bytes,
    assert_proves_exactly,
    branch,
    claim,
    leaves,
    problem_of,
    random_problem,
    ranked,
    verdict,
)

from diaby.core import checker

pytestmark = pytest.mark.filterwarnings("error")  # NumPy only warns of an overflow or a division by zero

FLAT = problem_of(3, lambda *_: 0)


def noise(shape, seed, largest):
    draw = random.Random(seed).random
    return np.array([round((2 * draw() - 1) * largest) for _ in range(prod(shape))], np.int64).reshape(shape)


def packed(numbers, width=8, shift=0):
    """How a line describes the array, and its bytes."""
    whole = (numbers >> shift).astype(f"<i{width}").tobytes()
    content = zlib.compress(b"".join(whole[byte::width] for byte in range(width)))
    return [width, shift, len(content)], content


def pair_node(line, m, factor=None, linear=None):
    """A node of m levels with a pair bound, as its line and its bytes. What is not given is zero."""
    factor = np.zeros((m * m, 0), np.int64) if factor is None else factor
    linear = np.zeros((m, m, 2 * m), np.int64) if linear is None else linear
    packings, contents = zip(packed(factor), packed(linear), strict=True)
    return [line | {"rank": factor.shape[1], "arrays": packings}, b"".join(contents)]


def paid(matrix, order):
    """What the matrix says that an assignment costs."""
    total = sum(int(matrix.entries[(*a, *b)]) for a, b in product(enumerate(order), repeat=2))
    return matrix.base + total / Fraction(2) ** matrix.exponent


def bound_by_definition(matrix, factor, choice=None):
    """For each two stages, the least that an assignment with `choice` pays there once LLᵀ is taken out."""
    m = len(matrix.entries)
    rows = factor.astype(object).reshape(m, m, -1)
    total = 0
    for r, s in product(range(m), repeat=2):
        levels = [(i, j) for i, j in product(range(m), repeat=2) if (i == j) == (r == s)]
        if choice is not None:
            stage, level = choice
            levels = [(i, j) for i, j in levels if (r != stage or i == level) and (s != stage or j == level)]
        total += min(int(matrix.entries[r, i, s, j]) - sum(rows[r, i] * rows[s, j]) for i, j in levels)
    return matrix.base + max(ceil(total / Fraction(2) ** matrix.exponent), 0)


def planted(m, seed, exponent, slack=30):
    """A problem, with an L and linear multipliers that prove far more than its base, and the matrix that they leave.

    Random multipliers prove nothing, so the costs are made from L, and the linear ones are fitted to them.
    """
    factor = noise((m * m, 2), seed, 40)
    rows = factor.reshape(m, m, 2)
    square = np.einsum("rik,sjk->risj", rows, rows)
    extra = abs(noise((m, m, m, m), seed + 1, slack))

    def entry(stages, levels):
        if not stages:
            return 7
        first, last = (stages[0], levels[0]), (stages[-1], levels[-1])
        return int(len(stages) * square[(*first, *last)] + extra[(*first, *last)])

    problem = problem_of(m, entry)
    matrix = checker.start_matrix(problem.tables, m, exponent)
    factor = np.rint(factor * 2 ** (exponent / 2)).astype(np.int64)
    rest = matrix.entries - (factor @ factor.T).reshape(m, m, m, m)

    # Make what is left as level as the linear multipliers can, by least squares.
    is_paid = np.equal.outer(np.arange(m), np.arange(m))
    is_paid = is_paid[:, None, :, None] == is_paid[None, :, None, :]
    nothing = checker.Matrix(0, 0, np.zeros_like(rest))
    units = np.eye(2 * m**3, dtype=np.int64).reshape(-1, m, m, 2 * m)
    effects = [checker.shift_entries(nothing, unit).entries[is_paid] for unit in units]
    fit, *_ = np.linalg.lstsq(np.array([*effects, np.ones(is_paid.sum())]).T, -rest[is_paid], rcond=1e-9)
    linear = np.rint(fit[:-1]).astype(np.int64).reshape(m, m, 2 * m)
    return problem, factor, linear, checker.shift_entries(matrix, linear)


class TestBound:
    @pytest.mark.parametrize(("seed", "exponent"), [(1, 0), (2, 3), (3, -1), (4, 4), (5, 26)])
    def test_a_leaf_proves_the_sum_of_its_minima(self, seed, exponent):
        problem, factor, linear, matrix = planted(4, seed, exponent)
        bound = bound_by_definition(matrix, factor)
        assert matrix.base < bound <= ranked(problem)[0][0]
        assert_proves_exactly(problem, pair_node(ROOT | {"exponent": exponent}, 4, factor, linear), bound)

    def test_bad_multipliers_still_prove_the_base(self):
        problem = random_problem(4, seed=1)
        tree = pair_node(ROOT, 4, noise((16, 3), 1, 1000), noise((4, 4, 8), 2, 1000))
        assert_proves_exactly(problem, tree, checker.reduce_tables(problem.tables, 4)[()])

    @pytest.mark.parametrize(("side", "index"), [("stage", 0), ("stage", 2), ("level", 1), ("level", 3)])
    def test_a_child_with_no_numbers_has_the_bound_that_its_parent_gives_it(self, side, index):
        problem, factor, linear, matrix = planted(4, 1, 3, slack=300)
        root = pair_node(ROOT | {"exponent": 3} | branch(side, index), 4, factor, linear)
        choices = [(index, other) if side == "stage" else (other, index) for other in range(4)]
        optimum = ranked(problem)[0][0]
        telling = 0
        for choice in choices:
            bound = bound_by_definition(matrix, factor, choice)
            assert bound <= min(value for value, order in ranked(problem) if order[choice[0]] == choice[1])
            others = leaves(other for other in choices if other != choice)
            assert_proves_exactly(problem, [*root, {"path": [choice]}, *others], min(bound, optimum))
            assert verdict(problem, *root, *others, WEAK) == "a child is missing"
            telling += bound_by_definition(matrix, factor) < bound < optimum
        assert telling

    @pytest.mark.parametrize("start", [{}, {"exponent": 5}])
    def test_a_grandchild_is_folded_at_its_own_choice_or_starts_afresh(self, start):
        problem = random_problem(5, seed=3)
        # Only the assignments with level 0 at stage 0, and level 3 at stage 2, are cheap.
        problem.tables[0,][0] -= 10**4
        problem.tables[2,][3] -= 10**4
        linear = noise((5, 5, 10), 1, 3)
        matrix = checker.shift_entries(checker.start_matrix(problem.tables, 5, 8), linear)
        matrix = checker.fold_matrix(checker.fold_matrix(matrix, (0, 0)), (1, 2))
        if start:
            tables = checker.restrict(checker.restrict(problem.tables, 5, (0, 0)), 4, (1, 2))
            matrix = checker.start_matrix(tables, 3, start["exponent"])
        tree = pair_node({"path": [], "exponent": 8} | branch("stage", 0), 5, linear=linear)
        tree += pair_node({"path": [[0, 0]]} | branch("stage", 1), 4)
        tree += leaves([0, level] for level in range(1, 5))
        tree += leaves(([1, level] for level in (0, 1, 3)), above=[[0, 0]])
        tree += pair_node({"path": [[0, 0], [1, 2]]} | start, 3)
        assert_proves_exactly(problem, tree, bound_by_definition(matrix, np.zeros((9, 1), int)))

    def test_the_two_bounds_may_follow_each_other_but_not_share_numbers(self):
        problem = random_problem(4, seed=2)
        optimum = ranked(problem)[0][0]
        paths = [{"path": [[0, level]]} for level in range(4)]
        of_blocks = [path | {"exponent": 20} for path in paths]  # with one block left, that bound is exact
        assert_proves_exactly(problem, [*pair_node(ROOT | branch("stage", 0), 4), *of_blocks], optimum)

        root = ROOT | branch("stage", 0)
        afresh = [part for line in of_blocks for part in pair_node(line, 3)]
        assert verdict(problem, root, *afresh, WEAK) == "accepted"
        assert "does not prove" in verdict(problem, root, *afresh, claim("unknown", optimum + 1))
        folded = [part for line in paths for part in pair_node(line, 3)]
        assert verdict(problem, root, *folded, WEAK) == "a pair bound has nothing to start from"

    def test_a_false_symmetry_spares_no_child(self):
        root = pair_node(ROOT | branch("stage", 0, [[0, [1, 0, 2]]]), 3)
        assert verdict(FLAT, *root, *leaves([[0, 1], [0, 2]]), WEAK) == "accepted"
        assert verdict(random_problem(3, seed=1), *root, *leaves([[0, 1], [0, 2]]), WEAK) == "a symmetry is false"


class TestSteps:
    """Each step keeps or lowers what every assignment costs. Brute force confirms it."""

    @pytest.mark.parametrize("exponent", [-3, 0, 1, 24])
    def test_starting_loses_only_what_is_rounded_away(self, exponent):
        problem = random_problem(4, seed=1, largest=10**4)
        matrix = checker.start_matrix(problem.tables, 4, exponent)
        assert np.array_equal(matrix.entries, matrix.entries.transpose(2, 3, 0, 1))
        most_lost = 0 if exponent > 0 else 16 / Fraction(2) ** exponent
        for value, order in ranked(problem):
            assert 0 <= value - paid(matrix, order) <= most_lost

    def test_starting_leaves_out_what_blocks_cost_over_their_least(self):
        problem = random_problem(4, seed=1, degree=3)
        matrix = checker.start_matrix(problem.tables, 4, 1)
        assert all(matrix.base <= paid(matrix, order) <= value for value, order in ranked(problem))

    def test_starting_caps_a_cost(self):
        costly = {((0,), (0,)), ((1, 2), (1, 2))}
        problem = problem_of(3, lambda *where: 10**25 * (where in costly))
        entries = checker.start_matrix(problem.tables, 3, 0).entries
        assert (entries[0, 0, 0, 0], entries[1, 1, 2, 2], entries[2, 2, 1, 1]) == (2**51, 2**50, 2**50)

    def test_linear_multipliers_change_no_cost(self):
        before = checker.start_matrix(random_problem(4, seed=1).tables, 4, 3)
        linear = noise((4, 4, 8), 2, 1000)
        after = checker.shift_entries(before, linear)
        assert all(paid(after, order) == paid(before, order) for order in permutations(range(4)))
        for (r, i), (s, j) in permutations(product(range(4), repeat=2), 2):
            taken = linear[r, i, s] + linear[r, i, 4 + j] + linear[s, j, r] + linear[s, j, 4 + i]
            assert after.entries[r, i, s, j] == before.entries[r, i, s, j] - taken

    @pytest.mark.parametrize(("stage", "level"), [(0, 3), (2, 1), (3, 2)])
    @pytest.mark.parametrize(("step", "most_lost"), [(9, 0), (1, 2 * 3 * 2 + 8)])
    def test_folding_loses_only_what_is_rounded_away(self, stage, level, step, most_lost):
        half = step * noise((4, 4, 4, 4), 1, 1000)
        parent = checker.Matrix(5, 0, half + half.transpose(2, 3, 0, 1))
        child = checker.fold_matrix(parent, (stage, level))
        assert np.array_equal(child.entries, child.entries.transpose(2, 3, 0, 1))
        for order in permutations(range(3)):
            whole = [each + (each >= level) for each in order]
            whole.insert(stage, level)
            assert 0 <= paid(parent, whole) - paid(child, order) <= most_lost

    def test_folding_caps_an_entry(self):
        child = checker.fold_matrix(checker.Matrix(0, 0, np.full((4, 4, 4, 4), 2**50)), (1, 2))
        assert np.all(child.entries == 2**50)


class TestLine:
    @pytest.mark.parametrize(
        ("change", "expected"),
        [
            ({}, "accepted"),
            ({"rank": -1}, "a rank is out of range"),
            ({"rank": 0}, "it is malformed"),
            ({"rank": 2}, "it is malformed"),
            ({"rank": 1.0}, "it is malformed"),
            ({"rank": None}, "it is malformed"),
            ({"exponent": 5001}, "an exponent is out of range"),
            ({"exponent": 0.5}, "an exponent is out of range"),
        ],
    )
    def test_what_a_node_may_say(self, change, expected):
        line, content = pair_node(ROOT, 3, noise((9, 1), 1, 9))
        assert verdict(FLAT, line | change, content, WEAK) == expected

    def test_the_root_needs_an_exponent(self):
        assert verdict(FLAT, *pair_node({"path": []}, 3), WEAK) == "a pair bound has nothing to start from"

    def test_two_levels_are_too_few(self):
        assert (
            verdict(random_problem(2, seed=0), *pair_node(ROOT, 2), WEAK) == "a node is too small to have multipliers"
        )

    @pytest.mark.parametrize("arrays", [[], [[2, 0, 0]], [[2, 0, 0]] * 2, [[2, 0, 0]] * 3, [[2, 0]] * 2, 3])
    def test_both_arrays_must_be_there(self, arrays):
        assert verdict(FLAT, ROOT | {"rank": 0, "arrays": arrays}, WEAK) == "it is malformed"

    def test_an_array_with_no_numbers_may_have_no_bytes(self):
        packing, content = packed(np.zeros((3, 3, 6), np.int64))
        assert verdict(FLAT, ROOT | {"rank": 0, "arrays": [[2, 0, 0], packing]}, content, WEAK) == "accepted"

    @pytest.mark.parametrize("length", [-1, -(10**6), 0.5, "1"])
    def test_a_length_cannot_lead_backwards(self, length):
        assert verdict(FLAT, LEAF | {"arrays": [[2, 0, length], [2, 0, 1]]}, WEAK) == "it is malformed"

    @pytest.mark.parametrize("length", [2**28, 2**28 + 1, 2**62, 10**30])
    def test_a_length_past_the_end_of_a_real_file(self, length, tmp_path):
        path = tmp_path / "proof"
        path.write_bytes(as_bytes([HEADER, ROOT | {"rank": 0, "arrays": [[2, 0, length]] * 2}, WEAK]))
        expected = "cut short" if length == 2**28 else "malformed"
        with path.open("rb") as file, pytest.raises(checker.Rejected, match=expected):
            checker.check(file, FLAT)


def unpacked(packing, content, shape, largest=2**62):
    return checker.read_packed(io.BytesIO(content), packing, shape, largest)


class TestPacking:
    @pytest.mark.parametrize("shift", [0, 1, 20])
    @pytest.mark.parametrize(("width", "largest"), [(2, 2**15 - 1), (4, 2**31 - 1), (8, 2**40)])
    def test_numbers_come_back(self, width, largest, shift):
        numbers = noise((3, 5), 1, largest) << shift
        assert unpacked(*packed(numbers, width, shift), (3, 5)).tolist() == numbers.tolist()

    @pytest.mark.parametrize(("width", "shift"), [(1, 0), (3, 0), (2, -1), (2, 0.5), (2, 10**30)])
    def test_an_odd_width_or_shift(self, width, shift):
        content = zlib.compress(bytes(54 * width))
        line = ROOT | {"rank": 0, "arrays": [[2, 0, 0], [width, shift, len(content)]]}
        assert verdict(FLAT, line, content, WEAK) == "it is malformed"

    @pytest.mark.parametrize(
        "content", [b"not zlib", zlib.compress(bytes(107)), zlib.compress(bytes(109))], ids=range(3)
    )
    def test_bytes_that_are_not_the_array(self, content):
        line = ROOT | {"rank": 0, "arrays": [[2, 0, 0], [2, 0, len(content)]]}
        assert verdict(FLAT, line, content, WEAK) == "it is malformed"

    def test_a_short_file_cannot_unpack_to_a_long_one(self):
        content = zlib.compress(bytes(2**21))
        tracemalloc.start()
        try:
            with pytest.raises(ValueError):
                unpacked([2, 0, len(content)], content, (9, 0))
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        assert peak < 2**19


@pytest.mark.parametrize("sign", [-1, 1])
class TestOverflow:
    def test_the_largest_factor_at_the_largest_rank(self, sign):
        factor = np.full((9, 2**10), sign * 2**22)
        assert_proves_exactly(FLAT, pair_node(ROOT, 3, factor), 0)
        factor[4, 7] += sign
        assert verdict(FLAT, *pair_node(ROOT, 3, factor), WEAK) == "a multiplier is too large"
        assert verdict(FLAT, *pair_node(ROOT, 3, np.full((9, 2**10 + 1), sign)), WEAK) == "a rank is out of range"

    def test_the_largest_linear_multiplier(self, sign):
        linear = np.full((3, 3, 6), sign * (2**50 // 3))
        assert_proves_exactly(FLAT, pair_node(ROOT, 3, linear=linear), 0)
        linear[1, 2, 3] += sign
        assert verdict(FLAT, *pair_node(ROOT, 3, linear=linear), WEAK) == "a multiplier is too large"

    @pytest.mark.parametrize("shift", [11, 62, 63, 64, 200])
    def test_a_shift_counts_towards_the_limit(self, sign, shift):
        (width, _, length), content = packed(np.array([sign]))
        assert unpacked([width, 10, length], content, (1,), 2**10) == sign * 2**10
        with pytest.raises(checker.Rejected, match="too large"):
            unpacked([width, shift, length], content, (1,), 2**10)

    def test_entries_cannot_grow_from_node_to_node(self, sign):
        entries = np.full((3, 3, 3, 3), sign * 2**54)
        nothing = np.zeros((3, 3, 6), np.int64)
        assert np.array_equal(checker.shift_entries(checker.Matrix(0, 0, entries), nothing).entries, entries)
        with pytest.raises(checker.Rejected, match="too large"):
            checker.shift_entries(checker.Matrix(0, 0, entries + sign), nothing)


def test_the_minima_are_added_without_overflow():
    m = 23  # the least size at which they could pass -2**63, and so come out positive
    parent = checker.Matrix(0, 0, np.full([m + 1] * 4, -(2**54) * m**2 // (m + 1) ** 2 + m**2))
    line, content = pair_node({"path": [[0, 0]]}, m)
    node = checker.Node(((0, 0),), m, {}, parent)
    assert checker.pair_subtree_bound(checker.Tree(io.BytesIO(content), {}), node, line) == 0
