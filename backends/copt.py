"""The Cardinal Optimizer, through coptpy."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from diaby.core.errors import SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.size_cap import SizeCap

from ._shared import over_the_cap, suits_simplex

_METHODS = {"dual": 1, "barrier": 2, "first-order": 6}
_FREE_COLUMNS = 10_000
_FREE_CAP = SizeCap(_FREE_COLUMNS, integer=2000)
_OUT_OF_MEMORY = 1
_REFUSED_BY_LICENCE = 4
_MOST_THREADS = 128
_LONGEST_LIMIT = 1e20  # seconds
_AUTOMATIC = -1


class Copt(Backend):
    """COPT. Without a licence it solves small models, for non-commercial use."""

    name = "copt"
    title = "COPT"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("coptpy")

    def size_cap(self) -> SizeCap | None:
        problem = _empty_problem(verbose=False)
        problem.addMVar(_FREE_COLUMNS + 1)
        return None if _solved_within_licence(problem) else _FREE_CAP

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from coptpy import COPT

        problem = _empty_problem(settings.verbose)
        _load(problem, model)
        self._configure(problem, _options(model, settings))
        if not _solved_within_licence(problem):
            raise over_the_cap(self.title, _FREE_CAP)

        if problem.status == COPT.INFEASIBLE:
            return Outcome("infeasible")
        if problem.status in (COPT.UNBOUNDED, COPT.INF_OR_UNB):
            return self.infeasible_or_unbounded(model, settings)
        if problem.status == COPT.ITERLIMIT and not settings.options and settings.method != "dual":
            # Barrier runs out of iterations on some models that have no solution.
            return self.solve(model, replace(settings, method="dual", time_limit=settings.seconds_left()))
        if problem.status == COPT.NUMERICAL:
            raise SolverError("COPT gave up on numerical trouble; try another method")
        status: Any = "optimal" if problem.status == COPT.OPTIMAL else "limit"
        if model.integer is not None:
            values = np.array(problem.getValues()) if problem.hasmipsol else None
            return Outcome(status, values, bound=problem.bestbnd)
        if not problem.haslpsol:
            return Outcome(status)
        return Outcome(status, np.array(problem.getValues()), np.array(problem.getDuals()))

    def _configure(self, problem: Any, options: dict[str, Any]) -> None:
        from coptpy import COPT, CoptError

        known = {name.lower(): name for name in dir(COPT.Param) if not name.startswith("_")}
        for name, value in options.items():
            if name.lower() not in known:
                raise self.unknown_option(name, known.values())
            try:
                _, _, default, least, most = problem.getParamInfo(name)
                number = type(default)(value)
                if not least <= number <= most:  # COPT would clip it without a word
                    raise ValueError
                problem.setParam(name, number)
            except (ValueError, CoptError):
                raise self.bad_value(name, value) from None


@cache
def _environment() -> Any:
    """One for the life of the process, since a floating licence gives each environment a token."""
    import coptpy

    try:
        return coptpy.Envr()
    except coptpy.CoptError as error:
        raise UnavailableError(
            f"COPT cannot use its licence ({error}); set COPT_LICENSE_DIR to the folder of a valid one, "
            "or remove the licence files to use the free edition"
        ) from None


def _empty_problem(verbose: bool) -> Any:
    problem = _environment().createModel()
    problem.setParam("Logging", int(verbose))
    return problem


def _load(problem: Any, model: Model) -> None:
    from coptpy import COPT
    from scipy.sparse import csc_matrix

    bounds = [
        np.clip(side, -COPT.INFINITY, COPT.INFINITY)
        for side in (model.row_lower, model.row_upper, model.lower, model.upper)
    ]
    kinds = None if model.integer is None else np.where(model.integer, COPT.INTEGER, COPT.CONTINUOUS)
    problem.loadMatrix(model.cost, csc_matrix(model.matrix), *bounds, kinds)
    problem.setObjConst(model.offset)


def _method(model: Model, settings: Settings) -> str:
    constraints, _, _ = model.one_sided_rows()
    if not len(constraints):  # its PDLP crashes with none
        return "dual"
    return settings.method or ("dual" if suits_simplex(model) else "barrier")


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "Threads": min(settings.threads or _AUTOMATIC, _MOST_THREADS),
        "RelGap": settings.gap,
        "TimeLimit": min(settings.seconds_left(), _LONGEST_LIMIT),
    }
    if model.integer is None:
        method = _method(model, settings)
        options["LpMethod"] = _METHODS[method]
        if method == "first-order":
            options["Presolve"] = 0  # its PDLP crashes if presolve leaves a row and no column
        options["DualTol"] = 1e-8  # rougher duals may leave a node just open
    elif settings.method:
        options["LpMethod"] = _METHODS[settings.method]
    if settings.crossover is not None:
        options["Crossover"] = int(settings.crossover)
    return options | dict(settings.options)


def _solved_within_licence(problem: Any) -> bool:
    from coptpy import CoptError

    try:
        problem.solve()
    except CoptError as error:
        if error.retcode == _REFUSED_BY_LICENCE:
            return False
        if error.retcode == _OUT_OF_MEMORY:
            raise MemoryError from None
        raise
    return True


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Copt()]
