"""`--show w,x`: the LP's non-zero variables, in the paper's notation."""

from typing import Any

import click
import numpy as np

from ..api.results import Variables
from .helptext import Section, option
from .options import completing

_NAMES = ("w", "x")
_ZERO = 1e-6  # a solver's tolerance leaves smaller values where it means zero


def _parse_names(_: click.Context, __: click.Parameter, text: str | None) -> list[str]:
    if text is None:
        return []
    names = [name.strip() for name in text.split(",")]
    if not set(names) <= set(_NAMES):
        raise click.BadParameter("it takes w, x or w,x")
    return names


show_option = option(
    Section.PRINTING,
    "--show",
    callback=_parse_names,
    shell_complete=completing(lambda: _NAMES),
    metavar="w,x",
    help="List the LP's non-zero variables.",
)


def listed(variables: Variables | None, names: list[str]) -> tuple[dict[str, Any], list[str]]:
    """The variables of those names for JSON, and the same as lines.

    In JSON each is a value followed by its [level, stage] choices, counted from 1, like an instance's `terms`.
    """
    if not names:
        return {}, []
    if variables is None:
        return dict.fromkeys(names), ["There is no point of the LP to show."]
    document = {name: _rows(variables, name) for name in names}
    lines = []
    for name, rows in document.items():
        for value, *choices in rows:
            indices = "".join(f"[{level},{stage}]" for level, stage in choices)
            lines.append(f"{name}{indices} = {value:.6g}")
    return document, lines


def _rows(variables: Variables, name: str) -> list[list[Any]]:
    if name == "w":
        is_used = variables.w > _ZERO
        values = variables.w[is_used]
        choices = np.argwhere(is_used).reshape(-1, 1, 2)
    else:
        values = variables.x_values
        choices = variables.x.reshape(-1, 3, 2)
    from_one = (choices + 1).tolist()
    return [[value, *its_choices] for value, its_choices in zip(values.tolist(), from_one, strict=True)]
