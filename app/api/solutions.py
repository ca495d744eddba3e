"""Solutions to and from files, and their price by the instance's own data, with no LP."""

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import inf, isclose
from pathlib import PurePath
from typing import Any, NamedTuple

from diaby.core.errors import InputError
from diaby.core.plugins.format import Source
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime import atomic
from diaby.core.runtime.text import parse_json, printable, quoted, spreadsheet_plain, spreadsheet_safe

from .files import FilePath, open_source

_INDEX = re.compile(r"-?[0-9]{1,18}")
_COST = r"[-+]?[0-9]{1,400}(?:\.[0-9]{0,400})?(?:[eE][-+]?[0-2]?[0-9]{1,2})?"


@dataclass(frozen=True)
class Verdict:
    """`valid` means that the file holds a solution that is not barred, and that any cost it states is right."""

    valid: bool
    objective: int | float | None
    solution: Solution | None  # counted from 0
    stated: int | float | None
    notes: tuple[str, ...]


class _Claim(NamedTuple):
    entries: list[str]  # the cities in order, or the site of each facility; by number or by name
    cost: str | None = None


def check_solution_path(instance: Instance, path: FilePath) -> None:
    """Refuse a path that `write_solution` would refuse, before any time is spent on solving."""
    _extension(instance, path)
    atomic.check_writable(path)


def write_solution(instance: Instance, solution: Sequence[int], path: FilePath) -> None:
    """Write `.sln`, `.tour`, `.csv` or `.json`, counted from 1."""
    extension, cost = _extension(instance, path), instance.cost(solution)
    numbers, name = [int(entry) + 1 for entry in solution], printable(instance.name)
    if extension == ".sln":
        text = f"{instance.size} {cost}\n{' '.join(map(str, numbers))}\n"
    elif extension == ".tour":
        head = [f"NAME: {name}", "TYPE: TOUR", f"COMMENT: Length = {cost}", f"DIMENSION: {instance.size}"]
        text = "\n".join([*head, "TOUR_SECTION", *map(str, numbers), "-1", "EOF\n"])
    elif extension == ".json":
        document = {"problem": instance.problem, "name": instance.name, "size": instance.size}
        document |= {"objective": None if cost == inf else cost, "solution": numbers, "labels": instance.labels}
        text = json.dumps(document, ensure_ascii=False) + "\n"
    else:
        text = _as_csv(instance, numbers)
    # Without a byte-order mark, Excel takes a CSV file for a legacy code page.
    atomic.write_bytes(path, text.encode("utf-8-sig" if extension == ".csv" and not text.isascii() else "utf-8"))


def verify_solution(instance: Instance, path: FilePath) -> Verdict:
    """Price the solution in a file. A file that holds no list of cities or sites at all raises InputError."""
    source = open_source(path)
    with source.blamed():
        claim = _read_claim(instance, source)
    stated = (int if claim.cost.lstrip("+-").isdigit() else float)(claim.cost) if claim.cost else None
    notes: list[str] = []
    try:
        solution = _solution(instance, claim.entries, notes)
    except InputError as error:
        return Verdict(False, None, None, stated, (*notes, str(error)))
    cost = instance.cost(solution)
    if claim.cost and not _agrees(claim.cost, cost) and not _is_tour(instance) and len(solution) == instance.levels:
        inverse = tuple(sorted(range(len(solution)), key=solution.__getitem__))
        if _agrees(claim.cost, instance.cost(inverse)):
            notes.append("the file lists the inverse permutation: the facility at each site")
            solution, cost = inverse, instance.cost(inverse)
    if cost == inf:
        return Verdict(False, None, solution, stated, (*notes, _barred(instance, solution)))
    is_right = not claim.cost or _agrees(claim.cost, cost)
    if not is_right:
        notes.append(f"the file states the cost {claim.cost}, but the solution costs {cost}")
    return Verdict(is_right, cost, solution, stated, tuple(notes))


def read_solution(instance: Instance, path: FilePath) -> Solution:
    """The solution in a file, counted from 0. Raises InputError if it is none, is barred or breaks a rule."""
    verdict = verify_solution(instance, path)
    if verdict.solution is None or verdict.objective is None:
        raise InputError(printable(f"{path}: {verdict.notes[-1]}"))
    return verdict.solution


def _is_tour(instance: Instance) -> bool:
    return hasattr(instance, "legs")


def _choices(instance: Instance) -> tuple[str, int, Sequence[str]]:
    """What a solution's entries are, how many there are to choose from, and their names."""
    if _is_tour(instance):
        return "city", instance.size, instance.labels or ()
    return "site", instance.levels, getattr(instance, "site_labels", None) or ()


def _extension(instance: Instance, path: FilePath) -> str:
    fitting = (".tour" if _is_tour(instance) else ".sln", ".csv", ".json")
    if (extension := PurePath(path).suffix.lower()) not in fitting:
        raise InputError(f"{path}: the solution of a {instance.problem} is written as one of {', '.join(fitting)}")
    return extension


def _as_csv(instance: Instance, numbers: list[int]) -> str:
    kind, _, names = _choices(instance)
    columns: dict[str, Sequence[object]] = {"position" if kind == "city" else "facility": range(1, len(numbers) + 1)}
    columns[kind] = numbers
    if kind == "site" and instance.labels:
        columns["facility name"] = [spreadsheet_safe(name) for name in instance.labels]
    if names:
        columns[f"{kind} name"] = [spreadsheet_safe(names[number - 1]) for number in numbers]
    csv.writer(text := io.StringIO()).writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def _read_claim(instance: Instance, source: Source) -> _Claim:
    text = source.text.strip()
    if text.startswith(("{", "[")):
        return _from_json(instance, parse_json(text))
    head, *section = re.split(r"(?i)TOUR_SECTION\s*:?", text, maxsplit=1)
    if section:
        entries = re.split(r"(?i)(?<!\S)(?:-1|EOF)(?!\S)", section[0])[0].split()
        stated = re.search(rf"(?im)^\s*COMMENT.*?(?:\b(?:length|cost)\s*[=:]?\s*({_COST})|\(({_COST})\)\s*$)", head)
        return _Claim(entries, stated and (stated[1] or stated[2]))
    text = re.sub(r"(?m)^# .*\n?", "", text)
    first, _, rest = text.partition("\n")
    if (size := re.fullmatch(rf"([0-9]+)(?:\s+({_COST}))?", first.strip())) and (size[2] or source.suffix == ".sln"):
        entries = re.findall(r"[^\s,]+", rest)
        if source.suffix == ".sln" or (size[1] == str(len(entries)) == str(instance.size) != "2"):
            return _Claim(entries, size[2]) if entries else _Claim([first.strip()])
    return _from_rows(instance, _rows(text, {*_choices(instance)[2], *(instance.labels or ())}))


def _from_json(instance: Instance, document: Any) -> _Claim:
    document = document if isinstance(document, dict) else {"solution": document}
    if document.get("problem", instance.problem) != instance.problem:
        raise InputError(f"it is for the problem {quoted(str(document['problem']))}, not for a {instance.problem}")
    if not isinstance(document.get("solution"), list):
        raise InputError("it has no list under the key 'solution'")
    cost = document.get("objective")
    if cost is not None and not re.fullmatch(_COST, cost := str(cost)):
        raise InputError(f"its objective, {quoted(cost)}, is not a number")
    return _Claim([str(entry) for entry in document["solution"]], cost)


def _rows(text: str, names: set[str]) -> list[list[str]]:
    text = re.sub(r"\s*(?:→|->)\s*", "\t", text) if not any(re.search("→|->", name) for name in names) else text
    first = text.partition("\n")[0]
    delimiter = next((mark for mark in "\t;," if mark in first), " ")
    if all(line.strip() in names for line in text.split("\n")[1:] or [text]):
        return [[line.strip()] for line in text.split("\n")]
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"it cannot be read as a table: {error}") from None
    return [cells for row in rows if (cells := [spreadsheet_plain(cell.strip()) for cell in row if cell.strip()])]


def _from_rows(instance: Instance, rows: list[list[str]]) -> _Claim:
    """A bare list, or rows that pair each position or facility with its city or site."""
    kind, _, names = _choices(instance)
    known = {name.strip() for name in (*names, *(instance.labels or ()))}
    header: list[str] = []
    if len(rows) > 1 and not any(_INDEX.fullmatch(cell) or cell in known for cell in rows[0]):
        header, rows = [cell.lower() for cell in rows[0]], rows[1:]
    if not any(_INDEX.fullmatch(cell) or cell in known for row in rows for cell in row):
        raise InputError(f"it lists no {kind} by number or by name")
    if min(map(len, rows)) < 2 or not (header or (len(rows) >= instance.size and len(rows[0]) == 2)):
        entries = [cell for row in rows for cell in row]
        has_size = rows[0] == [str(instance.size)] and len(entries) == instance.size + 1
        return _Claim(entries[has_size:])
    column = header.index(kind) if kind in header[:2] else 1
    if kind == "city":
        if column and all(_INDEX.fullmatch(row[0]) for row in rows):
            rows = sorted(rows, key=lambda row: int(row[0]))
        is_from_to = column and not any(_INDEX.fullmatch(row[0]) for row in rows)
        return _Claim([row[0 if is_from_to else column] for row in rows])
    facilities = _indices([row[1 - column] for row in rows], "facility", instance.size, instance.labels or (), [])
    return _Claim([row[column] for _, row in sorted(zip(facilities, rows, strict=True))])


def _indices(entries: list[str], kind: str, count: int, names: Sequence[str], notes: list[str]) -> list[int]:
    """Each entry's place from 0, whether it is given by a number from 1, a number from 0 or a name."""
    numbers = [int(entry) for entry in entries if _INDEX.fullmatch(entry)]
    first = 0 if 0 in numbers and count not in numbers else 1
    place = {str(at + first): at for at in range(count)}
    are_names = set(entries) <= set(names) and not set(entries) <= set(place)
    if len(numbers) == len(entries) and not are_names:
        entries = list(map(str, numbers))
        notes += [] if first else ["the file counts from 0"]
    else:
        place = {name.strip(): at for at, name in enumerate(names)} or place
    for entry, times in Counter(entries).items():
        if entry not in place or times > 1:
            raise InputError(
                f"the {kind} {quoted(entry)} " + (f"is listed {times} times" if entry in place else "does not exist")
            )
    return [place[entry] for entry in entries]


def _solution(instance: Instance, entries: list[str], notes: list[str]) -> Solution:
    kind, count, names = _choices(instance)
    if kind == "city" and len(entries) > 1 and entries[0] == entries[-1]:
        entries = entries[:-1]
    if len(entries) != instance.size:
        raise InputError(f"the file lists {len(entries)} entries, but the instance has size {instance.size}")
    found = _indices(entries, kind, count, names, notes)
    home = found.index(0) if kind == "city" else 0
    return (*found[home:], *found[:home])


def _agrees(stated: str, cost: int | float) -> bool:
    """A whole cost must be stated exactly. A fractional one may be rounded, to within a thousandth of itself."""
    value = Decimal(stated)
    if isinstance(cost, int):
        return value == cost or ("e" in stated.lower() and float(value) == float(cost))
    last_digit = 10.0 ** int(value.as_tuple().exponent)
    return isclose(value, cost, rel_tol=1e-12, abs_tol=min(last_digit / 2, abs(cost) / 1000)) and cost != inf


def _barred(instance: Any, solution: Solution) -> str:
    if not _is_tour(instance):
        return "the solution makes a barred choice"
    leg = instance.legs(solution).index(inf)
    a, b = (instance.labels[city] if instance.labels else str(city + 1) for city in (solution * 2)[leg : leg + 2])
    return printable(f"the tour uses the barred arc from {a} to {b}")
