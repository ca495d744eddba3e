"""Checks on what goes to a solver and on what comes back."""

from dataclasses import replace
from numbers import Real

import numpy as np

from ..errors import InputError, SolverError
from ..model.indexing import Array
from ..model.ir import Model
from .backend import Backend, Outcome, Settings

_SOLVERS_INFINITY = 1e20  # a solver with no bound yet gives this or more, of either sign
_FEASIBLE = 1e-6
_ROUGHLY_FEASIBLE = 1e-3  # for a point called optimal, since users may loosen the solver's own tolerances


def check_settings(backend: Backend, settings: Settings) -> None:
    """Refuse what the backend cannot do. It imports no solver, so raw options are checked only by the first solve."""
    if settings.method is not None and settings.method not in backend.methods:
        choice = f"choose from {', '.join(backend.methods)}" if backend.methods else "it offers no choice"
        raise InputError(f"the backend {backend.name} has no method {settings.method!r}; {choice}")
    for name, least in (("threads", 1), ("time_limit", 0), ("gap", 0)):
        value = getattr(settings, name)
        if value is not None and not value >= least:
            raise InputError(f"{name} must be at least {least}, not {value}")


def check_model(backend: Backend, model: Model) -> None:
    if model.integer is not None and not backend.integers:
        raise InputError(f"the backend {backend.name} does not solve integer programs")
    if getattr(model.matrix, "format", None) != "csr":
        raise InputError("the model's matrix must be a SciPy CSR array")
    shapes: dict[str, tuple[int, ...]] = {"matrix": (model.rows, model.columns)}
    shapes |= dict.fromkeys(("cost", "lower", "upper", "integer"), (model.columns,))
    shapes |= dict.fromkeys(("row_lower", "row_upper"), (model.rows,))
    for name, expected in shapes.items():
        part = getattr(model, name)
        if part is not None and np.shape(part) != expected:
            raise InputError(f"the model's {name} has shape {np.shape(part)}, not {expected}")
    if not all(np.isfinite(part).all() for part in (model.cost, model.matrix.data, np.array(model.offset))):
        raise InputError("the model has a cost or a coefficient that is not finite")
    for lower, upper in ((model.lower, model.upper), (model.row_lower, model.row_upper)):
        if not ((lower <= upper) & (lower < np.inf) & (upper > -np.inf)).all():
            raise InputError("the model has a pair of bounds that no number lies between")


def checked_outcome(backend: Backend, model: Model, outcome: object) -> Outcome:
    """The outcome with only what holds up: a feasible point and its true cost, finite duals, and a plausible bound.

    Duals pass however rough they are, as any of them give a valid bound.
    """
    if not isinstance(outcome, Outcome) or outcome.status not in ("optimal", "infeasible", "unbounded", "limit"):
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
    elif values is not None and violation(model, values) > _FEASIBLE:
        values = None
    objective = None if values is None else float(model.cost @ values + model.offset)
    bound = float(outcome.bound) if isinstance(outcome.bound, Real) and abs(outcome.bound) < _SOLVERS_INFINITY else None
    if objective is not None and bound is not None:
        bound = min(bound, objective) if bound <= objective + _FEASIBLE * (1 + abs(objective)) else None
    if outcome.status == "optimal" and model.integer is None:
        bound = objective
    return replace(outcome, values=values, duals=duals, objective=objective, bound=bound)


def violation(model: Model, values: Array) -> float:
    """The most by which a point breaks a row (relative to the size of its terms), a bound or integrality."""
    activity, size = model.matrix @ values, np.maximum(1, abs(model.matrix) @ abs(values))
    excesses = [
        np.maximum(model.row_lower - activity, activity - model.row_upper) / size,
        np.maximum(model.lower - values, values - model.upper),
    ]
    if model.integer is not None:
        excesses.append(abs(values - values.round()) * model.integer)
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
