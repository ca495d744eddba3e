"""The templates beside this file, filled in."""

from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from diaby.core.runtime.text import printable

from ..api import summary


def _as_text(value: object) -> object:
    """Control characters in users' text are spelled out, before Jinja escapes the rest."""
    is_plain_text = isinstance(value, str) and not isinstance(value, Markup)
    return printable(str(value)) if is_plain_text else value


_TEMPLATES = Environment(
    loader=PackageLoader("diaby.reports", "."),
    autoescape=True,
    finalize=_as_text,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"number": summary.number}


def render(template: str, **facts: object) -> str:
    """The page that a template makes of these facts."""
    return _TEMPLATES.get_template(template).render(version=version("diaby"), **facts)
