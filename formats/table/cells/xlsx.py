"""The sheets of an Excel workbook."""

import io
import re
import warnings
from datetime import datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

import openpyxl  # which parses with defusedxml, and so expands no entities
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from .row import UNCALCULATED, check_cells, tidy
from .sheet import Merge, Sheet, chosen_titles, duration_text, number_text

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_ASKS_FOR_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)["']""")


def sheets(content: bytes, archive: ZipFile, wanted: str | None) -> list[Sheet]:
    """The sheet that was asked for, or else every visible one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        settings = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        is_stale = any(map(_ASKS_FOR_CALCULATION.search, settings))
        is_visible = {sheet.title: sheet.sheet_state == "visible" for sheet in values.worksheets}
        found = []
        cells = 0
        for title in chosen_titles(is_visible, wanted):
            texts = _texts(values[title], formulas[title], is_stale)
            cells += len(texts) + sum(map(len, texts))
            check_cells(cells)
            # In its streaming mode, which alone keeps memory bounded, openpyxl does not give the merged cells.
            found.append(Sheet(title, texts, _merges(archive.read(values[title]._worksheet_path))))
        return found


def _texts(values: Any, formulas: Any, is_stale: bool) -> list[list[str]]:
    """The cells as text. A program that writes formulas but cannot calculate stores nothing for them, or 0."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # a declared size may be wrong, or vast
    rows: list[list[str]] = []
    zeros = []
    has_results = False
    count = 0
    for cells, sources in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        count += len(cells) + 1
        check_cells(count)
        texts = [_text(cell, values.parent.epoch) for cell in cells]
        for at in (at for at, source in enumerate(sources) if source.data_type == "f"):
            if cells[at].value is None and cells[at].data_type == "n":
                texts[at] = UNCALCULATED
            elif texts[at] in ("0", "0:00"):
                zeros.append((texts, at))
            else:
                has_results = True
        rows.append(texts)
    if is_stale or not has_results:
        for texts, at in zeros:
            texts[at] = UNCALCULATED
    return rows


def _text(cell: Any, epoch: datetime) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, timedelta):
        return duration_text(value)
    # A day or more, shown as h:mm, comes as a date.
    is_long_duration = isinstance(value, datetime) and not re.search("[dy]", cell.number_format, re.IGNORECASE)
    if isinstance(value, time) or is_long_duration:
        return duration_text(timedelta(days=to_excel(value, epoch)))
    return tidy(str(value))


def _merges(sheet_xml: bytes) -> list[Merge]:
    corners = (range_boundaries(reference.decode()) for reference in _MERGE.findall(sheet_xml))
    return [Merge(range(top - 1, bottom), range(left - 1, right)) for left, top, right, bottom in corners]
