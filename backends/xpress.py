"""FICO Xpress, through its Python package."""

import warnings
from functools import cache
from typing import Any

import numpy as np

from diaby.core.errors import SolverError, UnavailableError
from diaby.core.hooks import hookimpl
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings
from diaby.core.plugins.size_cap import SizeCap

from ._shared import import_without_pandas, over_the_cap, suits_simplex, under_cutoff

_METHODS = {
    "dual": {"defaultalg": 2},
    "primal": {"defaultalg": 3},
    "barrier": {"defaultalg": 4},
    "first-order": {"defaultalg": 4, "baralg": 4},
}
_FREE_CAP = SizeCap(5000, summed=True)
_OVER_THE_CAP = 120  # its error code
_SEEDS = 2**31 - 1
_INFINITY = 1e20
_LEAST_SECONDS = 1e-6  # a limit of 0 means none
_AUTOMATIC = -1


class Xpress(Backend):
    """Xpress. Without a licence file it runs under the community licence."""

    name = "xpress"
    title = "Xpress"
    methods = tuple(_METHODS)
    pruning_options = ("mipaddcutoff", "miprelcutoff")

    def availability(self) -> Availability:
        return Availability.of_packages("xpress")

    def size_cap(self) -> SizeCap | None:
        return _FREE_CAP if _xpress().featurequery("Community") else None

    def solve(self, model: Model, settings: Settings) -> Outcome:
        xpress = _xpress()
        problem = xpress.problem()
        problem.controls.outputlog = int(settings.verbose)
        try:
            rows = _load(problem, model)
            self._configure(problem, _options(model, settings))
            cutoff = problem.controls.mipabscutoff  # the search overwrites it
            ending, status = problem.optimize()
        except xpress.SolverError:
            if problem.attributes.errorcode == _OVER_THE_CAP:
                raise over_the_cap(self.title, _FREE_CAP) from None
            raise

        if ending.name == "FAILED":
            raise SolverError(f"Xpress failed: {problem.getLastError() or 'numerical trouble'}; try another method")
        if status.name == "INFEASIBLE":
            return Outcome("infeasible")
        if status.name == "UNBOUNDED":
            return self.infeasible_or_unbounded(model, settings)
        verdict: Any = "optimal" if status.name == "OPTIMAL" else "limit"
        values = None if status.name == "NOTFOUND" else np.array(problem.getSolution())
        if model.integer is not None:
            return under_cutoff(Outcome(verdict, values, bound=problem.attributes.bestbound), model, cutoff)
        return Outcome(verdict, values, _duals(problem, model, rows))

    def _configure(self, problem: Any, options: dict[str, Any]) -> None:
        xpress = _xpress()
        known = problem.getControl()
        for name, value in options.items():
            if name.lower() not in known:
                raise self.unknown_option(name, known)
            kind = {"DOUBLE": float, "STRING": str}.get(problem.getControlInfo(name)[1].name, int)
            try:
                problem.setControl(name.lower(), kind(value))
            except (ValueError, OverflowError, xpress.SolverError, xpress.InterfaceError):
                raise self.bad_value(name, value) from None


@cache
def _xpress() -> Any:
    """The module, with its licence checked out for the life of the process."""
    xpress = import_without_pandas("xpress")
    try:
        with warnings.catch_warnings(action="ignore", category=xpress.LicenseWarning):
            xpress.init()
    except (RuntimeError, xpress.InterfaceError, xpress.SolverError) as error:
        raise UnavailableError(
            f"Xpress cannot use its licence ({' '.join(str(error).split())}); "
            "set XPAUTH_PATH to a valid licence file, or unset it to use the community licence"
        ) from None
    return xpress


def _load(problem: Any, model: Model) -> Array:
    """Returns the row of each constraint."""
    rows, senses, right_sides = model.one_sided_rows()
    matrix = model.matrix[rows].tocsc()
    problem.loadLP(
        rowtype=[{"=": "E", ">": "G", "<": "L"}[sense] for sense in senses],
        rhs=right_sides,
        objcoef=model.cost,
        start=matrix.indptr,
        rowind=matrix.indices,
        rowcoef=matrix.data,
        lb=np.maximum(model.lower, -_INFINITY),
        ub=np.minimum(model.upper, _INFINITY),
    )
    problem.chgObj([-1], [-model.offset])  # the constant is the right side of the objective's row
    if model.integer is not None:
        integers = np.flatnonzero(model.integer)
        problem.chgColType(integers, ["I"] * len(integers))
    return rows


def _duals(problem: Any, model: Model, rows: Array) -> Array | None:
    if not len(rows):
        return np.zeros(model.rows)
    try:
        return np.bincount(rows, problem.getDuals(), model.rows)
    except _xpress().ModelError:  # it stopped before it had any
        return None


def _options(model: Model, settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "threads": settings.threads or _AUTOMATIC,
        "randomseed": settings.seed % _SEEDS,
        "miprelstop": settings.gap,
        "miprelcutoff": 0,  # by default it skips solutions that are better by less than 0.01%
        "mipaddcutoff": -1e-7,  # and those better by less than 1e-5, which is more than other solvers skip
        "optimalitytol": 1e-9,  # it scales the costs first, so its default of 1e-6 loses whole units of large ones
        "timelimit": np.clip(settings.seconds_left(), _LEAST_SECONDS, _INFINITY),
    }
    if model.integer is None:
        options |= _METHODS[settings.method or ("dual" if suits_simplex(model) else "barrier")]
    elif settings.method:
        options |= _METHODS[settings.method]
    if settings.crossover is not None:
        options["crossover"] = int(settings.crossover)
    return options | dict(settings.options)


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Xpress()]
