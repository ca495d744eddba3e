"""The instance that a command works on: its files, how to read them, and its rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any

import click

from diaby.core.errors import InputError
from diaby.core.plugins.format import ReadingOption
from diaby.core.plugins.instance import Instance
from diaby.core.rules import from_text

from ..api import files
from .helptext import Callback, Decorator, Section, option
from .options import INPUT_FILE, bundle, problem_option

_READING = "reading_"  # keeps the names that formats choose apart from a command's own


@dataclass(frozen=True)
class InstanceFiles:
    """All that the command line says of the instance."""

    paths: list[str]
    problem: str | None
    reading: Mapping[str, str]
    rules: Mapping[str, Any]

    def read(self) -> Instance:
        """The instance, with the rules of the command line added to any that its file holds."""
        instance = files.read(*self.paths, problem=self.problem, **self.reading)
        return from_text(instance, **self.rules)


def _reading_flag(declared: ReadingOption) -> Decorator:
    return option(
        Section.READING,
        f"--{declared.name.replace('_', '-')}",
        _READING + declared.name,
        from_plugin=True,
        type=click.Choice(declared.choices) if declared.choices else str,
        metavar=declared.metavar or (None if declared.choices else "TEXT"),
        help=declared.help,
    )


def _reading(**values: str | None) -> dict[str, str]:
    return {key.removeprefix(_READING): value for key, value in values.items() if value is not None}


reading_options = bundle(
    "reading", _reading, {_READING + each.name: _reading_flag(each) for each in files.reading_options()}
)


def _pair_rule(flag: str, metavar: str, meaning: str) -> Decorator:
    return option(Section.RULES, flag, nargs=2, multiple=True, metavar=metavar, help=f"{meaning} Repeatable.")


def _city_rule(flag: str, meaning: str) -> Decorator:
    return option(Section.RULES, flag, multiple=True, callback=_at_most_one, metavar="CITY", help=meaning)


def _at_most_one(_: click.Context, parameter: click.Parameter, cities: tuple[str, ...]) -> str | None:
    """click would keep the last of several, and a rule must never be dropped in silence."""
    if len(set(cities)) > 1:
        given = "; ".join(f"{parameter.opts[0]} {city}" for city in cities)
        raise InputError(f"these rules contradict each other: {given}")
    return cities[0] if cities else None


def _rules(**values: Any) -> dict[str, Any]:
    """The keywords of `from_text` for the rules that were given."""
    return {kind: value for kind, value in values.items() if value not in (None, False, ())}


rule_options = bundle(
    "rules",
    _rules,
    {
        "fix": _pair_rule("--fix", "ITEM PLACE", "Pin a facility to a site, or a city to a position."),
        "forbid": _pair_rule("--forbid", "ITEM PLACE", "Keep it away from that site or position."),
        "before": _pair_rule("--before", "A B", "Visit A before B, or give A an earlier site."),
        "start": _city_rule("--start", "Begin the tour there, at position 1."),
        "end": _city_rule("--end", "End the route there. It implies --open."),
        "open": option(Section.RULES, "--open", is_flag=True, help="Leave out the way back."),
        "maximize": option(Section.RULES, "--maximize", is_flag=True, help="Seek the largest objective."),
    },
)


def instance_options(command: Callback) -> Callback:
    """Add FILE, FILE2, `--problem`, the reading options and the rules, and pass them as `source`."""

    @click.argument("file", type=INPUT_FILE)
    @click.argument("file2", type=INPUT_FILE, required=False)
    @problem_option("What the file holds", Section.READING)
    @reading_options
    @rule_options
    @wraps(command)
    def run(
        file: str, file2: str | None, problem: str | None, reading: dict[str, str], rules: dict[str, Any], **others: Any
    ) -> Any:
        paths = [path for path in (file, file2) if path is not None]
        return command(source=InstanceFiles(paths, problem, reading, rules), **others)

    return run
