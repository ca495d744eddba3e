"""Reference integer programs, written a family of columns or rows at a time."""

from math import inf
from typing import NamedTuple

import numpy as np

from ..errors import UnavailableError
from .indexing import Array
from .ir import Model

ABSENT = -1
"""In an array of column numbers, an entry that has no column."""

_MOST_COLUMNS = 5_000_000  # beyond this, building takes gigabytes, and no solver would finish


def check_columns(count: int) -> None:
    """Refuse a model that is too large, before it is built."""
    if count > _MOST_COLUMNS:
        raise UnavailableError(
            f"the reference model would have about {count:,} columns, and diaby builds at most {_MOST_COLUMNS:,}; "
            "a smaller instance would work"
        )


class _ColumnFamily(NamedTuple):
    letter: str
    subscripts: Array  # a row for each column, counted from 0
    cost: Array
    upper: Array
    integer: Array


class _Entries(NamedTuple):
    values: Array
    rows: Array
    columns: Array


class Program:
    """An integer program that is being written. Every column has the lower bound 0."""

    def __init__(self) -> None:
        self._families: list[_ColumnFamily] = []
        self._entries: list[_Entries] = []
        self._sides: list[Array] = []
        self._groups: dict[str, slice] = {}

    def columns(self, letter: str, index: Array, cost: Array, upper: float = 1, integer: bool = False) -> Array:
        """Add a column for each row of `index`, and return their numbers. An infinite cost fixes its column at 0."""
        first = sum(len(family.cost) for family in self._families)
        barred = cost == inf
        family = _ColumnFamily(
            letter,
            index,
            cost=np.where(barred, 0.0, cost),
            upper=np.where(barred, 0.0, upper),
            integer=np.full(len(cost), integer),
        )
        self._families.append(family)
        return first + np.arange(len(cost))

    def grid(self, letter: str, cost: Array, present: Array, integer: bool = False) -> Array:
        """Add a column for each entry that is present, and return their numbers in the shape of `cost`."""
        numbers = np.full(cost.shape, ABSENT)
        numbers[present] = self.columns(letter, np.argwhere(present), cost[present], integer=integer)
        return numbers

    def rows(self, name: str, lower: float | Array, upper: float | Array, *parts: tuple[float | Array, Array]) -> None:
        """Add a family of rows.

        Each part is a coefficient, and for each row the column or columns that have it. An array of coefficients is
        broadcast against its columns.
        """
        first = sum(len(sides) for sides in self._sides)
        count = len(parts[0][1])
        for coefficient, columns in parts:
            values = np.broadcast_to(coefficient, columns.shape)
            present = (columns != ABSENT) & (values != 0)
            rows = first + present.nonzero()[0]
            self._entries.append(_Entries(values[present], rows, columns[present]))
        sides = np.empty((count, 2))
        sides[:, 0] = lower
        sides[:, 1] = upper
        self._sides.append(sides)
        if count:
            self._groups[name] = slice(first, first + count)

    def model(self, offset: float = 0.0) -> Model:
        """The program as a backend takes it."""
        from scipy.sparse import csr_array

        cost = np.concatenate([family.cost for family in self._families])
        row_lower, row_upper = np.concatenate(self._sides).T.copy()
        values, rows, columns = (np.concatenate(field) for field in zip(*self._entries, strict=True))
        return Model(
            cost=cost,
            matrix=csr_array((values.astype(float), (rows, columns)), shape=(len(row_lower), len(cost))),
            row_lower=row_lower,
            row_upper=row_upper,
            lower=np.zeros(len(cost)),
            upper=np.concatenate([family.upper for family in self._families]),
            integer=np.concatenate([family.integer for family in self._families]),
            offset=offset,
            row_groups=self._groups,
            name_columns=self._column_names,
        )

    def _column_names(self) -> list[str]:
        return [
            "_".join([family.letter, *map(str, subscripts)])
            for family in self._families
            for subscripts in (family.subscripts + 1).tolist()
        ]
