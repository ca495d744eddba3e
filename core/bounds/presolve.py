"""A bounder made of two: a fast one rules columns out, and the named backend solves what is left."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from ..model.formulation import shape
from ..model.indexing import Array, entry_count
from ..model.point import vertex
from .bounder import Bounder, BoundUpdate, Job
from .fixing import has_empty_block, survivors
from .multipliers import SPAN_BITS, Multipliers

if TYPE_CHECKING:  # a native solve would pay to import it, and never use it
    from .lp_bounder import LpBounder

COMFORTABLE_COLUMNS = 5000
"""Beyond this, general solvers take longer than presolve does."""

_FIRST_TRY = 2**SPAN_BITS // 200  # a wider gap fixes too little to be worth a pass over the entries
_NARROWING = 4  # how many times narrower the gap must get before the next try
_BYTES_PER_ENTRY = 16  # the costs and the point of a model, as dense floats

_log = logging.getLogger("diaby")


def is_worthwhile(backend: "LpBounder", m: int) -> bool:
    """Whether the whole model of m levels would be slow for the backend, or over its licence's cap."""
    columns, rows = shape(backend.formulation, m)
    return columns > COMFORTABLE_COLUMNS or not backend.cap.fits(columns, rows)


class Presolve(Bounder):
    """Runs `fast` until few entries survive reduced-cost fixing, and hands those to `backend`.

    If `fast` closes a node before that, the backend is not called.
    """

    def __init__(self, fast: Bounder, backend: "LpBounder") -> None:
        self._fast = fast
        self._backend = backend

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        next_try = float(_FIRST_TRY)
        for update in self._fast.prove(job):
            gap = job.goal() - update.estimate
            if 0 < gap <= next_try:
                next_try = gap / _NARROWING
                multipliers = update.multipliers()
                live = self._columns_to_hand_over(job, multipliers)
                if live is not None:
                    next_try = -inf
                    yield self._hand_over(replace(job, multipliers=multipliers), live)
            yield replace(update, is_from_presolve=True)

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return self._fast.bytes_needed(m, cubic, threads, converging) + _BYTES_PER_ENTRY * entry_count(m)

    def close(self) -> None:
        self._fast.close()
        self._backend.close()

    def _columns_to_hand_over(self, job: Job, multipliers: Multipliers) -> Array | None:
        """The surviving entries, if there are few enough for the backend."""
        live = survivors(multipliers, job.goal())
        if job.best is not None:
            live[*vertex(job.best).T] = True  # so that the LP has an optimum, and duals that prove it
        if has_empty_block(live) or live.sum() > self._room(multipliers.size):
            return None
        return live

    def _room(self, m: int) -> int:
        """How many entries of x fit. Independent rows number at most one more than the columns."""
        columns = self._backend.cap.most_columns(COMFORTABLE_COLUMNS, extra_rows=1)
        columns_of_w = shape(self._backend.formulation, m)[0] - entry_count(m)
        return columns - columns_of_w

    def _hand_over(self, job: Job, live: Array) -> BoundUpdate:
        _log.info("Presolve leaves %d of %d columns to the backend", live.sum(), entry_count(job.costs.size))
        solved = self._backend.solve(job, live, trim=True)
        self.received = self._backend.received
        if solved is None:
            return BoundUpdate(job.multipliers.floor, lambda: job.multipliers, lambda: None, is_from_presolve=True)
        return BoundUpdate(job.goal(), lambda: job.multipliers, solved.point, solved.multipliers(), True)
