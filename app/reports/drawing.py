"""The style that all pictures share, and their way into SVG."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from diaby.core.model.indexing import Array

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE = "#0072b2"
RED = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e69f00"
PINK = "#cc79a7"
SKY = "#56b4e9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY)
INK = "#1c2430"
GREY = "#8a94a0"

_NAME_LETTERS_AN_INCH = 5  # so that a name takes at most about a third of the picture's width
_ROOM_FOR_A_TWO_COLUMN_LEGEND = 5  # inches
_STYLE = {
    "svg.fonttype": "none",  # text stays text: it can be searched, and a browser has fonts for every script
    "svg.hashsalt": "diaby",  # the same picture is the same bytes
    "text.parse_math": False,  # a dollar sign in a name is only that
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 10),
    "axes.axisbelow": True,
    "grid.color": "#e6e9ed",
    "legend.frameon": False,
    "lines.markersize": 4.5,
}
_SETTINGS_IN_USE = Lock()  # Matplotlib's settings belong to the whole process


@contextmanager
def canvas(width: float, height: float) -> Iterator[Figure]:
    """A figure of that many inches in our style, whatever the user's own. Call `svg` before the block ends."""
    with _SETTINGS_IN_USE, style.context(["default", _STYLE]):
        # The browser draws the text, so letters that Matplotlib's own font lacks do no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support", module="diaby")
        yield Figure((width, height), layout="constrained")


def svg(figure: Figure) -> str:
    """The figure as one element that can share a page with others."""
    file = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(file, format="svg", metadata=no_metadata)
    document = file.getvalue()
    element = document[document.index("<svg") :]
    # Matplotlib gives the groups of every figure the same ids, and styles `*`, which would reach the whole page.
    element = re.sub(r'<g id="\w[\w.]*"', "<g", element)
    element = element.replace('css">*{', 'css">svg.diaby *{')
    return element.replace("<svg", '<svg class="diaby"', 1)


def mark_pinned(axes: Axes, points: Array) -> None:
    """Put a ring around each point that a rule holds in place."""
    axes.plot(*points.T, "o", markersize=11, color="none", markeredgecolor=ORANGE, markeredgewidth=1.8, clip_on=False)


def shortened(names: Sequence[str], width: float) -> list[str]:
    """The names, cut to a length that suits a picture of that width."""
    longest = round(_NAME_LETTERS_AN_INCH * width)
    return [name if len(name) <= longest else name[: longest - 1] + "…" for name in names]


def legend_columns(width: float) -> int:
    """How many long entries of a legend fit side by side."""
    return 2 if width >= _ROOM_FOR_A_TWO_COLUMN_LEGEND else 1
