"""The sparse form of a linear or integer program, which every backend translates for its own solver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..errors import InputError
from .indexing import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ADDED = "added"  # the group of the rows that come from `with_rows`


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    A missing bound is an infinity. A model is never changed: `with_rows` and `dataclasses.replace` make new ones.

    Attributes:
        cost: The cost of each column.
        matrix: The coefficients. A backend gets a SciPy CSR array; `solve_model` takes a dense or any sparse one.
        row_lower: The least that each row may be.
        row_upper: The most that each row may be.
        lower: The least that each column may be.
        upper: The most that each column may be.
        integer: A mask of the columns that must be whole, or None for a linear program.
        offset: A constant in the objective.
        row_groups: The rows of each named family of constraints.
        name_columns: A function that lists the columns' names, or None. A backend never sees it.

    Example:
        >>> import numpy as np
        >>> import diaby
        >>> from diaby.plugin import Model
        >>> model = Model(
        ...     cost=np.array([2.0, 3.0]),
        ...     matrix=np.array([[1.0, 1.0]]),
        ...     row_lower=np.array([4.0]),
        ...     row_upper=np.array([np.inf]),
        ...     lower=np.zeros(2),
        ...     upper=np.full(2, 3.0),
        ... )
        >>> diaby.solve_model(model).objective
        9.0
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
    name_columns: Callable[[], list[str]] | None = None

    @property
    def columns(self) -> int:
        """The number of variables."""
        return len(self.cost)

    @property
    def rows(self) -> int:
        """The number of constraints, not counting the bounds of the columns."""
        return len(self.row_lower)

    def with_rows(self, matrix: Any, lower: Any = -inf, upper: Any = inf) -> Self:
        """Add the constraints `lower <= matrix @ x <= upper`. This model is left as it is.

        Args:
            matrix: One row or several, dense or sparse, with an entry for each column of the model.
            lower: The least that each row may be, or one number for all. `-inf` or None is no limit.
            upper: The most that each row may be, likewise.

        Returns:
            A new model whose last rows are these. `row_groups["added"]` holds all that were added so far.

        Raises:
            InputError: A shape is wrong, a coefficient is not finite, or no number lies between a row's two sides.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> smaller = model.with_rows(model.coefficients((0, 0)), upper=0)  # level 0 may not take stage 0
            >>> smaller.rows - model.rows
            1
        """
        from scipy.sparse import csr_array, vstack

        added = _as_rows(matrix, self.columns)
        count = added.shape[0]
        added_lower = _as_sides("lower", lower, count, missing=-inf)
        added_upper = _as_sides("upper", upper, count, missing=inf)
        has_room = (added_lower <= added_upper) & (added_lower < inf) & (added_upper > -inf)
        if not has_room.all():
            row = has_room.argmin()
            raise InputError(
                f"no number lies between the bounds of new row {row}, {added_lower[row]:g} and {added_upper[row]:g}"
            )

        first_added = self.row_groups[_ADDED].start if _ADDED in self.row_groups else self.rows
        return replace(
            self,
            matrix=vstack([csr_array(self.matrix), added], format="csr"),
            row_lower=np.concatenate([self.row_lower, added_lower]),
            row_upper=np.concatenate([self.row_upper, added_upper]),
            row_groups={**self.row_groups, _ADDED: slice(first_added, self.rows + count)},
        )

    def one_sided_rows(self) -> tuple[Array, Array, Array]:
        """List the constraints for a solver that has no rows with two sides.

        A range gives two constraints and a free row none, so a row's dual is `np.bincount(rows, duals, model.rows)`.

        Returns:
            Three arrays, with an entry for each constraint: its row, its sense (`=`, `>` or `<`) and its right side.

        Example:
            >>> import diaby
            >>> model = diaby.build_model(diaby.generate("qap", 4))
            >>> rows, senses, sides = model.with_rows(model.coefficients((0, 0)), 0.2, 0.7).one_sided_rows()
            >>> senses[-2:].tolist(), sides[-2:].tolist()
            (['>', '<'], [0.2, 0.7])
        """
        is_equation = self.row_lower == self.row_upper
        senses = np.array(["=", ">", "<"])
        sides = np.column_stack([self.row_lower, self.row_lower, self.row_upper])
        is_needed = np.column_stack([is_equation, ~is_equation, ~is_equation]) & np.isfinite(sides)
        rows, sense = np.nonzero(is_needed)
        return rows, senses[sense], sides[rows, sense]

    def with_offset_as_column(self) -> Self:
        """Restate the model for a solver that has no constant in its objective.

        Returns:
            A model with no offset and one more column, the last, which is fixed at 1 and costs the offset.

        Example:
            >>> from dataclasses import replace
            >>> import diaby
            >>> model = replace(diaby.build_model(diaby.generate("qap", 4)), offset=7).with_offset_as_column()
            >>> float(model.cost[-1]), model.offset
            (7.0, 0.0)
        """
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

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.columns:,} columns, {self.rows:,} rows>"


def _as_rows(given: Any, columns: int) -> "csr_array":
    """A user's new rows, as a sparse matrix of finite numbers."""
    from scipy.sparse import csr_array, issparse

    matrix = given if issparse(given) else _as_floats("matrix", given)
    if matrix.shape == (0,):  # an empty list of rows
        return csr_array((0, columns))
    if matrix.ndim not in (1, 2) or matrix.shape[-1] != columns:
        raise InputError(f"the new rows have the shape {matrix.shape}, but the model has {columns} columns")
    if np.iscomplexobj(matrix):
        raise InputError("the new rows' matrix must hold real numbers")
    if matrix.ndim == 1:
        matrix = matrix.reshape(1, columns)
    rows = csr_array(matrix, dtype=float)
    if not np.isfinite(rows.data).all():
        entries = rows.tocoo()
        first = np.isfinite(entries.data).argmin()
        place = f"new row {entries.row[first]}, column {entries.col[first]}"
        raise InputError(f"the coefficient in {place} is {entries.data[first]}, which is not finite")
    return rows


def _as_sides(name: str, given: Any, count: int, missing: float) -> Array:
    """One side of each new row."""
    sides = _as_floats(name, missing if given is None else given)
    if sides.shape not in ((), (count,)):
        raise InputError(
            f"{name} has the shape {sides.shape}; give one number, or one for each of the {count} new rows"
        )
    return np.broadcast_to(sides, count)


def _as_floats(name: str, given: Any) -> Array:
    try:
        if not np.iscomplexobj(given):
            return np.asarray(given, float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the new rows' {name} must be an array of real numbers")
