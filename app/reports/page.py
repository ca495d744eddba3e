"""The templates beside this file, filled in."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from diaby.core.runtime.text import printable

from ..api import summary


def _as_text(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


_TEMPLATES = Environment(
    loader=PackageLoader("diaby.reports", "."),
    autoescape=True,
    finalize=_as_text,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"number": summary.number, "percent": summary.percent}


def render(template: str, **facts: object) -> str:
    return _TEMPLATES.get_template(template).render(version=version("diaby"), **facts)
