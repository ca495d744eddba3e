"""The textbook integer program of an assignment problem, with a column for each product of choices.

Pairs are tied to the choices as by Adams and Johnson, and triples as by Glover and Woolsey.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from diaby.core.model.costs import Term
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model

from ._program import Program


def linearised(m: int, arrays: Sequence[Array], terms: Sequence[Term]) -> tuple[Model, Array]:
    """The model, and the column of each facility at each site."""
    cost, choices = _monomials(m, arrays, terms)
    first, middle, last = choices.T
    single, triple = first == last, (first < middle) & (middle < last)
    double = ~single & ~triple
    program = Program()

    fixed = np.bincount(first[single], cost[single], m * m).reshape(m, m)
    x = program.grid("x", fixed, np.ones((m, m), bool), integer=True)
    program.rows("facility", 1, 1, (1, x))
    program.rows("site", 1, 1, (1, x.T))

    pair = np.bincount(first[double] * m * m + last[double], cost[double], m**4).reshape((m,) * 4)
    i, r, j, s = np.ogrid[:m, :m, :m, :m]
    y = program.grid("y", pair, (i < j) & (r != s))
    y = np.maximum(y, y.transpose(2, 3, 0, 1))
    i, r, other = np.indices((m, m, m)).reshape(3, -1)
    program.rows("other_facility", 0, 0, (1, y[i, r, other][i != other]), (-1, x[i, r][i != other]))
    program.rows("other_site", 0, 0, (1, y[i, r, :, other][r != other]), (-1, x[i, r][r != other]))

    triples, which = np.unique(choices[triple], axis=0, return_inverse=True)
    index = np.stack(np.divmod(triples, m), axis=2).reshape(-1, 6)
    z = program.columns("z", index, np.bincount(which.ravel(), cost[triple], len(triples)))
    factors = x.ravel()[triples]
    program.rows("all_three", -inf, 2, (1, factors), (-1, z))
    program.rows("each_of_three", -inf, 0, (1, z.repeat(3)), (-1, factors.ravel()))
    return program.model(), x


def _monomials(m: int, arrays: Sequence[Array], terms: Sequence[Term]) -> tuple[Array, Array]:
    """Each cost that can be paid, with three sorted choices `facility * m + site`. A shorter term repeats one."""
    costs = [np.array([cost for cost, _ in terms], float)]
    chosen = [np.array([np.resize([i * m + r for i, r in made], 3) for _, made in terms], int).reshape(-1, 3)]
    for array in arrays:
        flat = array.reshape((m * m,) * (array.ndim // 2))
        costs.append(flat[flat != 0])
        chosen.append(np.argwhere(flat)[:, np.arange(3) % flat.ndim])
    cost, choices = np.concatenate(costs), np.sort(np.concatenate(chosen), axis=1)
    same_facility, same_site = (part == np.roll(part, 1, axis=1) for part in np.divmod(choices, m))
    possible = (same_facility == same_site).all(1)
    return cost[possible], choices[possible]
