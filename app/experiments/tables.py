"""An experiment's rows summed up, for the terminal and for the report."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, Context
from statistics import fmean
from typing import NamedTuple

from diaby.core.runtime.text import counted

from ..api.summary import number
from .rows import Row

_UPWARDS = Context(10, ROUND_CEILING)  # so that "at most" stays true


class Table(NamedTuple):
    header: Sequence[str]
    align: str  # a < or a > for each column
    lines: list[list[str]]


def model_sizes(rows: Sequence[Row]) -> Table:
    """The paper's Table 1."""
    found = sorted({(row.problem, row.size, row.columns, row.rows) for row in rows if row.columns})
    lines = [[problem, *(f"{count:,}" for count in counts)] for problem, *counts in found]
    return Table(("problem", "size", "variables", "constraints"), "<>>>", lines)


def times(rows: Sequence[Row]) -> Table:
    """The paper's Table 2, with what was proved."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.problem, row.backend or "", row.size].append(row)
    lines = []
    for key, group in sorted(groups.items()):
        exact = Counter(row.exact for row in group)
        counts = len(group), sum(row.proved for row in group), exact["yes"], exact["no"]
        means = (_mean([*filter(None, map(time, group))], len(group)) for time in (lp_time, proof_time))
        lines.append([*map(str, (*key, *counts, len(group) - exact["yes"] - exact["no"])), *means])
    header = "problem", "backend", "size", "runs", "proved", "exact", "gap", "undecided", "LP (s)", "proof (s)"
    return Table(header, "<<>>>>>>>>", lines)


def lp_time(row: Row) -> float | None:
    return row.lp_seconds if row.lp_converged else None


def proof_time(row: Row) -> float | None:
    return row.seconds if row.proved else None


def tally(rows: Sequence[Row], total: int) -> str:
    statuses = ", ".join(f"{count} {status}" for status, count in Counter(row.status for row in rows).most_common())
    done = counted(total, "run") if len(rows) == total else f"{len(rows)} of {counted(total, 'run')} done"
    return f"{done}: {statuses}." if rows else f"{done}."


def counterexamples(rows: Iterable[Row]) -> list[str]:
    """A sentence for each instance with a proven gap."""
    return [
        f"{row.instance}: the LP's value is at most {_UPWARDS.create_decimal(row.lp_at_most or 0)}, "
        f"but no solution costs less than {number(row.bound)}."
        for row in {row.instance: row for row in rows if row.exact == "no"}.values()
    ]


def _mean(seconds: Sequence[float], runs: int) -> str:
    """A mean that leaves out unfinished runs says so."""
    return f"{fmean(seconds):.3f}" + f" ({len(seconds)} of {runs})" * (len(seconds) < runs) if seconds else "-"
