"""The pair bound by itself, for an instance that is too large to search."""

from collections.abc import Iterator

from ...model.costs import Costs
from ...model.indexing import SMALLEST_MODEL
from ...runtime import memory
from ...runtime.stop import Stop
from ...runtime.throttle import Throttle
from .iterate import PairIterate, seconds_an_iteration
from .multipliers import PairMultipliers
from .proving import to_the_top

_BYTES_PER_ENTRY = 64  # of the m⁴ pair costs: the exact costs with their working copies, and the floats
_ITERATIONS_THAT_PAY = 100  # about as many as it takes to pass the Gilmore-Lawler bound, the set-up counted in


def is_worthwhile(m: int, seconds: float) -> bool:
    """Whether `bounds` fits in memory for m levels, and would pass a simpler bound within that time."""
    fits_the_time = _ITERATIONS_THAT_PAY * seconds_an_iteration(m) < seconds
    return fits_the_time and _BYTES_PER_ENTRY * m**4 < memory.available()


def bounds(costs: Costs, best: int, stop: Stop) -> Iterator[int]:
    """Valid bounds, in units, until `stop` or until they no longer rise. `best` is the cost of a good solution.

    Cubic costs count only with their minima.
    """
    reduced = costs.reduced()
    yield reduced.constant
    best = min(best, reduced.ceiling)
    if best <= reduced.constant or reduced.size < SMALLEST_MODEL:
        return
    start = PairMultipliers.start(reduced, best)
    iterate = PairIterate(start)
    throttle = Throttle(stop)
    for _ in to_the_top(iterate, start.floor_for(best), stop):
        if throttle.is_due():
            with throttle:
                yield iterate.multipliers().bound()
    if not stop:
        yield iterate.multipliers().bound()
