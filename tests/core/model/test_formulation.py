from collections import Counter
from itertools import combinations, permutations, product
from math import inf

import numpy as np
import pytest
from scipy.linalg import null_space

from diaby.core.errors import InputError
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import FORMULATIONS, build, nonzeros, shape, whole_model
from diaby.core.model.indexing import blocks, distinct

# Table 1 of the paper: cities, variables and constraints.
TABLE_1 = [
    (7, 2_436, 3_792),
    (8, 7_399, 9_380),
    (9, 18_880, 20_064),
    (10, 42_417, 38_682),
    (11, 86_500, 68_960),
    (12, 163_471, 115_632),
    (13, 290_544, 184_560),
    (14, 490_945, 282_854),
    (15, 795_172, 418_992),
    (16, 1_242_375, 602_940),
    (17, 1_881_856, 846_272),
    (18, 2_774_689, 1_162_290),
    (19, 3_995_460, 1_566_144),
    (20, 5_634_127, 2_074_952),
    (21, 7_798_000, 2_707_920),
    (22, 10_613_841, 3_486_462),
    (23, 14_230_084, 4_434_320),
    (24, 18_819_175, 5_577_684),
    (25, 24_580_032, 6_945_312),
]


def no_costs(m):
    return np.zeros((len(blocks(m)), m, m, m))


def w(i, r):
    return f"w({i},{r})"


def x(*nodes):
    """The paper's x̄, by name, counted from 1."""
    return "x" + "".join(f"({level},{stage})" for level, stage in sorted(nodes, key=lambda node: node[1]))


def transcription(m):
    """Equations (1) to (9), loop for loop, as each row's family, added terms, subtracted terms and right side."""

    def span(first, last, *but):
        return [n for n in range(first, last + 1) if n not in but]

    def every(*but):
        return span(1, m, *but)

    for r in every():
        yield "LAP1", [w(i, r) for i in every()], [], 1
    for i in every():
        yield "LAP2", [w(i, r) for r in every()], [], 1
    for i, r in product(every(), repeat=2):
        for p, q in combinations(every(r), 2):
            yield "IC3", [w(i, r)], [x((i, r), (j, p), (k, q)) for j in every(i) for k in every(i, j)], 0
    for i, r in product(every(), repeat=2):
        for j, k in combinations(every(i), 2):
            yield "IC4", [w(i, r)], [x((i, r), (j, p), (k, q)) for p in every(r) for q in every(r, p)], 0
    for (i, j), r in product(permutations(every(), 2), span(1, m - 3)):
        for s in span(r + 2, m - 1):
            before = [x((i, r), (k, s - 1), (j, s)) for k in every(i, j)]
            yield "GC5", before, [x((i, r), (j, s), (k, s + 1)) for k in every(i, j)], 0
    for (i, j), r in product(permutations(every(), 2), span(2, m - 2)):
        for s in span(r + 2, m):
            before = [x((k, r - 1), (i, r), (j, s)) for k in every(i, j)]
            yield "GC6", before, [x((i, r), (k, r + 1), (j, s)) for k in every(i, j)], 0
    for (i, j), (r, s) in product(permutations(every(), 2), combinations(every(), 2)):
        for p in span(1, m - 1, r, s):
            sigma = min(q for q in span(1, m - p + 1) if p + q not in (r, s))
            if p + sigma <= m:
                here = [x((i, r), (j, s), (k, p)) for k in every(i, j)]
                yield "CC7", here, [x((i, r), (j, s), (k, p + sigma)) for k in every(i, j)], 0
    for (i, j), (r, s) in product(permutations(every(), 2), combinations(every(), 2)):
        for k in span(1, m - 1, i, j):
            step = min(n for n in span(1, m - k + 1) if k + n not in (i, j))
            if k + step <= m:
                here = [x((i, r), (j, s), (k, p)) for p in every(r, s)]
                yield "CC8", here, [x((i, r), (j, s), (k + step, p)) for p in every(r, s)], 0


def rows_of(model):
    names, matrix = np.array(model.name_columns()), model.matrix
    assert set(matrix.data) <= {1, -1} and np.array_equal(model.row_lower, model.row_upper)
    for family, rows in model.row_groups.items():
        for row in range(rows.start, rows.stop):
            span = slice(*matrix.indptr[row : row + 2])
            terms, signs = names[matrix.indices[span]], matrix.data[span]
            yield family, sorted(terms[signs > 0]), sorted(terms[signs < 0]), model.row_lower[row]


def point(model, assignment):
    """The vertex of an assignment, found by the columns' names alone."""
    nodes = [(level + 1, stage + 1) for level, stage in enumerate(assignment)]
    ones = {w(*node) for node in nodes} | {x(*three) for three in combinations(nodes, 3)}
    return np.array([name in ones for name in model.name_columns()], float)


@pytest.mark.parametrize(("cities", "columns", "rows"), TABLE_1)
def test_shape_is_table_1(cities, columns, rows):
    assert shape("paper", cities - 1) == (columns, rows)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("m", [4, 5, 6, 7, 12])
def test_built_matrix_has_the_size_of_the_formulas(formulation, m):
    model = build(formulation, no_costs(m))
    assert model.matrix.shape[::-1] == (model.columns, model.rows) == shape(formulation, m)
    assert model.matrix.count_nonzero() == nonzeros(formulation, m)
    assert not model.lower.any() and (model.upper == inf).all()


@pytest.mark.parametrize("m", [4, 5, 6, 7])
def test_paper_formulation_is_the_papers_row_for_row(m):
    literal = [(family, sorted(plus), sorted(minus), right) for family, plus, minus, right in transcription(m)]
    assert list(rows_of(build("paper", no_costs(m)))) == literal


@pytest.mark.parametrize("m", [4, 5])
def test_compact_formulation_has_the_same_polytope(m):
    paper, compact = (build(formulation, no_costs(m)) for formulation in ("paper", "compact"))
    directions = null_space(paper.matrix.toarray())[m * m :]
    assert np.allclose(compact.matrix @ directions, 0)
    assert np.linalg.matrix_rank(directions) == compact.columns - np.linalg.matrix_rank(compact.matrix.toarray())
    assert np.array_equal(compact.matrix @ point(compact, range(m)), compact.row_lower)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("share", [0, 0.02, 0.5, 1])
def test_live_model_is_the_whole_one_without_dead_columns_and_empty_rows(formulation, share):
    rng = np.random.default_rng(0)
    cost = rng.random((20, 6, 6, 6))
    live = rng.random(cost.shape) < share
    whole, part = build(formulation, cost), build(formulation, cost, live, offset=3)
    names = set(part.name_columns())
    expected = [
        (family, [each for each in plus if each in names], [each for each in minus if each in names], right)
        for family, plus, minus, right in rows_of(whole)
    ]
    assert list(rows_of(part)) == [row for row in expected if any(row[1:])]
    kept = np.nonzero(live & distinct(6))
    w_count = part.columns - len(kept[0])
    assert (w_count, part.offset) == (36 if formulation == "paper" else 0, 3)
    assert np.array_equal(part.cost, np.concatenate([np.zeros(w_count), cost[kept]]))
    in_order = [
        x(*zip(np.add(levels, 1), blocks(6)[block] + 1, strict=True)) for block, *levels in zip(*kept, strict=True)
    ]
    assert part.name_columns()[w_count:] == in_order


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("scale", [1, 0.01, 1e-9 / 3, 1e17])
def test_every_assignment_is_a_point_with_its_own_cost_unless_barred(formulation, scale):
    rng = np.random.default_rng(1)
    arrays = [rng.integers(1, 99, (4,) * degree) * float(scale) for degree in (2, 4, 6)]
    arrays[0][0, 1] = arrays[1][1, 2, 3, 0] = arrays[2][0, 0, 1, 1, 2, 3] = inf
    for costs in (Costs.of(4, *arrays), Costs.of(4, *arrays).reduced()):
        model, seen = whole_model(costs, formulation), Counter()
        assert model.offset == 0 and not model.cost[model.upper == 0].any()
        for stages in permutations(range(4)):
            vertex = point(model, stages)
            chosen = np.ravel_multi_index((range(4), stages), (4, 4))
            cost = sum(a.reshape((16,) * (a.ndim // 2))[np.ix_(*[chosen] * (a.ndim // 2))].sum() for a in arrays)
            assert np.array_equal(model.matrix @ vertex, model.row_lower)
            assert (model.cost @ vertex if (vertex <= model.upper).all() else inf) == pytest.approx(cost, 1e-12, 0)
            seen[cost == inf] += 1
        assert seen[True] and seen[False]


def tour_objective(m, leg):
    """(42), with `leg[t, a, b]` the cost of leg t. It is (37) when all legs cost alike."""

    def cost(i, p, j, r, k, s):
        if (p, r, s) == (1, 2, 3):
            return leg[0, 0, i] + leg[p, i, j] + leg[r, j, k]
        if (p, r, s) == (1, m - 1, m):
            return leg[r, j, k] + leg[m, k, 0]
        return leg[r, j, k] if p == 1 and 3 <= r <= m - 2 and s == r + 1 else 0

    fixed, pair = np.zeros((m, m)), np.zeros((m,) * 4)
    fixed[:, 0], fixed[:, -1] = leg[0, 0, 1:], leg[m, 1:, 0]
    for r in range(m - 1):
        pair[:, r, :, r + 1] = leg[r + 1, 1:, 1:] * (1 - np.eye(m))
    return cost, Costs.of(m, fixed, pair)


def quadratic_objective(m, o, h):
    """(43), where the paper's h_jrk means h_jrks. It pays h once for each two stages in rising order."""

    def cost(i, p, j, r, k, s):
        if r == p + 1 and r + 1 == s < m:
            return o[i, p] + h[i, p, j, r] + h[i, p, k, s]
        if r == p + 1 and r + 1 == s == m:
            return o[i, p] + o[j, r] + o[k, s] + h[i, p, j, r] + h[i, p, k, s] + h[j, r, k, s]
        return h[i, p, k, s] if r == p + 1 else 0

    rising = np.triu(np.ones((m, m)), 1)[:, None, :]
    return cost, Costs.of(m, o[1:, 1:], h[1:, 1:, 1:, 1:] * rising)


@pytest.mark.parametrize("equation", [37, 42, 43])
def test_our_objective_is_the_papers_all_over_the_polytope(equation):
    m, rng = 5, np.random.default_rng(equation)
    if equation == 43:
        cost, costs = quadratic_objective(m, rng.integers(99, size=(6, 6)), rng.integers(99, size=(6,) * 4))
    else:
        legs = rng.integers(99, size=(1 if equation == 37 else 6, 6, 6))
        cost, costs = tour_objective(m, np.broadcast_to(legs, (6, 6, 6)))
    model = whole_model(costs, "paper")
    theirs = {
        x((i, p), (j, r), (k, s)): cost(i, p, j, r, k, s)
        for p, r, s in combinations(range(1, m + 1), 3)
        for i, j, k in permutations(range(1, m + 1), 3)
    }
    difference = model.cost - [theirs.get(name, 0) for name in model.name_columns()]
    assert difference @ point(model, range(m)) == 0
    assert np.allclose(difference @ null_space(model.matrix.toarray()), 0)


def test_refusals():
    with pytest.raises(InputError, match="at least 4 levels"):
        whole_model(Costs.of(2), "paper")
    with pytest.raises(InputError, match="choose from compact, paper"):
        shape("dense", 5)
