"""An instance as diaby's own named fields, which is what JSON and NPZ store.

Beside the problem's fields, a record has `version`, `problem`, `name` and perhaps `rules`.
"""

import inspect
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.format import Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.rules import from_json
from diaby.core.runtime.text import quoted
from diaby.problems import QAP, TSP
from diaby.problems.shared.polynomial import Polynomial

from ._plain import refuse_options

_PLAIN_VERSION = 1
_VERSION_WITH_RULES = 2  # so that a diaby that knows no rules refuses the file, and does not ignore them

_OWN_KEYS = ("version", "problem", "rules")
_COST_KEYS = ("cost", "flow", "distance", "fixed", "pair", "triple", "terms")
_LIKENESS_OF_A_TYPO = 0.75  # "lables" is 0.83 like "labels"


def to_record(instance: Instance) -> dict[str, Any]:
    """The record of any problem that says how it is stored."""
    try:
        fields = instance.without_rules().to_fields()
    except InputError:
        raise InputError(f"a {instance.problem}, whose class has no to_fields method") from None
    for key in _OWN_KEYS:
        if key in fields:
            raise InputError(f"a field named '{key}'")
    record = {"version": _PLAIN_VERSION, "problem": instance.problem, "name": instance.name}
    if instance.rules:
        record["version"] = _VERSION_WITH_RULES
        record["rules"] = instance.rules.to_json()
    return record | {key: value for key, value in fields.items() if value is not None}


def is_record(document: Any, request: Request) -> bool:
    """Whether a document uses diaby's own keys. If not, its costs are looked for under other people's."""
    if not isinstance(document, dict):
        return False
    named = document.get("problem")
    problem = request.problem if named is None else named
    is_prose = isinstance(named, str) and " " in named.strip()  # and so no problem's short name
    if problem is None or isinstance(named, dict) or (is_prose and "version" not in document):
        return False
    build = request.problems.get(str(problem).lower())
    if build is None or "rules" in document:
        return True
    if build not in (TSP, QAP) and (named is not None or not _is_built_in(build) or "terms" in document):
        return True
    if named is not None and str(document.get("version", _PLAIN_VERSION)) != str(_PLAIN_VERSION):
        return True  # a later version may have other keys, and must be refused for its number
    has_own_keys = all(_is_array(document.get(key)) for key in _required_keys(build))
    return has_own_keys and (named is not None or not request.options)


def from_record(document: Mapping[str, Any], source: Source, request: Request, title: str) -> Instance:
    """The instance in a record, with its rules."""
    refuse_options(request.options, f"{title} that has diaby's own keys")
    record = {key: value for key, value in document.items() if value is not None}
    _check_version(record.pop("version", _PLAIN_VERSION))
    build = problem_class(record.pop("problem", request.problem), request)
    rules = record.pop("rules", {})
    if "name" in record:
        record["name"] = str(record["name"]).encode(errors="replace").decode()
    instance, unused = _built(build, record)
    instance.name = record.get("name") or instance.name
    if str(unused.pop("size", instance.size)) != str(instance.size):
        raise InputError(f"size is {quoted(str(record['size']))}, but the costs are of size {instance.size}")
    instance.reading = f"{instance.problem} of size {instance.size}, {title}"
    if rules != {}:
        instance.reading += " with rules"
        instance = from_json(instance, rules)
    if unused:
        from .documents import leftovers, walk

        parts = [part for key, value in unused.items() for part in walk.parts_of(value, (key,))]
        instance = leftovers.accounted_for(instance, parts, request, source.name)
    return instance


def problem_class(problem: Any, request: Request) -> type[Instance]:
    """The installed problem of that name."""
    if not isinstance(problem, str) or problem.lower() not in request.problems:
        raise InputError(f"the problem is {quoted(str(problem))}; set it to one of {', '.join(request.problems)}")
    return request.problems[problem.lower()]


def _check_version(version: Any) -> None:
    if str(version) not in (str(_PLAIN_VERSION), str(_VERSION_WITH_RULES)):
        raise InputError(
            f"its version is {quoted(str(version))}, but this diaby reads up to {_VERSION_WITH_RULES}; upgrade diaby"
        )


def _built(build: type[Instance], record: dict[str, Any]) -> tuple[Instance, dict[str, Any]]:
    """The plain instance, and the keys of the record that it had no use for."""
    maker: Any = build
    if issubclass(build, Polynomial) and "terms" in record:
        maker = build.from_terms
    parameters = inspect.signature(maker).parameters
    if "name" not in parameters:
        record = {key: value for key, value in record.items() if key != "name"}
    if _reads_its_own_fields(build):
        instance = _from_own_fields(build, record)
        stored = instance.to_fields()
        return instance, {key: value for key, value in record.items() if key not in stored and key not in parameters}
    unused = {key: value for key, value in record.items() if key not in parameters}
    for key in unused:
        is_typo = get_close_matches(key.lower(), parameters.keys() - record.keys(), cutoff=_LIKENESS_OF_A_TYPO)
        if key != "size" and (key in _COST_KEYS or is_typo):
            raise InputError(
                f"the key {quoted(key)} has no place in this {build.problem}, which takes {', '.join(parameters)}"
            )
    for key in _required_keys(maker):
        if key not in record:
            raise InputError(f"a {build.problem} needs the key '{key}'")
    return _from_own_fields(build, {key: value for key, value in record.items() if key in parameters}), unused


def _from_own_fields(build: type[Instance], fields: dict[str, Any]) -> Instance:
    """A plugin's constructor need not foresee what a file may hold, so its errors are laid to the file."""
    try:
        return build.from_fields(fields)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        if _is_built_in(build):
            raise
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"these are not the fields of a {build.problem}: {cause}") from None


def _reads_its_own_fields(build: type[Instance]) -> bool:
    """Whether a problem's fields may be other than the named arguments of its constructor."""
    owner = next(each for each in build.__mro__ if "from_fields" in vars(each))
    parameters = inspect.signature(build).parameters.values()
    return owner not in (Instance, Polynomial) or any(each.kind is each.VAR_KEYWORD for each in parameters)


def _required_keys(maker: Any) -> list[str]:
    parameters = inspect.signature(maker).parameters.values()
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return [each.name for each in parameters if each.default is each.empty and each.kind not in variadic]


def _is_built_in(build: type[Instance]) -> bool:
    return build.__module__.startswith("diaby.problems.")


def _is_array(value: Any) -> bool:
    """Whether a value is given by position, and not by name or as records."""
    if isinstance(value, list):
        return not any(isinstance(entry, dict) for entry in value)
    return value is not None and not isinstance(value, dict)
