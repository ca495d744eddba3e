"""An experiment's rows summed up, for the terminal, the report and the page."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean

from diaby.core.runtime.text import counted

from ..api.summary import bound_number
from ..reports.wording import Table
from .rows import Row

_TIMES_HEADER = ("problem", "backend", "size", "runs", "proved", "exact", "gap", "undecided", "LP (s)", "proof (s)")


def kind(row: Row) -> str:
    """The row's problem. Rules make a model smaller and its proof shorter, so such runs are counted apart."""
    return f"{row.problem} with rules" if row.rules else row.problem


def model_sizes(rows: Sequence[Row]) -> Table:
    """The paper's Table 1."""
    found = sorted({(kind(row), row.size, row.columns, row.rows) for row in rows if row.columns})
    lines = [[problem, *(f"{count:,}" for count in counts)] for problem, *counts in found]
    return Table(("problem", "size", "variables", "constraints"), "<>>>", lines)


def times(rows: Sequence[Row]) -> Table:
    """The paper's Table 2, with what was proved."""
    groups = defaultdict(list)
    for row in rows:
        groups[kind(row), row.backend or "", row.size].append(row)

    lines = []
    for (problem, backend, size), group in sorted(groups.items()):
        proved = len([row for row in group if row.proved])
        exactness = Counter(row.exact or "undecided" for row in group)
        counts = (size, len(group), proved, exactness["yes"], exactness["no"], exactness["undecided"])
        lines.append([problem, backend, *map(str, counts), _mean(group, lp_time), _mean(group, proof_time)])
    return Table(_TIMES_HEADER, "<<>>>>>>>>", lines)


def shown_bound(row: Row) -> str:
    """The row's bound, rounded away from the solutions."""
    return bound_number(row.bound, sign=-1 if row.maximize else 1)


def lp_time(row: Row) -> float | None:
    """The seconds of the LP alone, if it finished."""
    return row.lp_seconds if row.lp_converged else None


def proof_time(row: Row) -> float | None:
    """The seconds of the proof, if it finished."""
    return row.seconds if row.proved else None


def is_complete(rows: Sequence[Row], total: int) -> bool:
    """Whether every run is done, and none failed or met a limit."""
    return len(rows) == total and all(row.proved or row.status == "written" for row in rows)


def tally(rows: Sequence[Row], total: int) -> str:
    """A sentence on how many runs are done, and how they ended."""
    done = counted(total, "run")
    if len(rows) < total:
        done = f"{len(rows)} of {done} done"
    if not rows:
        return f"{done}."
    statuses = Counter(row.status for row in rows).most_common()
    return f"{done}: {', '.join(f'{count} {status}' for status, count in statuses)}."


def counterexamples(rows: Iterable[Row]) -> list[str]:
    """A sentence for each instance with a proven gap, however many backends found it."""
    by_instance = {row.instance: row for row in rows if row.exact == "no"}
    return [f"{name}: {_gap_in_words(row)}." for name, row in by_instance.items()]


def _gap_in_words(row: Row) -> str:
    """Both figures are rounded so that the claim on each stays true."""
    if row.maximize:
        at_least = bound_number(row.lp_at_least, sign=1)
        return f"the LP's value is at least {at_least}, but no solution is worth more than {shown_bound(row)}"
    at_most = bound_number(row.lp_at_most, sign=-1)
    return f"the LP's value is at most {at_most}, but no solution costs less than {shown_bound(row)}"


def _mean(rows: Sequence[Row], time_of: Callable[[Row], float | None]) -> str:
    """A mean that leaves out unfinished runs says so."""
    finished = [seconds for seconds in map(time_of, rows) if seconds is not None]
    if not finished:
        return "-"
    mean = f"{fmean(finished):.3f}"
    if len(finished) < len(rows):
        return f"{mean} ({len(finished)} of {len(rows)})"
    return mean
