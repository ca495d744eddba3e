"""Split a workbook into rows of cells."""

from diaby.core.errors import InputError
from diaby.core.plugins.format import Source

from ... import _zip
from . import wkt
from .row import Page, check_cells

_KIND = "an .xlsx or .ods workbook"


def split(source: Source, wanted: str | None) -> Page:
    """The rows of the sheet that was asked for, or else of every visible one."""
    if _zip.is_old_workbook(source):
        raise InputError("it is an old or password-protected Excel file; save it as .xlsx or CSV")
    with _zip.opened(source, _KIND) as archive:
        is_open_document = "content.xml" in archive.namelist()
    # Imported here, so that a library that is missing is not taken for damage to the file.
    if is_open_document:
        from .ods import sheets
    else:
        from .xlsx import sheets
    with _zip.opened(source, _KIND) as archive:
        rows = []
        cells = 0
        for sheet in sheets(source.content, archive, wanted):
            found = sheet.rows()
            cells += sum(len(row.texts) for row in found)
            check_cells(cells)
            rows += wkt.with_points_split(found)
    return Page(rows, "\t")
