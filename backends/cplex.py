"""IBM CPLEX, through docplex. The matrix goes straight to docplex's engine, in one call."""

from typing import Any

import numpy as np

from diaby.core.errors import SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.size_cap import SizeCap

from ._shared import import_without_pandas, over_the_cap

_METHODS = {"dual": 2, "primal": 1, "barrier": 4}
_FREE_COLUMNS = 1000
_FREE_CAP = SizeCap(
    _FREE_COLUMNS,
    remedy="link a full installation of the same version as the package cplex: docplex config --upgrade FOLDER",
)
_SEEDS = 2_100_000_000
_LONGEST_LIMIT = 1e75  # seconds
_NO_BASIS = 2  # as the type of solution, it turns crossover off

# CPLEX's error codes.
_OVER_THE_CAP = 1016
_OUT_OF_MEMORY = 1001

# CPLEX's status codes; those above 100 are for integer programs. docplex's summary of them calls a time-out unbounded.
_OPTIMAL = (1, 101, 102)
_INFEASIBLE = (3, 103)
_PERHAPS_UNBOUNDED = (2, 4, 118, 119)
_AT_A_LIMIT = (10, 11, 12, 13, 21, 22, 25, 104, 105, 106, 107, 108, 111, 112, 113, 114, 131, 132)
_NOT_QUITE_OPTIMAL = (5, 6, 20, 115)
_FAILED_WITH_A_SOLUTION = (109, 116)


class Cplex(Backend):
    """CPLEX. The package from PyPI is the free edition, until docplex links it to a full one."""

    name = "cplex"
    title = "CPLEX"
    methods = tuple(_METHODS)
    pruning_options = ("mip.tolerances.objdifference", "mip.tolerances.relobjdifference")

    def availability(self) -> Availability:
        return Availability.of_packages("cplex", "docplex")

    def size_cap(self) -> SizeCap | None:
        import cplex

        with cplex.Cplex() as engine:
            engine.variables.add(obj=[1.0] * (_FREE_COLUMNS + 1))
            return None if _solved_within_licence(engine) else _FREE_CAP

    def solve(self, model: Model, settings: Settings) -> Outcome:
        docplex = import_without_pandas("docplex.mp.model")
        with docplex.Model(log_output=settings.verbose) as problem:
            engine = problem.get_cplex()
            rows = _load(engine, model)
            self._configure(problem, _options(model, settings))
            if not _solved_within_licence(engine):
                raise over_the_cap(self.title, _FREE_CAP)
            status = engine.solution.get_status()
            if status in _INFEASIBLE:
                return Outcome("infeasible")
            if status in _PERHAPS_UNBOUNDED:
                return self.infeasible_or_unbounded(model, settings)
            return _read_back(engine.solution, model, rows)

    def _configure(self, problem: Any, options: dict[str, Any]) -> None:
        from cplex.exceptions import CplexError
        from docplex.mp.utils import DOcplexException

        known = {each.qualified_name.removeprefix("parameters."): each for each in problem.parameters.generate_params()}
        for name, value in options.items():
            if name not in known:
                raise self.unknown_option(name, known)
            kind = type(known[name].default_value)
            try:
                known[name].set(kind(value))
                problem.apply_parameters()
            except (ValueError, DOcplexException, CplexError):
                raise self.bad_value(name, value) from None


def _load(engine: Any, model: Model) -> Array:
    """Returns the row of each constraint."""
    rows, senses, right_sides = model.one_sided_rows()
    matrix = model.matrix[rows].tocsc()
    columns = {"obj": model.cost.tolist(), "lb": model.lower.tolist(), "ub": model.upper.tolist()}
    sides = {"rhs": right_sides.tolist(), "senses": "".join(senses).translate(str.maketrans("=><", "EGL"))}
    if matrix.nnz:
        engine.copylp(
            numcols=model.columns,
            numrows=len(rows),
            matbeg=matrix.indptr[:-1].tolist(),
            matcnt=np.diff(matrix.indptr).tolist(),
            matind=matrix.indices.tolist(),
            matval=matrix.data.tolist(),
            **columns,
            **sides,
        )
    else:  # copylp takes no rows without entries
        engine.variables.add(**columns)
        engine.linear_constraints.add(**sides)
    engine.objective.set_offset(model.offset)
    if model.integer is not None:
        engine.variables.set_types(list(enumerate(np.where(model.integer, "I", "C").tolist())))
    return rows


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": settings.threads or 0,
        "randomseed": settings.seed % _SEEDS,
        "mip.tolerances.mipgap": min(settings.gap, 1),
        "timelimit": min(settings.seconds_left(), _LONGEST_LIMIT),
    }
    if model.integer is None:
        default = "dual" if model.columns <= _FREE_COLUMNS else "barrier"
        options["lpmethod"] = _METHODS[settings.method or default]
        if settings.crossover is False:
            options["solutiontype"] = _NO_BASIS
    elif settings.method:
        options["mip.strategy.startalgorithm"] = _METHODS[settings.method]
    return options | dict(settings.options)


def _solved_within_licence(engine: Any) -> bool:
    from cplex.exceptions import CplexSolverError

    try:
        engine.solve()
    except CplexSolverError as error:
        code = error.args[2]
        if code == _OVER_THE_CAP:
            return False
        if engine.solution.get_status() in _FAILED_WITH_A_SOLUTION:
            return True
        if code == _OUT_OF_MEMORY:
            raise MemoryError from None
        raise
    return True


def _read_back(solution: Any, model: Model, rows: Array) -> Outcome:
    code = solution.get_status()
    if code in _FAILED_WITH_A_SOLUTION:  # the tree is lost or in doubt, and its bound with it
        return Outcome("limit", np.array(solution.get_values()), limit="solver")
    if code not in _OPTIMAL + _AT_A_LIMIT + _NOT_QUITE_OPTIMAL:
        raise SolverError(f"CPLEX failed: {solution.get_status_string()}")
    status: Any = "optimal" if code in _OPTIMAL else "limit"
    has_point = solution.get_solution_type() != solution.type.none
    values = np.array(solution.get_values()) if has_point else None
    if model.integer is not None:
        return Outcome(status, values, bound=solution.MIP.get_best_objective())
    duals = np.bincount(rows, solution.get_dual_values(), model.rows) if has_point else None
    return Outcome(status, values, duals)


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Cplex()]
