"""Instances and answers as words and tables, for a report, a notebook and the page alike. All of it is plain text."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.rules.names import Names
from diaby.core.runtime.text import counted, printable

from ..api import summary
from ..api.results import BoundResult, Result
from ..api.summary import bound_number, number, percent

_MOST_ALTERNATIVES = 100  # a longer table is for a program, which has `result.alternatives`


class Table(NamedTuple):
    """Cells of text under a header."""

    header: Sequence[str]
    align: str  # a < or a > for each column
    lines: list[list[str]]


def heading(instance: Instance) -> str:
    """The problem and its size."""
    return f"{instance.title[:1].upper()}{instance.title[1:]} of size {instance.size}"


def objective_word(instance: Instance) -> str:
    """A cost, or when maximising a value."""
    return summary.words_for(instance).noun


def bound_word(instance: Instance) -> str:
    """The side from which the bound closes in."""
    return "upper bound" if instance.rules.maximize else "lower bound"


def short_names(names: Names) -> list[str]:
    """The labels of all the items or places, or else their bare numbers from 1."""
    return [printable(str(names.cell(index))) for index in range(names.count)]


def first_few(words: Sequence[str], most: int, separator: str = ", ") -> str:
    """The words joined, with an ellipsis in place of any beyond the first `most`."""
    shown = list(words[:most])
    if len(words) > most:
        shown.append("…")
    return separator.join(shown)


def ordinal(position: int) -> str:
    """1st, 2nd, 3rd and so on."""
    if position % 100 in (11, 12, 13):
        return f"{position}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(position % 10, "th")
    return f"{position}{ending}"


def figures(result: Result) -> dict[str, str]:
    """The figures of a solve, by name."""
    found = {
        objective_word(result.instance).capitalize(): number(result.objective),
        bound_word(result.instance).capitalize(): bound_number(result.bound, result.instance.sign),
        "Gap": percent(result.gap),
    }
    if result.nodes:
        found["Nodes"] = f"{result.nodes:,}"
    found["Seconds"] = f"{result.seconds:.2f}"
    return found


def solution_lines(result: Result | BoundResult) -> list[str]:
    """The solution as its problem describes it, if there is one."""
    return [] if result.solution is None else result.instance.describe(result.solution)


def lp_verdict(result: BoundResult) -> tuple[str, list[str]]:
    """The LP's value, and the remarks on it, without the solution that a page shows by itself."""
    headline, *more = summary.lp_verdict(result)
    return headline, more[: len(more) - len(solution_lines(result))]


def work(result: Result | BoundResult) -> list[str]:
    """What was read and who did what, without the rules that a page lists by themselves."""
    _, *rules = summary.question(result.instance)
    return [line for line in summary.work(result) if line not in rules]


def solution_table(instance: Instance, solution: Solution) -> Table:
    """Who goes where, or each stop with the leg that leaves it."""
    columns = instance.solution_columns(solution)
    align = "".join("<" if any(isinstance(cell, str) for cell in cells) else ">" for cells in columns.values())
    lines = [[_cell(value) for value in row] for row in zip(*columns.values(), strict=True)]
    return Table(list(columns), align, lines)


def number_tables(instance: Instance) -> dict[str, Table]:
    """The instance's matrices as they were read, by title."""
    tables = {}
    for title, values, row_labels, column_labels in instance.tables():
        row_count, column_count = values.shape
        row_names = row_labels or _numbers(row_count)
        column_names = column_labels or _numbers(column_count)
        lines = [[name, *map(_cell, row)] for name, row in zip(row_names, values.tolist(), strict=True)]
        tables[title] = Table(["", *column_names], "<" + ">" * column_count, lines)
    return tables


def places_in(instance: Instance, solution: Solution) -> Sequence[int] | None:
    """The place of each item of a layout, or None if the problem's solutions do not say."""
    try:
        assignment = instance.without_rules().encode(solution)
    except InputError:
        return None
    return assignment[: instance.size] if len(assignment) >= instance.size else None


def alternatives_tables(result: Result, asked: int = 1) -> dict[str, Table]:
    """The K best under their title, or nothing if only the best was wanted. `asked` is K, if that is known."""
    if not result.alternatives or max(len(result.alternatives), asked) == 1:
        return {}
    instance = result.instance
    best = result.alternatives[0].solution
    lines = [
        [str(rank), number(each.objective), summary.solution_on_one_line(instance, each.solution, best)]
        for rank, each in enumerate(result.alternatives[:_MOST_ALTERNATIVES], 1)
    ]
    title = _alternatives_title(result, asked)
    if len(result.alternatives) > _MOST_ALTERNATIVES:
        title += f": the first {_MOST_ALTERNATIVES}"
    return {title: Table(["rank", objective_word(instance), "solution"], ">><", lines)}


def _alternatives_title(result: Result, asked: int) -> str:
    found = len(result.alternatives)
    if result.status != "optimal":
        return f"The {counted(found, 'best solution')} found so far, not proved to be the best"
    if found < asked:
        return f"All solutions, of which there are only {found}"
    return f"The {found} best solutions"


def _numbers(count: int) -> list[str]:
    return [str(index + 1) for index in range(count)]


def _cell(value: str | float | None) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if value == inf:
        return "barred"
    # Whole numbers are shown in full, since a user checks them against the file.
    is_whole = float(value).is_integer() and abs(value) < 2**53
    return str(int(value)) if is_whole else f"{value:.7g}"
