"""The file formats."""

from diaby.core.hooks import hookimpl
from diaby.core.plugins.format import Format

from .json import Json
from .npz import Npz
from .qaplib import Qaplib
from .table import Tables, Workbook
from .tsplib import Tsplib, TsplibXml


@hookimpl
def diaby_formats() -> list[Format]:
    return [Tsplib(), TsplibXml(), Qaplib(), Json(), Npz(), Tables(), Workbook()]
