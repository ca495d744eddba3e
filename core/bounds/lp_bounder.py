"""The bounder that any backend becomes, through the sparse model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import SolverError, UnavailableError
from ..isolation.solver_process import SolverProcess
from ..model.formulation import build, nonzeros, shape
from ..model.independent_rows import without_dependent_rows
from ..model.indexing import Array, blocks, distinct
from ..plugins.backend import Backend, Settings
from ..runtime.stop import Stop
from .bounder import Bounder, BoundUpdate, Job
from .duals import multipliers
from .multipliers import SPAN_BITS

_BYTES_PER_NONZERO = 250  # our copies and a first-order solver's; a barrier's factors can take far more


class LpBounder(Bounder):
    def __init__(self, backend: Backend, formulation: str, settings: Settings, stop: Stop) -> None:
        self.formulation = formulation
        self._backend, self._settings, self._process = backend, settings, SolverProcess(backend)
        try:
            self.cap = self._process.size_cap(stop)
        except BaseException:
            self.close()
            raise

    def admit(self, m: int) -> None:
        advice = "use the backend native or highs, or `solve` with presolve"
        refuse_over_cap(self._backend, self.cap, *shape(self.formulation, max(m, 1)), advice)

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        live = distinct(job.node.size) & ~job.costs.barred_entries()
        whole = bool(live.sum() == len(live) * distinct(job.node.size).sum())
        # A solver's "infeasible" proves nothing. With the barred entries back at their high cost, its duals do.
        relaxation = self.solve(job, live, whole) or self.solve(job, live | distinct(job.node.size), True)
        if relaxation is None:
            raise SolverError(f"{self._backend.title} found no optimum of a model that certainly has one")
        yield relaxation

    def solve(self, job: Job, live: Array, whole: bool, trim: bool = False) -> BoundUpdate | None:
        """Solve the LP of the `live` entries. None if the solver says that it has no optimum."""
        node, m = job.node, job.node.size
        if not live.any((1, 2, 3)).all():
            return None
        scale = 2.0**SPAN_BITS / len(blocks(m))
        cost = np.empty(live.shape)
        for b in range(len(cost)):
            cost[b] = node.reduced_costs(b) / scale
        model = build(self.formulation, cost, None if whole else live)
        if trim:
            model = without_dependent_rows(model)
        if not job.stop:
            self.received = max(self.received, (model.columns, model.rows))
        outcome = self._process.solve(model, replace(self._settings, threads=job.threads), job.stop)
        if outcome.status in ("infeasible", "unbounded"):
            return None
        x = None
        if outcome.values is not None:
            x = np.zeros(live.shape)
            x[live] = outcome.values[-live.sum() :]
        if outcome.duals is not None:
            node = multipliers(node, model, live, outcome.duals, scale)
        return BoundUpdate(node.floor, lambda: node, lambda: x)

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return _BYTES_PER_NONZERO * nonzeros(self.formulation, max(m, 1))

    def close(self) -> None:
        self._process.close()


def refuse_over_cap(backend: Backend, cap: int | None, columns: int, rows: int, advice: str) -> None:
    if cap is not None and max(columns, rows) > cap:
        raise UnavailableError(
            f"the model has {columns:,} columns and {rows:,} rows, but this licence of {backend.title} takes "
            f"{cap:,} of each; {advice}"
        )
