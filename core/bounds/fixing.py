"""Entries of x that a node's multipliers rule out."""

import numpy as np

from ..model.indexing import Array, blocks, distinct
from .multipliers import Multipliers


def survivors(node: Multipliers, goal: int) -> Array:
    """The mask [block, i, j, k] of entries that an assignment whose reduced costs sum to less than `goal` may use."""
    m, gap = node.size, goal - node.floor
    live = np.zeros((len(blocks(m)), m, m, m), bool)
    if gap > 0:
        possible, least = node.rise < gap, node.held[:, 0].min(1)
        for b, (r, s, p) in enumerate(blocks(m)):
            allowed = possible[r][:, None, None] & possible[s][:, None] & possible[p] & distinct(m)
            live[b] = allowed & (node.reduced_costs(b) - least[b] < gap)
    return live


def closes_the_rest(node: Multipliers, remainder: Multipliers, goal: int) -> bool:
    """Whether `remainder` lifts to `goal` every assignment that `node` leaves below it."""
    live = survivors(node, goal)
    if not live.any((1, 2, 3)).all():
        return True
    return sum(int(remainder.reduced_costs(b)[mask].min()) for b, mask in enumerate(live)) >= goal
