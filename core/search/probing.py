"""Strong branching under the pair bound: try each branch on its hardest child, where the tree below is large.

Under a wide gap, the multipliers' own minima say little of which branch is best, and the wrong one near the root can
make the tree ten times as large. The constants were tuned on QAPLIB.
"""

from math import inf, log

from ..bounds.pairs import proving
from ..bounds.pairs.iterate import PairIterate
from ..bounds.pairs.multipliers import PairMultipliers
from ..runtime.stop import Stop
from .branching import Branch, Candidate
from .node import Choice

_SMALLEST_PROBED = 21  # levels; a smaller node's subtree costs about as much as its probes
_NARROWEST_PROBED = 0.05  # the gap as a share of the goal; under a narrower one, nearly all children close anyway
_ITERATIONS = 16  # of a probe
_GROWTH = 3  # the logarithm of a child's work grows by this if it has all its parent's gap left, rather than none


def best_of(candidates: list[Candidate], multipliers: PairMultipliers, goal: int, stop: Stop) -> Branch:
    """The branch that promises the least work. Under a narrow gap, the first of the ranked `candidates` will do."""
    m = multipliers.size
    gap = goal - multipliers.floor
    if m < _SMALLEST_PROBED or gap <= max(_NARROWEST_PROBED * goal, 0):
        return candidates[0].branch
    gaps_left: dict[Choice, float] = {}  # a child lies in two branches: its stage's and its level's

    def log_of_work(candidate: Candidate) -> float:
        if stop:
            return inf
        choices = candidate.branch.choices(m)
        hardest = min(choices, key=lambda choice: multipliers.rise[choice])
        if hardest not in gaps_left:
            gaps_left[hardest] = _gap_left(multipliers.given(*hardest), goal, gap)
        return log(len(choices)) + _GROWTH * gaps_left[hardest] / gap

    return min(candidates, key=log_of_work).branch


def _gap_left(start: PairMultipliers, goal: int, parents_gap: int) -> float:
    iterate = PairIterate(start)
    for _ in range(_ITERATIONS):
        proving.step(iterate, goal, parents_gap)
    return goal - iterate.estimate
