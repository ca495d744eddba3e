"""IBM CPLEX, through docplex. The matrix goes straight to docplex's engine, in one call."""

import sys
from typing import Any

import numpy as np

from diaby.core.errors import SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

_METHODS = {"dual": 2, "primal": 1, "barrier": 4}
_FREE_CAP = 1000
_OVER_THE_CAP, _OUT_OF_MEMORY = 1016, 1001

# CPLEX's own status codes. docplex's summary of them calls a time-out unbounded.
_OPTIMAL = (1, 101, 102)
_INFEASIBLE = (3, 103)
_PERHAPS_UNBOUNDED = (2, 4, 118, 119)
_STOPPED_SHORT = (5, 6, 10, 11, 12, 13, 20, 21, 22, 25, 104, 105, 106, 107, 108, 111, 112, 113, 114, 115, 131, 132)


class Cplex(Backend):
    name = "cplex"
    title = "CPLEX"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("cplex", "docplex")

    def size_cap(self) -> int | None:
        import cplex

        with cplex.Cplex() as engine:
            engine.variables.add(obj=[1.0] * (_FREE_CAP + 1))
            try:
                _run(engine)
            except UnavailableError:
                return _FREE_CAP
        return None

    def solve(self, model: Model, settings: Settings) -> Outcome:
        with _docplex().Model(log_output=settings.verbose) as problem:
            engine = problem.get_cplex()
            rows = _load(engine, model)
            self._configure(problem, _options(model, settings))
            _run(engine)
            solution, status = engine.solution, engine.solution.get_status()
            if status in _INFEASIBLE:
                return Outcome("infeasible")
            if status in _PERHAPS_UNBOUNDED:
                return self.infeasible_or_unbounded(model, settings)
            if status not in _OPTIMAL + _STOPPED_SHORT:
                raise SolverError(f"CPLEX failed: {solution.get_status_string()}")
            has_point = solution.get_solution_type() != solution.type.none
            linear = model.integer is None
            return Outcome(
                "optimal" if status in _OPTIMAL else "limit",
                values=np.array(solution.get_values()) if has_point else None,
                duals=np.bincount(rows, solution.get_dual_values(), model.rows) if has_point and linear else None,
                bound=None if linear else solution.MIP.get_best_objective(),
            )

    def _configure(self, problem: Any, options: dict[str, Any]) -> None:
        from cplex.exceptions import CplexError
        from docplex.mp.utils import DOcplexException

        known = {each.qualified_name.removeprefix("parameters."): each for each in problem.parameters.generate_params()}
        for name, value in options.items():
            if name not in known:
                raise self.unknown_option(name, known)
            try:
                known[name].set(type(known[name].default_value)(value))
                problem.apply_parameters()
            except (ValueError, DOcplexException, CplexError):
                raise self.bad_value(name, value) from None


def _docplex() -> Any:
    """docplex loads pandas if it can, which takes a second and is of no use to us."""
    sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
    try:
        import docplex.mp.model
    finally:
        if sys.modules["pandas"] is None:
            del sys.modules["pandas"]
    return docplex.mp.model


def _load(engine: Any, model: Model) -> Array:
    """Returns the row of each constraint."""
    rows, senses, right_sides = model.one_sided_rows()
    matrix = model.matrix[rows].tocsc()
    engine.copylp(
        numcols=model.columns,
        numrows=len(senses),
        obj=model.cost.astype(float).tolist(),
        rhs=right_sides.astype(float).tolist(),
        senses="".join(senses).translate(str.maketrans("=><", "EGL")),
        matbeg=matrix.indptr[:-1].tolist(),
        matcnt=np.diff(matrix.indptr).tolist(),
        matind=matrix.indices.tolist(),
        matval=matrix.data.astype(float).tolist(),
        lb=model.lower.astype(float).tolist(),
        ub=model.upper.astype(float).tolist(),
    )
    engine.objective.set_offset(model.offset)
    if model.integer is not None:
        engine.variables.set_types(list(enumerate(np.where(model.integer, "I", "C").tolist())))
    return rows


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": settings.threads or 0,
        "randomseed": settings.seed % 2_100_000_000,
        "mip.tolerances.mipgap": min(settings.gap, 1),
        "timelimit": min(settings.seconds_left(), 1e75),
    }
    if model.integer is None:
        options["lpmethod"] = _METHODS[settings.method or ("dual" if model.columns <= _FREE_CAP else "barrier")]
        options["solutiontype"] = 2 if settings.crossover is False else 0
    elif settings.method:
        options["mip.strategy.startalgorithm"] = _METHODS[settings.method]
    return options | dict(settings.options)


def _run(engine: Any) -> None:
    from cplex.exceptions import CplexSolverError

    try:
        engine.solve()
    except CplexSolverError as error:
        if error.args[2] == _OVER_THE_CAP:
            raise UnavailableError(
                f"the free edition of CPLEX takes at most {_FREE_CAP:,} rows and columns; "
                "use a full edition, or the backend highs or native"
            ) from None
        if error.args[2] == _OUT_OF_MEMORY:
            raise MemoryError from None
        raise


@hookimpl
def diaby_backends() -> list[Backend]:
    return [Cplex()]
