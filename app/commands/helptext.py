"""Help in sections, with examples."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import Any, TypeAlias

import click

Callback: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Callback], Callback]
Examples: TypeAlias = Mapping[str, Sequence[str]]
"""Command lines, under a few words on what they do."""

_WIDEST_FLAG = 26  # columns; the help of a wider one starts on the next line


class Section(Enum):
    """The headings of a command's help, in their order."""

    MAIN = "Options"
    RULES = "Rules (give each ITEM, PLACE or CITY by its name, or by its number from 1)"
    SEARCH = "Search"
    FILES = "Files to write"
    READING = "Reading a file that leaves something open"
    GENERATOR = "Random instances"
    SOLVER = "Solver"
    PRINTING = "Printing"


class Option(click.Option):
    """An option under a heading. One that a plugin brings is left out if the command has that flag already."""

    def __init__(self, *arguments: Any, section: Section, from_plugin: bool = False, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.section = section
        self.from_plugin = from_plugin


def option(section: Section, *flags: str, **keywords: Any) -> Decorator:
    """As `click.option`, under a heading."""
    return click.option(*flags, cls=Option, section=section, **keywords)


class Command(click.Command):
    """A command whose help has its options in sections, and ends with examples."""

    def __init__(self, *arguments: Any, examples: Examples, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.examples = examples
        self.params = _without_clashes(self.params)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[Section, list[tuple[str, str]]] = {section: [] for section in Section}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                section = parameter.section if isinstance(parameter, Option) else Section.PRINTING
                rows[section].append(row)
        for section, its_rows in rows.items():
            if its_rows:
                with formatter.section(section.value):
                    # Padding gives every section the same columns.
                    formatter.write_dl([(flags.ljust(_WIDEST_FLAG), text) for flags, text in its_rows], _WIDEST_FLAG)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.examples)


def command(name: str, examples: Examples) -> Callable[[Callback], Command]:
    """As `click.command`, with examples for its help."""
    return click.command(name, cls=Command, examples=examples)


def write_examples(formatter: click.HelpFormatter, examples: Examples) -> None:
    """Add the examples to a help text. They are not wrapped, so that they can be copied."""
    with formatter.section("Examples"):
        indent = " " * formatter.current_indent
        for purpose, lines in examples.items():
            formatter.write(f"{indent}# {purpose}\n")
            for line in lines:
                formatter.write(f"{indent}{line}\n")


def _without_clashes(parameters: list[click.Parameter]) -> list[click.Parameter]:
    from_plugins = [each for each in parameters if isinstance(each, Option) and each.from_plugin]
    taken = {"--help"}
    for parameter in parameters:
        if parameter not in from_plugins:
            taken |= _flags(parameter)
    kept = list(parameters)
    for parameter in from_plugins:
        if taken & _flags(parameter):
            kept.remove(parameter)
        else:
            taken |= _flags(parameter)
    return kept


def _flags(parameter: click.Parameter) -> set[str]:
    return {*parameter.opts, *parameter.secondary_opts}
