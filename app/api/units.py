"""From the search's integers, which are always minimised, to the figures that a user sees."""

from dataclasses import dataclass
from fractions import Fraction
from math import isclose

from diaby.core.errors import SolverError
from diaby.core.model.costs import Costs
from diaby.core.model.exact import plain, rounded_down
from diaby.core.plugins.instance import Instance
from diaby.core.search.incumbent import Found

from .results import Alternative

# A plugin may add up its own price in floats.
_RELATIVE_ROUNDING = 1e-9
_ROUNDING_OF_THE_LARGEST = Fraction(1, 10**15)


@dataclass(frozen=True)
class Units:
    """Converts figures of `costs`, the objective of `instance`."""

    instance: Instance
    costs: Costs

    def objective(self, value: int | Fraction) -> float:
        """A cost, in the instance's own units and direction."""
        return plain(self.instance.sign * value * self.costs.unit)

    def bound(self, value: int | Fraction) -> float | None:
        """A bound, rounded so that it stays valid. None if it rules out every solution."""
        if value > self.costs.ceiling - 1:
            return None
        return self.instance.sign * rounded_down(value * self.costs.unit)

    def priced(self, found: Found) -> Alternative:
        """A solution with the problem's own price of it, which must be the one that the proof is about."""
        solution = self.instance.decode(found.assignment)
        own = self.instance.cost(solution)
        proved = self.objective(found.value)
        noise = float(self.costs.ceiling * self.costs.unit * _ROUNDING_OF_THE_LARGEST)
        if not isclose(own, proved, rel_tol=_RELATIVE_ROUNDING, abs_tol=noise):
            problem = self.instance.problem
            raise SolverError(f"the problem {problem} prices a solution at {own}, but its costs at {proved}")
        return Alternative(own, solution)
