"""Whether the LP's value is the optimum. Either answer needs a proof.

The LP always minimises. A maximised instance's figures are turned round by its `sign`, going in and coming out.
"""

from fractions import Fraction
from math import comb
from typing import NamedTuple

import numpy as np

from diaby.core.bounds.gap import feasible_value, has_bars
from diaby.core.model.costs import Costs
from diaby.core.model.exact import rounded_down
from diaby.core.model.indexing import SMALLEST_MODEL, Array, block_number
from diaby.core.runtime.stop import Stop

from ..api.results import BoundResult, Result, Variables
from .rows import Exactness

TOLERANCE = Fraction(1, 10**4)
"""Of the optimum less the constant that every solution pays, so that adding to all costs changes no answer."""


class Judgement(NamedTuple):
    """Whether the LP was exact, with the evidence or with what stands in the way."""

    exact: Exactness
    at_most: float | None = None  # with `no`: the LP's value does not exceed this, and the optimum does
    at_least: float | None = None  # the same, turned round, when maximising
    obstacle: str | None = None  # why a more accurate LP would decide nothing


UNDECIDED = Judgement("undecided")


def judge(answer: Result, lp: BoundResult, stop: Stop) -> Judgement:
    """Compare the answer of `solve` with that of `bound` on the same instance."""
    instance = answer.instance
    if instance.levels < SMALLEST_MODEL:
        return Judgement("undecided", obstacle="this size has no LP, so its solutions were enumerated")
    if lp.infeasible:
        return Judgement("yes")
    if answer.bound is None or lp.bound is None:
        return UNDECIDED

    # From here on, figures are in whole units of the minimised costs.
    costs = instance.costs()
    sign = instance.sign
    best = costs.ceiling if answer.solution is None else costs.value(instance.encode(answer.solution))
    # As a float, the bound may have been rounded up past the best solution.
    least_solution = min(sign * Fraction(answer.bound) / costs.unit, Fraction(best))

    seems_to_have_a_gap = lp.solution is None and lp.lp_value is not None and sign * lp.lp_value < sign * answer.bound
    if seems_to_have_a_gap and lp.variables is not None:
        value = feasible_value(costs, _dense_x(lp.variables, costs.size), least_solution, stop)
        if value is not None:
            return _proven_gap(value, costs, sign)

    shortfall = best - sign * Fraction(lp.bound) / costs.unit
    if answer.status == "optimal" and shortfall <= TOLERANCE * (best - costs.reduced().constant):
        return Judgement("yes")
    if seems_to_have_a_gap and has_bars(costs):
        return Judgement("undecided", obstacle="it seems to have a gap, but with barred choices none can be proved")
    return UNDECIDED


def _dense_x(variables: Variables, m: int) -> Array:
    """The point as x[block, i, j, k]."""
    i, r, j, s, k, p = variables.x.T
    x = np.zeros((comb(m, 3), m, m, m), np.float32)
    x[block_number(m)[r, s, p], i, j, k] = variables.x_values
    return x


def _proven_gap(value: Fraction, costs: Costs, sign: int) -> Judgement:
    """The cost of a feasible point as a float, rounded towards the optimum so that the claim stays true."""
    negated = rounded_down(-value * costs.unit)
    if sign < 0:
        return Judgement("no", at_least=negated)
    return Judgement("no", at_most=-negated)
