"""What the GQAP and the CAP share: their costs are dense arrays, or else a list of terms."""

from collections.abc import Iterable, Mapping, Sequence
from math import inf, nan
from typing import Any, ClassVar, Self

from diaby.core.errors import InputError
from diaby.core.model.cost_tables import Term
from diaby.core.model.exact import is_whole
from diaby.core.model.indexing import Array
from diaby.core.plugins.heuristic import OfferBound, OfferSolution, Task
from diaby.core.plugins.instance import build_from_fields

from .arrays import LARGEST_COST, as_float
from .placement import LayoutAxes, Placement

_MOST_SITES = 5000  # as many as a table of fixed costs may have


class Polynomial(Placement):
    """A layout whose objective is a polynomial in the choices, of at most `_degree` choices to a term."""

    _degree: ClassVar[int]

    pair: Array | None = None

    @classmethod
    def from_terms(
        cls,
        size: int,
        terms: Iterable[Sequence[Any]],
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        site_labels: Iterable[object] | None = None,
    ) -> Self:
        """Build an instance from a list of its costs, with no dense array.

        Args:
            size: The number of facilities, and of sites.
            terms: Each is `(cost, (facility, site), ...)`, counted from 0, and is paid once if all of it is chosen.
                A `GQAP` has one or two choices to a term, and a `CAP` up to three. A cost of `inf` or None bars them.
            name: The instance's name.
            labels: The names of the facilities.
            site_labels: The names of the sites.

        Returns:
            The instance, which keeps them as `terms`.

        Raises:
            InputError: A term is malformed or out of range.

        Example:
            >>> import diaby
            >>> rota = diaby.CAP.from_terms(4, [(5, (0, 0)), (-2, (0, 1), (1, 2), (3, 3))])
            >>> rota.cost([1, 2, 0, 3])
            -2
        """
        if not is_whole(size) or not 1 <= size <= _MOST_SITES:
            raise InputError(f"size must be a whole number from 1 to {_MOST_SITES}")
        self = cls.__new__(cls)
        Placement.__init__(self, (int(size), int(size)), None, name, LayoutAxes.named(labels, site_labels))
        self.terms = tuple(self._term(number, term) for number, term in enumerate(terms, 1))
        return self

    def _term(self, number: int, term: Sequence[Any]) -> Term:
        """One term as `terms` holds it, if it is valid."""
        try:
            cost, *rest = term
            is_one_list = len(rest) == 1 and not is_whole(rest[0][0])  # as `terms` holds the choices
            if is_one_list:
                rest = rest[0]
            choices = [(facility, site) for facility, site in rest]
        except (TypeError, ValueError, LookupError):
            raise InputError(f"term {number} must be a cost followed by pairs of a facility and a site") from None
        try:
            cost = as_float(cost)
        except (TypeError, ValueError, ArithmeticError):
            cost = nan
        if not (abs(cost) <= LARGEST_COST or cost == inf):
            raise InputError(f"the cost of term {number} must be a number within ±{LARGEST_COST:g}, or inf")
        if not 1 <= len(choices) <= self._degree:
            raise InputError(f"term {number} has {len(choices)} assignments; a {self.problem} has 1 to {self._degree}")
        if not all(is_whole(index) and 0 <= index < self.size for choice in choices for index in choice):
            raise InputError(f"term {number} names a facility or site that is not one of the {self.size}")
        return cost, tuple((int(facility), int(site)) for facility, site in choices)

    def heuristic(self, task: Task, offer: OfferSolution) -> None:
        from ..large import polynomials

        polynomials.search(self, task, offer)

    def cheap_bound(self, task: Task, offer: OfferBound) -> None:
        from ..large import polynomials

        polynomials.bound(self, task, offer)

    def to_fields(self) -> dict[str, Any]:
        fields = super().to_fields()
        is_dense = any(array is not None for array in self._arrays().values())
        if is_dense:
            return fields
        terms = [[cost, *([facility + 1, site + 1] for facility, site in choices)] for cost, choices in self.terms]
        return fields | {"size": self.size, "terms": terms}

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self:
        if "terms" not in fields:
            return super().from_fields(fields)
        return build_from_fields(cls.from_terms, cls.problem, {**fields, "terms": _from_zero(fields["terms"])})


def _from_zero(terms: Any) -> list[list[Any]]:
    """Stored terms, which count from 1, as `from_terms` takes them."""
    if not isinstance(terms, list):
        raise InputError("terms must be a list")
    for number, term in enumerate(terms, 1):
        is_term = isinstance(term, list) and term and all(map(_is_choice, term[1:]))
        if not is_term:
            raise InputError(f"term {number} must be [cost, [facility, site], ...], counted from 1")
    return [[cost, *((facility - 1, site - 1) for facility, site in choices)] for cost, *choices in terms]


def _is_choice(choice: Any) -> bool:
    is_pair = isinstance(choice, list) and len(choice) == 2
    return is_pair and all(is_whole(index) and index > 0 for index in choice)
