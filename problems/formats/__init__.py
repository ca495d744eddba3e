"""The file formats."""

from diaby.core.format import Format
from diaby.core.hooks import hookimpl
from diaby.problems.formats.qaplib import Qaplib
from diaby.problems.formats.tsplib import Tsplib


@hookimpl
def diaby_formats() -> list[Format]:
    return [Tsplib(), Qaplib()]
