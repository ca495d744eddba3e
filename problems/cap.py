"""The cubic assignment problem."""

from collections.abc import Iterable
from typing import Any, Self

from diaby.core.model.indexing import Array

from .shared import generating
from .shared.arrays import check_room, checked
from .shared.inputs import read_array
from .shared.placement import LayoutAxes
from .shared.polynomial import Polynomial


class CAP(Polynomial):
    """The cubic assignment problem: each three choices have a cost of their own.

    A solution gives the site of each facility, counted from 0. There may be more sites than facilities.
    `inf`, None or a mask bars a choice, and labelled data is aligned by name. For sparse costs, see `from_terms`.

    Args:
        triple: `triple[i][r][j][s][k][p]` is paid with facilities i, j and k at sites r, s and p, for all ordered
            i, j and k, repeats included.
        pair: `pair[i][r][j][s]` is paid as in a `GQAP`. None is no such cost.
        fixed: `fixed[i][r]` is paid with facility i at site r. None is no such cost.
        name: The instance's name.
        labels: The names of the facilities. Without them, those of the first frame are taken.
        site_labels: The names of the sites, likewise.

    Attributes:
        triple: The triple costs as a read-only array, or None if it was made from terms.
        pair: The pair costs, likewise, or None.
        fixed: The fixed costs, likewise, or None.
        terms: The terms, if it was made from those.

    Raises:
        InputError: A shape or a number is wrong, names cannot be aligned, or there are too few sites.

    Example:
        >>> import numpy as np
        >>> import diaby
        >>> triple = np.zeros((3,) * 6)
        >>> triple[0, 1, 1, 2, 2, 0] = -4
        >>> result = diaby.solve(diaby.CAP(triple))
        >>> result.objective, result.solution
        (-4, (1, 2, 0))
    """

    problem = "cap"
    title = "cubic assignment problem"
    generator_options = (generating.INTERVAL, generating.FIXED, generating.INTEGER)
    _degree = 3

    triple: Array | None = None

    def __init__(
        self,
        triple: Any,
        pair: Any = None,
        fixed: Any = None,
        *,
        name: str | None = None,
        labels: Iterable[object] | None = None,
        site_labels: Iterable[object] | None = None,
    ) -> None:
        axes = LayoutAxes.named(labels, site_labels)
        triple = read_array(triple, "triple", axes * 3)
        shape = triple.shape[:2]
        self.triple = checked(triple, "triple", shape * 3)
        if pair is not None:
            self.pair = checked(read_array(pair, "pair", axes * 2), "pair", shape * 2)
        super().__init__(shape, fixed, name, axes)

    @property
    def cubic(self) -> bool:
        return self.triple is not None or any(len(choices) == 3 for _, choices in self.terms)

    def _arrays(self) -> dict[str, Array | None]:
        return {"triple": self.triple, "pair": self.pair, "fixed": self.fixed}

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        shape = (size,) * 6
        check_room(*shape)
        return cls(draw.uniform("interval", *shape), fixed=draw.fixed(size), name=draw.name)
