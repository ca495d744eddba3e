"""`--show w,x`: the LP's non-zero variables, in the paper's notation."""

from typing import Any

import click
import numpy as np

from ..api.results import Variables


def _names(_: click.Context, __: click.Parameter, text: str | None) -> list[str]:
    names = [] if text is None else [name.strip() for name in text.split(",")]
    if not set(names) <= {"w", "x"}:
        raise click.BadParameter("it takes w, x or w,x")
    return names


show_option = click.option("--show", callback=_names, metavar="w,x", help="List the LP's non-zero variables.")


def listed(variables: Variables | None, names: list[str]) -> tuple[dict[str, Any], list[str]]:
    """For JSON, rows of a value and its [level, stage] choices, like an instance's `terms`; and the same as lines."""
    if variables is None:
        return dict.fromkeys(names), ["There is no point of the LP to show."] if names else []
    chosen = np.argwhere(variables.w > 1e-6)
    parts = {"w": (variables.w[*chosen.T], chosen[:, None]), "x": (variables.x_values, variables.x.reshape(-1, 3, 2))}
    document = {
        name: [
            [value, *choices]
            for value, choices in zip(parts[name][0].tolist(), (parts[name][1] + 1).tolist(), strict=True)
        ]
        for name in names
    }
    return document, [
        f"{name}{''.join(f'[{level},{stage}]' for level, stage in choices)} = {value:.6g}"
        for name, rows in document.items()
        for value, *choices in rows
    ]
