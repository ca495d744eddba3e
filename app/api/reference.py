"""The textbook integer programs. They have no duals to check, so their proofs are the solver's word."""

import logging
from dataclasses import replace
from math import isclose, isinf, ldexp

import numpy as np

from diaby.core.errors import InputError, SolverError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Outcome
from diaby.core.plugins.instance import Instance
from diaby.core.plugins.outcomes import SOLVERS_TOLERANCE
from diaby.core.plugins.scaling import CostScale

from .config import SolverConfig
from .context import SolveContext
from .results import Result, status_of

_AGREEMENT = 1e-5  # of the costs that a solution pays; a solver's tolerances may move its objective by this much
_ROUNDING_OF_A_COST = 1e-15  # a few roundings of the largest cost, which every reduced cost may pass through
_ROUNDING_OF_A_BOUND = 1e-10  # of the objective, after the thousands of steps that lead to a bound
_EXACT_WHOLE_NUMBERS = 2.0**53  # a float holds every whole number up to here

_log = logging.getLogger("diaby")


def solve_reference(instance: Instance, config: SolverConfig, context: SolveContext) -> Result:
    """Solve the instance's reference model on the configured backend."""
    backend = config.backend
    if not backend.integers:
        raise InputError(f"the reference model is an integer program, which {backend.name} does not solve; use highs")
    model, decode = instance.reference()
    _log.info("the reference model has %d columns and %d rows", model.columns, model.rows)
    with SolverProcess(backend) as process:
        cap = process.cap(context.stop)
        cap.require(backend.title, model.columns, model.rows, integer=True, advice="use the backend highs")
        outcome = process.solve(model, config.settings, context.stop)

    solution = None if outcome.values is None else decode(outcome.values)
    objective = None if solution is None else instance.cost(solution)
    if outcome.status == "unbounded" or (objective is not None and isinf(objective)):
        raise SolverError(f"{backend.title} gave an impossible answer to the reference model")
    sign = instance.sign
    if objective is not None:
        outcome = about_the_true_cost(model, outcome, sign * objective)

    proved = outcome.status != "limit"
    bound = None if outcome.bound is None else sign * outcome.bound
    context.note(objective, bound, 0)
    return Result(
        instance=instance,
        status=status_of(solution is not None, proved),
        proof="solver" if proved else None,
        limit=outcome.limit,
        objective=objective,
        bound=bound,
        solution=solution,
        nodes=0,
        seconds=context.seconds,
        backend=config.report((model.columns, model.rows)),
        history=tuple(context.history),
    )


def about_the_true_cost(model: Model, outcome: Outcome, cost: float) -> Outcome:
    """What the outcome shows about its solution, whose true cost, in the model's direction, is `cost`."""
    assert outcome.values is not None and outcome.objective is not None
    paid = _size_of_costs_paid(model, outcome.values)
    if outcome.status == "limit":
        # Short of the optimum, a column that stands for a product may be higher than it need be.
        hidden = cost > outcome.objective + _AGREEMENT * paid
    else:
        hidden = not isclose(cost, outcome.objective, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT * paid)
    if hidden or _resolution(model, paid) > _least_gain_that_matters(model, paid):
        _log.warning(
            "the costs span too many digits for the solver's tolerances, so its proof is not used; "
            "the default formulation works in exact numbers"
        )
        return replace(outcome, status="limit", bound=None, limit=outcome.limit or "solver")
    if outcome.status == "optimal":
        return replace(outcome, bound=cost)
    if outcome.bound is None:
        return outcome
    return replace(outcome, bound=min(outcome.bound, cost))


def _size_of_costs_paid(model: Model, values: Array) -> float:
    """The objective with no signs and no offset. If the solution pays nothing, the least that another would pay."""
    sizes = abs(model.cost)
    if not sizes.any():
        return 1.0
    return float(max(sizes @ abs(values), sizes[sizes > 0].min()))


def _resolution(model: Model, paid: float) -> float:
    """The gain that a solver may overlook, in the model's units."""
    tolerance = ldexp(SOLVERS_TOLERANCE, -CostScale.of(model).exponent)
    largest_cost = abs(model.cost).max(initial=0)
    return max(tolerance, _ROUNDING_OF_A_COST * largest_cost, _ROUNDING_OF_A_BOUND * paid)


def _least_gain_that_matters(model: Model, paid: float) -> float:
    """With whole costs, half of their common divisor. Otherwise, a small share of what the solution pays."""
    payable = model.cost[(model.cost != 0) & (abs(model.cost) < _EXACT_WHOLE_NUMBERS)]
    whole = payable.size and paid < _EXACT_WHOLE_NUMBERS and (payable == payable.round()).all()
    if whole:
        return float(np.gcd.reduce(payable.astype(np.int64))) / 2
    return _AGREEMENT * paid
