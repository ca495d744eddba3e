"""What a drawing function returns, and how wide it draws. Nothing here needs Matplotlib."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

TEXT_WIDTH = 6.4
"""Inches: the text of a printed page."""

PHONE_WIDTH = 3.4
"""Inches: a phone held upright, on which text of 9 points then stands about 12 pixels tall."""


class Picture(NamedTuple):
    """A drawing with its words, as `pictures` returns it.

    Attributes:
        title: A few words of plain text, such as "The tour".
        caption: Plain text that says how to read the drawing.
        svg: One `<svg>` element. Users' names in it are escaped, so it can go into a page or a file as it is.

    Example:
        >>> from pathlib import Path
        >>> import diaby
        >>> from diaby.reports import pictures
        >>> tour = pictures(diaby.solve(diaby.generate("tsp", 5)))[0]
        >>> tour.title
        'The tour'
        >>> _ = Path("tour.svg").write_text(tour.svg, encoding="utf-8")
    """

    title: str
    caption: str
    svg: str


def at_both_widths(draw: Callable[[float], Sequence[Picture]]) -> list[tuple[Picture, Picture]]:
    """Each picture for a desk and for a phone. Shrinking the first would leave its text too small to read."""
    return list(zip(draw(TEXT_WIDTH), draw(PHONE_WIDTH), strict=True))
