"""A tour with its rules, as a closed cycle through nodes."""

from functools import cached_property

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Solution
from diaby.core.rules import Rules

from ..kernels import BEFORE, FIX, FORBID
from ..restrictions import Restrictions
from ..scaled import signed


class Route:
    """How the cities are numbered as nodes.

    Node 0 is the start of a closed tour. For an open route it is one more node, which joins the two ends for free.
    """

    def __init__(self, cities: int, rules: Rules) -> None:
        self.rules = rules
        self.is_open = rules.open
        start = rules.start
        if self.is_open:
            self.node_of = np.arange(cities) + 1
            self.size = cities + 1
        else:
            start = start or 0
            self.node_of = (np.arange(cities) - start) % cities
            self.size = cities
        self.restrictions = Restrictions.of_tour(rules, cities, start)
        self.has_position_rules = bool(rules.fix or rules.forbid or rules.before)

    @property
    def pinned_ends(self) -> list[int]:
        """The nodes of an open route's start and end, where the rules name them."""
        if not self.is_open:
            return []
        return [int(self.node_of[city]) for city in (self.rules.start, self.rules.end) if city is not None]

    def cycle_of(self, solution: Solution | Array) -> Array:
        """The nodes in the order of a solution, from node 0."""
        nodes = self.node_of[np.asarray(solution)]
        if self.is_open:
            return np.append(0, nodes)
        return np.roll(nodes, -nodes.argmin())

    def solution_of(self, cycle: Array, directed: bool) -> Solution:
        """The cities in the order of a cycle. An undirected one is read in a direction that keeps the rules."""
        nodes = np.roll(cycle, -cycle.argmin())
        cities = self._cities(nodes)
        if not directed and not self.restrictions.are_kept(np.argsort(cities)):
            cities = self._cities(np.append(0, nodes[:0:-1]))
        return tuple(cities.tolist())

    def _cities(self, nodes: Array) -> Array:
        if self.is_open:
            return nodes[1:] - 1
        return np.argsort(self.node_of)[nodes]

    def rule_rows(self) -> Array:
        """The rules that costs cannot express: each a kind, a node, and its position or the node that must follow."""
        rows = []
        if self.has_position_rules:
            first_position = int(self.is_open)
            node = self.node_of
            rows += [(FIX, node[city], first_position + place) for city, place in self.restrictions.fix]
            rows += [(FORBID, node[city], first_position + place) for city, place in self.restrictions.forbid]
            rows += [(BEFORE, node[a], node[b]) for a, b in self.restrictions.direct_precedences]
        return np.array(rows, np.int64).reshape(-1, 3)


class Circuit:
    """The costs between the nodes of a route, to be minimised. An arc that the rules rule out is `inf`."""

    def __init__(self, matrix: Array, route: Route) -> None:
        self.route = route
        self.size = route.size
        self.directed = not np.array_equal(matrix, matrix.T)
        self._matrix = matrix

    @property
    def required(self) -> list[int]:
        """The nodes that must be next to node 0. In a directed circuit, bars see to that."""
        if self.directed:
            return []
        return self.route.pinned_ends

    @cached_property
    def costs(self) -> Array:
        costs = np.zeros((self.size, self.size))
        nodes = self.route.node_of
        costs[np.ix_(nodes, nodes)] = signed(self._matrix, self.route.rules.maximize)
        np.fill_diagonal(costs, np.inf)
        if self.route.has_position_rules or self.route.pinned_ends:
            possible = self._possible_arcs()
            if not self.directed:
                possible |= possible.T
            costs[~possible] = np.inf
        return costs

    def _possible_arcs(self) -> Array:
        """[a, b]: whether the rules leave room for node b right after node a."""
        restrictions = self.route.restrictions
        allowed = restrictions.allowed
        earliest = allowed.argmax(1)
        latest = restrictions.places - 1 - allowed[:, ::-1].argmax(1)
        can_follow = (earliest[:, None] < latest) & (latest[:, None] + 1 >= earliest)
        if restrictions.before:
            is_indirect = restrictions.precedes.copy()
            is_indirect[*restrictions.direct_precedences.T] = False
            can_follow &= ~restrictions.precedes.T & ~is_indirect

        nodes = self.route.node_of
        possible = np.zeros((self.size, self.size), bool)
        possible[np.ix_(nodes, nodes)] = can_follow
        possible[nodes, 0] = allowed[:, -1]
        if self.route.is_open:
            possible[0, nodes] = allowed[:, 0]
        return possible
