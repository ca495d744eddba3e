"""The cubic assignment problem."""

from collections.abc import Iterable
from typing import Any, Self

from diaby.core.model.indexing import Array

from .shared import generating
from .shared.arrays import check_room, checked, floats
from .shared.polynomial import Polynomial


class CAP(Polynomial):
    """Place facilities on sites, paying `triple[i][r][j][s][k][p]` for all ordered i, j and k, repeats included.

    `pair` and `fixed` are paid as in a GQAP.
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
        triple = floats(triple, "triple", 6)
        shape = triple.shape[:2]
        self.triple = checked(triple, "triple", shape * 3)
        if pair is not None:
            self.pair = checked(floats(pair, "pair", 4), "pair", shape * 2)
        super().__init__(shape, fixed, name, labels, site_labels)

    @property
    def cubic(self) -> bool:
        return self.triple is not None or any(len(choices) == 3 for _, choices in self.terms)

    def _arrays(self) -> dict[str, Array | None]:
        return {"triple": self.triple, "pair": self.pair, "fixed": self.fixed}

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        check_room(*[size] * 6)
        return cls(draw.uniform("interval", *[size] * 6), fixed=draw.fixed(size), name=draw.name)
