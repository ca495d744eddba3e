"""The bounder that any backend becomes, through the sparse model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import SolverError
from ..isolation.solver_process import SolverProcess
from ..model.formulation import build, nonzeros, shape
from ..model.independent_rows import without_dependent_rows
from ..model.indexing import Array, blocks, distinct
from ..model.ir import Model
from ..plugins.backend import Backend, Settings
from ..runtime.stop import Stop
from .bounder import Bounder, BoundUpdate, Job
from .duals import from_duals
from .fixing import has_empty_block
from .multipliers import SPAN_BITS, Multipliers

_BYTES_PER_NONZERO = 250  # our copies and a first-order solver's; a barrier's factors can take far more


class LpBounder(Bounder):
    """Builds each node's LP, has the backend solve it in a child process, and turns its duals into multipliers."""

    def __init__(self, backend: Backend, formulation: str, settings: Settings, stop: Stop) -> None:
        self.formulation = formulation
        self._backend = backend
        self._settings = settings
        self._process = SolverProcess(backend)
        try:
            self.cap = self._process.cap(stop)
        except BaseException:
            self.close()
            raise

    def admit(self, m: int) -> None:
        columns, rows = shape(self.formulation, max(m, 1))
        advice = "use the backend native or highs, or `solve` with presolve"
        self.cap.require(self._backend.title, columns, rows, advice=advice)

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        barred = job.costs.barred_entries() & distinct(job.costs.size)
        update = self.solve(job, ~barred & distinct(job.costs.size)) if barred.any() else None
        if update is None:
            # A solver's "infeasible" proves nothing. With the barred entries in at their high cost, its duals do.
            update = self.solve(job)
        if update is None:
            raise SolverError(f"{self._backend.title} found no optimum of a model that certainly has one")
        yield update

    def solve(self, job: Job, live: Array | None = None, *, trim: bool = False) -> BoundUpdate | None:
        """Solve the LP of the entries in the mask `live`, or of all. None if the solver says that it has no optimum.

        With `trim`, rows that others imply are left out, so that the model fits a small licence.
        """
        if live is not None and has_empty_block(live):
            return None
        scale = 2.0**SPAN_BITS / len(blocks(job.costs.size))  # makes a typical cost about 1, as solvers prefer
        cost = _reduced_costs(job.multipliers, scale)
        model = build(self.formulation, cost, live)
        if trim:
            model = without_dependent_rows(model)
        if live is None:
            live = np.broadcast_to(distinct(job.costs.size), cost.shape)
        return self._solve_model(job, model, live, scale)

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return _BYTES_PER_NONZERO * nonzeros(self.formulation, max(m, 1))

    def close(self) -> None:
        self._process.close()

    def _solve_model(self, job: Job, model: Model, live: Array, scale: float) -> BoundUpdate | None:
        if not job.stop:
            self.received = max(self.received, (model.columns, model.rows))
        outcome = self._process.solve(model, replace(self._settings, threads=job.threads), job.stop)
        self.limit = outcome.limit
        if outcome.status in ("infeasible", "unbounded"):
            return None
        x = None
        if outcome.values is not None:
            x = np.zeros(live.shape)
            x[live] = outcome.values[-live.sum() :]  # any w come first
        multipliers = job.multipliers
        if outcome.duals is not None:
            multipliers = from_duals(multipliers, model, live, outcome.duals, scale)
        return BoundUpdate(multipliers.floor, lambda: multipliers, lambda: x)


def _reduced_costs(multipliers: Multipliers, scale: float) -> Array:
    m = multipliers.size
    cost = np.empty((len(blocks(m)), m, m, m))
    for block in range(len(cost)):
        cost[block] = multipliers.reduced_costs(block) / scale
    return cost
