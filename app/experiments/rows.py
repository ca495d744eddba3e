"""What is recorded of each run: one instance on one backend."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias

from diaby.core.runtime.text import printable, spreadsheet_safe

from ..api.results import Status

Exactness: TypeAlias = Literal["yes", "no", "undecided"]


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run of an experiment, as a line of its results.csv. A figure that was not found is None.

    Attributes:
        instance: The stem of the instance's files in the folder, such as "tsp7-1".
        name: The instance's own name.
        problem: The problem's name, such as "tsp".
        size: The number of cities or facilities.
        replication: Which of the generated instances of that size it is, from 1.
        seed: The seed from which `diaby.generate` makes the same instance.
        backend: The solver's name.
        version: The solver's version.
        columns: The number of variables in the paper's formulation.
        rows: The number of constraints in the paper's formulation.
        model_columns: The columns of the LP that was solved, or of the model that was written.
        model_rows: Its rows.
        status: As for `Result`, or "failed", or "written" when the model was only written.
        objective: The cost of the best solution.
        bound: No solution costs less, or when maximising, more.
        nodes: How many nodes of the search tree were bounded.
        seconds: The time of `solve`.
        lp_value: The objective of the LP alone.
        lp_bound: The valid bound from the LP alone.
        lp_converged: Whether those two agree to the tolerance.
        lp_seconds: The time of the LP alone.
        exact: Whether the LP's value is the optimum: "yes" and "no" are proved, and otherwise it is "undecided".
        lp_at_most: With "no", a proven upper bound on the LP's value, which is below the optimum.
        reference_value: The optimum of the textbook integer program, according to its solver.
        reference_seconds: The time that it took.
        note: What failed or met a limit.
        rules: The instance's rules in words, if it has any.
        maximize: Whether its objective is maximised.
        lp_at_least: In place of `lp_at_most` when maximising: a proven lower bound, which is above the optimum.

    Example:
        >>> import diaby
        >>> (row,) = diaby.experiment("one", problem="qap", sizes=[5])
        >>> row.run, row.status, row.proved, row.exact
        ('qap5-1.native', 'optimal', True, 'yes')
    """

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
    # New columns go last, so that a program that reads results.csv by position keeps working.
    rules: str | None = None
    maximize: bool = False
    lp_at_least: float | None = None

    @property
    def run(self) -> str:
        """The stem of the run's files, such as "tsp7-1.native"."""
        return run_name(self.instance, self.backend)

    @property
    def proved(self) -> bool:
        """Whether the run proved an optimum, or that there is no solution."""
        return self.status in ("optimal", "infeasible")


def run_name(instance: str, backend: str | None) -> str:
    """The stem of a run's files. A backend given as an object may have any name, so that is made safe for a path."""
    if backend is None:
        return instance
    return instance + "." + re.sub(r"[^\w.+-]", "_", backend)


def as_csv(rows: Iterable[Row]) -> bytes:
    """The content of results.csv."""
    names = [field.name for field in fields(Row)]
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(names)
    for row in rows:
        writer.writerow([_cell(getattr(row, name)) for name in names])
    text = file.getvalue()
    # Without a byte-order mark, Excel takes a CSV file for a legacy code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return spreadsheet_safe(printable(value))
    return value
