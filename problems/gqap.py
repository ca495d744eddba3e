"""The generalised quadratic assignment problem."""

from collections.abc import Iterable
from typing import Any, Self

from diaby.core.model.indexing import Array

from .shared import generating
from .shared.arrays import check_room, checked, floats
from .shared.polynomial import Polynomial


class GQAP(Polynomial):
    """Place facilities on sites, paying `pair[i][r][j][s]` for all ordered i and j, and `fixed[i][r]`."""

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
        pair = floats(pair, "pair", 4)
        self.pair = checked(pair, "pair", pair.shape[:2] * 2)
        super().__init__(pair.shape[:2], fixed, name, labels, site_labels)

    def _arrays(self) -> dict[str, Array | None]:
        return {"pair": self.pair, "fixed": self.fixed}

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        draw = generating.Draw(cls, size, seed, options)
        check_room(*[size] * 4)
        return cls(draw.uniform("interval", *[size] * 4), draw.fixed(size), name=draw.name)
