"""What the three assignment problems share: facilities are levels, and sites are stages."""

from collections.abc import Iterable, Sequence
from math import inf
from numbers import Real
from typing import Any, ClassVar, Self, cast

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.costs import Costs, Term
from diaby.core.model.indexing import Array, Assignment
from diaby.core.plugins.instance import Instance, Reference, Solution
from diaby.core.runtime.text import printable

from ._checks import LARGEST_COST, aligned_frame, checked, distinct, is_whole, names
from ._linearised import linearised
from ._program import check_columns
from ._sums import total

_MOST_SITES = 5000


class Placement(Instance):
    """With fewer facilities than sites, further levels that cost nothing stand for the empty sites."""

    terms: tuple[Term, ...] = ()

    def __init__(
        self,
        shape: tuple[int, ...],
        fixed: Any,
        name: str | None,
        labels: Iterable[object] | None,
        site_labels: Iterable[object] | None,
    ) -> None:
        self._size, self._sites = shape
        if self._size > self._sites:
            raise InputError(f"{self._size} facilities do not fit on {self._sites} sites")
        self.name = name or self.name
        self.labels = names(labels, self._size)
        self.site_labels = names(site_labels, self._sites, "site_labels")
        self.fixed: Array | None = None
        if fixed is not None:
            self.fixed = checked(aligned_frame(fixed, "fixed", self.labels, self.site_labels), "fixed", shape)

    @property
    def size(self) -> int:
        return self._size

    @property
    def levels(self) -> int:
        return self._sites

    def _arrays(self) -> dict[str, Array | None]:
        """The costs that are indexed by facility and site, in turn."""
        return {"fixed": self.fixed}

    def _padded_arrays(self) -> list[Array]:
        spare = [(0, self.levels - self.size), (0, 0)]
        return [np.pad(array, spare * (array.ndim // 2)) for array in self._arrays().values() if array is not None]

    def costs(self) -> Costs:
        return Costs.of(self.levels, *self._padded_arrays(), terms=self.terms)

    def decode(self, assignment: Assignment) -> Solution:
        return tuple(assignment[: self.size])

    def cost(self, solution: Sequence[int]) -> int | float:
        return total(*self._payments(distinct(solution, self.size, self.levels)))

    def _payments(self, sites: Array) -> list[Iterable[Iterable[float]]]:
        """Everything that a solution pays, each payment as its factors."""
        paid = [cost for cost, choices in self.terms if all(sites[facility] == site for facility, site in choices)]
        for array in self._arrays().values():
            if array is not None:
                facilities = np.ix_(*[range(self.size)] * (array.ndim // 2))
                paid += array[*(index for each in facilities for index in (each, sites[each]))].ravel().tolist()
        return [zip(paid)]

    def describe(self, solution: Solution) -> list[str]:
        sites = [printable(name) for name in self.site_labels or (f"site {r + 1}" for r in range(self.levels))]
        if self.labels or self.site_labels:
            facilities = [printable(name) for name in self.labels or (f"facility {i + 1}" for i in range(self.size))]
            width = max(map(len, facilities))
            lines = [f"{name:{width}} → {sites[site]}" for name, site in zip(facilities, solution, strict=True)]
        else:
            lines = super().describe(solution)
        empty = [name for site, name in enumerate(sites) if site not in solution]
        return [*lines, f"empty: {', '.join(empty)}"] if empty else lines

    def reference(self) -> Reference:
        check_columns(self.levels**4 // 2)
        model, x = linearised(self.levels, self._linearised_arrays(), self.terms)
        return Reference(model, lambda values: tuple(values[x[: self.size]].argmax(1).tolist()))

    def _linearised_arrays(self) -> list[Array]:
        return self._padded_arrays()

    def _fields(self) -> dict[str, Any]:
        """The constructor's arguments, for formats that store them as they are."""
        return {"labels": self.labels, "site_labels": self.site_labels} | self._arrays()


class Polynomial(Placement):
    """A problem whose costs are dense arrays, or else a list of terms."""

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
        """Each term is `(cost, (facility, site), ...)`, counted from 0, and is paid once if all of it is chosen."""
        if not is_whole(size) or not 1 <= size <= _MOST_SITES:
            raise InputError(f"size must be a whole number from 1 to {_MOST_SITES}")
        self = cls.__new__(cls)
        Placement.__init__(self, (int(size), int(size)), None, name, labels, site_labels)
        self.terms = tuple(self._term(number, term) for number, term in enumerate(terms, 1))
        return self

    def _term(self, number: int, term: Sequence[Any]) -> Term:
        try:
            cost, *rest = term
            if len(rest) == 1 and not is_whole(rest[0][0]):  # the choices in one list, as `terms` holds them
                rest = rest[0]
            choices = [(facility, site) for facility, site in rest]
        except (TypeError, ValueError, LookupError):
            raise InputError(f"term {number} must be a cost followed by pairs of a facility and a site") from None
        cost = inf if cost is None else cost
        if not isinstance(cost, Real) or not (-LARGEST_COST <= cast(float, cost) <= LARGEST_COST or cost == inf):
            raise InputError(f"the cost of term {number} must be a number within ±{LARGEST_COST:g}, or inf")
        if not 1 <= len(choices) <= self._degree:
            raise InputError(f"term {number} has {len(choices)} assignments; a {self.problem} has 1 to {self._degree}")
        if not all(is_whole(index) and 0 <= index < self.size for choice in choices for index in choice):
            raise InputError(f"term {number} names a facility or site that is not one of the {self.size}")
        return float(cost), tuple((int(facility), int(site)) for facility, site in choices)

    def _fields(self) -> dict[str, Any]:
        if any(array is not None for array in self._arrays().values()):
            return super()._fields()
        return super()._fields() | {"size": self.size, "terms": self.terms}
