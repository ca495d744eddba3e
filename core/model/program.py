"""Reference integer programs, written a family of columns or rows at a time."""

from math import inf

import numpy as np

from diaby.core.errors import UnavailableError
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model

ABSENT = -1
_MOST_COLUMNS = 5_000_000


def check_columns(count: int) -> None:
    if count > _MOST_COLUMNS:
        raise UnavailableError(
            f"the reference model would have about {count:,} columns, and diaby builds at most {_MOST_COLUMNS:,}; "
            "a smaller instance would work"
        )


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[Array, ...]] = []
        self._names: list[tuple[str, Array]] = []
        self._entries: list[tuple[Array, ...]] = []
        self._sides: list[Array] = []
        self._groups: dict[str, slice] = {}

    def columns(self, letter: str, index: Array, cost: Array, upper: float = 1, integer: bool = False) -> Array:
        """Add a column for each row of `index`, and return their numbers. An infinite cost fixes its column at 0."""
        first, barred = sum(len(named) for _, named in self._names), cost == inf
        self._columns.append((np.where(barred, 0.0, cost), np.where(barred, 0.0, upper), np.full(len(cost), integer)))
        self._names.append((letter, index))
        return first + np.arange(len(cost))

    def grid(self, letter: str, cost: Array, present: Array, integer: bool = False) -> Array:
        """Add a column for each entry that is present, and return their numbers in the shape of `cost`."""
        numbers = np.full(cost.shape, ABSENT)
        numbers[present] = self.columns(letter, np.argwhere(present), cost[present], integer=integer)
        return numbers

    def rows(self, name: str, lower: float, upper: float, *parts: tuple[float, Array]) -> None:
        """Add a family of rows. Each part is a coefficient, and for each row the column or columns that have it."""
        first, count = sum(map(len, self._sides)), len(parts[0][1])
        for coefficient, columns in parts:
            present = columns != ABSENT
            self._entries.append((np.full(present.sum(), coefficient), first + present.nonzero()[0], columns[present]))
        self._sides.append(np.full((count, 2), (lower, upper), float))
        if count:
            self._groups[name] = slice(first, first + count)

    def model(self) -> Model:
        from scipy.sparse import csr_array

        cost, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        row_lower, row_upper = np.concatenate(self._sides).T.copy()
        matrix = csr_array((values.astype(float), (rows, columns)), shape=(len(row_lower), len(cost)))
        lower = np.zeros(len(cost))
        return Model(cost, matrix, row_lower, row_upper, lower, upper, integer, 0.0, self._groups, self._column_names)

    def _column_names(self) -> list[str]:
        return ["_".join([letter, *map(str, row)]) for letter, index in self._names for row in (index + 1).tolist()]
