"""What a notebook shows of an instance or a result. It needs no extra, and adds a picture if Matplotlib is there."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.util import find_spec

from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable

from ..api import summary
from ..api.results import BoundResult, Result
from . import wording
from .picture import TEXT_WIDTH
from .wording import Table

# A cell's output should fit on a screen. The whole is in `result.to_frame()` and the instance's own members.
_MOST_NAMES = 30
_MOST_RULES = 12
_MOST_ROWS = 30
_LARGEST_WITH_NUMBERS = 20

_ALIGNMENTS = {"<": "left", ">": "right"}
_FAINT = "opacity: .75; font-size: .9em"  # no fixed colour, since a notebook may be dark
_PROVED_COLOUR = "#009e73"
_OPEN_COLOUR = "#e69f00"
_PLAIN_COLOUR = "#0072b2"


def instance_html(instance: Instance) -> str:
    """The problem, how it was read, its names and rules, and if it is small its numbers."""
    parts = [f"<p><b>{_text(instance.name)}</b>: {_text(wording.heading(instance))}</p>"]
    facts = [f"Read as {instance.reading}."] if instance.reading else []
    for labels in (instance.labels, instance.site_labels):
        if labels:
            facts.append(wording.first_few(labels, _MOST_NAMES))
    parts.append(_aside(facts))
    parts.append(_rules(instance))
    if instance.place_count <= _LARGEST_WITH_NUMBERS:
        for title, table in wording.number_tables(instance).items():
            parts.append(f"<details><summary>{_text(title)}</summary>{_table(table)}</details>")
    return _output(parts)


def result_html(result: Result | BoundResult) -> str:
    """The verdict, the rules, the solution by name with its picture, and any alternatives."""
    parts = [_verdict(result), _rules(result.instance), _solution(result), _picture(result)]
    if isinstance(result, Result):
        parts.append(_titled_tables(wording.alternatives_tables(result)))
    parts.append(_aside(wording.work(result)))
    return _output(parts)


def _verdict(result: Result | BoundResult) -> str:
    if isinstance(result, Result):
        headline = summary.verdict(result)
        remarks: list[str] = []
        colour = _PROVED_COLOUR if result.proof else _OPEN_COLOUR
    else:
        headline, remarks = wording.lp_verdict(result)
        colour = _PLAIN_COLOUR if result.converged else _OPEN_COLOUR
    lines = [f"<b>{_text(headline)}</b>", *map(_text, remarks)]
    return f'<p style="border-left: 4px solid {colour}; padding: .2em .8em">{"<br>".join(lines)}</p>'


def _rules(instance: Instance) -> str:
    if not instance.rules:
        return ""
    return f"<p>Rules: {_text(wording.first_few(instance.describe_rules(), _MOST_RULES, '; '))}</p>"


def _solution(result: Result | BoundResult) -> str:
    """A tour reads best as one line, and a layout as a table."""
    if result.solution is None:
        return ""
    if not result.instance.is_tour and wording.places_in(result.instance, result.solution) is not None:
        return _table(wording.solution_table(result.instance, result.solution))
    lines = "<br>".join(map(_text, wording.solution_lines(result)))
    return f'<p style="max-height: 12em; overflow-y: auto">{lines}</p>'


def _picture(result: Result | BoundResult) -> str:
    """The solution, or if the LP holds none, its w."""
    if not find_spec("matplotlib"):
        return _aside(["For a picture here: pip install matplotlib"])
    from .heat_map import heat_map
    from .solution import solution_picture

    picture = solution_picture(result, TEXT_WIDTH) or heat_map(result, TEXT_WIDTH)
    if picture is None:
        return ""
    drawing = picture.svg.replace("<svg", '<svg style="max-width: 100%; height: auto"', 1)
    return f"<div>{drawing}</div>{_aside([f'{picture.title}. {picture.caption}'])}"


def _titled_tables(tables: Mapping[str, Table]) -> str:
    return "".join(f"<p><b>{_text(title)}</b></p>{_table(table)}" for title, table in tables.items())


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        styled = (
            f'<{tag} style="text-align: {_ALIGNMENTS[align]}">{_text(cell)}</{tag}>'
            for cell, align in zip(cells, table.align, strict=True)
        )
        return f"<tr>{''.join(styled)}</tr>"

    body = "".join(row("td", line) for line in table.lines[:_MOST_ROWS])
    html = f'<table style="margin-left: 0"><thead>{row("th", table.header)}</thead><tbody>{body}</tbody></table>'
    if len(table.lines) > _MOST_ROWS:
        html += _aside([f"The first {_MOST_ROWS} of {len(table.lines):,} rows."])
    return html


def _aside(lines: Sequence[str]) -> str:
    return f'<p style="{_FAINT}">{"<br>".join(map(_text, lines))}</p>' if lines else ""


def _output(parts: Iterable[str]) -> str:
    """The classes keep MathJax, in either version, from taking what stands between two dollar signs for a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _text(text: str) -> str:
    return escape(printable(text))
