"""CBC, through Python-MIP."""

from itertools import pairwise
from typing import Any

import numpy as np

from diaby.core.errors import SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

from . import _cbc
from ._shared import under_cutoff

_SEEDS = 2**31

# The attributes of mip.Model that steer CBC.
_OPTIONS: dict[str, type] = {
    **dict.fromkeys(("clique", "cut_passes", "cuts", "emphasis", "preprocess", "pump_passes", "seed", "threads"), int),
    **dict.fromkeys(("max_iter", "max_nodes", "max_solutions", "sol_pool_size"), int),
    **dict.fromkeys(("cutoff", "infeas_tol", "integer_tol", "opt_tol", "max_mip_gap", "max_mip_gap_abs"), float),
}


class Mip(Backend):
    """CBC as a library."""

    name = "mip"
    title = "CBC (Python-MIP)"
    aliases = ("cbc",)
    methods = ("dual", "primal", "barrier")

    def availability(self) -> Availability:
        return Availability.of_packages("mip")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        import mip

        problem = mip.Model(solver_name=mip.CBC)  # or it may choose another solver
        rows = _load(problem, model)
        self._configure(problem, settings)
        linear = model.integer is None
        status = problem.optimize(relax=linear, max_seconds=settings.seconds_left()).name
        if status in ("INFEASIBLE", "INT_INFEASIBLE"):
            return _cbc.infeasible(settings)
        if status == "UNBOUNDED":
            return self.infeasible_or_unbounded(model, settings)
        if status == "ERROR":
            raise SolverError("CBC gave up on numerical trouble; try another method")
        solver = problem.solver
        values = np.array([solver.var_get_x(column) for column in problem.vars], float)[: model.columns]
        if linear:
            duals = np.array([solver.constr_get_pi(row) for row in problem.constrs], float)[: len(rows)]
            return Outcome("optimal" if status == "OPTIMAL" else "limit", values, np.bincount(rows, duals, model.rows))
        if status == "OPTIMAL":
            outcome = Outcome("optimal", values, bound=problem.objective_bound)
        else:
            bound = _cbc.bound_at_limit(model, problem.objective_bound, _nodes_searched(problem))
            outcome = Outcome("limit", values, bound=bound)
        return under_cutoff(outcome, model, float(settings.options.get("cutoff", "inf")))

    def _configure(self, problem: Any, settings: Settings) -> None:
        import mip

        method = settings.method or self.methods[0]
        no_crossover = method == "barrier" and settings.crossover is False
        problem.lp_method = mip.LP_Method["BARRIERNOCROSS" if no_crossover else method.upper()]
        problem.verbose = int(settings.verbose)
        problem.threads = settings.threads or 0
        problem.seed = settings.seed % _SEEDS
        problem.max_mip_gap = settings.gap
        for name, value in settings.options.items():
            if name not in _OPTIONS:
                raise self.unknown_option(name, _OPTIONS)
            try:
                number = _OPTIONS[name](value)
                setattr(problem, name, mip.SearchEmphasis(number) if name == "emphasis" else number)
            except (ValueError, OverflowError):
                raise self.bad_value(name, value) from None


def _load(problem: Any, model: Model) -> Array:
    """Python-MIP has no call that takes a matrix, so it goes in row by row. Returns the row of each constraint."""
    import mip

    kinds = np.where(np.zeros(model.columns) if model.integer is None else model.integer, "I", "C")
    x = [
        problem.add_var(lb=lower, ub=upper, obj=cost, var_type=kind)
        for lower, upper, cost, kind in zip(
            model.lower.tolist(), model.upper.tolist(), model.cost.tolist(), kinds.tolist(), strict=True
        )
    ]
    one = problem.add_var(lb=1, ub=1, obj=model.offset)  # CBC would leave a constant out of its bound and its gap
    rows, senses, right_sides = model.one_sided_rows()
    matrix = model.matrix[rows]
    columns = [x[column] for column in matrix.indices.tolist()]
    values = matrix.data.tolist()
    for (start, end), sense, right_side in zip(pairwise(matrix.indptr), senses, right_sides.tolist(), strict=True):
        problem.add_constr(mip.LinExpr(columns[start:end], values[start:end], -right_side, str(sense)))
    problem.add_constr(one == 1)  # CBC crashes on a matrix with no entry
    return rows


def _nodes_searched(problem: Any) -> int:
    """Python-MIP does not pass this on, so ask CBC. If that stops working, 0 is the safe answer."""
    from cffi import FFI
    from mip import cbc

    ffi = FFI()  # not Python-MIP's own, whose lock a model that is being collected would wait for
    ffi.cdef("int Cbc_getNodeCount(void *model);")
    try:
        return ffi.dlopen(cbc.libfile).Cbc_getNodeCount(problem.solver._model)
    except (AttributeError, OSError):
        return 0


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Mip()]
