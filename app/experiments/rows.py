"""What is recorded of each run: one instance on one backend."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias

from diaby.core.runtime.text import printable, spreadsheet_safe

from ..api.results import Status

Exactness: TypeAlias = Literal["yes", "no", "undecided"]


@dataclass(frozen=True, kw_only=True)
class Row:
    """A line of results.csv. docs/experiments.md describes the columns; None is a figure that was not found."""

    instance: str
    name: str | None = None
    problem: str
    size: int
    replication: int | None = None
    seed: int | None = None
    backend: str | None = None
    version: str | None = None
    columns: int | None = None
    rows: int | None = None
    model_columns: int | None = None
    model_rows: int | None = None
    status: Status | Literal["failed", "written"] = "failed"
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    seconds: float | None = None
    lp_value: float | None = None
    lp_bound: float | None = None
    lp_converged: bool | None = None
    lp_seconds: float | None = None
    exact: Exactness | None = None
    lp_at_most: float | None = None
    reference_value: float | None = None
    reference_seconds: float | None = None
    note: str | None = None

    @property
    def run(self) -> str:
        """The stem of the run's files."""
        return run_name(self.instance, self.backend)

    @property
    def proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


def run_name(instance: str, backend: str | None) -> str:
    return instance if backend is None else f"{instance}.{backend}"


def as_csv(rows: Iterable[Row]) -> bytes:
    text, names = io.StringIO(), [field.name for field in fields(Row)]
    csv.writer(text).writerows([names, *([_cell(getattr(row, name)) for name in names] for row in rows)])
    # Without a byte-order mark, Excel takes a CSV file for a legacy code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return spreadsheet_safe(printable(value)) if isinstance(value, str) else value
