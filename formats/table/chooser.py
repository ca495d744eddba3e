"""The one place that decides between readings, and whether what a reading leaves out may be left out."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from . import leftovers, reasons
from .candidate import Candidate, Found, Grid
from .cells.row import Row
from .cells.tables import Table, on_sheet, span
from .leftovers import Leftovers

_log = logging.getLogger("diaby")


class Choice(NamedTuple):
    """The reading that stands, and what it left out, in words."""

    found: Found
    left_out: list[str]


def choose(attempts: Iterable[Callable[[], Found]]) -> Choice:
    """The one reading of a file. Each attempt reads it with its rows grouped into tables in another way."""
    choices: list[Choice] = []
    refusals = []
    telling = []  # a square was whole, so what is wrong lies outside it
    for attempt in attempts:
        found = None
        try:
            found = attempt()
            choices.append(_audited(found))
        except InputError as refusal:
            refusals.append(refusal)
            if found and not found.is_open_ended:
                telling.append(refusal)
    if not choices:
        raise (telling or refusals)[0]
    for rule in CHOICE_RULES:
        rule(choices)
    return choices[0]


def best(table: Table, candidates: Sequence[Candidate]) -> Found:
    """What one table holds, if one candidate stands out and has no fault."""
    with on_sheet(table.sheet):
        for rule in CANDIDATE_RULES:
            candidates = rule(table, candidates)
        outcome = candidates[0].outcome
        if isinstance(outcome, InputError):
            raise outcome
    _log.debug("Reading %s as %s", table.span, candidates[0].title)
    return outcome


def _audited(found: Found) -> Choice:
    left = leftovers.of(found)
    reasons.explain(left)
    for rule in LEFTOVER_RULES:
        rule(found, left)
    return Choice(found, left.in_words())


# Rules on the candidates for one table. Each gives those that remain.


def obey_the_options(table: Table, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
    """What the user said outranks all evidence."""

    def obeys(candidate: Candidate) -> bool:
        return all(table.options.get(option, values[0]) in values for option, values in candidate.flags.items())

    obedient = list(filter(obeys, candidates))
    if not obedient:
        said = [f"--{name} {table.options[name]}" for name in ("layout", "header", "index") if name in table.options]
        raise InputError(f"{table.span} cannot be read with {' '.join(said)}")
    return obedient


def keep_the_best_supported(table: Table, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
    """Faults play no part here, so that one bad cell cannot hand the table to a weaker reading."""
    most = max(candidate.weight for candidate in candidates)
    return [candidate for candidate in candidates if candidate.weight == most]


def refuse_a_tie(table: Table, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
    """Equals must agree. If all are at fault there is nothing to choose, and the first fault is told."""
    sound = [candidate.outcome for candidate in candidates if isinstance(candidate.outcome, Found)]
    if not sound or (len(sound) == len(candidates) and _agree(sound)):
        return candidates
    ways = dict.fromkeys(f"{each.title} ({_flags_that_pick(each, candidates)})" for each in candidates)
    raise InputError(f"{table.span} could be {' or '.join(ways)}; give the option that is right")


def _flags_that_pick(candidate: Candidate, candidates: Sequence[Candidate]) -> str:
    """For each rival, one option that the candidate obeys and the rival does not."""
    needed: dict[str, str] = {}
    for rival in candidates:
        telling = {
            option: values[0]
            for option, values in candidate.flags.items()
            if values[0] not in rival.flags.get(option, values)
        }
        if telling and not telling.keys() & needed.keys():
            option = next(iter(telling))
            needed[option] = telling[option]
    if not needed:  # no option bars its rivals, but its first one asks for it outright
        option, values = next(iter(candidate.flags.items()))
        needed[option] = values[0]
    return " ".join(f"--{option} {value}" for option, value in needed.items())


def _agree(readings: Sequence[Found]) -> bool:
    first, *others = readings
    return all(other.name_groups == first.name_groups and _have_the_same_costs(other, first) for other in others)


def _have_the_same_costs(one: Found, other: Found) -> bool:
    if isinstance(one.content, Grid) and isinstance(other.content, Grid):
        return np.array_equal(one.content.values, other.content.values)
    # A list of points may be too long to price in full. The same cells, read the same way, give the same costs.
    return type(one.content) is type(other.content) and one.account.taken == other.account.taken


# Rules on what the chosen candidate leaves out. Each raises InputError or passes.


def refuse_a_cut_row(found: Found, left: Leftovers) -> None:
    """Unlike a square, a list or a triangle looks sound with a row lost. So no remark may look like a row."""
    table = found.tables[0]
    if not found.is_open_ended or len(table.rows) in table.declared:
        return
    for row, near in left.adjacent_to(table):
        if leftovers.could_be_spoilt(row, near, table):
            with on_sheet(row.sheet):
                raise InputError(
                    f"row {row.line}: {quoted(row.text)} lacks numbers that row {near.line} has; "
                    "complete it, or if it is a remark, start it with #"
                )


def refuse_stray_numbers(found: Found, left: Leftovers) -> None:
    """Numbers that have no reason to be left out may be more of the instance, or the instance that was meant."""
    rows = [each.row for each in left.unexplained if each.is_data]
    if not rows:
        return
    main = found.tables[0]
    if rows[0].sheet != main.sheet:
        raise InputError(f"the sheets {quoted(main.sheet)} and {quoted(rows[0].sheet)} both hold tables; give --sheet")
    rows = [row for row in rows if row.sheet == main.sheet]
    with on_sheet(main.sheet):
        raise InputError(
            f"besides the table in {main.span} there are numbers in {span(rows)}, from {quoted(rows[0].text)} on; "
            f"remove them or start them with #{_way_to_pick(found, rows[0])}"
        )


def _way_to_pick(found: Found, stray: Row) -> str:
    """Only a square is offered, since a list would be cut short if the stray rows were more of it."""
    if found.is_open_ended or len(found.tables) > 1 or stray in found.account.taken:
        return ""
    return ", or if they do not bear on the question, give --matrix with a table's title or its number from 1"


def refuse_own_names(found: Found, left: Leftovers) -> None:
    """A row that uses the instance's own names says something about it, such as a pin or a closed road."""
    for each in left.unexplained:
        if each.speaks_of_the_instance:
            with on_sheet(each.row.sheet):
                raise InputError(
                    f"row {each.row.line}: {quoted(each.text)} names {quoted(each.names[0])} but is no part of the "
                    "costs; give a rule with --fix, --forbid, --before, --start or --end and remove the row, "
                    "or if it is a remark, start it with #"
                )


# Rules on the readings that came through, when the rows can be grouped in several ways.


def refuse_two_groupings(choices: Sequence[Choice]) -> None:
    """A blank row may or may not end a table. Where that matters, nothing in the file settles it."""
    if not _agree([choice.found for choice in choices]):
        spans = dict.fromkeys(choice.found.tables[0].span for choice in choices)
        raise InputError(
            f"the table could be {' or '.join(spans)}; remove the blank rows within it, or start a remark with #"
        )


CANDIDATE_RULES = (obey_the_options, keep_the_best_supported, refuse_a_tie)
LEFTOVER_RULES = (refuse_a_cut_row, refuse_stray_numbers, refuse_own_names)
CHOICE_RULES = (refuse_two_groupings,)
