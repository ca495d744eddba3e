"""Cheap bounds never pass the optimum, and heuristics reach it, on small instances with awkward costs and rules."""

import time
from fractions import Fraction
from itertools import permutations
from math import inf

import numpy as np
import pytest

import diaby
from diaby.core.errors import InputError
from diaby.core.model.exact import plain
from diaby.core.plugins.heuristic import Task
from diaby.core.rules import Rules, add_rules
from diaby.core.runtime.stop import Stop

KINDS = ["tsp", "atsp", "tdtsp", "qap", "gqap", "cap", "terms"]
SCALES = {
    "whole": lambda random, shape: random.integers(0, 30, shape),
    "ties": lambda random, shape: random.integers(0, 2, shape),
    "negative": lambda random, shape: random.integers(-20, 20, shape),
    "decimal": lambda random, shape: random.integers(-300, 900, shape) / 100,
    "binary": lambda random, shape: random.normal(size=shape),
    "huge": lambda random, shape: random.normal(size=shape) * 1e40,
    "tiny": lambda random, shape: random.random(shape) * 1e-30,
    "offset": lambda random, shape: random.integers(0, 9, shape) + 1e9,
}


def random_instance(kind, seed):
    random = np.random.default_rng(seed)
    draw = SCALES[random.choice(list(SCALES))]
    barred_share = random.choice([0, 0, 0.15])

    def costs(*shape, bars=1.0):
        return np.where(random.random(shape) < bars * barred_share, inf, draw(random, shape))

    size = int(random.integers(1, 7 if kind.endswith("tsp") else 5))
    sites = size + int(random.integers(0, 2))
    fixed = costs(size, sites) if random.random() < 0.5 else None
    if kind == "tsp":
        upper = np.triu(costs(size, size))
        instance = diaby.TSP(upper + upper.T)
    elif kind == "atsp":
        instance = diaby.TSP(costs(size, size))
    elif kind == "tdtsp":
        instance = diaby.TDTSP(costs(size, size, size))
    elif kind == "qap":
        flow = np.where(random.random((size, size)) < 0.3, 0, costs(size, size, bars=0.2))
        instance = diaby.QAP(flow, costs(sites, sites, bars=0.5), fixed)
    elif kind == "gqap":
        instance = diaby.GQAP(costs(*(size, sites) * 2, bars=0.2), fixed)
    elif kind == "cap":
        instance = diaby.CAP(costs(*(size, sites) * 3, bars=0.05), costs(*(size, sites) * 2, bars=0), fixed)
    else:
        terms = [
            (cost, *random.integers(size, size=(random.integers(1, 4), 2)).tolist()) for cost in costs(40).tolist()
        ]
        instance = diaby.CAP.from_terms(size, terms)
    return with_random_rules(instance, random)


def with_random_rules(instance, random):
    def pairs(second):
        count = random.choice([0, 0, 1, 2])
        return tuple((random.integers(instance.size), random.integers(second)) for _ in range(count))

    def city():
        return int(random.integers(instance.size)) if instance.is_tour and random.random() < 0.3 else None

    while True:
        rules = Rules(
            fix=pairs(instance.place_count),
            forbid=pairs(instance.place_count),
            before=pairs(instance.size),
            start=city(),
            end=city(),
            open=instance.is_tour and random.random() < 0.3,
            maximize=random.random() < 0.3,
        )
        try:
            return add_rules(instance, rules)
        except InputError:
            continue


def signed_cost(instance, solution):
    cost = instance.cost(solution)
    return inf if cost == inf else instance.sign * cost


def least_signed_cost(instance):
    return min(signed_cost(instance, each) for each in permutations(range(instance.place_count), instance.size))


def bounds_of(instance):
    found = []
    instance.without_rules().cheap_bound(Task(instance.rules, Stop()), found.append)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_optimum(kind):
    met = 0
    for seed in range(40):
        instance = random_instance(kind, seed)
        least = least_signed_cost(instance)
        values = {inf if bound.value is None else instance.sign * plain(bound.value) for bound in bounds_of(instance)}
        assert all(value <= least for value in values), seed
        met += least in values
    assert met >= 6  # a bound that is valid only because it is useless would never meet it


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_heuristic_reaches_the_optimum(kind):
    for seed in range(40):
        instance = random_instance(kind, seed)
        least = least_signed_cost(instance)
        if least == inf:
            continue
        stop = Stop(time.monotonic() + 20)  # reached only if the test fails

        def offer(solution, instance=instance, least=least, stop=stop):
            if signed_cost(instance, solution) <= least + 1e-12 * abs(least):
                stop.ask("gap")

        instance.without_rules().heuristic(Task(instance.rules, stop, seed), offer)
        assert stop.reason == "gap", seed


def test_gilmore_lawler_is_the_textbook_figure():
    flow = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    distance = [[0, 4, 5], [4, 0, 6], [5, 6, 0]]
    assert bounds_of(diaby.QAP(flow, distance))[-1] == (56, "the Gilmore-Lawler bound")


def test_decimals_are_not_rounded():
    assert bounds_of(diaby.QAP([[0, 0.1], [0.2, 0]], [[0, 0.3], [0.3, 0]]))[-1].value == Fraction(9, 100)


def test_a_graph_with_no_tour_is_seen_to_have_none():
    two_triangles = np.where(np.kron(np.eye(2), np.ones((3, 3))), 1, inf)
    assert bounds_of(diaby.TSP(two_triangles))[-1].value is None
