"""A TSP or TDTSP with rules. Its legs are known one by one, so it can start anywhere, and need not return."""

from collections.abc import Sequence

from diaby.core.model.costs import Costs
from diaby.core.plugins.instance import Reference
from diaby.core.plugins.ruled import RestrictedInstance
from diaby.core.plugins.solutions import Solution

from .sums import total
from .tour import Tour, describe_stops
from .tour_programs import Route


class RuledTour(RestrictedInstance):
    """Adds `start`, `end` and `open` to the rules that any problem takes. Leg 0 leaves the start."""

    _plain: Tour

    def _check_route_rules(self) -> None:
        """All of them have a meaning here."""

    def _costs_of_free_items(self) -> Costs:
        return self._plain._route_costs(self._restriction, closed=not self.rules.open)

    def reference(self) -> Reference:
        return self._plain._reference(Route(self.rules, self._restriction.pins))

    def _price(self, solution: Sequence[int]) -> int | float:
        return total([self.legs(solution)])

    def legs(self, solution: Sequence[int]) -> list[float]:
        start = self._route(solution)[0]
        legs = self._plain._legs_timed_from(start, solution)
        return legs[:-1] if self.rules.open else legs

    def describe(self, solution: Solution) -> list[str]:
        route = self._route(solution)
        if self.rules.open:
            return describe_stops(self, route)
        return describe_stops(self, (*route, route[0]))
