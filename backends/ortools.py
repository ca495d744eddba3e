"""The linear solvers of OR-Tools, through MathOpt: GLOP is simplex, and PDLP is first-order."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from functools import reduce
from typing import Any

import numpy as np

from diaby.core.errors import InputError, SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

from ._shared import suits_simplex

_SEEDS = 2**31 - 1
_LONGEST_LIMIT = 1e9  # seconds; a timedelta cannot be infinite
_PDLP_TOLERANCE = 1e-8  # its default of 1e-6 leaves duals too rough to close a node
_PDLP_ITERATIONS = 200_000  # it can stall for ever on uneven costs
_STOPPED_SHORT = ("FEASIBLE", "NO_SOLUTION_FOUND", "IMPRECISE")


class OrTools(Backend):
    """GLOP and PDLP. Neither solves integer programs."""

    name = "ortools"
    title = "OR-Tools"
    methods = ("first-order", "dual", "primal")
    integers = False

    def availability(self) -> Availability:
        return Availability.of_packages("ortools")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from ortools.math_opt.python import mathopt

        method = settings.method or ("dual" if suits_simplex(model) else "first-order")
        solver = mathopt.SolverType.PDLP if method == "first-order" else mathopt.SolverType.GLOP
        problem = mathopt.Model.from_model_proto(_translate(model))
        parameters = _parameters(method, settings)
        self._apply_options(parameters, settings)
        try:
            result = mathopt.solve(problem, solver, params=parameters)
        except (ValueError, AttributeError) as error:  # the second is a slip in MathOpt's handling of the first
            cause = error.__context__ or error
            if settings.options:
                raise InputError(f"OR-Tools refused the options {', '.join(settings.options)}: {cause}") from None
            raise SolverError(f"OR-Tools refused the model: {cause}") from None

        reason = result.termination.reason.name
        if reason == "INFEASIBLE":
            return Outcome("infeasible")
        if reason in ("UNBOUNDED", "INFEASIBLE_OR_UNBOUNDED"):
            return self.infeasible_or_unbounded(model, settings)
        if reason == "NUMERICAL_ERROR" and solver.name == "PDLP" and settings.method is None:
            return self.solve(model, replace(settings, method="dual", time_limit=settings.seconds_left()))
        if reason != "OPTIMAL" and reason not in _STOPPED_SHORT:
            raise SolverError(f"OR-Tools failed: {result.termination.detail or reason}; try another method")
        if not result.solutions:
            return Outcome("limit")
        primal = result.solutions[0].primal_solution
        dual = result.solutions[0].dual_solution
        return Outcome(
            "optimal" if reason == "OPTIMAL" else "limit",
            values=None if primal is None else _dense(primal.variable_values, model.columns),
            duals=None if dual is None else _dense(dual.dual_values, model.rows),
        )

    def _apply_options(self, parameters: Any, settings: Settings) -> None:
        """An option is the path to a field of either solver's parameters, such as `glop.use_scaling`."""
        from google.protobuf import text_format

        known = [*_paths("glop", parameters.glop.DESCRIPTOR), *_paths("pdlp", parameters.pdlp.DESCRIPTOR)]
        for name, value in settings.options.items():
            if name not in known:
                raise self.unknown_option(name, known)
            if len(value.split()) != 1:  # or the rest would be read as more fields
                raise self.bad_value(name, value)
            *parents, field = name.split(".")
            try:
                text_format.Merge(f"{field}: {value}", reduce(getattr, parents, parameters))
            except text_format.ParseError:
                raise self.bad_value(name, value) from None


def _translate(model: Model) -> Any:
    from ortools.math_opt import model_pb2

    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(model.columns))
    proto.variables.lower_bounds.extend(model.lower.tolist())
    proto.variables.upper_bounds.extend(model.upper.tolist())
    proto.variables.integers.extend([False] * model.columns)

    proto.objective.offset = model.offset
    proto.objective.linear_coefficients.ids.extend(range(model.columns))
    proto.objective.linear_coefficients.values.extend(model.cost.tolist())

    proto.linear_constraints.ids.extend(range(model.rows))
    proto.linear_constraints.lower_bounds.extend(model.row_lower.tolist())
    proto.linear_constraints.upper_bounds.extend(model.row_upper.tolist())

    entries = model.matrix.tocoo()  # in the order of the rows, as MathOpt demands
    proto.linear_constraint_matrix.row_ids.extend(entries.row.tolist())
    proto.linear_constraint_matrix.column_ids.extend(entries.col.tolist())
    proto.linear_constraint_matrix.coefficients.extend(entries.data.tolist())
    return proto


def _parameters(method: str, settings: Settings) -> Any:
    from ortools.math_opt.python import mathopt

    parameters = mathopt.SolveParameters(
        enable_output=settings.verbose,
        time_limit=timedelta(seconds=min(settings.seconds_left(), _LONGEST_LIMIT)),
    )
    parameters.glop.use_dual_simplex = method == "dual"
    parameters.glop.random_seed = settings.seed % _SEEDS
    parameters.pdlp.num_threads = settings.threads or 1
    termination = parameters.pdlp.termination_criteria
    termination.iteration_limit = _PDLP_ITERATIONS
    termination.simple_optimality_criteria.eps_optimal_absolute = _PDLP_TOLERANCE
    termination.simple_optimality_criteria.eps_optimal_relative = _PDLP_TOLERANCE
    return parameters


def _paths(prefix: str, message: Any) -> Iterator[str]:
    """The dotted path of every plain field in a protocol buffer, given its descriptor."""
    for field in message.fields:
        path = f"{prefix}.{field.name}"
        if field.message_type is None:
            yield path
        else:
            yield from _paths(path, field.message_type)


def _dense(by_element: dict[Any, float], length: int) -> Any:
    vector = np.zeros(length)
    vector[[element.id for element in by_element]] = list(by_element.values())
    return vector


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [OrTools()]
