"""What several solvers need in the same way."""

import sys
from importlib import import_module
from typing import Any

from diaby.core.errors import UnavailableError
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Outcome
from diaby.core.plugins.size_cap import SizeCap

_SMALL_MODEL = 1000  # rows or columns; a basis of this size is factored at once
_SHORT_ROW = 6  # entries; the rows of a whole model are longer


def suits_simplex(model: Model) -> bool:
    """With most columns fixed, rows are short and presolve does the work. A whole model is too dense to factor."""
    return min(model.columns, model.rows) <= _SMALL_MODEL or model.matrix.nnz < _SHORT_ROW * model.rows


def import_without_pandas(name: str) -> Any:
    """Import a module that loads pandas if it can, which takes a second and is of no use to us."""
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    try:
        return import_module(name)
    finally:
        if sys.modules["pandas"] is None:
            del sys.modules["pandas"]


def over_the_cap(title: str, cap: SizeCap) -> UnavailableError:
    """The error for a model that the solver itself refused as too large."""
    return UnavailableError(
        f"the free edition of {title} takes at most {cap}; use the backend highs or native; or {cap.remedy}"
    )


def under_cutoff(outcome: Outcome, model: Model, cutoff: float) -> Outcome:
    """Correct a solver that prunes all above a cutoff, but keeps a worse solution and may call that optimal."""
    if outcome.bound is not None and outcome.bound > cutoff:
        outcome = Outcome(outcome.status, outcome.values, outcome.duals, limit=outcome.limit)
    if outcome.status != "optimal" or outcome.values is None:
        return outcome
    if model.cost @ outcome.values + model.offset > cutoff:
        return Outcome("limit", outcome.values, outcome.duals, limit="solver")
    return outcome
