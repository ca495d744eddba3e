"""Cells as numbers, all with one decimal mark and one unit."""

from collections import Counter
from collections.abc import Sequence
from math import inf

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.runtime.text import quoted
from diaby.problems.shared.arrays import LARGEST_COST

from ..candidate import Role
from ..cells.numbers import ABSENT, CLOCK, INFINITE, PLACEHOLDERS, rough, spelling
from ..cells.row import Cell
from ..cells.tables import Table

# Only what people really write for "no arc" is offered to --missing. Anything else may be a number that was spoilt.
_MARKS_OF_ABSENCE = PLACEHOLDERS | {"m", "big", "bigm", "no", "closed", "nil", "missing"}
_MARKS_AFTER_NAMES = (":", "|", "=", "->")


def read_costs(cells: Sequence[Cell], table: Table, role: Role) -> Array:
    """A blank is no flow, or no road. In a tour, −1 alone among the negatives could be either a cost or a mark."""
    if role == "flow":
        values = read_numbers(cells, table, absent=0)
        values[[cell.text.lower() in INFINITE for cell in cells]] = inf
        return values
    values = read_numbers(cells, table, absent=inf)
    if role == "tour" and "missing" not in table.options and set(values[values < 0]) == {-1}:
        raise InputError(
            f"{cells[int(values.argmin())].place}: -1 could be a cost or a missing arc; "
            "give --missing -1 or --missing none"
        )
    return values


def read_numbers(cells: Sequence[Cell], table: Table, absent: float | None, mark: str | None = None) -> Array:
    """The value of each cell. One that is blank or marked as missing becomes `absent`, or without that is refused."""
    marker = table.options.get("missing", "none")
    first_with = {cell.text: cell for cell in reversed(cells)}
    values: dict[str, float] = {}
    if absent is not None:
        values = {text: absent for text in first_with if text.lower() in ABSENT or text == marker != "none"}
    written = [cell for text, cell in first_with.items() if text not in values]
    written.sort(key=lambda cell: (cell.row, cell.column))
    for cell in written:
        _check_is_number(cell, may_be_missing=absent is not None)
    _check_units(written, marker)
    mark = table.options.get("decimal") or mark or _decimal_mark(written, table.page.delimiter)
    for cell in written:
        value = _value(cell, mark)
        values[cell.text] = absent if absent is not None and value == rough(marker) else value
    return np.array([values[cell.text] for cell in cells], float)


def unit_note(cells: Sequence[Cell]) -> str:
    """Words for the line on how the file was read, if the costs are not the numbers as written."""
    has_durations = any(spelling(text).unit == CLOCK for text in {cell.text for cell in cells})
    return f", in minutes from {CLOCK}" if has_durations else ""


def as_labels(names: Sequence[str]) -> list[str] | None:
    """Names fit to show: all different, and more than a count from 1."""
    for mark in _MARKS_AFTER_NAMES:
        if all(name.endswith(mark) and name != mark for name in names):
            names = [name.removesuffix(mark).rstrip() for name in names]
    if all(name in ("", str(number)) for number, name in enumerate(names, 1)):
        return None
    times = Counter(names)
    return [name if name and times[name] == 1 else f"{name} #{at}".strip() for at, name in enumerate(names, 1)]


def _check_is_number(cell: Cell, may_be_missing: bool) -> None:
    cell.check_known()
    if not cell.text:
        raise InputError(f"{cell.place}: a blank is not a number")
    if rough(cell.text) is None:
        message = f"{cell.place}: {quoted(cell.text)} is not a number"
        if may_be_missing and cell.text.lower() in _MARKS_OF_ABSENCE:
            message += f"; if it marks a missing arc, give --missing {quoted(cell.text)}"
        raise InputError(message)


def _check_units(cells: Sequence[Cell], marker: str) -> None:
    """A bare number is taken to be in the others' unit, except beside durations: it could be hours or minutes."""
    with_unit = {spelling(cell.text).unit: cell for cell in cells if rough(cell.text) not in (0, rough(marker))}
    if CLOCK in with_unit:
        with_unit.pop("min", None)
    else:
        with_unit.pop("", None)
    if len(with_unit) > 1:
        one, other, *_ = with_unit.values()
        raise InputError(f"{other.place}: {quoted(other.text)} is not in the same unit as {quoted(one.text)}")


def _value(cell: Cell, mark: str) -> float:
    value: float | None = getattr(spelling(cell.text), mark)
    if value is None:
        raise InputError(f"{cell.place}: {quoted(cell.text)} does not fit the table's decimal {mark}")
    if abs(value) > LARGEST_COST:
        raise InputError(f"{cell.place}: {quoted(cell.text)} is past the limit of ±{LARGEST_COST:g}")
    return value


def _decimal_mark(cells: Sequence[Cell], delimiter: str) -> str:
    spellings = [spelling(cell.text) for cell in cells]
    only_point = sum(each.comma is None for each in spellings)
    only_comma = sum(each.point is None for each in spellings)
    doubtful = [cell for cell, each in zip(cells, spellings, strict=True) if each.point != each.comma]
    if only_point or only_comma or not doubtful:
        return "comma" if only_comma > only_point else "point"
    # Every mark has three digits after it. Beside plain hundreds it would mark thousands; with none, decimals.
    has_hundreds = any(each.point == each.comma and 100 <= abs(each.point or 0) < 1000 for each in spellings)
    marks = {mark for cell in doubtful for mark in ".," if mark in cell.text}
    points_mark_decimals = marks == {"."} and not has_hundreds and delimiter != ";"
    commas_mark_thousands = marks == {","} and has_hundreds and delimiter == ","
    if points_mark_decimals or commas_mark_thousands:
        return "point"
    point, comma, _ = spelling(doubtful[0].text)
    raise InputError(
        f"{doubtful[0].place}: {quoted(doubtful[0].text)} could be {point:g} or {comma:g}; "
        "give --decimal point for the first, or --decimal comma for the second"
    )
