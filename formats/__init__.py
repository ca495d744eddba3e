"""The file formats."""

from diaby.core.format import Format
from diaby.core.hooks import hookimpl
from diaby.problems.formats.json import Json
from diaby.problems.formats.npz import Npz
from diaby.problems.formats.qaplib import Qaplib
from diaby.problems.formats.table import Tables, Workbook
from diaby.problems.formats.tsplib import Tsplib
from diaby.problems.formats.tsplib_xml import TsplibXml


@hookimpl
def diaby_formats() -> list[Format]:
    return [Tsplib(), TsplibXml(), Qaplib(), Json(), Npz(), Tables(), Workbook()]
