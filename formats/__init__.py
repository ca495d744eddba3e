"""The file formats, one to a module or package, each a plugin like any stranger's.

`tsplib`, `qaplib`, `json`, `npz`, `maps` and `table` hold them. `documents` reads data under other people's keys for
several of them, and `solutions` reads and writes solution files. Modules that begin with `_` are what they share.
They may import the problems and the core.
"""

from diaby.core.hooks import hookimpl
from diaby.core.plugins.format import Format

from .json import Json
from .maps import Gpx, Wkt
from .npz import Npy, Npz
from .qaplib import Qaplib
from .table import Tables, Workbook
from .tsplib import Tsplib, TsplibXml


@hookimpl
def diaby_formats() -> list[Format]:
    """The built-in formats."""
    return [Tsplib(), TsplibXml(), Qaplib(), Json(), Npz(), Npy(), Gpx(), Wkt(), Tables(), Workbook()]
