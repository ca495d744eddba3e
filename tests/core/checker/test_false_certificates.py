"""Forged certificates, each false in one way, beside the true ones that are nearest to them.

benchmarks/mutate_checker.py runs this file on every mutant of the checker, so each test must take milliseconds.
"""

import io
import json
import random
import tracemalloc
from fractions import Fraction
from itertools import combinations, permutations
from math import comb

import numpy as np
import pytest
from forgery import (
    CEILING,
    HEADER,
    LEAF,
    ROOT,
    WEAK,
    as_bytes,
    assert_proves_exactly,
    branch,
    claim,
    cost,
    leaves,
    numbers,
    problem_of,
    random_problem,
    ranked,
    verdict,
)

from diaby.core import checker

pytestmark = pytest.mark.filterwarnings("error")  # NumPy only warns of an overflow or a division by zero


@pytest.fixture
def small():
    return random_problem(3, seed=1)


class TestHeader:
    @pytest.mark.parametrize(
        ("header", "expected"),
        [
            (HEADER | {"version": 2}, "accepted"),
            (HEADER | {"version": 3}, "it has a newer format version"),
            (HEADER | {"version": 0}, "it has a newer format version"),
            (HEADER | {"format": "another"}, "it is not a certificate"),
            ({"version": 1}, "it is not a certificate"),
            ({"format": "diaby-certificate"}, "it is malformed"),
            ([], "it is malformed"),
            (b"[" * 5000 + b"\n", "it is malformed"),
            (b"\xff\n", "it is malformed"),
        ],
        ids=range(9),
    )
    def test_format_and_version(self, small, header, expected):
        assert verdict(small, LEAF, WEAK, header=header) == expected

    @pytest.mark.parametrize(
        ("stated", "given", "expected"),
        [
            ({"start": 0, "open": True}, {"open": True, "start": 0}, "accepted"),
            ({"open": True, "start": 0}, {"start": 0, "open": True}, "accepted"),
            ({"fix": [[0, 1]]}, {"fix": ((0, 1),)}, "accepted"),
            ({"fix": [[0, 1]]}, {"fix": [[0, 2]]}, "it was made with other rules"),
            ({"fix": [[0, 2]]}, {"fix": [[0, 1]]}, "it was made with other rules"),
            ({"start": 0, "open": True}, {"open": True}, "it was made with other rules"),
            ({"start": 0}, {}, "it was made with rules, and none are given here"),
            ({}, {"start": 0}, "it was made without rules"),
        ],
    )
    def test_rules(self, small, stated, given, expected):
        header = HEADER | {"version": 2, "rules": stated}
        assert verdict(small._replace(rules=given), LEAF, WEAK, header=header) == expected

    def test_version_1_has_no_rules(self, small):
        assert verdict(small._replace(rules={"start": 0}), LEAF, WEAK) == "it was made without rules"

    def test_the_rules_may_be_longer_than_any_other_line(self, small):
        rules = {"many": "x" * 2**20}
        assert verdict(small._replace(rules=rules), LEAF, WEAK, header=HEADER | {"rules": rules}) == "accepted"
        padded = HEADER | {"rules": rules, "padding": "x" * 2**21}
        assert verdict(small._replace(rules=rules), LEAF, WEAK, header=padded) == "it is cut short"

    @pytest.mark.parametrize(("size", "expected"), [(128, "a child is missing"), (129, "the instance is too large")])
    def test_a_size_at_which_sums_could_overflow(self, small, size, expected):
        assert verdict(small._replace(size=size), WEAK) == expected


class TestClaim:
    def test_the_optimum_is_accepted_in_the_instances_units(self, small):
        best, order = ranked(small)[0]
        for unit in (Fraction(1), Fraction(5), Fraction(3, 7)):
            value = best * unit
            assert verdict(small._replace(unit=unit), LEAF, claim("optimal", value, order, value)) == "accepted"
            too_high = claim("unknown", value + unit / 2)
            assert verdict(small._replace(unit=unit), LEAF, too_high) == "the tree does not prove the claimed bound"

    def test_every_other_assignment_is_only_feasible(self, small):
        (best, _), *others = ranked(small)
        for value, order in others:
            assert verdict(small, LEAF, claim("feasible", best, order, value)) == "accepted"
            assert verdict(small, LEAF, claim("optimal", best, order, value)) == "the bound does not meet the cost"
            assert "does not prove" in verdict(small, LEAF, claim("optimal", value, order, value))
            for false in (claim("optimal", best, order, best), claim("feasible", best, order, value + 1)):
                assert verdict(small, LEAF, false) == "its solution does not have the claimed cost"

    @pytest.mark.parametrize(
        ("assignment", "expected"),
        [
            ([0, 0, 1], "its solution is not an assignment"),
            ([0, 1], "its solution is not an assignment"),
            ([0, 1, 2, 2], "its solution is not an assignment"),
            ([0, 1, 3], "a stage or level is out of range"),
            ([0, 1, -1], "a stage or level is out of range"),
            ([0, True, 2], "a stage or level is out of range"),
            ([0, 1.0, 2], "a stage or level is out of range"),
            (None, "it is malformed"),
        ],
    )
    def test_what_is_not_an_assignment(self, small, assignment, expected):
        assert verdict(small, LEAF, WEAK | {"status": "feasible", "assignment": assignment}) == expected

    def test_a_solution_at_the_ceiling_is_barred(self):
        flat = problem_of(2, lambda stages, _: 0 if stages else 9)
        solved = claim("optimal", 9, (0, 1), 9)
        assert verdict(flat._replace(ceiling=10), LEAF, solved) == "accepted"
        assert verdict(flat._replace(ceiling=10), LEAF, claim("infeasible")) == (
            "the tree does not rule out every solution"
        )
        for ceiling in (9, 8):
            assert verdict(flat._replace(ceiling=ceiling), LEAF, solved) == "its solution makes a barred choice"
            assert verdict(flat._replace(ceiling=ceiling), LEAF, claim("infeasible")) == "accepted"

    @pytest.mark.parametrize("extra", [{"assignment": [0, 1, 2]}, {"objective": "0"}])
    @pytest.mark.parametrize("bare", [claim("infeasible"), claim("unknown", -1)])
    def test_an_unchecked_solution_cannot_ride_along(self, bare, extra):
        barred = problem_of(3, lambda *_: 5, ceiling=1)
        assert verdict(barred, LEAF, bare) == "accepted"
        assert verdict(barred, LEAF, bare | extra) == "it claims a solution too"

    def test_an_unchecked_bound_cannot_ride_along(self):
        assert verdict(problem_of(3, lambda *_: 5, ceiling=1), LEAF, claim("infeasible", 7)) == "it claims a bound too"

    def test_an_unknown_status(self, small):
        best, order = ranked(small)[-1]
        assert verdict(small, LEAF, claim("Optimal", -500, order, best)) == "its status is unknown"

    @pytest.mark.parametrize("bound", ["1/-2", "-1/0", "-1e5", "-1000/2", "-0500", "-1/2/3", "", -500, None])
    def test_a_bound_that_is_not_a_plain_fraction(self, small, bound):
        assert verdict(small, LEAF, WEAK | {"bound": bound}) == "it is malformed"

    def test_a_bound_too_low_to_be_shown_as_a_float(self, small):
        assert verdict(small, LEAF, claim("unknown", -CEILING)) == "accepted"
        assert verdict(small, LEAF, claim("unknown", -CEILING - 1)) == "it is malformed"

    @pytest.mark.parametrize(
        ("constant", "unit", "allowed"),
        [
            (0, Fraction(1), 0),
            (0, Fraction(1, 2), 4),
            (0, Fraction(1, 3), 4),
            (10**9, Fraction(1, 2), 4),  # a cost that everyone pays does not widen the tolerance
            (-(10**6), Fraction(1, 2), 3),
            (-6 * 10**6, Fraction(1, 2), 2),
        ],
    )
    def test_the_tolerance(self, constant, unit, allowed):
        def entry(stages, levels):
            """One assignment pays 4 million and the other 0, over the constant."""
            if not stages:
                return constant
            return 4 * 10**6 if (stages, levels) == ((0,), (0,)) else 0

        # The tree is not on trial here, so the claim is checked as if the tree had proved the solution's own cost.
        problem = problem_of(2, entry, unit=unit)
        value = constant + 4 * 10**6
        checker.check_claim(claim("optimal", (value - allowed) * unit, (0, 1), value * unit), value, problem)
        too_low = value - allowed - Fraction(1, 10**9)
        with pytest.raises(checker.Rejected, match="does not meet"):
            checker.check_claim(claim("optimal", too_low * unit, (0, 1), value * unit), value, problem)

    @pytest.mark.parametrize("m", [0, 1])
    def test_nothing_left_to_choose(self, m):
        problem = problem_of(m, lambda *_: 3 * 10**6, unit=Fraction(1, 2))
        value = Fraction(cost(problem, range(m)), 2)
        assert verdict(problem, LEAF, claim("optimal", value, range(m), value)) == "accepted"
        if m:
            assert "does not meet" in verdict(problem, LEAF, claim("optimal", value - 1, range(m), value))


class TestOutline:
    @pytest.mark.parametrize("rest", [[WEAK, WEAK], [WEAK, b" "], [{"note": 1}], [WEAK, LEAF]])
    def test_only_the_claim_follows_the_tree(self, small, rest):
        assert verdict(small, LEAF, *rest) == "something other than the claim follows the tree"

    def test_a_file_that_is_cut_short(self, small):
        whole = as_bytes([ROOT | {"bytes": 4}, numbers(3, seed=0), WEAK])
        for length in (0, 10, 100, len(whole) - 1):
            assert verdict(small, whole[:length]) == "it is cut short"

    @pytest.mark.parametrize(("excess", "expected"), [(0, "accepted"), (1, "it is cut short")])
    def test_the_longest_line(self, small, excess, expected):
        line = json.dumps(LEAF).encode().ljust(2**20 - 1 + excess) + b"\n"
        assert verdict(small, line, WEAK) == expected

    @pytest.mark.parametrize(
        ("extra", "expected"),
        [
            (LEAF, "a node is there twice"),
            ({"path": [[0, 0]]}, "a node is not a child of any branch"),
            ({"path": [[0, 0]] * 3}, "a node is not a child of any branch"),
            ({"path": [[0, 0]] * 4}, "a path is too long"),
            ({"path": [[3, 0]]}, "a stage or level is out of range"),
            ({"path": [[0, -1]]}, "a stage or level is out of range"),
            ({"path": 3}, "it is malformed"),
            ({"path": [[0, 0]], "bytes": 2}, "it is malformed"),
            ({"path": [[0, 0]], "bytes": -4}, "it is malformed"),
        ],
    )
    def test_a_node_that_does_not_belong(self, small, extra, expected):
        assert verdict(small, LEAF, extra, WEAK) == expected

    def test_the_order_of_the_nodes_does_not_matter(self, small):
        tree = [ROOT | branch("stage", 0), *leaves([0, level] for level in range(3))]
        assert_proves_exactly(small, tree[::-1], ranked(small)[0][0])


class TestTree:
    @pytest.mark.parametrize(("side", "index"), [("stage", 0), ("stage", 2), ("level", 1), ("level", 3)])
    def test_every_child_is_needed_and_the_worst_one_counts(self, side, index):
        problem = random_problem(4, seed=index, degree=3)
        root = ROOT | branch(side, index)
        children = leaves([index, other] if side == "stage" else [other, index] for other in range(4))
        assert_proves_exactly(problem, [root, *children], ranked(problem)[0][0])
        for fewer in combinations(children, 3):
            assert verdict(problem, root, *fewer, WEAK) == "a child is missing"

    def test_a_deeper_tree(self):
        problem = random_problem(4, seed=5, degree=3)
        tree = [ROOT | branch("level", 2)]
        for stage in range(4):
            tree.append({"path": [[stage, 2]]} | branch("stage", 1))
            tree += leaves(([1, level] for level in range(3)), above=[[stage, 2]])
        assert_proves_exactly(problem, tree, ranked(problem)[0][0])

    def test_a_grandchild_is_folded_at_its_own_choice(self):
        problem = random_problem(5, seed=3)
        # Only the assignments with level 0 at stage 0, and level 3 at stage 2, are cheap.
        problem.tables[0,][0] -= 10**4
        problem.tables[2,][3] -= 10**4
        tree = [{"path": [], "exponent": 8} | branch("stage", 0), {"path": [[0, 0]]} | branch("stage", 1)]
        tree += leaves([0, level] for level in range(1, 5))
        tree += [{"path": [[0, 0], [1, level]]} for level in range(4)]
        assert_proves_exactly(problem, tree, ranked(problem)[0][0])  # with one block left, the bound is exact

    def test_a_child_keeps_its_parents_bound(self):
        problem = random_problem(5, seed=0)
        root = {"path": [], "exponent": 8}
        own = checker.node_bound(checker.start(problem.tables, 5, 8))
        spoilt = numbers(4, seed=0, largest=10**6)
        children = [part for level in range(5) for part in ({"path": [[0, level]], "bytes": 4}, spoilt)]
        assert_proves_exactly(problem, [root | branch("stage", 0), *children], own)

    @pytest.mark.parametrize(
        ("root", "expected"),
        [
            ({"path": []}, "the root has nothing to start from"),
            ({"path": [], "enumerate": False}, "the root has nothing to start from"),
            (ROOT | {"exponent": 5000}, "accepted"),
            (ROOT | {"exponent": -5000}, "accepted"),
            (ROOT | {"exponent": 5001}, "an exponent is out of range"),
            (ROOT | {"exponent": -5001}, "an exponent is out of range"),
            (ROOT | {"exponent": 1.0}, "an exponent is out of range"),
            (ROOT | branch("both", 0), "it is malformed"),
            (ROOT | branch("stage", 3), "a stage or level is out of range"),
            (ROOT | branch("stage", 0, [[3, [0, 1, 2]]]), "a stage or level is out of range"),
            (ROOT | branch("stage", 0, [[0, [1, 0, 2.0]]]), "a stage or level is out of range"),
        ],
    )
    def test_what_a_node_may_say(self, small, root, expected):
        assert verdict(small, root, WEAK) == expected

    def test_two_levels_have_no_block(self):
        assert verdict(random_problem(2, seed=0), ROOT, WEAK) == "a node is too small to have multipliers"

    @pytest.mark.parametrize(("m", "expected"), [(7, "accepted"), (8, "a leaf is too large to enumerate")])
    def test_the_largest_leaf(self, m, expected):
        assert verdict(random_problem(m, seed=0, degree=0), LEAF, WEAK) == expected

    @pytest.mark.slow
    def test_breadth_first_order_takes_no_more_memory(self):
        problem = problem_of(7, lambda *_: 0)
        tree = [ROOT | branch("stage", 0)]
        tree += [{"path": [[0, a]]} | branch("stage", 0) for a in range(7)]
        tree += [{"path": [[0, a], [0, b]]} | branch("stage", 0) for a in range(7) for b in range(6)]
        tree += [{"path": [[0, a], [0, b], [0, c]]} for a in range(7) for b in range(6) for c in range(5)]
        verdict(problem, ROOT, WEAK)  # so that imports and caches are not counted
        tracemalloc.start()
        try:
            assert verdict(problem, *tree, WEAK) == "accepted"
            _, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
        open_at_once_if_read_in_order = 7 * 6 * len(numbers(5, seed=0, width=8))
        assert peak < open_at_once_if_read_in_order * 0.9


CYCLE = [1, 2, 0, 3]
SAME = [0, 1, 2, 3]


def symmetric_problem(side):
    """Four levels, whose costs are kept by CYCLE: on the levels if `side` is "stage", and else on the stages."""
    draw = random.Random(0).random
    by_orbit = {}

    def entry(stages, levels):
        if len(set(levels)) < len(levels):
            return int(draw() * 100)  # never paid, so it need not be symmetric
        choices = sorted(zip(stages, levels, strict=True))
        orbit = []
        for _ in range(3):
            choices = sorted((r, CYCLE[i]) if side == "stage" else (CYCLE[r], i) for r, i in choices)
            orbit.append(tuple(choices))
        return by_orbit.setdefault(min(orbit), int(draw() * 100))

    return problem_of(4, entry, degree=3)


def tree_with_twins(side, twins):
    proved = [other for other in range(4) if other not in dict(twins)]
    return [ROOT | branch(side, 1, twins), *leaves([1, other] if side == "stage" else [other, 1] for other in proved)]


@pytest.mark.parametrize("side", ["stage", "level"])
class TestSymmetry:
    def test_a_true_symmetry_spares_a_child(self, side):
        problem = symmetric_problem(side)
        tree = tree_with_twins(side, [[0, CYCLE], [2, [2, 0, 1, 3]]])
        assert_proves_exactly(problem, tree, ranked(problem)[0][0])

    def test_a_symmetry_of_the_other_side_is_false(self, side):
        problem = symmetric_problem("level" if side == "stage" else "stage")
        assert verdict(problem, *tree_with_twins(side, [[0, CYCLE]]), WEAK) == "a symmetry is false"

    @pytest.mark.parametrize("change", [-1, 1])
    @pytest.mark.parametrize("stages", [(2,), (0, 3), (1, 2, 3)])
    def test_one_cost_breaks_it(self, side, stages, change):
        problem = symmetric_problem(side)
        problem.tables[stages][(2, 0, 3)[: len(stages)]] += change
        assert verdict(problem, *tree_with_twins(side, [[0, CYCLE]]), WEAK) == "a symmetry is false"

    def test_every_symmetry_is_checked(self, side):
        for twins in permutations([[0, CYCLE], [3, [0, 3, 2, 1]]]):
            assert verdict(symmetric_problem(side), *tree_with_twins(side, twins), WEAK) == "a symmetry is false"

    @pytest.mark.parametrize("twins", [[[0, SAME]], [[3, CYCLE]], [[0, CYCLE], [1, CYCLE], [2, CYCLE]]])
    def test_twins_cannot_vouch_for_each_other(self, side, twins):
        tree = tree_with_twins(side, twins)
        assert verdict(symmetric_problem(side), *tree, WEAK) == "a symmetry leads to no proved child"

    @pytest.mark.parametrize("image", [[1, 1, 1, 1], [1, 0, 2], [1, 0, 2, 3, 3]])
    def test_what_is_not_a_permutation(self, side, image):
        flat = problem_of(4, lambda *_: 0)
        assert verdict(flat, *tree_with_twins(side, [[0, image]]), WEAK) == "a symmetry is not a permutation"


def paid(multipliers, order):
    """What the multipliers say that an assignment costs, by the formula of docs/method.md."""
    u, v = multipliers.u, multipliers.v
    assert all(len(block) == 3 for block in multipliers.cubic)
    total = 0
    for r, s, p in combinations(range(multipliers.size), 3):
        i, j, k = order[r], order[s], order[p]
        reduced = u[r, s][p, i, j] + u[r, p][s, i, k] + u[s, p][r, j, k]
        reduced += v[r, s][i, j, k] + v[r, p][i, k, j] + v[s, p][j, k, i]
        reduced += multipliers.cubic[r, s, p][i, j, k] if multipliers.cubic else 0
        assert reduced == checker.reduced_costs(multipliers, (r, s, p))[i, j, k]
        total += int(reduced)
    return multipliers.base + total / Fraction(2) ** multipliers.exponent


class TestSteps:
    """Each step keeps or lowers what every assignment costs. Brute force confirms it."""

    @pytest.mark.parametrize(("m", "degree"), [(2, 2), (3, 3), (4, 2), (4, 3)])
    def test_reducing_keeps_every_cost_and_leaves_none_negative(self, m, degree):
        problem = random_problem(m, seed=m, degree=degree, largest=10**25)
        before = ranked(problem)
        reduced = checker.reduce_tables(problem.tables, m)
        assert ranked(problem) == before
        constant = reduced.pop(())
        for value, order in before:
            entries = [table[tuple(order[r] for r in stages)] for stages, table in reduced.items()]
            assert min(entries) >= 0
            assert constant + sum(entries) == value

    @pytest.mark.parametrize("exponent", [-3, 0, 1, 24])
    def test_starting_loses_only_what_is_rounded_away(self, exponent):
        problem = random_problem(4, seed=1, degree=3, largest=10**4)
        multipliers = checker.start(problem.tables, 4, exponent)
        for value, order in ranked(problem):
            assert 0 <= value - paid(multipliers, order) <= 22 / Fraction(2) ** exponent  # 14 tables, 4 divided by 3

    def test_numbers_from_the_file_change_no_cost(self):
        before = checker.start(random_problem(4, seed=1, degree=3).tables, 4, 3)
        for seed in (1, 2):  # the second time, V is not zero to begin with
            after = checker.read_multipliers(io.BytesIO(numbers(4, seed, largest=1000)), before, 4)
            assert all(paid(after, order) == paid(before, order) for order in permutations(range(4)))
            before = after

    @pytest.mark.parametrize(("stage", "level"), [(0, 4), (2, 1), (4, 2)])
    def test_folding_changes_no_cost(self, stage, level):
        parent = checker.start(random_problem(5, seed=1, degree=3).tables, 5, 3)
        parent = checker.read_multipliers(io.BytesIO(numbers(5, seed=2, largest=1000)), parent, 4)
        child = checker.fold(parent, (stage, level))
        for order in list(permutations(range(4)))[::5]:
            whole = [each + (each >= level) for each in order]
            whole.insert(stage, level)
            assert paid(child, order) == paid(parent, whole)

    @pytest.mark.parametrize("exponent", [-2, -1, 0, 1, 39, 40, 41, 100])
    def test_scaling_rounds_down_and_caps(self, exponent):
        costs = [0, 1, 7, 2**39 + 1, 2**40, 2**42 + 8, 10**30]
        scaled = checker.scale(np.array(costs, object), exponent, checker.COST_CAP)
        factor = Fraction(2) ** exponent
        assert scaled.dtype == np.int64
        assert scaled.tolist() == [min(each, 2**40 // factor) * factor // 1 for each in costs]


def one_number(value, at):
    """U and V of three levels, as 64-bit zeros but for one entry."""
    table = np.zeros((2, 3, 3, 3, 3), "<i8")
    table[at] = value
    return table.tobytes()


class TestOverflow:
    @pytest.mark.parametrize("sign", [-1, 1])
    def test_the_largest_multiplier(self, sign):
        flat = problem_of(3, lambda *_: 0)
        root = ROOT | {"bytes": 8}
        in_u = (0, 0, 2, 0, 1)
        assert_proves_exactly(flat, [root, one_number(sign * 2**52, in_u)], 0)
        for magnitude in (2**52 + 1, 2**63 - 1):
            assert verdict(flat, root, one_number(sign * magnitude, in_u), WEAK) == "a multiplier is too large"

    def test_the_number_that_has_no_opposite(self, small):
        assert verdict(small, ROOT | {"bytes": 8}, one_number(-(2**63), 0), WEAK) == "a multiplier is too large"

    def test_multipliers_cannot_grow_past_it_by_being_made_to_add_up(self):
        u_and_v = np.zeros((2, 6, 4, 4, 4), "<i8")
        u_and_v[0, 0, 2] = 2**52
        u_and_v[0, 0, 3] = -(2**52)
        u_and_v[1, 0] = -(2**52)
        tree = [ROOT | {"bytes": 8}, u_and_v.tobytes()]
        assert verdict(problem_of(4, lambda *_: 0), *tree, WEAK) == "a multiplier is too large"

    def test_entries_that_nobody_pays_do_not_grow(self):
        flat = checker.start(problem_of(3, lambda *_: 0).tables, 3, 0)
        after = checker.spread(flat, dict.fromkeys(flat.u, np.full((3, 3), 5)))
        assert after.u[0, 1][2].tolist() == [[0, 5, 5], [5, 0, 5], [5, 5, 0]]

    def test_the_blocks_minima_are_added_without_overflow(self):
        m = 14  # the least size at which they could pass 2**63
        lowest = dict.fromkeys(combinations(range(m), 2), np.full((m, m, m), -(2**52)))
        assert checker.node_bound(checker.Multipliers(m, 0, 0, lowest, lowest, {})) == -comb(m, 3) * 6 * 2**52

    def test_32_bit_numbers_are_added_in_64(self):
        problem = random_problem(4, seed=0)
        narrow = numbers(4, seed=0, largest=2**31 - 1)
        wide = np.frombuffer(narrow, "<i4").astype("<i8").tobytes()
        current = checker.start(problem.tables, 4, 0)
        bound = checker.node_bound(checker.read_multipliers(io.BytesIO(wide), current, 8))
        assert_proves_exactly(problem, [ROOT | {"bytes": 4}, narrow], bound)


def forged_tree(shape, m, exponent, seed):
    """A tree with no search behind it, whose bound hangs on how every step rounds."""
    root = {"path": [], "exponent": exponent}
    if shape == "fresh":
        return [root]
    noise = numbers(m, seed, largest=3)
    if shape == "read":
        return [root | {"bytes": 4}, noise]
    tree = [root | {"bytes": 4} | branch("stage", seed % m), noise]
    for level in range(m):
        child = {"path": [[seed % m, level]]}
        tree.append(child | {"exponent": exponent + 1} if shape == "restarted" else child)
    return tree


# The bounds that release 0.1.0 finds. Stored certificates rest on its exact arithmetic, so they must never change.
PINNED = [
    ("fresh", 4, 2, 0, 1, -46),
    ("fresh", 4, 3, -1, 2, 99),
    ("fresh", 5, 2, 0, 3, -60),
    ("fresh", 5, 3, 2, 4, -200),
    ("read", 4, 2, 0, 5, 51),
    ("read", 4, 3, -1, 6, 31),
    ("read", 5, 2, 0, 7, -117),
    ("read", 5, 3, 2, 8, -178),
    ("folded", 4, 2, 0, 9, -25),
    ("folded", 4, 3, -1, 10, -7),
    ("folded", 5, 2, 0, 11, -48),
    ("folded", 5, 3, 2, 12, 71),
    ("restarted", 4, 2, 0, 13, -28),
    ("restarted", 4, 3, -1, 14, 13),
    ("restarted", 5, 2, 0, 15, 151),
    ("restarted", 5, 3, 2, 16, 67),
]


@pytest.mark.parametrize(("shape", "m", "degree", "exponent", "seed", "bound"), PINNED)
def test_a_forged_tree_proves_what_it_always_did_and_nothing_false(shape, m, degree, exponent, seed, bound):
    problem = random_problem(m, seed, degree)
    assert_proves_exactly(problem, forged_tree(shape, m, exponent, seed), bound)
    assert bound <= ranked(problem)[0][0]
