"""A stronger bound for layouts of middling size, from the semidefinite relaxation of their costs."""

import logging
import time
from collections.abc import Callable

from diaby.core.plugins.heuristic import CheapBound, OfferBound
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import POLL_SECONDS, Stop

_log = logging.getLogger("diaby")

_HEAD_START = 0.3
"""Seconds that the heuristic gets first. The relaxation is scaled by the cost of a good solution."""


def bound(instance: Instance, best_solution: Callable[[], Solution | None], stop: Stop, offer: OfferBound) -> None:
    """Offer rising bounds, if they fit in memory and have time to pass the problem's own. `instance` has its rules."""
    if instance.is_tour or instance.cubic:
        return
    from diaby.core.bounds.pairs import alone

    if not alone.is_worthwhile(instance.levels, stop.seconds_left()):
        return
    head_start = Stop(time.monotonic() + _HEAD_START)
    while not head_start:
        if stop:
            return
        time.sleep(POLL_SECONDS)
    _log.info("Raising the bound by a semidefinite relaxation")
    try:
        costs = instance.costs()
        best = costs.ceiling
        if (solution := best_solution()) is not None:
            best = costs.value(instance.encode(solution))
        for least in alone.bounds(costs, best, stop):
            value = None
            if least < costs.ceiling:
                value = instance.sign * least * costs.unit
            offer(CheapBound(value, "a semidefinite relaxation"))
    except MemoryError:
        _log.info("Memory ran out for the semidefinite relaxation, so the bound stays as it is")
