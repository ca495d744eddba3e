"""The generalised quadratic assignment problem."""

from collections.abc import Iterable
from typing import Any, Self

from diaby.core.model.indexing import Array

from .shared import generating
from .shared.arrays import check_room, checked
from .shared.inputs import read_array
from .shared.placement import LayoutAxes
from .shared.polynomial import Polynomial


class GQAP(Polynomial):
    """The generalised quadratic assignment problem: each two choices have a cost of their own.

    A solution gives the site of each facility, counted from 0. There may be more sites than facilities.
    `inf`, None or a mask bars a choice, and labelled data is aligned by name. For sparse costs, see `from_terms`.

    Args:
        pair: `pair[i][r][j][s]` is paid with facility i at site r and j at s, for all ordered i and j, i = j too.
        fixed: `fixed[i][r]` is paid with facility i at site r. None is no such cost.
        name: The instance's name.
        labels: The names of the facilities. Without them, those of the first frame are taken.
        site_labels: The names of the sites, likewise.

    Attributes:
        pair: The pair costs as a read-only array, or None if it was made from terms.
        fixed: The fixed costs, likewise, or None.
        terms: The terms, if it was made from those.

    Raises:
        InputError: A shape or a number is wrong, names cannot be aligned, or there are too few sites.

    Example:
        >>> import numpy as np
        >>> import diaby
        >>> pair = np.zeros((2, 2, 2, 2))
        >>> pair[0, 0, 1, 1] = 7
        >>> diaby.solve(diaby.GQAP(pair, fixed=[[1, 2], [3, 1]])).objective
        5
    """

    problem = "gqap"
    title = "generalised quadratic assignment problem"
    generator_options = (generating.INTERVAL, generating.FIXED, generating.INTEGER)
    _degree = 2

    def __init__(
        self,
        pair: Any,
        fixed: Any = None,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        site_labels: Iterable[object] | None = None,
    ) -> None:
        axes = LayoutAxes.named(labels, site_labels)
        pair = read_array(pair, "pair", axes * 2)
        shape = pair.shape[:2]
        self.pair = checked(pair, "pair", shape * 2)
        super().__init__(shape, fixed, name, axes)

    def _arrays(self) -> dict[str, Array | None]:
        return {"pair": self.pair, "fixed": self.fixed}

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        shape = (size,) * 4
        check_room(*shape)
        return cls(draw.uniform("interval", *shape), draw.fixed(size), name=draw.name)
