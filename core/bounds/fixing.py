"""Reduced-cost fixing: the entries of x that a node's multipliers rule out."""

import numpy as np

from ..model.indexing import Array, blocks, distinct
from .multipliers import Multipliers


def survivors(multipliers: Multipliers, goal: int) -> Array:
    """The mask [block, i, j, k] of entries that an assignment whose reduced costs sum to less than `goal` may use."""
    m = multipliers.size
    live = np.zeros((len(blocks(m)), m, m, m), bool)
    gap = goal - multipliers.floor
    if gap <= 0:
        return live
    is_possible = multipliers.rise < gap  # [stage, level]
    least = multipliers.least_with_level[:, 0].min(1)
    for block, (r, s, p) in enumerate(blocks(m)):
        has_possible_choices = is_possible[r][:, None, None] & is_possible[s][:, None] & is_possible[p]
        is_cheap_enough = multipliers.reduced_costs(block) - least[block] < gap
        live[block] = has_possible_choices & is_cheap_enough & distinct(m)
    return live


def has_empty_block(live: Array) -> bool:
    """Whether a mask [block, i, j, k] leaves some block with no entry, and so leaves no assignment."""
    return not live.any((1, 2, 3)).all()


def closes_the_rest(multipliers: Multipliers, remainder: Multipliers, goal: int) -> bool:
    """Whether `remainder` lifts to `goal` every assignment that `multipliers` leave below it."""
    live = survivors(multipliers, goal)
    if has_empty_block(live):
        return True
    minima = (int(remainder.reduced_costs(block)[mask].min()) for block, mask in enumerate(live))
    return sum(minima) >= goal
