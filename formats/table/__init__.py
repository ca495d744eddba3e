"""Tables as people save them: CSV, TSV, aligned text, arrays in model data files, and workbooks.

1. `cells` splits a file into rows of cells, and groups the rows into tables.
2. Each of the `readings` proposes a `candidate` for a table, or none: as a matrix, edges, legs or points.
   A candidate carries its evidence, the options that pick it, and an account of the cells that it takes.
3. The `chooser` keeps the best supported, and refuses a tie. It then looks at the `leftovers`: numbers, and the
   instance's own names, may be left out only for one of the `reasons`.

`reader` joins these steps, `stacked` finds the two or three tables of a QAP, and `writing` writes tables.
All of it is imported only when a table is read. It may import the core, the problems and the formats' helpers.
"""

from collections.abc import Sequence
from typing import ClassVar

from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance

from .. import _zip


def split_cells(text: str) -> list[list[str]]:
    """The cells of each row of a text, parted as a table's are. Blank rows and comments are left out."""
    from .cells.text import split

    return [row.texts for row in split(text).rows if row.filled and not row.is_comment]


class Tables(Format):
    """Any text that no other format claims."""

    name = "table"
    title = "a table"
    extensions: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".txt")
    options = ("missing", "layout", "columns", "header", "index", "decimal", "sheet", "matrix")
    files = 2
    rank = 9

    def recognises(self, source: Source, request: Request) -> bool:
        return True

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        from .reader import read_tables

        return read_tables(sources, request)

    def write(self, instance: Instance, extension: str) -> bytes:
        from .writing import written

        return written(instance, "," if extension == ".csv" else "\t")


class Workbook(Tables):
    """A format of its own only so that it is recognised before anything tries it as text."""

    name = "xlsx"
    title = "a workbook"
    extensions = ()
    files = 1
    rank = -3

    def recognises(self, source: Source, request: Request) -> bool:
        return _zip.is_workbook(source) or _zip.is_old_workbook(source)
