"""What both ways to CBC must allow for."""

import numpy as np

from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Outcome, Settings


def infeasible(settings: Settings) -> Outcome:
    """CBC also says infeasible when time runs out in its preprocessing."""
    return Outcome("infeasible" if settings.seconds_left() else "limit")


def bound_at_limit(model: Model, bound: float | None, nodes: int) -> float | None:
    """A bound that holds. Before its first node, CBC may give the cost of all zeros in its preprocessed model."""
    if nodes:
        return bound
    priced = model.cost != 0
    cheapest_side = np.where(model.cost > 0, model.lower, model.upper)
    return float(model.cost[priced] @ cheapest_side[priced] + model.offset)
