"""What the three layout problems share: facilities are levels, and sites are stages."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.cost_tables import Term, add_up
from diaby.core.model.costs import Costs, from_tables
from diaby.core.model.indexing import Array, Assignment
from diaby.core.model.linearised import linearised
from diaby.core.model.program import check_columns
from diaby.core.plugins.instance import Instance, Reference, Table
from diaby.core.plugins.solutions import Solution, checked_solution
from diaby.core.rules.names import items_of, places_of
from diaby.core.rules.restriction import Restriction

from .arrays import checked
from .inputs import read_array
from .labels import Axis, names
from .pinning import pinned_array, pinned_product, pinned_terms
from .sums import Factors, total


class LayoutAxes(NamedTuple):
    """The two axes of a layout, while its arrays are read. Repeated, they are the axes of a pair or a triple."""

    facilities: Axis
    sites: Axis

    @classmethod
    def named(cls, labels: Iterable[object] | None, site_labels: Iterable[object] | None) -> "LayoutAxes":
        """The axes with the labels that the constructor was given."""
        return cls(Axis(labels), Axis(site_labels, "site_labels"))


class Placement(Instance):
    """A problem whose solution gives the site of each facility.

    With fewer facilities than sites, spare levels that cost nothing stand for the empty sites.
    """

    item_word = "facility"
    place_word = "site"

    terms: tuple[Term, ...] = ()

    def __init__(self, shape: tuple[int, ...], fixed: Any, name: str | None, axes: LayoutAxes) -> None:
        self._size, self._sites = shape
        if self._size > self._sites:
            raise InputError(f"{self._size} facilities do not fit on {self._sites} sites")
        self.name = str(name or self.name)
        self.fixed: Array | None = None
        if fixed is not None:
            self.fixed = checked(read_array(fixed, "fixed", axes), "fixed", shape)
        self.labels = names(axes.facilities.labels, self._size)
        self.site_labels = names(axes.sites.labels, self._sites, "site_labels")

    @property
    def size(self) -> int:
        return self._size

    @property
    def levels(self) -> int:
        return self._sites

    @property
    def spare_levels(self) -> int:
        return self._sites - self._size

    def _arrays(self) -> dict[str, Array | None]:
        """The costs that are indexed by facility and site in turn, by the constructor's names for them."""
        return {"fixed": self.fixed}

    def _product(self) -> tuple[Array, Array] | None:
        """A matrix over the levels and one over the stages whose products are paid too, if there are such."""
        return None

    def _padded_arrays(self) -> list[Array]:
        """The arrays that are there, with zeros for the spare levels."""
        padding = [(0, self.spare_levels), (0, 0)]
        return [np.pad(array, padding * (array.ndim // 2)) for array in self._arrays().values() if array is not None]

    def costs(self) -> Costs:
        return Costs.of(self.levels, *self._padded_arrays(), product=self._product(), terms=self.terms)

    def pinned_costs(self, pins: Mapping[int, int]) -> Costs:
        has_own_objective = type(self).costs is not Placement.costs  # a plugin's subclass, which pays more than these
        if has_own_objective:
            return super().pinned_costs(pins)
        restriction = Restriction(self.levels, dict(pins))
        parts = [part for array in self._padded_arrays() for part in pinned_array(array, restriction)]
        if product := self._product():
            parts += pinned_product(*product, restriction)
        return from_tables(add_up(restriction.levels, parts, pinned_terms(self.terms, restriction)))

    def decode(self, assignment: Assignment) -> Solution:
        return tuple(assignment[: self.size])

    def cost(self, solution: Sequence[int]) -> int | float:
        return total(*self._payments(checked_solution(solution, self.size, self.levels)))

    def _payments(self, sites: Array) -> list[Factors]:
        """Everything that a solution pays, in groups as `total` takes them."""
        paid = [cost for cost, choices in self.terms if all(sites[facility] == site for facility, site in choices)]
        payments: list[Factors] = [[paid]]
        for array in self._arrays().values():
            if array is None:
                continue
            index: list[Array] = []
            for facilities in np.ix_(*[range(self.size)] * (array.ndim // 2)):
                index += [facilities, sites[facilities]]
            payments.append([array[*index]])
        return payments

    def describe(self, solution: Solution) -> list[str]:
        facilities = [items_of(self).name(facility) for facility in range(self.size)]
        sites = [places_of(self).name(site) for site in range(self.levels)]
        widest = max(map(_width, facilities))
        lines = []
        for facility, site in zip(facilities, solution, strict=True):
            padding = " " * (widest - _width(facility))
            lines.append(f"{facility}{padding} → {sites[site]}")
        if empty := sorted(set(range(self.levels)) - set(solution)):
            lines.append(f"empty: {', '.join(sites[site] for site in empty)}")
        return lines

    def reference(self) -> Reference:
        check_columns(self.levels**4 // 2)
        model, x = linearised(self.levels, self._linearised_arrays(), self.terms)

        def decode(values: Array) -> Solution:
            return tuple(values[x[: self.size]].argmax(1).tolist())

        return Reference(model, decode)

    def _linearised_arrays(self) -> list[Array]:
        """All dense costs, for the reference model."""
        return self._padded_arrays()

    def tables(self) -> list[Table]:
        if self.fixed is None:
            return []
        return [Table("Fixed costs", self.fixed, self.labels, self.site_labels)]

    def to_fields(self) -> dict[str, Any]:
        fields = {"labels": self.labels, "site_labels": self.site_labels} | self._arrays()
        return {key: value for key, value in fields.items() if value is not None}


def _width(text: str) -> int:
    """The columns that text takes in a terminal: two for a wide character, and none for an accent."""
    wide = [character for character in text if unicodedata.east_asian_width(character) in "WF"]
    accents = [character for character in text if unicodedata.combining(character)]
    return len(text) + len(wide) - len(accents)
