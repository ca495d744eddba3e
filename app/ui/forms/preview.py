"""How the data was read."""

from nicegui import ui

from diaby.core.runtime.text import counted

from ...reports import wording
from ..tasks.data import Data, Series
from ..tasks.single import MOST_LEVELS_FOR_THE_LP
from ..widgets import box, show_lines, show_table

_LARGEST_SHOWN = 40  # beyond this nobody checks a table by eye, and distances may not have been worked out yet
_ADVICE_FOR_LARGE = (
    "A proof is rare at this size. Give a time limit in step 3, and you get the best solution found in that time, "
    "with a bound on how much better any can be."
)


def show_series(series: Series) -> None:
    """What will be done with several generated instances."""
    with box("banner stack"):
        ui.label(f"{counted(series.replications, 'instance')} at each size of {series.sizes}").classes("strong")
        ui.label("Each is solved with proof, and its LP is solved alone to see whether that is exact.").classes("aside")


def show_data(data: Data) -> None:
    """The problem, the reading, the names and the numbers, for the user to check against what was meant."""
    instance = data.instance
    with box("banner stack"):
        ui.label(wording.heading(instance)).classes("strong")
        show_lines([f"{instance.name}: {instance.reading or 'generated'}."], "aside")
        if instance.labels:
            show_lines([wording.first_few(instance.labels, _LARGEST_SHOWN)], "aside")
        if instance.rules:
            with ui.expansion("The rules that it comes with").props("dense"):
                show_lines(instance.describe_rules(), "aside scrolling")
        tables = wording.number_tables(instance) if instance.place_count <= _LARGEST_SHOWN else {}
        if tables:
            with ui.expansion("The numbers, as read").props("dense").classes("numbers"):
                for title, table in tables.items():
                    show_table(title, table)
    show_lines(data.cautions, "banner open")
    if instance.levels > MOST_LEVELS_FOR_THE_LP:
        show_lines([_ADVICE_FOR_LARGE], "banner open")
