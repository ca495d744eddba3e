"""Gurobi, through gurobipy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from diaby.core.errors import SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

_METHODS = {"dual": 1, "primal": 0, "barrier": 2, "first-order": 6}
_FREE_CAP = 2000


class Gurobi(Backend):
    name = "gurobi"
    title = "Gurobi"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("gurobipy")

    def size_cap(self) -> int | None:
        try:
            with _empty_problem(verbose=False) as problem:
                problem.addVars(_FREE_CAP + 1)
                problem.optimize()
        except _OverTheCap:
            return _FREE_CAP
        return None

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from gurobipy import GRB

        with _empty_problem(settings.verbose) as problem:
            kinds = "C" if model.integer is None else np.where(model.integer, "I", "C")
            x = problem.addMVar(model.columns, model.lower, model.upper, model.cost, kinds)
            rows, senses, right_sides = model.one_sided_rows()
            constraints = problem.addMConstr(model.matrix[rows], x, senses, right_sides)
            problem.ObjCon = model.offset
            self._configure(problem, _options(model, settings))
            problem.optimize()
            if problem.Status == GRB.INFEASIBLE:
                return Outcome("infeasible")
            if problem.Status in (GRB.UNBOUNDED, GRB.INF_OR_UNBD):
                return self.infeasible_or_unbounded(model, settings)
            if problem.Status == GRB.NUMERIC:
                raise SolverError("Gurobi gave up on numerical trouble; try another method")
            duals = _if_there(constraints, "Pi")
            return Outcome(
                "optimal" if problem.Status == GRB.OPTIMAL else "limit",
                values=_if_there(x, "X"),
                duals=None if duals is None else np.bincount(rows, duals, model.rows),
                bound=None if model.integer is None else _if_there(problem, "ObjBound"),
            )

    def _configure(self, problem: Any, options: dict[str, Any]) -> None:
        from gurobipy import GRB, GurobiError

        known = {name.lower(): name for name in dir(GRB.Param) if not name.startswith("_")}
        for name, value in options.items():
            if name.lower() not in known:
                raise self.unknown_option(name, known.values())
            try:
                _, kind, _, least, most, _ = problem.getParamInfo(name)
                if kind is not str and not least <= kind(value) <= most:  # Gurobi would clip it without a word
                    raise ValueError
                problem.setParam(name, kind(value))
            except (ValueError, GurobiError):
                raise self.bad_value(name, value) from None


class _OverTheCap(UnavailableError):
    pass


@contextmanager
def _empty_problem(verbose: bool) -> Iterator[Any]:
    import gurobipy

    try:
        with gurobipy.Env(params={"OutputFlag": int(verbose)}) as env, gurobipy.Model(env=env) as problem:
            yield problem
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise _OverTheCap(
                f"the free licence of Gurobi takes at most {_FREE_CAP:,} rows and columns; "
                "use a full licence, or the backend highs or native"
            ) from None
        if error.errno == gurobipy.GRB.Error.NO_LICENSE:
            raise UnavailableError(f"Gurobi has no licence here ({error}); set GRB_LICENSE_FILE to one") from None
        if error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        raise


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "Threads": settings.threads or 0,
        "Seed": settings.seed % 2_000_000_000,
        "MIPGap": settings.gap,
        "TimeLimit": settings.seconds_left(),
    }
    if model.integer is None:
        options["Method"] = _METHODS[settings.method or ("dual" if model.columns <= _FREE_CAP else "barrier")]
        options["Crossover"] = 0 if settings.crossover is False else -1
        options["OptimalityTol"] = 1e-8
    elif settings.method:
        options["Method"] = _METHODS[settings.method]
    return options | dict(settings.options)


def _if_there(holder: Any, attribute: str) -> Any:
    from gurobipy import GurobiError

    try:
        return holder.getAttr(attribute)
    except (AttributeError, GurobiError):
        return None


@hookimpl
def diaby_backends() -> list[Backend]:
    return [Gurobi()]
