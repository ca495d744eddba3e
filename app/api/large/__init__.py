"""Instances that are too large for the LP: a heuristic's best solution, beside a cheap bound.

`findings` runs what a problem brings and keeps the best of it. `generic` serves a problem that brings nothing, and
`semidefinite` raises the bound of a layout where there is time.
"""

import logging
import time

from diaby.core.plugins.heuristic import CheapBound
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Stop

from ..config import SolverConfig
from ..context import SolveContext
from ..results import Result, status_of
from .findings import Effort, Findings

__all__ = ["cheap_bound", "quick_solution", "solve_large"]

_log = logging.getLogger("diaby")


def solve_large(
    instance: Instance, config: SolverConfig, context: SolveContext, *, start: Solution | None = None, gap: float = 0.0
) -> Result:
    """Search until the context's stop, or until solution and bound are within `gap` of each other."""
    _log.info("Solving by a heuristic on %d threads, with a cheap bound", config.threads)
    findings = Findings(instance, start)

    def is_enough() -> bool:
        context.note(findings.objective, findings.shown_bound, 0)
        return findings.is_proved or findings.is_within(gap)

    findings.gather(Effort(config.threads, config.settings.seed, tightens=True), context.stop, is_enough)
    is_close = is_enough()
    proved = findings.is_proved
    limit = None
    if not proved:
        # A plugin's heuristic may end by itself. A stop notes that its time is up only when it is looked at.
        cause = context.stop.reason if context.stop else "solver"
        limit = "gap" if is_close else cause
    return Result(
        instance=instance,
        status=status_of(findings.solution is not None, proved),
        proof="checked" if proved else None,
        limit=limit,
        objective=findings.objective,
        bound=findings.shown_bound,
        bound_source=findings.bound and findings.bound.source,
        solution=findings.solution,
        nodes=0,
        seconds=context.seconds,
        backend=config.report((0, 0)),
        solved_by="heuristic",
        backend_answer_used=False,
        history=tuple(context.history),
    )


def quick_solution(
    instance: Instance, config: SolverConfig, context: SolveContext, seconds: float, *, start: Solution | None = None
) -> Solution | None:
    """The best solution that the heuristic finds in that time, or `start` if that is no worse."""
    findings = Findings(instance, start)
    effort = Effort(config.threads, config.settings.seed, bounds=False)
    findings.gather(effort, Stop(time.monotonic() + seconds), lambda: bool(context.stop))
    return findings.solution


def cheap_bound(instance: Instance, stop: Stop, *, start: Solution | None = None) -> CheapBound | None:
    """The problem's cheap bound, as far as it gets before `stop`."""
    findings = Findings(instance, start)
    findings.gather(Effort(searches=False), stop, lambda: findings.is_proved)
    return findings.bound
