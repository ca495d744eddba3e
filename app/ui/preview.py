"""How the data was read."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from nicegui import ui

from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import counted, printable

from .data import Series
from .widgets import show_table

_LARGEST = 40  # beyond this nobody checks a table by eye, and distances may not have been worked out yet


class _Table(NamedTuple):
    title: str
    values: Array
    rows: Sequence[str] | None
    columns: Sequence[str] | None


def show_series(series: Series) -> None:
    ui.label(f"{counted(series.replications, 'instance')} at each size of {series.sizes}").classes("strong")
    ui.label("Each is solved with proof, and its LP is solved alone to see whether that is exact.").classes("aside")


def show_instance(instance: Instance) -> None:
    ui.label(f"{instance.title.capitalize()} of size {instance.size}").classes("strong")
    ui.label(printable(f"{instance.name}: {instance.reading or 'generated'}.")).classes("aside")
    if instance.labels:
        more = ", …" * (instance.size > _LARGEST)
        ui.label(printable(", ".join(instance.labels[:_LARGEST])) + more).classes("aside")
    if instance.full_size <= _LARGEST and (tables := list(_tables(instance))):
        with ui.expansion("The numbers, as read").props("dense"):
            for table in tables:
                _show_numbers(table)


def _tables(instance: Instance) -> Iterator[_Table]:
    names, sites = instance.labels, getattr(instance, "site_labels", None)
    if hasattr(instance, "matrices"):
        yield _Table("Costs of the first leg", instance.matrices[0], names, names)
    for attribute, title, rows, columns in (
        ("matrix", "Costs, from row to column", names, names),
        ("flow", "Flows", names, names),
        ("distance", "Distances", sites, sites),
        ("fixed", "Fixed costs", names, sites),
    ):
        if (values := getattr(instance, attribute, None)) is not None:
            yield _Table(title, values, rows, columns)


def _show_numbers(table: _Table) -> None:
    rows, columns = (
        list(map(printable, names or map(str, range(1, count + 1))))
        for names, count in zip((table.rows, table.columns), table.values.shape, strict=True)
    )
    cells = [["barred" if value == inf else f"{value:.7g}" for value in row] for row in table.values.tolist()]
    show_table(table.title, ["", *columns], *([name, *row] for name, row in zip(rows, cells, strict=True)))
