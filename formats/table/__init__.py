"""Tables as people save them: CSV, TSV, aligned text and workbooks.

Once the text is decoded, reading goes in steps, and each step refuses rather than guesses:

1. `cells` and `workbook` split the file into rows of cells.
2. `find` picks the tables out from among titles, comments and footers.
3. `shapes` decides what they hold, and hands each to `matrix`, `points`, `edges` or `legs`. Two or three
   tables are a QAP, and `stacked` tells which is which.
4. `numbers` reads the cells that those ask for, all with one decimal mark.
"""

from collections.abc import Sequence
from typing import ClassVar

from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance

from .. import _zip


def split_cells(text: str) -> list[list[str]]:
    """The cells of each row of a text, parted as a table's are. Blank rows and comments are left out."""
    from .cells import split

    rows, _ = split(text)
    return [row.texts for row in rows if row.filled and not row.is_comment]


class Tables(Format):
    name = "table"
    title = "a table"
    extensions: ClassVar[tuple[str, ...]] = (".csv", ".tsv", ".txt")
    options = ("missing", "layout", "columns", "header", "decimal", "sheet")
    files = 2
    rank = 9

    def recognises(self, source: Source, request: Request) -> bool:
        return True

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        from .instances import read_tables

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
