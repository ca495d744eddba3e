"""The textbook integer program of an assignment problem, with a column for each product of choices.

Pairs are tied to the choices as by Adams and Johnson, and triples as by Glover and Woolsey.
A choice, facility i at site r, is numbered `i * m + r` here.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from .cost_tables import CUBIC, PAIR, Term
from .costs import Costs, to_tables
from .indexing import Array, blocks
from .ir import Model
from .program import Program


def linearised(m: int, arrays: Sequence[Array], terms: Sequence[Term], offset: float = 0.0) -> tuple[Model, Array]:
    """The model of costs given as to `Costs.of`, and the column of each facility at each site."""
    cost, choices = _monomials(m, arrays, terms)
    first, middle, last = choices.T
    is_single = first == last
    is_triple = (first < middle) & (middle < last)
    is_pair = ~is_single & ~is_triple
    program = Program()

    fixed = np.bincount(first[is_single], cost[is_single], m * m).reshape(m, m)
    x = program.grid("x", fixed, np.ones((m, m), bool), integer=True)
    program.rows("facility", 1, 1, (1, x))
    program.rows("site", 1, 1, (1, x.T))

    pair = np.bincount(first[is_pair] * m * m + last[is_pair], cost[is_pair], m**4).reshape(m, m, m, m)
    _add_pairs(program, x, pair)
    _add_triples(program, x, cost[is_triple], choices[is_triple])
    return program.model(offset), x


def linearised_costs(costs: Costs) -> tuple[Model, Array]:
    """The same model for any `Costs`, in the instance's own units.

    With no level at all, one stand-in choice carries the constant, since not every solver takes an empty model.
    """
    tables = to_tables(costs)
    in_units = np.frompyfunc(lambda amount: float(int(amount) * costs.unit), 1, 1)
    priced = []
    for amount, bar in zip(tables.amounts, tables.bars, strict=True):
        table = np.where(bar, inf, 0.0)
        table[amount != 0] = in_units(amount[amount != 0])
        priced.append(table)

    m = costs.size
    constant, fixed, pair = priced[: PAIR + 1]
    if m == 0:
        return linearised(1, [constant.reshape(1, 1)], [])

    is_rising = np.triu(np.ones((m, m), bool), 1)
    pair_once = np.where(is_rising[:, :, None, None], pair, 0)
    triples: list[Term] = []
    if costs.cubic is not None:
        for block, *levels in np.argwhere(priced[CUBIC]).tolist():
            triples.append((priced[CUBIC][block, *levels], list(zip(levels, blocks(m)[block], strict=True))))
    return linearised(m, [fixed.T, pair_once.transpose(2, 0, 3, 1)], triples, offset=float(constant[0]))


def _add_pairs(program: Program, x: Array, pair: Array) -> None:
    """y[i, r, j, s] is x[i, r] * x[j, s]: summed over the other facility's sites, or the other site's facilities."""
    m = len(x)
    i, r, j, s = np.ogrid[:m, :m, :m, :m]
    y = program.grid("y", pair, (i < j) & (r != s))
    y = np.maximum(y, y.transpose(2, 3, 0, 1))  # both orders name the same column

    i, r, other = np.indices((m, m, m)).reshape(3, -1)
    program.rows("other_facility", 0, 0, (1, y[i, r, other][i != other]), (-1, x[i, r][i != other]))
    program.rows("other_site", 0, 0, (1, y[i, r, :, other][r != other]), (-1, x[i, r][r != other]))


def _add_triples(program: Program, x: Array, cost: Array, choices: Array) -> None:
    """z is 1 exactly when all three of its choices are made."""
    triples, which = np.unique(choices, axis=0, return_inverse=True)
    subscripts = np.stack(np.divmod(triples, len(x)), axis=2).reshape(-1, 6)
    z = program.columns("z", subscripts, np.bincount(which.ravel(), cost, len(triples)))
    factors = x.ravel()[triples]
    program.rows("all_three", -inf, 2, (1, factors), (-1, z))
    program.rows("each_of_three", -inf, 0, (1, z.repeat(3)), (-1, factors.ravel()))


def _monomials(m: int, arrays: Sequence[Array], terms: Sequence[Term]) -> tuple[Array, Array]:
    """Each cost that can be paid, with its three choices in order. A shorter term repeats a choice."""
    costs = [np.array([cost for cost, _ in terms], float)]
    of_terms = [np.resize([i * m + r for i, r in made], 3) for _, made in terms]
    chosen = [np.array(of_terms, int).reshape(-1, 3)]
    for array in arrays:
        degree = array.ndim // 2
        by_choice = array.reshape((m * m,) * degree)
        costs.append(by_choice[by_choice != 0])
        chosen.append(np.argwhere(by_choice)[:, np.arange(3) % degree])
    choices = np.sort(np.concatenate(chosen), axis=1)

    # Two choices can both be made if they share the facility and the site, or neither.
    facilities, sites = np.divmod(choices, m)
    same_facility = facilities == np.roll(facilities, 1, axis=1)
    same_site = sites == np.roll(sites, 1, axis=1)
    possible = (same_facility == same_site).all(1)
    return np.concatenate(costs)[possible], choices[possible]
