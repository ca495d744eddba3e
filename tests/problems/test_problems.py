import json
import pickle
from fractions import Fraction
from itertools import permutations, product
from math import inf, prod

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import diaby
from diaby.core.errors import InputError, UnavailableError
from diaby.problems import CAP, GQAP, QAP, TDTSP, TSP

KINDS = ["tsp", "tdtsp", "qap", "gqap", "cap", "terms"]


def drawn(kind, m, seed):
    """An instance with m levels, and every payment of a solution by the problem's definition."""
    chance = np.random.default_rng(seed)
    scale, barred = chance.choice([1, 4, 10]), chance.choice([0, 0.1, 0.4])

    def costs(*shape):
        share = barred / (m + 1) ** max(0, len(shape) // 2 - 1)
        return np.where(chance.random(shape) < share, inf, chance.integers(-3, 9, shape) / scale)

    if kind in ("tsp", "tdtsp"):
        n = m + 1
        legs = [costs(n, n)] * n if kind == "tsp" else costs(n, n, n)
        tour = TSP(legs[0]) if kind == "tsp" else TDTSP(legs)
        return tour, lambda s: [[legs[t][s[t], s[(t + 1) % n]]] for t in range(n) if n > 1]
    m = max(m, 1)
    n = chance.choice([m, m, chance.integers(1, m + 1)])
    if kind == "terms":
        terms = [(cost, *chance.integers(0, m, (chance.integers(1, 4), 2)).tolist()) for cost in costs(6 * m)]
        return CAP.from_terms(m, terms), lambda s: [[c] for c, *made in terms if all(s[i] == r for i, r in made)]
    fixed, pair, triple, flow, distance = costs(n, m), costs(n, m, n, m), costs(*[n, m] * 3), costs(n, n), costs(m, m)

    def payments(s):
        paid = [[fixed[i, s[i]]] for i in range(n)]
        for i, j in product(range(n), repeat=2):
            paid += [[flow[i, j], distance[s[i], s[j]]] if kind == "qap" else [pair[i, s[i], j, s[j]]]]
            paid += [[triple[i, s[i], j, s[j], k, s[k]]] for k in range(n) if kind == "cap"]
        return paid

    build = {"qap": (QAP, flow, distance), "gqap": (GQAP, pair), "cap": (CAP, triple, pair)}[kind]
    return build[0](*build[1:], fixed), payments


def summed(payments):
    payments = [factors for factors in payments if 0 not in factors]
    if any(inf in factors for factors in payments):
        return inf
    return sum(prod(Fraction(str(factor)) for factor in factors) for factors in payments)


@pytest.mark.parametrize("kind", KINDS)
@given(m=st.integers(0, 4), seed=st.integers(0, 10**6))
def test_costs_and_cost_agree_with_the_definition(kind, m, seed):
    instance, payments = drawn(kind, m, seed)
    costs = pickle.loads(pickle.dumps(instance)).costs()
    assert costs.size == instance.levels and (instance.cubic or costs.cubic is None)
    for assignment in permutations(range(instance.levels)):
        solution, value = instance.decode(assignment), costs.value(assignment) if assignment else 0
        expected = summed(payments(solution))
        assert len(solution) == instance.size
        assert instance.cost(solution) == float(expected)
        assert (value * costs.unit if value < costs.ceiling else inf) == expected


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=20)
@given(m=st.integers(0, 4), seed=st.integers(0, 10**6))
def test_the_reference_model_finds_the_optimum(kind, m, seed):
    instance, _ = drawn(kind, min(m, 3) if kind == "cap" else m, seed)
    best = min(instance.cost(instance.decode(each)) for each in permutations(range(instance.levels)))
    model, decode = instance.reference()
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    found = milp(model.cost, constraints=rows, integrality=model.integer, bounds=Bounds(model.lower, model.upper))
    assert len(set(model.name_columns())) == model.columns
    if best == inf:
        assert found.status == 2
    else:
        assert found.fun == pytest.approx(best, abs=1e-5)
        assert instance.cost(decode(found.x)) == best


def ring(*legs):
    return TSP(np.roll(np.diag(legs), 1, axis=1)).cost(range(len(legs)))


def test_sums_are_exact():
    assert ring(0.1, 0.2) == 0.3
    assert ring(1e30, 0.5, -1e30) == 0.5
    assert ring(2**53, 1) == 2**53 + 1
    assert QAP([[10**15 + 1]], [[10**15 + 3]]).cost([0]) == (10**15 + 1) * (10**15 + 3)


@given(st.lists(st.floats(-1e20, 1e20) | st.decimals(-1000, 1000, places=3).map(float), min_size=8, max_size=8))
def test_sums_of_products_are_rounded_once(numbers):
    def as_written(value):
        short = f"{value:.15g}"
        return Fraction(short if float(short) == value and not value.is_integer() else value)

    flow, distance = np.reshape(numbers, (2, 2, 2))
    expected = sum(as_written(a) * as_written(b) for a, b in zip(numbers[:4], numbers[4:], strict=True))
    assert QAP(flow, distance).cost([0, 1]) == (expected if expected.denominator == 1 else float(expected))


@pytest.mark.slow
def test_costs_of_all_magnitudes_with_no_tour():
    cost = np.where(np.random.default_rng(0).random((5, 5)) < 0.5, 1, 1e-300)
    cost[:, 1] = inf
    assert diaby.solve(TSP(cost)).status == "infeasible"


@pytest.mark.parametrize("kind", KINDS)
def test_fields_restore_the_instance(kind):
    instance, _ = drawn(kind, 3, seed=5)
    stored = json.loads(json.dumps(instance.to_fields(), default=np.ndarray.tolist))
    restored = type(instance).from_fields(stored)
    for assignment in permutations(range(3)):
        assert restored.cost(restored.decode(assignment)) == instance.cost(instance.decode(assignment))
    with pytest.raises(InputError, match="rules"):
        type(instance).from_fields(instance.with_rules(maximize=True).to_fields())


def test_a_short_repr():
    assert repr(TSP(np.eye(3), name="trip\x1b")) == "<TSP 'trip\\x1b': size 3>"
    assert repr(QAP(np.eye(2), np.eye(3)).with_rules(fix={0: 1})) == "<QAP 'instance': size 2, 3 sites, 1 rule>"


def test_a_layout_is_aligned_in_a_terminal():
    plan = QAP(np.eye(3), np.eye(3), labels=["倉庫", "lab", "cafe\u0301"])
    assert plan.describe((2, 0, 1)) == ["倉庫 → site 3", "lab  → site 1", "cafe\u0301 → site 2"]


def test_a_solution_as_columns():
    plan = QAP(np.eye(2), np.eye(3), site_labels=["N", "E", "W"])
    assert plan.solution_columns((2, 0)) == {"facility": [1, 2], "site": ["W", "N"]}
    route = TSP([[0, 2, 9], [1, 0, 6], [7, 3, 0]]).with_rules(open=True)
    assert route.solution_columns((2, 1, 0)) == {"position": [1, 2, 3], "city": [3, 2, 1], "leg": [3, 1, None]}


def test_a_timed_tour_starts_at_home_however_it_is_listed():
    tour = TDTSP.generate(4, 0, asymmetric=True)
    assert tour.cost([2, 3, 0, 1]) == tour.cost([0, 1, 2, 3])


def test_frames_give_names_and_are_matched_by_them():
    flow = pd.DataFrame([[1, 0], [0, 2]], index=["saw", "kiln"], columns=["kiln", "saw"])
    distance = pd.DataFrame(np.arange(9).reshape(3, 3), columns=["N", "E", "W"])
    fixed = pd.DataFrame([[1, 2, 3], [4, 5, 6]], index=["kiln", "saw"], columns=["W", "N", "E"])
    qap = QAP(flow, distance, fixed)
    assert (qap.flow.tolist(), qap.fixed.tolist()) == ([[0, 1], [2, 0]], [[5, 6, 4], [2, 3, 1]])
    assert qap.describe((2, 0)) == ["saw  → W", "kiln → N", "empty: E"]
    assert TSP(flow).describe((0, 1)) == TDTSP([flow, flow]).describe((0, 1)) == ["saw → kiln → saw"]
    assert TSP(pd.DataFrame(np.eye(2))).labels is None


def test_without_names_solutions_count_from_one():
    assert TSP(np.eye(3)).describe((0, 2, 1)) == ["1 → 3 → 2 → 1"]
    assert QAP(np.eye(2), np.eye(3)).describe((2, 0)) == ["facility 1 → site 3", "facility 2 → site 1", "empty: site 2"]


def test_an_instance_keeps_its_own_copy():
    cost = np.array([[np.nan, 1], [2, 9]])
    tour = TSP(cost)
    cost[0, 1] = 5
    assert tour.matrix.tolist() == [[0, 1], [2, 0]] and cost[1, 1] == 9


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: TSP([]), "empty"),
        (lambda: TSP([1, 2]), "2 dimensions"),
        (lambda: TSP([[0, 1, 2], [1, 0, 2]]), "2 × 2, not 2 × 3"),
        (lambda: TSP([[0, np.nan], [1, 0]]), r"cost\[0\]\[1\]"),
        (lambda: TSP([[0, 1], [-inf, 0]]), "-inf"),
        (lambda: TSP([[0, 1e101], [1, 0]]), "within"),
        (lambda: TSP([[0, 10**400], [1, 0]]), "up to"),
        (lambda: TSP([[0, 1j], [1, 0]]), "only numbers"),
        (lambda: TSP(np.eye(2), labels=["a"]), "2 are needed"),
        (lambda: TSP(np.eye(2), labels=["a", "a"]), "2 times"),
        (lambda: TSP(np.eye(2)).cost([0, 0]), "different"),
        (lambda: TSP(np.eye(2)).cost([1, 2]), "0 to 1"),
        (lambda: TDTSP(np.zeros((2, 3, 3))), "3 × 3 × 3"),
        (lambda: QAP(np.eye(3), np.eye(2)), "do not fit"),
        (lambda: QAP(np.eye(2), np.eye(3), np.eye(2)), "fixed must be 2 × 3"),
        (lambda: GQAP(np.zeros((2, 2, 2, 3))), "pair must be"),
        (lambda: CAP(np.zeros((2,) * 6), np.zeros((3,) * 4)), "pair must be"),
        (lambda: CAP.from_terms(0, []), "size"),
        (lambda: CAP.from_terms(2, [(1, 0, 1)]), "term 1"),
        (lambda: CAP.from_terms(2, [(np.nan, (0, 1))]), "cost of term 1"),
        (lambda: CAP.from_terms(2, [(1, (0, -1))]), "not one of the 2"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_vast_reference_model_is_refused():
    with pytest.raises(UnavailableError, match="columns"):
        QAP(np.eye(100), np.eye(100)).reference()
