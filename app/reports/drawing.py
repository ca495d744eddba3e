"""The style that all pictures share, and their way into SVG."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from threading import Lock

from matplotlib import style
from matplotlib.figure import Figure

from diaby.core.runtime.text import printable

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = BLUE, RED, GREEN, ORANGE, PINK, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
INK, GREY = "#1c2430", "#8a94a0"

_WIDTH = 6.4  # inches, a page's text width
_LONGEST_NAME = 32
_STYLE = {
    "svg.fonttype": "none",  # text stays text: it can be searched, and a browser has fonts for every script
    "svg.hashsalt": "diaby",
    "text.parse_math": False,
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
def canvas(height: float) -> Iterator[Figure]:
    """A figure in our style, whatever the user's own settings. Call `svg` before the block ends."""
    with _SETTINGS_IN_USE, style.context(["default", _STYLE]):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support", module="diaby")
        yield Figure((_WIDTH, height), layout="constrained")


def svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    element = text.getvalue()[text.getvalue().index("<svg") :]
    # Several pictures share a page, where neither the groups' names nor a rule for `*` may leak out.
    element = re.sub(r'<g id="\w[\w.]*"', "<g", element).replace('css">*{', 'css">svg.diaby *{')
    return element.replace("<svg", '<svg class="diaby"', 1)


def names(labels: Sequence[str] | None, count: int) -> list[str]:
    """Users' names, short enough to draw, or else numbers from 1."""
    shown = [printable(label) for label in labels or map(str, range(1, count + 1))]
    return [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…" for name in shown]
