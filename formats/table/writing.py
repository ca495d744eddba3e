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
from diaby.core.runtime.text import printable, spreadsheet_plain, spreadsheet_safe
from diaby.problems.qap import QAP
from diaby.problems.shared.labels import Labels
from diaby.problems.tdtsp import TDTSP
from diaby.problems.tsp import TSP

from .._plain import spell
from .cells.row import tidy
from .cells.text import AS_WRITTEN
from .reader import read_tables


def written(instance: Instance, delimiter: str) -> bytes:
    """The table, under a comment that settles its reading if it would be ambiguous without."""
    if not isinstance(instance, TSP | TDTSP | QAP):
        raise InputError(f"a {instance.problem}")
    rows = _rows(instance)
    looks_commented = any(cell.startswith(("#", "%", "//")) for row in rows for cell in row[:1])
    file = io.StringIO()
    writer = csv.writer(
        file, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL if looks_commented else csv.QUOTE_MINIMAL
    )
    writer.writerows(rows)
    text = file.getvalue()
    # Without a byte-order mark, Excel takes the file for a legacy code page.
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    for comment in ("", AS_WRITTEN + "\n"):
        content = (comment + text).encode(encoding)
        with suppress(InputError):
            if _is_same(instance, read_tables([Source("", content)], Request({}))):
                return content
    raise InputError("this instance's size or names without ambiguity")


def _names(labels: Labels, count: int) -> list[str]:
    """Names that can steer neither a terminal nor a spreadsheet, or else numbers from 1."""
    if not labels:
        return [str(at + 1) for at in range(count)]
    return [spreadsheet_safe(printable(" ".join(label.split()))) for label in labels]


def _matrix(corner: str, values: Array, rows: Sequence[str], columns: Sequence[str]) -> list[list[str]]:
    return [[corner, *columns], *([name, *map(spell, row)] for name, row in zip(rows, values.tolist(), strict=True))]


def _rows(instance: TSP | TDTSP | QAP) -> list[list[str]]:
    names = _names(instance.labels, instance.size)
    if isinstance(instance, TSP):
        return _matrix("", instance.matrix, names, names)
    if isinstance(instance, TDTSP):
        # Leg 0 is listed in full, since its rows fix the order of the cities.
        arcs = [
            [names[a], names[b], str(leg), spell(float(cost))]
            for (leg, a, b), cost in np.ndenumerate(instance.matrices)
            if (a != b or instance.size == 1) and (cost < inf or leg == 0)
        ]
        return [[f"home: {spreadsheet_plain(names[0])}"], ["from", "to", "leg", "cost"], *arcs]
    sites = _names(instance.site_labels, instance.levels)
    rows = [*_matrix("flow", instance.flow, names, names), [], *_matrix("distance", instance.distance, sites, sites)]
    if instance.fixed is not None:
        rows += [[], *_matrix("fixed", instance.fixed, names, sites)]
    return rows


def _is_same(instance: TSP | TDTSP | QAP, other: Instance) -> bool:
    if not isinstance(other, TSP | TDTSP | QAP) or other.problem != instance.problem:
        return False
    ours = instance.to_fields()
    theirs = other.to_fields()
    for field in (ours.keys() | theirs.keys()) - {"coordinates"}:
        if field.endswith("labels"):
            written_names = [tidy(name) for name in _names(ours.get(field), 0)]
            if written_names != list(theirs.get(field) or _names(None, len(written_names))):
                return False
        elif not np.array_equal(ours.get(field, ()), theirs.get(field, ())):
            return False
    return True
