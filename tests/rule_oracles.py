"""Seeded instances with random rules, and all their solutions by brute force, with no help from the product."""

from fractions import Fraction
from itertools import permutations, product
from math import inf, prod
from typing import NamedTuple

import numpy as np

import diaby
from diaby.plugin import Costs, Instance

KINDS = ("tsp", "tdtsp", "qap", "gqap", "cap", "terms", "plugin")


class Seating(Instance):
    """A plugin's problem that knows nothing of rules. A solution lists the guest on each chair."""

    problem = "seating"
    title = "seating problem"

    def __init__(self, pair):
        self.pair = pair

    @property
    def size(self):
        return len(self.pair)

    def costs(self):
        return Costs.of(self.size, self.pair)

    def decode(self, assignment):
        return tuple(np.argsort(assignment).tolist())

    def cost(self, solution):
        seats = list(enumerate(solution))
        return float(summed([self.pair[i, r, j, s]] for (r, i), (s, j) in product(seats, repeat=2)))


class Case(NamedTuple):
    plain: Instance
    rules: dict
    costs: dict  # of every solution that keeps the rules and is not barred, as it is listed from its start

    @property
    def ranked(self):
        """The objectives from the best down, where a tour and its reverse at the same cost count once."""
        counted = {}
        for solution, cost in self.costs.items():
            if not self.plain.is_tour or counted.get(self.reverse(solution)) != cost:
                counted[solution] = cost
        return sorted(counted.values(), reverse=self.rules["maximize"])

    def reverse(self, tour):
        return tour[::-1] if self.rules["open"] else (tour[0], *tour[:0:-1])


def summed(payments):
    payments = [factors for factors in payments if 0 not in factors]
    if any(inf in factors for factors in payments):
        return inf
    return sum(prod(Fraction(str(factor)) for factor in factors) for factors in payments)


def ruled_case(kind, places, seed):
    """An instance with that many places, rules that may contradict each other, and the solutions that they leave."""
    rng = np.random.default_rng([seed, places])
    is_tour = kind in ("tsp", "tdtsp")
    has_spare_sites = kind in ("qap", "gqap", "cap") and rng.random() < 0.4
    items = int(rng.integers(1, places + 1)) if has_spare_sites else places
    rules = _random_rules(rng, items, places, is_tour)
    plain, payments = _random_instance(rng, kind, items, places, rules["open"])

    first = rules.get("start")
    if is_tour and first is None and not (kind == "tsp" and rules["open"]):
        first = 0
    costs = {}
    for place_of in permutations(range(places), items):
        if _keeps(rules, first, place_of):
            lists_items = is_tour or kind == "plugin"
            solution = tuple(np.argsort(place_of).tolist()) if lists_items else place_of
            costs[solution] = summed(payments(solution if is_tour else place_of))
    return Case(plain, rules, {solution: cost for solution, cost in costs.items() if cost != inf})


def _keeps(rules, first, place_of):
    return (
        (first is None or place_of[first] == 0)
        and (rules.get("end") is None or place_of[rules["end"]] == len(place_of) - 1)
        and all(place_of[item] == place for item, place in rules["fix"])
        and all(place_of[item] != place for item, place in rules["forbid"])
        and all(place_of[a] < place_of[b] for a, b in rules["before"])
    )


def _random_rules(rng, items, places, is_tour):
    """Mostly rules that one hidden solution keeps, and now and then one that is drawn blindly."""
    hidden = rng.permutation(places).tolist()
    rules = {"maximize": bool(rng.random() < 0.3), "open": bool(is_tour and rng.random() < 0.5)}
    if is_tour and rng.random() < 0.5:
        rules["start"] = hidden.index(0)
    elif is_tour:
        hidden.insert(0, hidden.pop(hidden.index(0)))
    if rules["open"] and rng.random() < 0.5:
        rules["end"] = hidden.index(places - 1)

    def pairs(seconds):
        return [(int(rng.integers(items)), int(rng.integers(seconds))) for _ in range(rng.choice([0, 0, 2, 5]))]

    pinned = rng.permutation(items)[: rng.choice([0, 0, 0, 1, 1, 2, items - 1, items])].tolist()
    rules["fix"] = [(item, hidden[item]) for item in pinned]
    rules["forbid"] = [(item, place) for item, place in pairs(places) if hidden[item] != place]
    rules["before"] = [(a, b) if hidden[a] < hidden[b] else (b, a) for a, b in pairs(items) if a != b]
    if rng.random() < 0.3:
        blind = rng.choice(["fix", "forbid", "before"])
        rules[blind] += pairs(items if blind == "before" else places)[:2]
    return rules


def _random_instance(rng, kind, n, m, is_open):
    """An instance, and every payment of a solution by the problem's definition."""
    scale = rng.choice([1, 1, 4, 10])
    highest = rng.choice([0, 9, 50])  # the first gives many ties
    barred = rng.choice([0, 0, 0.1, 0.3])
    symmetric = rng.random() < 0.4

    def costs(*shape, square=False, share=barred):
        values = np.where(rng.random(shape) < share, inf, rng.integers(-2, highest + 1, shape) / scale)
        return np.maximum(values, values.swapaxes(-1, -2)) if square and symmetric else values

    if kind in ("tsp", "tdtsp"):
        legs = [costs(n, n, square=True)] * n if kind == "tsp" else costs(n, n, n, square=True)
        count = n - 1 if is_open or n == 1 else n
        tour = diaby.TSP(legs[0]) if kind == "tsp" else diaby.TDTSP(legs)
        return tour, lambda s: [[legs[t][s[t], s[(t + 1) % n]]] for t in range(count)]
    if kind == "terms":
        terms = [(cost, *rng.integers(0, m, (rng.integers(1, 4), 2)).tolist()) for cost in costs(8 * m)]
        return diaby.CAP.from_terms(m, terms), lambda s: [[c] for c, *made in terms if all(s[i] == r for i, r in made)]

    fixed = costs(n, m)
    pair = costs(n, m, n, m, share=barred / m)

    def singles(s):
        return [[fixed[i, s[i]]] for i in range(n)]

    def pairs(s):
        return [[pair[i, s[i], j, s[j]]] for i, j in product(range(n), repeat=2)]

    if kind == "plugin":
        return Seating(pair), pairs
    if kind == "gqap":
        return diaby.GQAP(pair, fixed), lambda s: singles(s) + pairs(s)
    if kind == "qap":
        flow = costs(n, n, square=True, share=0)
        distance = costs(m, m, square=True, share=barred / 2)
        return diaby.QAP(flow, distance, fixed), lambda s: [
            *singles(s),
            *([flow[i, j], distance[s[i], s[j]]] for i, j in product(range(n), repeat=2)),
        ]
    triple = np.where(rng.random([n, m] * 3) < 0.1, costs(*[n, m] * 3, share=barred / m), 0)
    return diaby.CAP(triple, pair, fixed), lambda s: [
        *singles(s),
        *pairs(s),
        *([triple[i, s[i], j, s[j], k, s[k]]] for i, j, k in product(range(n), repeat=3)),
    ]
