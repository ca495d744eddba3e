"""Whether the LP's value is the optimum. Either answer needs a proof."""

from fractions import Fraction
from math import comb
from typing import NamedTuple

import numpy as np

from diaby.core.bounds.gap import feasible_value, has_bars
from diaby.core.model.exact import rounded_down
from diaby.core.model.indexing import SMALLEST_MODEL, block_number
from diaby.core.runtime.stop import Stop

from ..api.results import BoundResult, Result
from .rows import Exactness

TOLERANCE = Fraction(1, 10**4)
"""Of the optimum less the constant that every solution pays, so that adding to all costs changes no answer."""


class Judgement(NamedTuple):
    exact: Exactness
    at_most: float | None = None  # with `no`: the LP's value does not exceed this, and the optimum does
    obstacle: str | None = None  # why a more accurate LP would decide nothing


def judge(answer: Result, lp: BoundResult, stop: Stop) -> Judgement:
    if answer.instance.levels < SMALLEST_MODEL:
        return Judgement("undecided", obstacle="this size has no LP, so its solutions were enumerated")
    if lp.infeasible:
        return Judgement("yes")
    if answer.bound is None or lp.bound is None:
        return Judgement("undecided")
    costs = answer.instance.costs()
    best = costs.ceiling if answer._assignment is None else costs.value(answer._assignment)
    least = min(Fraction(answer.bound) / costs.unit, Fraction(best))  # as a float, the bound may have been rounded up
    seems_lower = lp.solution is None and lp.lp_value is not None and lp.lp_value < answer.bound
    if seems_lower and lp.variables is not None:
        m, (i, r, j, s, k, p) = costs.size, lp.variables.x.T
        x = np.zeros((comb(m, 3), m, m, m), np.float32)
        x[block_number(m)[r, s, p], i, j, k] = lp.variables.x_values
        if (value := feasible_value(costs, x, least, stop)) is not None:
            return Judgement("no", at_most=-rounded_down(-value * costs.unit))
    shortfall = best - Fraction(lp.bound) / costs.unit
    if answer.status == "optimal" and shortfall <= TOLERANCE * (best - costs.reduced().constant):
        return Judgement("yes")
    if seems_lower and has_bars(costs):
        return Judgement("undecided", obstacle="it seems to have a gap, but with barred choices none can be proved")
    return Judgement("undecided")
