"""What both ways to CBC must allow for."""

from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Outcome, Settings


def infeasible(settings: Settings) -> Outcome:
    """CBC also says infeasible when time runs out in its preprocessing."""
    return Outcome("infeasible" if settings.seconds_left() else "limit")


def bound_at_limit(model: Model, bound: float | None) -> float | None:
    """Stopped among its first cuts, CBC gives the cost of all zeros. That is a bound only if no term is negative."""
    never_negative = (model.cost == 0) | ((model.cost > 0) & (model.lower >= 0))
    return bound if never_negative.all() else None
