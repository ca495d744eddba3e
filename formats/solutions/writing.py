"""The content of solution files. All of them count from 1."""

import csv
import io
from collections.abc import Sequence
from math import inf

from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable, spreadsheet_safe

from .._plain import json_text
from .entries import choices_of


def extensions_for(instance: Instance) -> tuple[str, ...]:
    """The extensions that suit an instance's solutions, with the usual one first."""
    usual = ".tour" if instance.is_tour else ".sln"
    return (usual, ".csv", ".json")


def written(instance: Instance, solution: Sequence[int], extension: str) -> bytes:
    """A file's content. The entries stay in the order given, since an open route has its own start."""
    cost = instance.cost(solution)
    numbers = [int(entry) + 1 for entry in solution]
    if extension == ".csv":
        text = _as_csv(instance, numbers)
        # Without a byte-order mark, Excel takes the file for a legacy code page.
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    writers = {".sln": _as_qaplib, ".tour": _as_tsplib, ".json": _as_json}
    return writers[extension](instance, numbers, cost).encode()


def _as_qaplib(instance: Instance, numbers: list[int], cost: float) -> str:
    return f"{instance.size} {cost}\n{' '.join(map(str, numbers))}\n"


def _as_tsplib(instance: Instance, numbers: list[int], cost: float) -> str:
    lines = [f"NAME: {printable(instance.name)}", "TYPE: TOUR", f"COMMENT: Length = {cost}"]
    if instance.rules.open:
        lines.append("COMMENT: An open route, with no leg from the last city back to the first")
    lines += [f"DIMENSION: {instance.size}", "TOUR_SECTION", *map(str, numbers), "-1", "EOF"]
    return "\n".join(lines) + "\n"


def _as_json(instance: Instance, numbers: list[int], cost: float) -> str:
    document = {
        "problem": instance.problem,
        "name": instance.name,
        "size": instance.size,
        "objective": None if cost == inf else cost,
        "solution": numbers,
        "labels": instance.labels,
    }
    if instance.rules:
        document["rules"] = instance.rules.to_json()
    return json_text(document) + "\n"


def _as_csv(instance: Instance, numbers: list[int]) -> str:
    """A row for each position of a tour, or each facility. Numbers come first, so that names need not be read back."""
    choices = choices_of(instance)
    row_word = instance.place_word if instance.is_tour else instance.item_word
    columns: dict[str, Sequence[object]] = {row_word: range(1, len(numbers) + 1), choices.word: numbers}
    if instance.labels and not instance.is_tour:
        columns[f"{row_word} name"] = [_cell(name) for name in instance.labels]
    if choices.names:
        columns[f"{choices.word} name"] = [_cell(choices.names[number - 1]) for number in numbers]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def _cell(name: str) -> str:
    """A name that stays text in a spreadsheet, and in a terminal that shows the file."""
    return spreadsheet_safe(printable(name))
