"""The sheets of an OpenDocument spreadsheet.

The format stores a run of equal cells or rows once, with a count that may be in the millions. So the rows are
walked as they are stored, and a run is written out only once it is known to be within the limit.
"""

import io
import re
from datetime import timedelta
from typing import Any
from zipfile import ZipFile

from odfdo import Document

from diaby.core.errors import InputError

from .row import UNCALCULATED, check_cells, tidy
from .sheet import Merge, Sheet, chosen_titles, duration_text, number_text

_ROWS = "descendant::table:table-row[count(ancestor::table:table) = 1]"
_CELLS = "table:table-cell | table:covered-table-cell"
_DURATION = re.compile(r"P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def sheets(content: bytes, archive: ZipFile, wanted: str | None) -> list[Sheet]:
    """The sheet that was asked for, or else every visible one."""
    for name in archive.namelist():
        if name.endswith(".xml") and b"<!DOCTYPE" in archive.read(name).replace(b"\0", b"") and "manifest" not in name:
            raise InputError("it is damaged: it declares XML entities, which a spreadsheet never does")
    body = Document(io.BytesIO(content)).body
    hidden = body.xpath("//style:style[style:table-properties/@table:display = 'false']/@style:name")
    tables = {_attribute(table, "table:name"): table for table in body.get_elements("table:table")}
    is_visible = {title: _attribute(table, "table:style-name") not in hidden for title, table in tables.items()}
    reader = _SheetReader()
    return [reader.read(title, tables[title]) for title in chosen_titles(is_visible, wanted)]


class _SheetReader:
    """Writes out the runs of a workbook's sheets, within one limit for them all."""

    def __init__(self) -> None:
        self._cells = 0

    def read(self, title: str, table: Any) -> Sheet:
        sheet = Sheet(title)
        are_zeros_stale = not table.xpath(".//*[@table:formula][@office:value != 0]/@office:value")
        line = 0
        for row in table.get_elements(_ROWS):
            times = _count(row, "table:number-rows-repeated")
            texts = self._texts(row, line, sheet, are_zeros_stale)
            if texts:
                self._spend(line - len(sheet.texts) + (times - 1) * len(texts))
                sheet.texts += [[] for _ in range(line - len(sheet.texts))]
                sheet.texts += [list(texts) for _ in range(times)]
            line += times
        return sheet

    def _texts(self, row: Any, line: int, sheet: Sheet, are_zeros_stale: bool) -> list[str]:
        """A row's cells up to the last filled one. Its merged cells are noted on the sheet."""
        texts: list[str] = []
        column = 0
        for cell in row.get_elements(_CELLS):
            times = _count(cell, "table:number-columns-repeated")
            if text := _text(cell, are_zeros_stale):
                self._spend(column - len(texts) + times)
                texts += [""] * (column - len(texts)) + [text] * times
                height = _count(cell, "table:number-rows-spanned")
                width = _count(cell, "table:number-columns-spanned")
                if height * width > 1:
                    sheet.merges.append(Merge(range(line, line + height), range(column, column + width)))
            column += times
        return texts

    def _spend(self, cells: int) -> None:
        self._cells += cells
        check_cells(self._cells)


def _text(cell: Any, are_zeros_stale: bool) -> str:
    kind = _attribute(cell, "office:value-type")
    value = _attribute(cell, "office:value")
    shown = tidy(" ".join("".join(paragraph.xpath(".//text()")) for paragraph in cell.get_elements("text:p")))
    if _attribute(cell, "table:formula") and kind != "string":
        has_nothing = not (value or shown or _attribute(cell, "office:time-value"))
        if has_nothing or (are_zeros_stale and value and float(value) == 0):
            return UNCALCULATED
    is_error = shown.startswith(("#", "Err:"))  # such a cell may be stored as the number 0
    if value and not is_error:
        return number_text(float(value))
    if kind == "time" and (match := _DURATION.fullmatch(_attribute(cell, "office:time-value"))):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return duration_text(timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    if kind in ("date", "boolean"):  # whose shown form could pass for a number
        return _attribute(cell, f"office:{kind}-value")
    return shown or tidy(_attribute(cell, "office:string-value"))


def _attribute(element: Any, name: str) -> str:
    return element.get_attribute_string(name) or ""


def _count(element: Any, name: str) -> int:
    return max(int(_attribute(element, name) or 1), 1)
