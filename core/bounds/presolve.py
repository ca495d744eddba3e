"""A bounder made of two: the native solver rules columns out, and the named backend solves what is left."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from diaby.core.bounds.bounder import Bounder, BoundUpdate, Job
from diaby.core.bounds.fixing import survivors
from diaby.core.bounds.lp_bounder import LpBounder
from diaby.core.bounds.multipliers import SPAN_BITS, Multipliers
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import shape
from diaby.core.model.indexing import Array, Assignment, blocks, entry_count
from diaby.core.model.point import vertex
from diaby.core.runtime.stop import Stop
from diaby.core.search.node import Node

COMFORTABLE_COLUMNS = 5000
"""Beyond this, general solvers take longer than presolve does."""

_FIRST_TRY = 2**SPAN_BITS // 200  # a wider gap fixes too little to be worth a pass over the entries
_MOST_IN_PARTING = 1000  # columns; the model of a larger solution takes seconds to build


def is_worthwhile(adapter: LpBounder, m: int) -> bool:
    columns, rows = shape(adapter.formulation, m)
    return columns > COMFORTABLE_COLUMNS or (adapter.cap is not None and max(columns, rows) > adapter.cap)


class Presolve(Bounder):
    def __init__(self, native: Bounder, adapter: LpBounder) -> None:
        self._native, self._adapter = native, adapter

    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        next_try = float(_FIRST_TRY)
        for relaxation in self._native.prove(job):
            gap = job.goal() - relaxation.estimate
            if gap <= next_try:
                next_try = max(gap / 4, 0)
                node = relaxation.node()
                live = survivors(node, job.goal())
                if job.best is not None:
                    live[*vertex(job.best).T] = True
                if live.sum() <= self._room(node.size):
                    next_try = -np.inf
                    yield self._hand_over(replace(job, node=node), live)
            yield relaxation

    def finish(self, costs: Costs, best: Assignment | None, stop: Stop) -> None:
        """If presolve closed everything by itself, the backend still gets the best solution's columns."""
        if self._adapter.received != Bounder.received or best is None or stop:
            return
        sub = Node((), 0, costs)
        while len(blocks(sub.size)) > min(self._room(sub.size), _MOST_IN_PARTING) and (part := sub.part(best)):
            sub = Node((*sub.path, (part[0], 0)), 0, sub.costs)
        part, m = sub.part(best), sub.size
        assert part
        live = np.zeros((len(blocks(m)), m, m, m), bool)
        live[*vertex(part).T] = True
        node = Multipliers.start(sub.costs.reduced(), costs.value(best))
        self._hand_over(Job(node, sub.costs, lambda: 0, part, 1, stop), live)

    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        return self._native.bytes_needed(m, cubic, threads, converging) + 16 * entry_count(m)

    def close(self) -> None:
        self._native.close()
        self._adapter.close()

    def _room(self, m: int) -> int:
        """How many entries of x fit. Independent rows number at most one more than the columns."""
        room = min(COMFORTABLE_COLUMNS, (self._adapter.cap or COMFORTABLE_COLUMNS + 1) - 1)
        return room - (shape(self._adapter.formulation, m)[0] - entry_count(m))

    def _hand_over(self, job: Job, live: Array) -> BoundUpdate:
        solved = self._adapter.solve(job, live, whole=False, trim=True)
        self.received = self._adapter.received
        if solved is None:
            return BoundUpdate(job.node.floor, lambda: job.node, lambda: None)
        return BoundUpdate(job.goal(), lambda: job.node, solved.point, remainder=solved.node())
