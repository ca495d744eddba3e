"""Small problems and certificates that are put together by hand, for the tests of the checker."""

import io
import json
import random
from fractions import Fraction
from itertools import combinations, permutations, product
from math import comb

import numpy as np

from diaby.core import checker

HEADER = {"format": "diaby-certificate", "version": 1}
LEAF = {"path": [], "enumerate": True}
ROOT = {"path": [], "exponent": 0}
CEILING = 10**30


def problem_of(m, entry, degree=2, **fields):
    """The problem in which the table of `stages` holds `entry(stages, levels)`."""
    tables = {}
    for count in range(degree + 1):
        for stages in combinations(range(m), count):
            entries = [entry(stages, levels) for levels in product(range(m), repeat=count)]
            tables[stages] = np.array(entries, object).reshape([m] * count)
    return checker.Problem(tables, m, Fraction(1), CEILING, {})._replace(**fields)


def random_problem(m, seed, degree=2, largest=100, **fields):
    """Entries in which a level repeats are random too: the checker must ignore them."""
    draw = random.Random(seed).random  # the one stream that Python promises never to change
    return problem_of(m, lambda *_: int((draw() - 0.3) * largest), degree, **fields)


def cost(problem, order):
    """`order` lists the level at each stage."""
    return sum(table[tuple(order[r] for r in stages)] for stages, table in problem.tables.items())


def ranked(problem):
    """Every assignment as its cost and its order, the best first."""
    return sorted((cost(problem, order), order) for order in permutations(range(problem.size)))


def numbers(m, seed, largest=30, width=4):
    """Random U and V for a node of m levels."""
    draw = random.Random(seed).random
    return np.array([(2 * draw() - 1) * largest for _ in range(2 * comb(m, 2) * m**3)], f"<i{width}").tobytes()


def branch(side, index, twins=()):
    return {"branch": {"side": side, "index": index, "twins": list(twins)}}


def leaves(choices, above=()):
    return [{"path": [*above, choice], "enumerate": True} for choice in choices]


def claim(status, bound=None, order=None, objective=None):
    return {
        "status": status,
        "assignment": None if order is None else np.argsort(order).tolist(),
        "objective": None if objective is None else str(objective),
        "bound": None if bound is None else str(bound),
    }


def as_bytes(parts):
    """Bytes stand for themselves, and anything else for a line."""
    return b"".join(part if isinstance(part, bytes) else json.dumps(part).encode() + b"\n" for part in parts)


def verdict(problem, *parts, header=HEADER):
    """Why the certificate is rejected, or "accepted"."""
    try:
        accepted = checker.check(io.BytesIO(as_bytes([header, *parts])), problem)
    except checker.Rejected as fault:
        return str(fault)
    assert accepted == parts[-1]
    return "accepted"


def assert_proves_exactly(problem, tree, bound):
    assert verdict(problem, *tree, claim("unknown", bound)) == "accepted"
    assert verdict(problem, *tree, claim("unknown", bound + 1)) == "the tree does not prove the claimed bound"


WEAK = claim("unknown", -(10**20))  # true of every problem here, so that only the tree is on trial
