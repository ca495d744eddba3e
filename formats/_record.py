"""An instance as named fields: what JSON and NPZ have in common. The fields are the constructor's arguments."""

import inspect
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import quoted
from diaby.problems._checks import is_whole
from diaby.problems._placement import Placement, Polynomial
from diaby.problems._tour import Tour

VERSION = 1
_COST_KEYS = ("cost", "flow", "distance", "fixed", "pair", "triple", "terms")


def to_record(instance: Instance) -> dict[str, Any]:
    if not isinstance(instance, Tour | Placement):
        raise InputError(f"a {instance.problem}")
    record = {"version": VERSION, "problem": instance.problem, "name": instance.name}
    record |= {key: value for key, value in instance._fields().items() if value is not None}
    if isinstance(instance, Polynomial) and "terms" in record:
        record["terms"] = [[cost, *([i + 1, r + 1] for i, r in choices)] for cost, choices in instance.terms]
    return record


def from_record(given: Mapping[str, Any], request: Request, title: str) -> Instance:
    record = {key: value for key, value in given.items() if value is not None}
    version = record.pop("version", VERSION)
    if str(version) not in map(str, range(1, VERSION + 1)):
        raise InputError(f"its version is {quoted(str(version))}, but this diaby reads up to {VERSION}; upgrade diaby")
    problem = record.pop("problem", request.problem)
    if not isinstance(problem, str) or problem.lower() not in request.problems:
        found = "there is no key 'problem'" if problem is None else f"the problem is {quoted(str(problem))}"
        raise InputError(f"{found}; set it, or --problem, to one of {', '.join(request.problems)}")
    if "name" in record:
        record["name"] = str(record["name"]).encode(errors="replace").decode()
    build: Any = request.problems[problem.lower()]
    if "terms" in record and hasattr(build, "from_terms"):
        build, record["terms"] = build.from_terms, _from_zero(record["terms"])
    keys = inspect.signature(build).parameters
    unused = [key for key in record if key not in keys and key != "size"]
    for key in unused:
        if key in _COST_KEYS or get_close_matches(key.lower(), keys, cutoff=0.75):
            raise InputError(f"the key {quoted(key)} has no place in this {problem}, which takes {', '.join(keys)}")
    for key, parameter in keys.items():
        if key not in record and parameter.default is parameter.empty:
            raise InputError(f"a {problem} needs the key '{key}'")
    instance: Instance = build(**{key: value for key, value in record.items() if key in keys})
    if str(record.get("size", instance.size)) != str(instance.size):
        raise InputError(f"size is {quoted(str(record['size']))}, but the costs are of size {instance.size}")
    instance.reading = f"{instance.problem} of size {instance.size}, {title}"
    instance.reading += f", ignoring {', '.join(map(quoted, unused[:5]))}" if unused else ""
    return instance


def _from_zero(terms: Any) -> list[list[Any]]:
    if not isinstance(terms, list):
        raise InputError("terms must be a list")
    for number, term in enumerate(terms, 1):
        if not (isinstance(term, list) and term and all(map(_is_choice, term[1:]))):
            raise InputError(f"term {number} must be [cost, [facility, site], ...], counted from 1")
    return [[cost, *((i - 1, r - 1) for i, r in choices)] for cost, *choices in terms]


def _is_choice(choice: Any) -> bool:
    return isinstance(choice, list) and len(choice) == 2 and all(is_whole(index) and index > 0 for index in choice)
