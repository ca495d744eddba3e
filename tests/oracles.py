"""Seeded random instances, and their optima by brute force or dynamic programming, with no help from the product."""

from fractions import Fraction
from itertools import permutations, product
from math import inf

import numpy as np

import diaby

PROBLEMS = ("tsp", "tdtsp", "qap", "gqap", "cap")
ORDINARY = ("whole", "negative", "fractional", "decimal", "tied", "zero", "symmetric", "barred", "mostly barred")
HARD = ("tiny", "huge", "constant", "big-M", "many big-M", "negative big-M", "all magnitudes", "fractional big-M")


def numbers(rng, kind, *shape):
    whole = rng.integers(0, 50, shape).astype(float)
    few, many = (rng.random(shape) < share for share in (0.06, 0.55))
    big = 10.0 ** rng.integers(7, 16)
    return {
        "whole": whole,
        "negative": whole - 25,
        "fractional": rng.normal(size=shape),
        "decimal": whole / 100,
        "tied": whole // 25,
        "zero": whole * 0,
        "symmetric": whole // 17 + (whole // 17).T,
        "barred": np.where(few, inf, whole),
        "mostly barred": np.where(many, inf, whole),
        "tiny": rng.uniform(1e-9, 9e-9, shape),
        "huge": rng.integers(0, 10**15, shape).astype(float),
        "constant": whole + big,
        "big-M": np.where(few, big, whole),
        "many big-M": np.where(many, big + whole, whole),
        "negative big-M": np.where(few, -big, whole),
        "all magnitudes": 10 ** rng.uniform(-9, 15, shape),
        "fractional big-M": np.where(few, big, rng.random(shape)),
    }[kind]


def case(problem, n, kind, seed):
    """An instance and its exact optimum, which is `inf` if it has no solution."""
    rng = np.random.default_rng(seed)
    if problem == "tsp":
        cost = numbers(rng, kind, n, n)
        return diaby.TSP(cost), best_tour([cost] * n)
    if problem == "tdtsp":
        cost = numbers(rng, kind, n, n, n)
        return diaby.TDTSP(cost), best_tour(cost)
    fixed = numbers(rng, kind, n, n)
    if problem == "qap":
        plain = "whole" if "barred" in kind else kind
        flow, distance = numbers(rng, plain, n, n), numbers(rng, rng.choice([plain, "whole", "symmetric"]), n, n)
        pair = np.multiply.outer(exactly(flow), exactly(distance)).transpose(0, 2, 1, 3)
        return diaby.QAP(flow, distance, fixed), best_assignment(exactly(fixed), pair)
    pair = numbers(rng, "barred" if kind == "mostly barred" else kind, *[n] * 4)
    if problem == "gqap":
        return diaby.GQAP(pair, fixed), best_assignment(exactly(fixed), exactly(pair))
    triple = np.where(rng.random([n] * 6) < 0.1, numbers(rng, kind.replace("mostly ", ""), *[n] * 6), 0)
    return diaby.CAP(triple, pair, fixed), best_assignment(exactly(fixed), exactly(pair), exactly(triple))


def exactly(array):
    values, where = np.unique(array, return_inverse=True)
    exact = [
        value if value == inf else int(value) if value.is_integer() else Fraction(value) for value in values.tolist()
    ]
    return np.array(exact, object)[where].reshape(np.shape(array))


def best_assignment(*arrays):
    n, scale = len(arrays[0]), max(getattr(value, "denominator", 1) for array in arrays for value in set(array.flat))
    sites = np.array(list(permutations(range(n))))
    total = np.zeros(len(sites), object)
    for array in arrays:
        whole = np.frompyfunc(lambda value: value if value == inf else int(value * scale), 1, 1)(array)
        for facilities in product(range(n), repeat=array.ndim // 2):
            total += whole[*(index for i in facilities for index in (i, sites[:, i]))]
    return inf if total.min() == inf else Fraction(total.min(), scale)


def best_tour(legs):
    """Held and Karp's dynamic program, with a cost matrix for each leg."""
    n, legs = len(legs), exactly(np.array(legs)).tolist()
    paths = {(1, 0): 0}
    for leg in legs[:-1]:
        longer = {}
        for ((seen, a), cost), b in product(paths.items(), range(n)):
            if not seen >> b & 1:
                longer[seen | 1 << b, b] = min(longer.get((seen | 1 << b, b), inf), cost + leg[a][b])
        paths = longer
    return min(cost + legs[-1][a][0] for (_, a), cost in paths.items()) if n > 1 else 0


def assert_agrees(result, optimum):
    assert result.proof == "checked"
    if optimum == inf:
        assert (result.status, result.solution, result.objective, result.bound) == ("infeasible", None, None, None)
        return
    assert result.status == "optimal"
    assert result.instance.cost(result.solution) == result.objective
    if result.instance.costs().unit.denominator == 1:
        assert result.objective == result.bound == optimum
    else:
        rounding = 1e-12 * (1 + abs(optimum))  # we read 0.1 as a decimal, and the oracle as the float that it is
        assert result.bound - rounding <= optimum <= result.objective + rounding
        assert result.objective - result.bound <= 1e-6 * abs(result.objective) * (1 + 1e-6)
