"""`build_model` and `solve_model`: the sparse model in the user's hands, and the way from it to any solver."""

import logging
import threading
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from diaby.core.errors import InputError, SolverError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.formulation import FORMULATIONS, nonzeros, whole_model
from diaby.core.model.independent_rows import implied_rows, with_only_rows
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Backend, Outcome
from diaby.core.plugins.instance import Instance
from diaby.core.plugins.outcomes import violation
from diaby.core.plugins.validation import checked_model
from diaby.core.runtime import memory
from diaby.core.runtime.stop import Stop

from ..config import SolverConfig, check_choice, check_instance
from ..context import SolveContext
from .instance_model import InstanceModel

logger = logging.getLogger("diaby")

_BYTES_PER_NONZERO = 150  # the matrix, its names, and the copy that a solver or the writer of a file takes
_MOST_UPDATES = 6_000_000  # a few seconds of looking for implied rows, and enough for the paper's model of 6 levels
_ROUGHLY_FEASIBLE = 1e-3  # a row that was left out may be off by the sum of the errors in those that imply it


def build_model(instance: Instance, formulation: str = "paper") -> InstanceModel:
    """Build an instance's linear program, to inspect, extend, solve or export.

    Args:
        instance: The instance. Its rules are in the model: a pinned item leaves it, and a barred choice is a column
            fixed at 0.
        formulation: `paper` for w, x and all the paper's constraints. `compact` for x and only the rows that imply
            the rest, which has the same value. `reference` for the problem's textbook integer program.

    Returns:
        A `Model`, in the instance's own units, that can also find its variables and read a solution from them.

    Raises:
        InputError: The formulation is unknown, or the instance has fewer than the four levels that the LP needs.
        UnavailableError: The model would not fit in memory.

    Example:
        >>> import diaby
        >>> diaby.build_model(diaby.generate("tsp", 7))
        <InstanceModel: 2,436 columns, 3,792 rows>
    """
    check_instance(instance)
    check_choice("formulation", formulation, (*FORMULATIONS, "reference"))

    def bytes_needed(size: int) -> int:
        return _BYTES_PER_NONZERO * nonzeros(formulation, max(instance.levels_for(size), 1))

    reference = None
    if formulation == "reference":
        reference = instance.reference()
        model = reference.model
    else:
        memory.require(bytes_needed, instance.full_size, "the model")
        model = whole_model(instance.costs(), formulation)
    logger.info("built the %s model, of %d columns and %d rows", formulation, model.columns, model.rows)
    return InstanceModel(**_parts(model), instance=instance, formulation=formulation, _reference=reference)


def solve_model(
    model: Model,
    backend: str | Backend | None = "highs",
    *,
    method: str | None = None,
    crossover: bool | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    verbose: bool = False,
    stop: threading.Event | None = None,
) -> Outcome:
    """Solve any linear or integer program on any backend.

    The solver runs in a child process, and Ctrl-C acts as a limit. Its point is checked against the model and priced
    again. That the point is the best is the solver's word, within its tolerances: only `solve` and `bound` prove.

    Args:
        model: A model from `build_model`, or a `diaby.plugin.Model` of your own.
        backend: A backend's name, or a `Backend` object. None means `highs`.
        method: `barrier`, `primal`, `dual` or `first-order`, if the backend has it.
        crossover: Whether barrier goes on to a vertex.
        options: The solver's own parameters.
        time_limit: The most seconds to take.
        gap: The relative gap at which an integer program may stop.
        threads: The most threads to use.
        seed: The solver's random seed.
        verbose: Whether to show the solver's log on standard error.
        stop: An event that another thread may set to end the solve.

    Returns:
        The `status` (`optimal`, `infeasible`, `unbounded` or `limit`), and as far as they are known the `values`,
        `duals`, `objective` and `bound`. The last two include the offset. If the model's instance is maximised, they
        and the duals are those of the maximum, and `bound` is an upper bound.

    Raises:
        InputError: The model has a wrong shape, a NaN or crossed bounds, or the backend cannot do what is asked.
            `native` takes no model.
        UnavailableError: The backend is not installed, or its licence does not take a model of this size.
        SolverError: The solver failed, or called a point optimal that breaks the constraints.

    Example:
        >>> import diaby
        >>> instance = diaby.generate("qap", 5, seed=1)
        >>> answer = diaby.solve_model(diaby.build_model(instance), backend="highs")
        >>> answer.status, round(answer.objective - diaby.solve(instance).objective, 6) == 0
        ('optimal', True)
    """
    context = SolveContext(time_limit, gap, None, stop)
    plain = plain_model(model)
    config = SolverConfig.of(
        "highs" if backend is None else backend,
        method=method,
        crossover=crossover,
        options=options,
        threads=threads,
        seed=seed,
        verbose=verbose,
    )
    _check_takes(config.backend, plain)
    settings = replace(config.settings, gap=gap or 0.0)

    with context, SolverProcess(config.backend) as process:
        is_sent = _rows_to_send(plain, process, context.stop)
        sent = plain if is_sent.all() else with_only_rows(replace(plain, row_groups={}), is_sent)
        logger.info("sending %d columns and %d rows to %s", sent.columns, sent.rows, config.backend.name)
        outcome = process.solve(sent, settings, context.stop)
    if sent is not plain:
        outcome = _for_all_rows(outcome, plain, is_sent)
    if is_maximised(model):
        outcome = _negated(outcome)
    return outcome


def plain_model(model: Model) -> Model:
    """A user's model as a backend takes it: checked, and with nothing of an instance."""
    if isinstance(model, Instance):
        raise InputError("a model is needed, not an instance: build one with diaby.build_model")
    if not isinstance(model, Model):
        raise InputError(f"a model is needed, such as diaby.build_model returns, not a {type(model).__name__}")
    return checked_model(Model(**_parts(model)))


def is_maximised(model: Model) -> bool:
    """Whether the model's costs are the negatives of what the user wants to see."""
    return isinstance(model, InstanceModel) and model.instance.rules.maximize


def _parts(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(Model)}


def _check_takes(backend: Backend, model: Model) -> None:
    """Refuse a backend that cannot solve this kind of model, before its process is started."""
    if type(backend).solve is Backend.solve:
        raise InputError(
            f"the backend {backend.name} takes no model, since it works on an instance's costs and never forms the "
            "matrix; use highs, or diaby.bound for the value of the unchanged LP"
        )
    if model.integer is not None and not backend.integers:
        raise InputError(f"the backend {backend.name} does not solve integer programs; use highs")


def _rows_to_send(model: Model, process: SolverProcess, stop: Stop) -> Array:
    """A mask of all the rows, unless the licence takes the model only without some equations that others imply.

    Many of the paper's rows are implied, so this lets a free edition take its model of the next size up.
    """
    cap = process.cap(stop)
    is_integer = model.integer is not None
    is_sent = np.ones(model.rows, bool)

    def fits(rows: int) -> bool:
        return cap.fits(model.columns, rows, integer=is_integer)

    def give_up(updates: int) -> bool:
        return bool(stop) or updates > _MOST_UPDATES

    if fits(model.rows):
        return is_sent
    if fits(0):
        for count, row in enumerate(implied_rows(model, give_up), 1):
            is_sent[row] = False
            if fits(model.rows - count):
                return is_sent
    if not stop:  # after a stop, the solver will not be started
        title = process.backend.title
        cap.require(title, model.columns, model.rows, integer=is_integer, advice="use the backend highs")
    return is_sent


def _for_all_rows(outcome: Outcome, model: Model, is_sent: Array) -> Outcome:
    """The outcome for the whole model, from that for some of its rows. An implied row needs no dual."""
    if outcome.values is not None and violation(model, outcome.values) > _ROUGHLY_FEASIBLE:
        raise SolverError("the solver's point breaks a row that was left out to fit its licence; use the backend highs")
    if outcome.duals is None:
        return outcome
    duals = np.zeros(model.rows)
    duals[is_sent] = outcome.duals
    return replace(outcome, duals=duals)


def _negated(outcome: Outcome) -> Outcome:
    """The outcome of maximising, from that of minimising the negated costs."""
    figures: dict[str, Any] = {}
    for name in ("objective", "bound", "duals"):
        if getattr(outcome, name) is not None:
            figures[name] = 0.0 - getattr(outcome, name)  # a minus sign alone would turn 0.0 into -0.0
    return replace(outcome, **figures)
