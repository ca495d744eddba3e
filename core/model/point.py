"""Reading a point x[block, i, j, k] of the LP, in which the levels i, j and k take the three stages of a block."""

from math import inf

import numpy as np

from .indexing import Array, Assignment, block_number, blocks

_LEAST_MASS = 1e-30  # keeps a stage on which x is all zero from a division by zero
_MOST_STEPS = 20_000  # a mixture of assignments needs about m; a point with none in its support could take m!


def marginals(x: Array) -> Array:
    """w[level, stage], each stage's from the first block that holds it, scaled to sum to 1."""
    m = x.shape[1]
    at_stage_0 = x[0].sum(axis=(1, 2))
    at_stage_1 = x[0].sum(axis=(0, 2))
    at_later_stages = x[block_number(m)[0, 1, 2:]].sum(axis=(1, 2))
    w = np.column_stack([at_stage_0, at_stage_1, at_later_stages.T]).clip(0).astype(float)
    return w / np.maximum(w.sum(axis=0), _LEAST_MASS)


def vertex(assignment: Assignment) -> Array:
    """The entries at which an assignment's x is 1, as rows of block, i, j, k."""
    stages = blocks(len(assignment))
    level_at_stage = np.argsort(assignment)
    return np.column_stack([np.arange(len(stages)), level_at_stage[stages]])


def condition(x: Array, support: float = -inf, most_steps: int = _MOST_STEPS) -> Assignment | None:
    """An assignment whose every entry of x exceeds `support`, found by conditioning on the choices so far.

    Rounding w can splice a mixture of optimal solutions into a poor one. This cannot: every entry in the support of an
    optimal point has its block's least reduced cost, so any assignment inside the support is optimal.
    """
    m = x.shape[1]
    # A depth-first search. Each entry has the levels of the first stages, and the `weights` of the choices left.
    stack: list[tuple[list[int], Array]] = [([], np.full((m, m), inf))]
    for _ in range(most_steps):
        if not stack:
            break
        levels, weights = stack.pop()
        stage = len(levels)
        if stage == m:
            return tuple(np.argsort(levels).tolist())

        weights = _narrowed(weights, x, levels)
        every_stage_has_a_level = (weights[stage:].max(axis=1) > support).all()
        if every_stage_has_a_level:
            scores = _scores_of_next_level(weights, x, levels)
            for level in scores.argsort().tolist():  # the best goes on the stack last, and is tried first
                if scores[level] > support and level not in levels:
                    stack.append(([*levels, level], weights))
    return None


def _narrowed(weights: Array, x: Array, levels: list[int]) -> Array:
    """Bring `weights[p, k]` up to date: the least x that level k at a later stage p shares with two of the choices."""
    stage = len(levels)
    if stage < 2:
        return weights
    newest = stage - 1
    new_blocks = block_number(x.shape[1])[:newest, newest, stage:]  # [earlier stage, later stage]
    earlier_levels = np.array(levels[:newest])[:, None]
    shared = x[new_blocks, earlier_levels, levels[newest]].min(axis=0)
    return np.vstack([weights[:stage], np.minimum(weights[stage:], shared)])


def _scores_of_next_level(weights: Array, x: Array, levels: list[int]) -> Array:
    """How well each level would do at the next stage. Until two choices are made, only the first block can tell."""
    if not levels:
        return x[0].max(axis=(1, 2))
    if len(levels) == 1:
        return x[0, levels[0]].max(axis=1)
    return weights[len(levels)]
