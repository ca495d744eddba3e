"""How long to iterate on a node, and what to aim for. The constants were tuned on QAPLIB."""

from collections.abc import Callable, Iterator
from math import inf

from ...runtime.stop import Stop
from .iterate import PairIterate
from .multipliers import SPAN_BITS

# A narrow gap closes sooner with a target past the goal, and much momentum. Under a wide one, both only overshoot.
_OVERSHOOT = 0.4  # as a share of a narrow gap
_UNDERSHOOT = 0.3  # as a share of what a gap has beyond a wide one
_WIDE_GAP = 0.1  # as a share of the goal
_DAMPING_WHEN_NARROW = 0.95
_DAMPING_WHEN_WIDE = 0.87

# Sparse costs need a large primal point, which only a long memory builds up. So the memory grows as the run does.
_FIRST_MEMORY = 5  # iterations
_MEMORY_PER_ITERATION = 0.5
_LONGEST_MEMORY = 50  # with a longer one, the bound swings for hundreds of iterations

_TREND = 10  # the iterations over which progress is measured
_FEWEST_ITERATIONS = 2 * _TREND
_COLD_ITERATIONS_PER_LEVEL = 3.5  # without a parent's L, the bound dips for longer before it climbs
_PATIENCE = 100  # iterations at the present pace; any longer, and the children close sooner
_PATIENCE_PER_SPAN = 3000  # more under a wide gap, whose many descendants would each have to make up the ground
_MOST_ITERATIONS = 400  # of a node that keeps promising to close soon

_FIRST_LEAD = 0.1  # of the target over the estimate, as a share of the highest floor
_LAST_LEAD = 0.001  # a shorter one has too little left to give
_SLOW = 0.04  # a gain over one trend, as a share of the lead, that calls for a shorter lead
_RETREAT = 0.7  # the share of the lead that then remains
_MOST_TRENDS = 200  # a degenerate instance can wander for ever


def towards(iterate: PairIterate, goal: Callable[[], int], stop: Stop) -> Iterator[None]:
    """Advance until branching looks quicker. Yields whenever the estimate meets the goal, and so is worth checking."""
    gaps: list[float] = []
    while not stop and len(gaps) < _MOST_ITERATIONS:
        wanted = goal()
        step(iterate, wanted, min(gaps, default=0))
        if iterate.estimate >= wanted:
            yield
        gaps.append(max(wanted - iterate.estimate, 1))
        patience = _PATIENCE + _PATIENCE_PER_SPAN * min(gaps) / 2**SPAN_BITS
        if _is_past_the_dip(iterate) and _iterations_to_close(gaps) > patience:
            return


def step(iterate: PairIterate, goal: int, gap: float) -> None:
    """One iteration, aimed as suits the narrowest gap so far."""
    wide_gap = _WIDE_GAP * max(goal, 1)
    beyond_the_goal = min(_OVERSHOOT * gap, _UNDERSHOOT * (wide_gap - gap))
    width = min(gap / wide_gap, 1)
    damping = _DAMPING_WHEN_NARROW + width * (_DAMPING_WHEN_WIDE - _DAMPING_WHEN_NARROW)
    iterate.advance(goal + beyond_the_goal, max(damping, _damping_by_age(iterate)))


def to_the_top(iterate: PairIterate, highest: float, stop: Stop) -> Iterator[None]:
    """Advance until the floor no longer rises, or reaches `highest`. Yields after each iteration.

    A target out of reach gives a poor bound. So it keeps a lead over the estimate, which shrinks when progress is slow.
    """
    lead = _FIRST_LEAD * highest
    for _ in range(_MOST_TRENDS):
        before = iterate.estimate
        target = min(max(before, 0) + lead, highest) if _is_past_the_dip(iterate) else highest
        for _ in range(_TREND):
            if stop:
                return
            iterate.advance(target, max(_DAMPING_WHEN_WIDE, _damping_by_age(iterate)))
            yield
        if _is_past_the_dip(iterate) and iterate.estimate - before < _SLOW * lead:
            lead *= _RETREAT
        if lead < _LAST_LEAD * highest or not iterate.estimate < highest:  # also if the method has diverged to NaN
            return


def _damping_by_age(iterate: PairIterate) -> float:
    """The share of the primal point that an iteration keeps at least."""
    memory = min(_FIRST_MEMORY + _MEMORY_PER_ITERATION * iterate.iterations, _LONGEST_MEMORY)
    return 1 - 1 / memory


def _is_past_the_dip(iterate: PairIterate) -> bool:
    """Whether the pace of the last iterations says anything of those to come."""
    of_a_cold_start = _COLD_ITERATIONS_PER_LEVEL * iterate.size if iterate.is_cold else 0
    return iterate.iterations >= max(_FEWEST_ITERATIONS, of_a_cold_start)


def _iterations_to_close(gaps: list[float]) -> float:
    """How many more the gap would take at the recent pace."""
    recent = min(gaps[-_TREND:])
    earlier = min(gaps[-2 * _TREND : -_TREND])
    return _TREND * recent / (earlier - recent) if earlier > recent else inf
