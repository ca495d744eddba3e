"""The linear assignment problem. SciPy's solver only adds and subtracts, so it is exact on small whole numbers."""

from math import inf

import numpy as np

from diaby.core.model.indexing import Array


def cheapest_matching(costs: Array) -> Array | None:
    """A column for each row, or None if every choice meets an `inf`. There may be spare columns."""
    from scipy.optimize import linear_sum_assignment

    try:
        return linear_sum_assignment(costs)[1]
    except ValueError:
        return None


def matching_cost(costs: Array) -> float:
    """The cost of the cheapest matching, or `inf`."""
    columns = cheapest_matching(costs)
    if columns is None:
        return inf
    return float(costs[np.arange(len(costs)), columns].sum())
