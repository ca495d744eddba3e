"""Iterated 3-opt on neighbour lists: kick the cycle, improve it around the kick, and keep it or go back.

The nodes of a move have Lin and Kernighan's names. It removes the edges t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5
and t6-t1. Where costs are directed, the only move is the one that reverses nothing.
"""

from math import sqrt
from typing import NamedTuple

import numba
import numpy as np

from diaby.core.jit.compiler import inlined

from . import FIX, FORBID
from .chance import Pointer, accepts, below, copy
from .cycle import (
    BACKWARD,
    EMPTY_LOG,
    FORWARD,
    HOME,
    Cycle,
    following,
    reverse,
    reverse_path,
    steps,
    swap_segments,
    undo,
    wrapped,
)

_TWO_OPT, _TWO_OPT_TWICE, _REVERSE_BOTH, _SWAP_SEGMENTS = np.arange(4)

_LONGEST_KICKED_SEGMENT = 50
"""A kick within a short stretch is quick to repair, and does not spoil the rest of a long tour."""

_RULE_BREAKING_KICKS = 8
"""Only one in this many kicks that break a rule is followed up. Under many rules nearly all do, and few recover."""

_LOG_MARGIN = 16
"""Room in the log for the reversals of one move and one kick."""


_pasted = numba.njit(inline="always")
"""Marks a large function that is called from one place. `inlined` would compile it again at each level of the calls."""


class Graph(NamedTuple):
    size: int
    directed: int
    has_points: int  # whether `costs` holds x, y and z of each node, and not a matrix
    costs: Pointer
    home_costs: Pointer  # with points, the cost between node 0 and each node
    degree: int
    neighbours: Pointer  # [2, node, degree], cheapest first: those that lead to the node, then those that it leads to
    tolerance: float  # a gain below this may be rounding


class Rules(NamedTuple):
    """Rules on positions, which count from node 0."""

    size: int
    rows: Pointer  # [rule, 3]: a kind, a node, and a position or a later node
    weight: float  # the price of each step by which a rule is missed


class Queue(NamedTuple):
    """The nodes near which an improvement may be found."""

    nodes: Pointer  # nodes[0] counts them
    is_queued: Pointer


@inlined
def _cost(graph: Graph, direction: int, origin: int, destination: int) -> float:
    """The cost of an edge, as met when going round the cycle in that direction."""
    if not graph.has_points:
        if direction == BACKWARD:
            origin, destination = destination, origin
        return graph.costs[origin * graph.size + destination]
    if origin == HOME or destination == HOME:
        return graph.home_costs[origin + destination]
    x = graph.costs[3 * origin] - graph.costs[3 * destination]
    y = graph.costs[3 * origin + 1] - graph.costs[3 * destination + 1]
    z = graph.costs[3 * origin + 2] - graph.costs[3 * destination + 2]
    return sqrt(x * x + y * y + z * z)


@inlined
def _neighbour(graph: Graph, direction: int, node: int, rank: int) -> int:
    if direction == BACKWARD:
        node += graph.size
    return graph.neighbours[node * graph.degree + rank]


@inlined
def _violation(cycle: Cycle, graph: Graph, rules: Rules) -> int:
    """By how many steps the rules are missed. An undirected cycle is read in the better direction."""
    least = -1
    for direction in (FORWARD, BACKWARD):
        total = 0
        for rule in range(rules.size):
            kind = rules.rows[3 * rule]
            position = steps(cycle, HOME, rules.rows[3 * rule + 1], direction)
            other = rules.rows[3 * rule + 2]
            if kind == FIX:
                total += abs(position - other)
            elif kind == FORBID:
                if position == other:
                    total += 1
            else:
                total += max(0, position - steps(cycle, HOME, other, direction))
        if least < 0 or total < least:
            least = total
        if graph.directed:
            break
    return least


@inlined
def _enqueue(queue: Queue, node: int) -> None:
    if not queue.is_queued[node]:
        queue.is_queued[node] = 1
        queue.nodes[0] += 1
        queue.nodes[queue.nodes[0]] = node


@_pasted
def _make_move(cycle: Cycle, kind: int, direction: int, nodes: tuple[int, int, int, int, int, int]) -> None:
    t1, t2, t3, t4, t5, t6 = nodes
    if kind == _SWAP_SEGMENTS:
        if direction == FORWARD:
            swap_segments(cycle, t2, t6, t4)
        else:
            swap_segments(cycle, t3, t5, t1)
    elif kind == _REVERSE_BOTH:
        reverse_path(cycle, t1, t2, t6)
        reverse_path(cycle, t2, t5, t3)
    else:
        reverse_path(cycle, t1, t2, t4)
        if kind == _TWO_OPT_TWICE:
            reverse_path(cycle, t1, t4, t6)


class Search(NamedTuple):
    cycle: Cycle
    graph: Graph
    rules: Rules
    queue: Queue
    violation: Pointer  # that of the cycle as it stands


@inlined
def _try_move(
    search: Search, kind: int, direction: int, nodes: tuple[int, int, int, int, int, int], gain: float
) -> bool:
    """Make a move that shortens the cycle by `gain`, unless the rules that it breaks outweigh that."""
    kept = search.cycle.log[0]
    _make_move(search.cycle, kind, direction, nodes)
    violation = _violation(search.cycle, search.graph, search.rules)
    if gain - search.rules.weight * (violation - search.violation[0]) <= search.graph.tolerance:
        undo(search.cycle, kept)
        return False
    search.violation[0] = violation
    for node in nodes:
        _enqueue(search.queue, node)
    return True


@_pasted
def _finish_move(search: Search, direction: int, nodes: tuple[int, int, int, int], open_gain: float) -> float:
    """Look for t5 and t6, and make the first move that gains. `open_gain` counts the edges up to t3-t4."""
    cycle = search.cycle
    graph = search.graph
    t1, t2, t3, t4 = nodes
    closes_loop = t4 == following(cycle, t3, direction)  # t2 to t3 is then a loop, which t5-t6 must break
    for rank in range(graph.degree):
        t5 = _neighbour(graph, direction, t4, rank)
        partial_gain = open_gain - _cost(graph, direction, t5, t4)
        if partial_gain <= graph.tolerance:
            break
        is_inside = steps(cycle, t2, t5, direction) <= steps(cycle, t2, t3, direction)
        if t5 == t3 or (closes_loop and not is_inside):
            continue
        for side in (direction, -direction):
            t6 = following(cycle, t5, side)
            if closes_loop:
                kind = _SWAP_SEGMENTS if side == direction else _REVERSE_BOTH
                is_valid = side == direction or (t5 != t2 and not graph.directed)
            else:
                kind = _TWO_OPT_TWICE
                is_valid = is_inside == (side == direction) and t5 != t1 and t6 != t4
            if is_valid:
                gain = partial_gain + _cost(graph, direction, t5, t6) - _cost(graph, direction, t1, t6)
                if gain > graph.tolerance and _try_move(search, kind, direction, (t1, t2, t3, t4, t5, t6), gain):
                    return gain
    return 0.0


@_pasted
def _improve_at(search: Search, t2: int, direction: int) -> float:
    """Make the first move found that removes the edge into t2, and return its gain, or 0."""
    cycle = search.cycle
    graph = search.graph
    t1 = following(cycle, t2, -direction)
    removed = _cost(graph, direction, t1, t2)
    for rank in range(graph.degree):
        t3 = _neighbour(graph, direction, t2, rank)
        partial_gain = removed - _cost(graph, direction, t3, t2)
        if partial_gain <= graph.tolerance:
            break
        for side in (-direction, direction):
            t4 = following(cycle, t3, side)
            reverses = side != direction
            if t3 == t1 or t4 == t2 or (reverses and graph.directed):
                continue
            open_gain = partial_gain + _cost(graph, direction, t3, t4)
            if reverses:
                gain = open_gain - _cost(graph, direction, t1, t4)
                if gain > graph.tolerance and _try_move(search, _TWO_OPT, direction, (t1, t2, t3, t4, t3, t4), gain):
                    return gain
            gain = _finish_move(search, direction, (t1, t2, t3, t4), open_gain)
            if gain > 0:
                return gain
    return 0.0


@_pasted
def _descend(search: Search, log_length: int) -> float:
    """Improve until the queue is empty or the log is full, and return the gain."""
    queue = search.queue
    total = 0.0
    while queue.nodes[0] > 0 and search.cycle.log[0] + _LOG_MARGIN < log_length:
        node = queue.nodes[queue.nodes[0]]
        queue.nodes[0] -= 1
        queue.is_queued[node] = 0
        for direction in (FORWARD, BACKWARD):
            total += _improve_at(search, node, direction)
    return total


@inlined
def _cost_of_cuts(search: Search, first: int, lengths: tuple[int, int, int]) -> float:
    """The cost of the four edges around three segments. Their ends join the queue."""
    cycle = search.cycle
    total = 0.0
    for length in (0, *lengths):
        first = wrapped(cycle, first + length)
        origin = cycle.order[wrapped(cycle, first - 1)]
        total += _cost(search.graph, FORWARD, origin, cycle.order[first])
        _enqueue(search.queue, origin)
        _enqueue(search.queue, cycle.order[first])
    return total


@_pasted
def _kick(search: Search, random: Pointer) -> float:
    """The double bridge: three segments in a row change from A B C to C B A. Returns the change in cost."""
    cycle = search.cycle
    longest = 1 + below(random, _LONGEST_KICKED_SEGMENT)
    a = 1 + below(random, min(longest, cycle.size - 3))
    b = 1 + below(random, min(longest, cycle.size - 2 - a))
    c = 1 + below(random, min(longest, cycle.size - 1 - a - b))
    first = below(random, cycle.size)
    removed = _cost_of_cuts(search, first, (a, b, c))
    for offset, length in ((0, a + b + c), (0, c), (c, b), (c + b, a)):
        reverse(cycle, first + offset, length)
    violation = _violation(cycle, search.graph, search.rules)
    if violation > search.violation[0] and below(random, _RULE_BREAKING_KICKS) > 0:
        undo(cycle, EMPTY_LOG)
        return 0.0
    search.violation[0] = violation
    return _cost_of_cuts(search, first, (c, b, a)) - removed


def iterate(
    size: int,
    directed: int,
    has_points: int,
    costs: Pointer,
    home_costs: Pointer,
    degree: int,
    neighbours: Pointer,
    tolerance: float,
    rule_count: int,
    rule_rows: Pointer,
    order: Pointer,
    index: Pointer,
    log: Pointer,
    log_length: int,
    queued: Pointer,
    is_queued: Pointer,
    violation: Pointer,
    best: Pointer,
    excess: Pointer,
    random: Pointer,
    weight: float,
    temperature: float,
    rounds: int,
) -> float:
    """Run some rounds, and return in how many the cycle ended within the rules.

    A round begins with a kick unless nodes are still queued. `best` is the best cycle yet within the rules, and
    `excess[0]` says how much more the present one costs.
    """
    cycle = Cycle(size, order, index, log)
    graph = Graph(size, directed, has_points, costs, home_costs, degree, neighbours, tolerance)
    search = Search(cycle, graph, Rules(rule_count, rule_rows, weight), Queue(queued, is_queued), violation)
    violation[0] = _violation(cycle, graph, search.rules)
    within_rules = 0
    for _ in range(rounds):
        log[0] = 0
        old_violation = violation[0]
        change = 0.0
        if queued[0] == 0:
            change = _kick(search, random)
        change -= _descend(search, log_length)
        if accepts(random, change + weight * (violation[0] - old_violation), temperature):
            excess[0] += change
        else:
            undo(cycle, EMPTY_LOG)
            violation[0] = old_violation
        if violation[0] == 0:
            within_rules += 1
            if excess[0] < -tolerance:
                excess[0] = 0.0
                copy(size, order, best)
    return float(within_rules)
