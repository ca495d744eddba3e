"""Checks on what comes back from a solver. Only what holds up is kept."""

from dataclasses import replace
from math import inf, isclose
from numbers import Real

import numpy as np

from ..errors import SolverError
from ..model.indexing import Array
from ..model.ir import Model
from .backend import Backend, Outcome, Settings
from .validation import SOLVERS_INFINITY

SOLVERS_TOLERANCE = 1e-6  # the absolute tolerance that most solvers put on rows, on integers and on the gap

_ROUGHLY_FEASIBLE = 1e-3  # for a point called optimal, since users may loosen the solver's own tolerances
_CLOSED_GAP = 1e-9  # relative; what is left of a gap that the solver closed, after rounding
_DUALITY_GAP = 1e-5  # relative; solvers stay within it unless an option loosens their tolerances
_STATUSES = ("optimal", "infeasible", "unbounded", "limit")


def checked_outcome(backend: Backend, model: Model, outcome: object) -> Outcome:
    """The outcome with only what holds up: a feasible point and its true cost, finite duals, and a plausible bound.

    Duals pass however rough they are, as any of them give a valid bound.
    """
    if not isinstance(outcome, Outcome) or outcome.status not in _STATUSES:
        raise SolverError(f"{backend.title} returned no Outcome with a known status")
    values = _finite_vector(backend, "values", outcome.values, model.columns)
    duals = _finite_vector(backend, "duals", outcome.duals, model.rows)
    if outcome.status in ("infeasible", "unbounded"):
        return Outcome(outcome.status, duals=duals)

    if outcome.status == "optimal":
        if values is None:
            raise SolverError(f"{backend.title} said optimal but gave no finite solution")
        if (excess := violation(model, values)) > _ROUGHLY_FEASIBLE:
            raise SolverError(f"{backend.title} called a point optimal that breaks the constraints by {excess:.2g}")
    elif values is not None and violation(model, values) > SOLVERS_TOLERANCE:
        values = None

    objective = None if values is None else float(model.cost @ values + model.offset)
    bound = _plausible_bound(outcome.bound, objective)
    if outcome.status == "limit":
        return Outcome("limit", values, duals, objective, bound, outcome.limit)
    if model.integer is None:
        bound = objective
    return Outcome("optimal", values, duals, objective, bound)


def optimal_only_if_proved(backend: Backend, model: Model, settings: Settings, outcome: Outcome) -> Outcome:
    """A checked outcome, made a stop at a limit if the solver's "optimal" rests on a gap or a loose option."""
    if model.integer is not None and _prunes_better_solutions(backend, settings):
        if outcome.status == "optimal":
            return replace(outcome, status="limit", bound=None, limit="solver")
        return replace(outcome, bound=None)
    if outcome.status != "optimal":
        return outcome
    if model.integer is None:
        if settings.options and not _duals_confirm(model, outcome):
            return replace(outcome, status="limit", bound=None, limit="solver")
        return outcome
    may_leave_a_gap = settings.gap or settings.options
    if may_leave_a_gap and not _gap_is_closed(outcome):
        return replace(outcome, status="limit", limit="gap")
    return outcome


def may_be_unbounded(model: Model, outcome: Outcome) -> bool:
    """Whether neither the columns' bounds nor the solver's duals show that a linear program has a least value."""
    if model.integer is not None or outcome.duals is None:
        return False
    cheapest_side = np.where(model.cost > 0, model.lower, model.upper)
    if np.isfinite(cheapest_side[model.cost != 0]).all():
        return False
    return _dual_objective(model, outcome.duals) == -inf


def rays(model: Model) -> Model:
    """The directions in which one can go for ever, cut off at a length of 1. A negative cost shows it unbounded."""
    return replace(
        model,
        row_lower=np.where(np.isfinite(model.row_lower), 0.0, -inf),
        row_upper=np.where(np.isfinite(model.row_upper), 0.0, inf),
        lower=np.where(np.isfinite(model.lower), 0.0, -1.0),
        upper=np.where(np.isfinite(model.upper), 0.0, 1.0),
        offset=0.0,
    )


def violation(model: Model, values: Array) -> float:
    """The most by which a point breaks a row (relative to the size of its terms), a bound or integrality."""
    activity = model.matrix @ values
    size = np.maximum(1, abs(model.matrix) @ abs(values))
    excesses = [
        np.maximum(model.row_lower - activity, activity - model.row_upper) / size,
        np.maximum(model.lower - values, values - model.upper),
    ]
    if model.integer is not None:
        excesses.append(abs(values - values.round())[model.integer])
    return max(float(excess.max(initial=0)) for excess in excesses)


def _finite_vector(backend: Backend, name: str, given: object, length: int) -> Array | None:
    if given is None:
        return None
    try:
        vector = np.asarray(given, float)
    except (TypeError, ValueError):
        raise SolverError(f"{backend.title} returned {name} that are not numbers") from None
    if vector.shape != (length,):
        raise SolverError(f"{backend.title} returned {name} of shape {vector.shape}, not {(length,)}")
    return vector if np.isfinite(vector).all() else None


def _plausible_bound(bound: float | None, objective: float | None) -> float | None:
    """None for a solver's infinity, and for a bound that its own solution refutes."""
    if not isinstance(bound, Real) or not abs(float(bound)) < SOLVERS_INFINITY:
        return None
    if objective is None:
        return float(bound)
    if bound > objective + SOLVERS_TOLERANCE * (1 + abs(objective)):
        return None
    return min(float(bound), objective)


def _prunes_better_solutions(backend: Backend, settings: Settings) -> bool:
    pruning = {name.lower() for name in backend.pruning_options}
    return any(name.lower() in pruning for name in settings.options)


def _gap_is_closed(outcome: Outcome) -> bool:
    if outcome.bound is None or outcome.objective is None:
        return False
    return isclose(outcome.bound, outcome.objective, rel_tol=_CLOSED_GAP, abs_tol=SOLVERS_TOLERANCE)


def _duals_confirm(model: Model, outcome: Outcome) -> bool:
    """Whether the duals are feasible and their objective is the point's. Without duals, the solver's word stands."""
    if outcome.duals is None or outcome.objective is None:
        return True
    dual_objective = _dual_objective(model, outcome.duals)
    return isclose(dual_objective, outcome.objective, rel_tol=_DUALITY_GAP, abs_tol=_DUALITY_GAP)


def _dual_objective(model: Model, duals: Array) -> float:
    """The lower bound that these duals give, which is `-inf` if they lean on a bound that is not there."""
    reduced_costs = model.cost - model.matrix.T @ duals
    multipliers = np.concatenate([duals, reduced_costs])
    lower = np.concatenate([model.row_lower, model.lower])
    upper = np.concatenate([model.row_upper, model.upper])
    sides = np.where(multipliers > 0, lower, upper)
    finite = np.isfinite(sides)

    infeasibility = abs(multipliers[~finite]).max(initial=0)
    if infeasibility > _DUALITY_GAP * (1 + abs(model.cost).max()):
        return -inf
    return float(multipliers[finite] @ sides[finite] + model.offset)
