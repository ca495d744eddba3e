"""The mode that `solve` uses: can every reduced cost be lifted above the threshold that would close the node?

x is only momentum here. It starts at zero and is damped, so there is no primal weight to tune. The constants were
tuned on QAPLIB and TSPLIB.
"""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from diaby.core.bounds.bounder import Job
from diaby.core.bounds.multipliers import SPAN_BITS

from .iterate import Iterate

ITERATIONS_IN_A_ROUND = 5
"""Between looks at the bound."""

_DAMPING = 0.96  # keeps x from growing without end where the threshold is out of reach
_TREND_ROUNDS = 4  # over which progress is measured
_MOST_ROUNDS_BEFORE_BRANCHING = 16  # at the present pace; any longer, and the children close sooner
_MOST_ROUNDS = 80  # of a node that keeps promising to close soon

_HOPELESS_GAP = 2**SPAN_BITS // 25  # no search closes this within a time limit, so the root's bound is the answer
_ROUNDS_TO_RETREAT = 12
_RETREAT = 0.15  # the share of its distance to the bound that the threshold gives up in a round


class _Aim(NamedTuple):
    overshoot: float  # the share of the gap by which the threshold lies past the goal
    relaxation: float


_BOLD = _Aim(overshoot=0.25, relaxation=1.85)  # aiming past the goal gets there sooner
_CAUTIOUS = _Aim(overshoot=0.1, relaxation=1.7)  # where the best solution lies in the node, and caps its bound


class _Progress:
    """The narrowest gap between bound and goal after each round."""

    def __init__(self) -> None:
        self._gaps = [inf]

    @property
    def gap(self) -> float:
        return self._gaps[-1]

    def record(self, gap: float) -> None:
        self._gaps.append(min(self.gap, max(gap, 1)))

    def rounds_to_close(self) -> float:
        """How many more rounds the gap would take at the recent pace. It is 0 until there is a pace to go by."""
        if len(self._gaps) <= _TREND_ROUNDS:
            return 0
        gain_in_a_round = (self._gaps[-1 - _TREND_ROUNDS] - self.gap) / _TREND_ROUNDS
        return self.gap / gain_in_a_round if gain_in_a_round > 0 else inf


def rounds(iterate: Iterate, job: Job) -> Iterator[None]:
    """Advance `iterate` towards the job's goal, and yield after each round, until branching looks quicker."""
    aim = _BOLD if job.best is None else _CAUTIOUS
    progress = _Progress()
    for _ in range(_MOST_ROUNDS):
        if job.stop:
            return
        goal = job.goal()
        gap = np.clip(goal - job.multipliers.floor, 0, progress.gap)
        iterate.threshold = (goal + aim.overshoot * gap) / iterate.blocks
        iterate.advance(ITERATIONS_IN_A_ROUND, aim.relaxation, damping=_DAMPING)
        yield
        progress.record(goal - iterate.estimate)
        if progress.rounds_to_close() > _MOST_ROUNDS_BEFORE_BRANCHING:
            break
    if job.bound_matters and progress.gap > _HOPELESS_GAP:
        yield from _retreat(iterate, job)


def _retreat(iterate: Iterate, job: Job) -> Iterator[None]:
    """Lower the threshold, since one within reach gives the better bound."""
    for _ in range(_ROUNDS_TO_RETREAT):
        if job.stop:
            return
        iterate.threshold += _RETREAT * (iterate.estimate / iterate.blocks - iterate.threshold)
        iterate.advance(ITERATIONS_IN_A_ROUND, _CAUTIOUS.relaxation, damping=_DAMPING)
        yield
