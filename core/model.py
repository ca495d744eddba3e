"""The backend-neutral sparse form of a linear or integer program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from diaby.core.indexing import Array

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
