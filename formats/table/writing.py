"""Write an instance as a table, and read it back to be sure of it."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import spreadsheet_plain, spreadsheet_safe
from diaby.problems._checks import Labels
from diaby.problems.qap import QAP
from diaby.problems.tdtsp import TDTSP
from diaby.problems.tsp import TSP

from .._plain import spell
from .cells import tidy
from .instances import AS_WRITTEN, read_tables


def written(instance: Instance, delimiter: str) -> bytes:
    """The table, under a comment that settles its reading if it would be ambiguous without."""
    if not isinstance(instance, TSP | TDTSP | QAP):
        raise InputError(f"a {instance.problem}")
    rows, text = _rows(instance), io.StringIO()
    looks_commented = any(cell.startswith(("#", "%", "//")) for row in rows for cell in row[:1])
    writer = csv.writer(
        text, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if looks_commented else csv.QUOTE_MINIMAL
    )
    writer.writerows(rows)
    for comment in ("", AS_WRITTEN + "\n"):
        # Without a byte-order mark, Excel takes the file for a legacy code page.
        content = (comment + text.getvalue()).encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")
        with suppress(InputError):
            if _is_same(instance, read_tables([Source("", content)], Request({}))):
                return content
    raise InputError("this instance's size or names without ambiguity")


def _names(labels: Labels, count: int) -> list[str]:
    return [spreadsheet_safe(label) for label in labels] if labels else [str(at + 1) for at in range(count)]


def _matrix(corner: str, values: Array, rows: Sequence[str], columns: Sequence[str]) -> list[list[str]]:
    return [[corner, *columns], *([name, *map(spell, row)] for name, row in zip(rows, values.tolist(), strict=True))]


def _rows(instance: TSP | TDTSP | QAP) -> list[list[str]]:
    names = _names(instance.labels, instance.size)
    if isinstance(instance, TSP):
        return _matrix("", instance.matrix, names, names)
    if isinstance(instance, TDTSP):
        # Leg 0 is listed in full, since its rows fix the order of the cities.
        arcs = [
            [names[a], names[b], str(t), spell(float(cost))]
            for (t, a, b), cost in np.ndenumerate(instance.matrices)
            if (a != b or instance.size == 1) and (cost < inf or t == 0)
        ]
        return [[f"home: {spreadsheet_plain(names[0])}"], ["from", "to", "leg", "cost"], *arcs]
    sites = _names(instance.site_labels, instance.levels)
    rows = [*_matrix("flow", instance.flow, names, names), [], *_matrix("distance", instance.distance, sites, sites)]
    return rows if instance.fixed is None else [*rows, [], *_matrix("fixed", instance.fixed, names, sites)]


def _is_same(instance: TSP | TDTSP | QAP, other: Instance) -> bool:
    if not isinstance(other, TSP | TDTSP | QAP) or other.problem != instance.problem:
        return False
    theirs = other._fields()
    for field, value in instance._fields().items():
        if field.endswith("labels"):
            found = theirs[field] or _names(None, len(value or ()))
            if [tidy(spreadsheet_safe(name)) for name in value or ()] != list(found):
                return False
        elif field != "coordinates" and not np.array_equal(value, theirs[field]):
            return False
    return True
