"""Reading a point x[block, i, j, k] of the LP."""

import numpy as np

from .indexing import Array, Assignment, block_number, blocks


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
    m = x.shape[1]
    # Each entry has the levels of the first stages, and for each later [p, k] the least x that it shares with them.
    stack: list[tuple[list[int], Array]] = [([], np.full((m, m), np.inf))]
    for _ in range(most_steps):
        if not stack:
            break
        levels, weights = stack.pop()
        s = len(levels)
        if s == m:
            return tuple(np.argsort(levels).tolist())
        if s >= 2:
            shared = x[block_number(m)[: s - 1, s - 1, s:], np.array(levels[:-1])[:, None], levels[-1]]
            weights = np.vstack([weights[:s], np.minimum(weights[s:], shared.min(0))])
        if (weights[s:].max(1) > support).all():
            scores = x[0].max((1, 2)) if s == 0 else x[0, levels[0]].max(1) if s == 1 else weights[s]
            stack += [
                ([*levels, j], weights) for j in scores.argsort().tolist() if scores[j] > support and j not in levels
            ]
    return None
