"""The backend-neutral sparse form of a linear or integer program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

import numpy as np

from .indexing import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A missing bound is an infinity. `integer` is a mask of the columns, or None for a linear program.
    """

    cost: Array
    matrix: "csr_array"
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    integer: Array | None = None
    offset: float = 0.0
    row_groups: Mapping[str, slice] = field(default_factory=dict)
    name_columns: Callable[[], list[str]] | None = None  # called only to write a file; a backend never sees it

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    def one_sided_rows(self) -> tuple[Array, Array, Array]:
        """For solvers without ranges: each constraint's row, its sense (`=`, `>` or `<`) and its right side.

        A range gives two constraints and a free row none, so a row's dual is `np.bincount(rows, duals, self.rows)`.
        """
        equal = self.row_lower == self.row_upper
        sides = np.column_stack([self.row_lower, self.row_lower, self.row_upper])
        rows, kind = np.nonzero(np.column_stack([equal, ~equal, ~equal]) & np.isfinite(sides))
        return rows, np.array(["=", ">", "<"])[kind], sides[rows, kind]

    def with_offset_as_column(self) -> Self:
        """For solvers without a constant in the objective: the offset is the cost of a last column, fixed at 1."""
        matrix = self.matrix.copy()
        matrix.resize(self.rows, self.columns + 1)
        return replace(
            self,
            cost=np.append(self.cost, self.offset),
            matrix=matrix,
            lower=np.append(self.lower, 1),
            upper=np.append(self.upper, 1),
            integer=None if self.integer is None else np.append(self.integer, False),
            offset=0.0,
            name_columns=None,
        )
