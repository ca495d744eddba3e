"""SCIP, through PySCIPOpt. A linear program goes straight to its LP solver, SoPlex, since only that gives duals."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from diaby.core.errors import SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

_METHODS = {"dual": "d", "primal": "p"}
_INFINITY = 1e20
_LARGEST_INT = 2**31 - 1
_LEAST_SECONDS = 1e-6  # SoPlex takes no time limit of 0
_TRUTH = {"true": True, "1": True, "false": False, "0": False}

# SCIP's parameters that steer a linear program, with the names that its LP solver has for them.
_REAL_LP_PARAMETERS = {
    "numerics/feastol": "FEASTOL",
    "numerics/dualfeastol": "DUALFEASTOL",
    "lp/minmarkowitz": "MARKOWITZ",
}
_WHOLE_LP_PARAMETERS = {
    "lp/presolving": "PRESOLVING",
    "lp/scaling": "SCALING",
    "randomization/randomseedshift": "RANDOMSEED",
}


class Scip(Backend):
    """SCIP for integer programs, and SoPlex for linear ones."""

    name = "scip"
    title = "SCIP"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("pyscipopt")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        import pyscipopt

        scip = pyscipopt.Model()
        scip.hideOutput(not settings.verbose)
        if model.integer is None:
            return self._solve_linear(scip, model, settings)
        x = _load(scip, model)
        self._configure(scip, settings)
        scip.optimize()
        status = scip.getStatus()
        if status == "infeasible":
            return Outcome("infeasible")
        if status in ("unbounded", "inforunbd"):
            return self.infeasible_or_unbounded(model, settings)
        values = np.array([scip.getVal(column) for column in x]) if scip.getNSols() else None
        finished = status in ("optimal", "gaplimit")
        return Outcome("optimal" if finished else "limit", values, bound=scip.getDualbound())

    def _solve_linear(self, scip: Any, model: Model, settings: Settings) -> Outcome:
        lp = _linear_program(model)
        self._configure(scip, settings)
        _copy_parameters(scip, lp, settings.verbose)
        try:
            lp.solve(dual=scip.getParam("lp/initalgorithm") != _METHODS["primal"])
        except Exception as error:  # PySCIPOpt raises nothing more specific
            raise SolverError(f"SCIP gave up on numerical trouble ({error}); try another method") from None
        if lp.getDualRay() is not None:
            return Outcome("infeasible")
        if lp.getPrimalRay() is not None:
            return self.infeasible_or_unbounded(model, settings)
        return Outcome("optimal" if lp.isOptimal() else "limit", np.array(lp.getPrimal()), np.array(lp.getDual()))

    def _configure(self, scip: Any, settings: Settings) -> None:
        scip.setParam("limits/gap", settings.gap)
        scip.setParam("limits/time", min(settings.seconds_left(), _INFINITY))
        scip.setParam("randomization/randomseedshift", settings.seed % _LARGEST_INT)
        if settings.method:
            scip.setParam("lp/initalgorithm", _METHODS[settings.method])
        known = scip.getParams()
        for name, value in settings.options.items():
            if name not in known:
                raise self.unknown_option(name, known)
            kind = type(known[name])
            try:
                scip.setParam(name, _TRUTH[value.lower()] if kind is bool else kind(value))
            except (KeyError, ValueError, TypeError, OverflowError):
                raise self.bad_value(name, value) from None


def _rows(model: Model) -> Iterator[list[tuple[int, float]]]:
    """Each row's columns and coefficients."""
    entries = list(zip(model.matrix.indices.tolist(), model.matrix.data.tolist(), strict=True))
    for start, end in pairwise(model.matrix.indptr):
        yield entries[start:end]


def _load(scip: Any, model: Model) -> list[Any]:
    """PySCIPOpt has no call that takes a sparse matrix, so it goes in row by row. Returns the variables."""
    from pyscipopt import ExprCons, quicksum

    assert model.integer is not None
    x = [
        scip.addVar(vtype="I" if integer else "C", lb=max(lower, -_INFINITY), ub=min(upper, _INFINITY), obj=cost)
        for integer, lower, upper, cost in zip(model.integer, model.lower, model.upper, model.cost, strict=True)
    ]
    scip.addObjoffset(model.offset)
    for entries, lower, upper in zip(_rows(model), model.row_lower, model.row_upper, strict=True):
        activity = quicksum(value * x[column] for column, value in entries)
        scip.addCons(ExprCons(activity, lhs=max(lower, -_INFINITY), rhs=min(upper, _INFINITY)))
    return x


def _linear_program(model: Model) -> Any:
    from pyscipopt import LP

    lp = LP()

    def finite(bounds: Any) -> list[float]:
        return np.where(abs(bounds) < _INFINITY, bounds, np.sign(bounds) * lp.infinity()).tolist()

    lp.addCols([[]] * model.columns, model.cost.tolist(), finite(model.lower), finite(model.upper))
    if model.rows:
        lp.addRows(list(_rows(model)), finite(model.row_lower), finite(model.row_upper))
    return lp


def _copy_parameters(scip: Any, lp: Any, verbose: bool) -> None:
    from pyscipopt.scip import PY_SCIP_LPPARAM as SCIP_LPPARAM

    for name, own_name in _REAL_LP_PARAMETERS.items():
        lp.setRealParam(getattr(SCIP_LPPARAM, own_name), scip.getParam(name))
    for name, own_name in _WHOLE_LP_PARAMETERS.items():
        lp.setIntParam(getattr(SCIP_LPPARAM, own_name), int(scip.getParam(name)))
    if scip.getParam("lp/iterlim") >= 0:
        lp.setIntParam(SCIP_LPPARAM.LPITLIM, min(scip.getParam("lp/iterlim"), _LARGEST_INT))
    lp.setRealParam(SCIP_LPPARAM.LPTILIM, max(scip.getParam("limits/time"), _LEAST_SECONDS))
    lp.setIntParam(SCIP_LPPARAM.TIMING, scip.getParam("timing/clocktype"))
    lp.setIntParam(SCIP_LPPARAM.LPINFO, int(verbose))


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Scip()]
