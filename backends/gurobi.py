"""Gurobi, through gurobipy."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from diaby.core.errors import SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.size_cap import SizeCap

from ._shared import over_the_cap

_METHODS = {"dual": 1, "primal": 0, "barrier": 2, "first-order": 6}
_FREE_COLUMNS = 2000
_FREE_CAP = SizeCap(_FREE_COLUMNS)
_SEEDS = 2_000_000_000


class Gurobi(Backend):
    """Gurobi. Without a licence file it runs under the size-limited licence that comes with gurobipy."""

    name = "gurobi"
    title = "Gurobi"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("gurobipy")

    def size_cap(self) -> SizeCap | None:
        with _empty_problem(verbose=False) as problem:
            problem.addMVar(_FREE_COLUMNS + 1)
            return None if _solved_within_licence(problem) else _FREE_CAP

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from gurobipy import GRB

        with _empty_problem(settings.verbose) as problem:
            kinds = "C" if model.integer is None else np.where(model.integer, "I", "C")
            x = problem.addMVar(model.columns, model.lower, model.upper, model.cost, kinds)
            rows, senses, right_sides = model.one_sided_rows()
            constraints = problem.addMConstr(model.matrix[rows], x, senses, right_sides)
            problem.ObjCon = model.offset
            self._configure(problem, _options(model, settings))
            if not _solved_within_licence(problem):
                raise over_the_cap(self.title, _FREE_CAP)

            if problem.Status == GRB.INFEASIBLE:
                return Outcome("infeasible")
            if problem.Status == GRB.CUTOFF:
                return Outcome("limit", limit="solver")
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


@cache
def _environment() -> Any:
    """One for the life of the process, since a floating licence gives each environment a token."""
    import gurobipy

    try:
        return gurobipy.Env(params={"OutputFlag": 0})
    except gurobipy.GurobiError as error:
        said = " ".join(str(error).split())
        raise UnavailableError(f"Gurobi has no licence here ({said}); {_licence_advice(said)}") from None


def _licence_advice(error: str) -> str:
    """What to do about it. Gurobi gives all these causes one error code."""
    if older := re.search(r"license is for version (\d+)", error):
        return f'install the version that the licence is for: pip install "gurobipy=={older[1]}.*"'
    if "not valid for Gurobi version" in error:
        return "install the version of gurobipy that the licence is for"
    if re.search("server|token|resolve host", error, re.IGNORECASE):
        return "check that the server named in the licence file can be reached and has a token free"
    if "expired" in error:
        return "renew it, or for the free licence: pip install --upgrade gurobipy"
    return "set GRB_LICENSE_FILE to a valid licence file, or remove that file to use the free licence"


@contextmanager
def _empty_problem(verbose: bool) -> Iterator[Any]:
    import gurobipy

    try:
        with gurobipy.Model(env=_environment()) as problem:
            problem.setParam("OutputFlag", int(verbose))
            yield problem
    except gurobipy.GurobiError as error:
        if error.errno == gurobipy.GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        if error.errno == gurobipy.GRB.Error.NO_LICENSE:
            raise UnavailableError(f"Gurobi lost its licence ({error}); {_licence_advice(str(error))}") from None
        raise


def _solved_within_licence(problem: Any) -> bool:
    from gurobipy import GRB, GurobiError

    try:
        problem.optimize()
    except GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            return False
        raise
    return True


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "Threads": settings.threads or 0,
        "Seed": settings.seed % _SEEDS,
        "MIPGap": settings.gap,
        "TimeLimit": settings.seconds_left(),
    }
    if model.integer is None:
        default = "dual" if model.columns <= _FREE_COLUMNS else "barrier"
        options["Method"] = _METHODS[settings.method or default]
        options["OptimalityTol"] = 1e-8  # rougher duals may leave a node just open
        if settings.crossover is False:
            options["Crossover"] = 0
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
    """Offer this backend."""
    return [Gurobi()]
