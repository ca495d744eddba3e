"""The mode that `bound` uses: solve the LP itself. The constants were tuned on QAPLIB and TSPLIB."""

from collections.abc import Callable, Iterator
from math import sqrt
from typing import NamedTuple

import numpy as np

from diaby.core.bounds.bounder import Job

from .iterate import Iterate
from .proving import ITERATIONS_IN_A_ROUND
from .weight import Weight

_RELAXATION = 1.7
_MOST_ROUNDS = 20_000
_WARM_UP_ROUNDS = 20  # in which the LP's objective says too little to be worth computing
_ROUNDS_BEFORE_DRIFT = 60  # after these, the rounding of float32 has moved the costs enough to matter
_LEAST_ROUNDS_BETWEEN_REVIEWS = 2
_REVIEW_SPACING = 10  # a review takes as long as a round, so they come a tenth of the run apart

_WARM_UP_LEAN = 0.25  # a falling weight finds a vertex soonest, if the LP is exact
_LEAST_LEAN = 0.1
_RECENT = 0.8  # objective and bound must agree from this share of the run on
_AGREEMENT = 0.9  # of the tolerance, which leaves room for rounding the multipliers


class _Review(NamedTuple):
    round: int
    objective: float
    bound: float


def rounds(iterate: Iterate, job: Job, tolerance: Callable[[float], float]) -> Iterator[None]:
    """Advance `iterate`, and yield after each round, until objective and bound have agreed for a while."""
    start = job.multipliers
    iterate.spread_evenly()
    iterate.threshold = start.floor / iterate.blocks
    weight = Weight(iterate, start.size)
    reviews: list[_Review] = []
    last_review = 0
    for done in range(1, _MOST_ROUNDS):
        iterate.advance(ITERATIONS_IN_A_ROUND, _RELAXATION, weight.at(done))
        yield
        if job.stop:
            return
        if done - last_review < max(_LEAST_ROUNDS_BETWEEN_REVIEWS, done // _REVIEW_SPACING):
            continue
        last_review = done
        if done <= _WARM_UP_ROUNDS:
            weight.follow_travel(_WARM_UP_LEAN)
            continue
        objective = start.objective(iterate.point())
        reviews.append(_Review(done, objective, iterate.estimate))
        have_agreed = _have_agreed(reviews, tolerance(objective))
        if have_agreed and weight.has_settled(done):
            return
        has_climbed_back = weight.follow_travel(_lean(iterate, objective))
        if has_climbed_back or have_agreed:
            weight.descend_once(done, tolerance(objective))
        if done > _ROUNDS_BEFORE_DRIFT:
            iterate.load(iterate.multipliers())


def _have_agreed(reviews: list[_Review], tolerance: float) -> bool:
    """x is not quite feasible, so its objective can meet the bound by chance. It has to stay there."""
    since = _RECENT * reviews[-1].round
    recent = [(review.objective, review.bound) for review in reviews if review.round >= since]
    return len(recent) > 1 and np.ptp(recent) <= _AGREEMENT * tolerance


def _lean(iterate: Iterate, objective: float) -> float:
    """Below 1 where the bound lags further behind the dual objective than x does, which a lower weight mends."""
    dual_objective = iterate.threshold * iterate.blocks
    primal_error = abs(objective - dual_objective)
    dual_error = max(abs(dual_objective - iterate.estimate), 1)
    return float(np.clip(sqrt(primal_error / dual_error), _LEAST_LEAN, 1))
