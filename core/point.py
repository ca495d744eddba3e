"""Reading a point x[block, i, j, k] of the LP."""

from itertools import count

import numpy as np

from diaby.core.indexing import Array, Assignment, block_number, blocks


def marginals(x: Array) -> Array:
    """w[level, stage], each stage's from one block that holds it, scaled to sum to 1."""
    m = x.shape[1]
    first, later = x[0], x[block_number(m)[0, 1, 2:]]
    w = np.column_stack([first.sum((1, 2)), first.sum((0, 2)), later.sum((1, 2)).T]).clip(0).astype(float)
    return w / np.maximum(w.sum(0), 1e-30)


def vertex(assignment: Assignment) -> Array:
    """The entries at which an assignment's x is 1, as rows of block, i, j, k."""
    triples = blocks(len(assignment))
    return np.column_stack([np.arange(len(triples)), np.argsort(assignment)[triples]])


def condition(x: Array, support: float = -np.inf, most_steps: int = 20_000) -> Assignment | None:
    """An assignment whose every entry of x exceeds `support`, found by conditioning on the choices so far.

    Rounding w can splice a mixture of optimal solutions into a poor one. This cannot: every entry in the support of an
    optimal point has its block's least reduced cost, so any assignment inside the support is optimal.
    """
    m, steps = x.shape[1], count()

    def extend(levels: list[int], weights: Array) -> list[int] | None:
        """`weights[p, k]` is the least x that level k at stage p shares with two of the choices so far."""
        s = len(levels)
        if s == m:
            return levels
        if s == 0:
            scores = x[0].max((1, 2))
        elif s == 1:
            scores = x[0, levels[0]].max(1)
        else:
            scores = weights[s]
        for j in np.argsort(-scores).tolist():
            if j in levels or not scores[j] > support or next(steps) > most_steps:
                continue
            narrowed = weights.copy()
            if levels:
                shared = x[block_number(m)[:s, s, s + 1 :], np.array(levels)[:, None], j]
                narrowed[s + 1 :] = np.minimum(weights[s + 1 :], shared.min(0))
            if (narrowed[s + 1 :].max(1) > support).all() and (whole := extend([*levels, j], narrowed)):
                return whole
        return None

    found = extend([], np.full((m, m), np.inf))
    return None if found is None else tuple(np.argsort(found).tolist())
