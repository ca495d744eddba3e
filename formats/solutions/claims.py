"""What a solution file says, in whichever form: JSON, a TSPLIB tour, or a list."""

import re
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.format import Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import parse_json, quoted

from . import lists
from .entries import COST, Claim

_SOLUTION_KEYS = ("solution", "tour", "route", "order", "permutation", "assignment")
_COST_KEYS = ("objective", "cost", "length")

_TOUR_SECTION = re.compile(r"TOUR_SECTION\s*:?", re.IGNORECASE)
_END_OF_TOUR = re.compile(r"(?<!\S)(?:-1|EOF)(?!\S)", re.IGNORECASE)
_COMMENTED_COST = re.compile(
    rf"^[ \t]*COMMENT.*?(?:\b(?:length|cost)\s*[=:]?\s*(?P<named>{COST})|\((?P<bracketed>{COST})\)\s*$)",
    re.IGNORECASE | re.MULTILINE,
)


def read_claim(instance: Instance, source: Source) -> Claim:
    """The entries and the stated cost. Raises InputError if the file lists no cities or sites at all."""
    text = source.text.strip()
    if text.startswith("{") or (text.startswith("[") and not _is_printed_list(text)):
        return _from_json(instance, parse_json(text))
    head, *sections = _TOUR_SECTION.split(text, maxsplit=1)
    if sections:
        return _from_tsplib(head, sections[0])
    return lists.read_list(instance, text, has_size_line=source.suffix == ".sln")


def _is_printed_list(text: str) -> bool:
    """Whether the text begins with numbers in brackets, as Python and NumPy print them. A cost may follow."""
    return bool(re.match(r"\[[\d\s,]*\]", text))


def _from_json(instance: Instance, document: Any) -> Claim:
    if not isinstance(document, dict):
        document = {"solution": document}
    if document.get("problem", instance.problem) != instance.problem:
        raise InputError(f"it is for the problem {quoted(str(document['problem']))}, not for a {instance.problem}")
    cost = _first_of(document, _COST_KEYS)
    if cost is not None:
        cost = str(cost)
        if not re.fullmatch(COST, cost):
            raise InputError(f"its objective, {quoted(cost)}, is not a number")
    entries = _first_of(document, _SOLUTION_KEYS)
    if isinstance(entries, dict) and entries:
        pairs = [[key, str(value)] for key, value in entries.items()]
        return Claim(lists.paired_entries(instance, pairs, header=[]), cost)
    if not isinstance(entries, list):
        raise InputError("it has no list under the key 'solution'")
    return Claim([str(entry) for entry in entries], cost)


def _first_of(document: dict[str, Any], keys: tuple[str, ...]) -> Any:
    """The value of the first of those keys that is there."""
    return next((document[key] for key in keys if key in document), None)


def _from_tsplib(head: str, section: str) -> Claim:
    entries = _END_OF_TOUR.split(section)[0].split()
    stated = _COMMENTED_COST.search(head)
    if not stated:
        return Claim(entries)
    return Claim(entries, stated["named"] or stated["bracketed"])
