"""HiGHS, through highspy."""

import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.errors import SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

from ._shared import suits_simplex, under_cutoff

if TYPE_CHECKING:
    import highspy

_PDLP_ITERATIONS = 100_000  # it can stall for ever on uneven costs
_METHODS: dict[str, dict[str, object]] = {
    "first-order": {"solver": "pdlp", "pdlp_iteration_limit": _PDLP_ITERATIONS},
    "barrier": {"solver": "ipm"},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
}
_LIMITS = ("kTimeLimit", "kIterationLimit", "kSolutionLimit", "kMemoryLimit", "kObjectiveBound", "kObjectiveTarget")
_SEEDS = 2**31
_PDLP_TICK = 1  # seconds; its clock counts whole ones, so it can end one late


class Highs(Backend):
    """HiGHS, which is always installed."""

    name = "highs"
    title = "HiGHS"
    methods = tuple(_METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("highspy")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        import highspy

        highspy.Highs.resetGlobalScheduler(True)  # or the thread count of the first solve would stay
        highs = _translate(model, settings.verbose)
        for name, value in _options(model, settings).items():
            if highs.setOptionValue(name, str(value)) == highspy.HighsStatus.kError:
                known = _option_names(highs)
                if name not in known:
                    raise self.unknown_option(name, known)
                raise self.bad_value(name, value)
        cutoff = highs.getOptions().objective_bound  # the search overwrites it
        highs.run()
        status = highs.getModelStatus().name
        if status == "kUnboundedOrInfeasible":
            return self.infeasible_or_unbounded(model, settings)
        if status == "kInfeasible":
            return Outcome("infeasible")
        if status == "kUnbounded":
            return Outcome("unbounded")
        if status not in ("kOptimal", "kUnknown", *_LIMITS):
            raise SolverError(f"HiGHS failed: {highs.modelStatusToString(highs.getModelStatus())}")
        solution = highs.getSolution()
        outcome = Outcome(
            "optimal" if status == "kOptimal" else "limit",
            values=np.array(solution.col_value) if solution.value_valid else None,
            duals=np.array(solution.row_dual) if solution.dual_valid else None,
            bound=None if model.integer is None else highs.getInfo().mip_dual_bound,
            limit="time" if status == "kTimeLimit" and "time_limit" not in settings.options else None,
        )
        if model.integer is None:
            return outcome
        return under_cutoff(outcome, model, cutoff)

    def write(self, model: Model, path: str, column_names: list[str], row_names: list[str]) -> None:
        """Write an LP or MPS file, as the suffix says."""
        highs = _translate(model, verbose=False)
        for column, name in enumerate(column_names):
            highs.passColName(column, name)
        for row, name in enumerate(row_names):
            highs.passRowName(row, name)
        if highs.writeModel(path).name == "kError":
            raise SolverError("HiGHS could not write the model")


def _translate(model: Model, verbose: bool) -> "highspy.Highs":
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", verbose)
    highs.setOptionValue("infinite_cost", np.inf)
    integrality = np.zeros(model.columns, np.int32) if model.integer is None else model.integer.astype(np.int32)
    status = highs.passModel(
        model.columns,
        model.rows,
        model.matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        model.offset,
        model.cost,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        model.matrix.indptr,
        model.matrix.indices,
        model.matrix.data,
        integrality,
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model")
    return highs


def _options(model: Model, settings: Settings) -> dict[str, object]:
    options: dict[str, object] = {
        "threads": settings.threads or 0,
        "random_seed": settings.seed % _SEEDS,
        "mip_rel_gap": settings.gap,
        "time_limit": settings.seconds_left(),
    }
    if model.integer is None:
        options |= _METHODS[settings.method or ("dual" if suits_simplex(model) else "first-order")]
    if options.get("solver") == "pdlp" and settings.seconds_left() > 2 * _PDLP_TICK:
        options["time_limit"] = settings.seconds_left() - _PDLP_TICK
    if settings.crossover is not None:
        options["run_crossover"] = "on" if settings.crossover else "off"
    return options | dict(settings.options)


def _option_names(highs: "highspy.Highs") -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "options.txt")
        highs.writeOptions(str(listing))
        return re.findall(r"^(\w+) =", listing.read_text(), re.MULTILINE)


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Highs()]
