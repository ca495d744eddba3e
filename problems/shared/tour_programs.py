"""The textbook integer programs of tours, with rules or without."""

from dataclasses import dataclass
from math import inf

import numpy as np

from diaby.core.model.indexing import Array
from diaby.core.model.program import ABSENT, Program, check_columns
from diaby.core.plugins.instance import Reference
from diaby.core.plugins.solutions import Solution
from diaby.core.rules import Rules


@dataclass(frozen=True)
class Route:
    """What a tour must keep to. `pins` has the position of each pinned city, the start and the end among them."""

    rules: Rules
    pins: dict[int, int]

    @property
    def start(self) -> int | None:
        """The first city, or None if the route may begin anywhere."""
        return next((city for city, position in self.pins.items() if position == 0), None)

    def minimised(self, cost: Array) -> Array:
        """A copy of the costs, negated under `maximize`. A bar stays a bar."""
        if self.rules.maximize:
            return np.where(cost == inf, inf, -cost)
        return cost.copy()


def miller_tucker_zemlin(matrix: Array, route: Route) -> Reference:
    """x[a, b] marks the legs, and u numbers the cities after the depot in the order of the visits.

    An open route returns to the depot for free. If it may begin anywhere, the depot is one more city, at no distance.
    """
    cost = route.minimised(matrix)
    depot = route.start
    if depot is None:
        depot = len(matrix)
        cost = np.pad(cost, (0, 1))
    if route.rules.open:
        cost[:, depot] = 0
    n = len(cost)
    visited = np.delete(np.arange(n), depot)

    program = Program()
    is_leg = ~np.eye(n, dtype=bool) | (n == 1)
    x = program.grid("x", cost, is_leg, integer=True)
    u = np.full(n, ABSENT)
    u[visited] = program.columns("u", visited[:, None], np.zeros(n - 1), upper=n - 2)
    program.rows("leave", 1, 1, (1, x))
    program.rows("enter", 1, 1, (1, x.T))
    a, b = visited[np.argwhere(~np.eye(n - 1, dtype=bool)).T]
    program.rows("order", -inf, n - 2, (1, u[a]), (-1, u[b]), (n - 1, x[a, b]))
    _add_rules_on_order(program, u, route)

    def decode(values: Array) -> Solution:
        in_order = visited[np.argsort(values[u[visited]])].tolist()
        return tuple(in_order) if route.start is None else (route.start, *in_order)

    return Reference(program.model(), decode)


def _add_rules_on_order(program: Program, u: Array, route: Route) -> None:
    """Hold the rules through u, which in any tour takes each whole value from 0 once. The depot keeps them all."""
    first_position = 0 if route.start is None else 1  # that of the city whose u is 0
    turns = np.arange(len(u) - 1)

    def without_depot(pairs: object) -> Array:
        rows = np.array(pairs, int).reshape(-1, 2)
        return rows[u[rows[:, 0]] != ABSENT].T

    cities, positions = without_depot(list(route.pins.items()))
    program.rows("fix", positions - first_position, positions - first_position, (1, u[cities]))

    earlier, later = without_depot(route.rules.before)
    program.rows("before", 1, inf, (1, u[later]), (-1, u[earlier]))

    # A city with a forbidden position picks its turn among the others: p[a, t] marks that u[a] is t.
    cities, positions = without_depot(route.rules.forbid)
    concerned = np.unique(cities)
    allowed = np.zeros((len(u), len(turns)), bool)
    allowed[concerned] = True
    is_a_turn = positions >= first_position
    allowed[cities[is_a_turn], positions[is_a_turn] - first_position] = False
    p = program.grid("p", np.zeros(allowed.shape), allowed, integer=True)
    program.rows("one_turn", 1, 1, (1, p[concerned]))
    program.rows("forbid", 0, 0, (turns, p[concerned]), (-1, u[concerned]))


def picard_queyranne(matrices: Array, route: Route) -> Reference:
    """x[t, a, b] marks leg t, and whoever arrives in a city leaves it on the next leg. The route has a start."""
    n = len(matrices)
    check_columns(n**3 + 2 * n * n * len(route.rules.before))  # a row of `before` weighs as much as these columns
    cost = route.minimised(matrices)
    if route.rules.open:
        cost[-1] = 0
    for city, position in route.pins.items():
        cost[position, np.arange(n) != city] = inf
    for city, position in route.rules.forbid:
        cost[position, city] = inf

    t, a, b = np.ogrid[:n, :n, :n]
    leaves_start_first = (a == route.start) == (t == 0)
    returns_last = (b == route.start) == (t == n - 1)
    moves = (a != b) | (n == 1)
    program = Program()
    x = program.grid("x", cost, leaves_start_first & returns_last & moves, integer=True)

    visited = np.flatnonzero(np.arange(n) != route.start)
    arriving = x.transpose(0, 2, 1)[:-1, visited].reshape(-1, n)
    leaving = x[1:, visited].reshape(-1, n)
    program.rows("enter", 1, 1, (1, x.transpose(2, 0, 1)))
    program.rows("go_on", 0, 0, (1, arriving), (-1, leaving))

    # A city's position is the number of the leg that leaves it.
    earlier, later = np.array(route.rules.before, int).reshape(-1, 2).T
    by_origin = x.transpose(1, 0, 2)
    position_of_leg = np.arange(n)[:, None]
    program.rows("before", 1, inf, (position_of_leg, by_origin[later]), (-position_of_leg, by_origin[earlier]))

    def decode(values: Array) -> Solution:
        leaves = np.where(x == ABSENT, 0, values[x]).sum(2)
        return tuple(leaves.argmax(1).tolist())

    return Reference(program.model(), decode)
