"""Split a workbook into rows of cells."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from diaby.core.errors import InputError
from diaby.core.plugins.format import Source
from diaby.core.runtime.text import quoted

from .. import _zip
from .._plain import spell
from .cells import Row, check_cells, tidy


def sheets(source: Source, wanted: str | None) -> dict[str, list[Row]]:
    """The rows of the sheet that was asked for, or else of every visible one."""
    if _zip.is_old_workbook(source):
        raise InputError("it is an old or password-protected Excel file; save it as .xlsx or CSV")
    import openpyxl  # which parses with defusedxml, and so expands no entities

    with _zip.opened(source, "an .xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=only) for only in (True, False)
        )
        titles = [sheet.title for sheet in values.worksheets]
        chosen = [sheet.title for sheet in values.worksheets if sheet.sheet_state == "visible"]
        if wanted is not None:
            chosen = [t for t in titles if t == wanted] or [t for at, t in enumerate(titles, 1) if str(at) == wanted]
            if not chosen:
                raise InputError(f"there is no sheet {quoted(wanted)}; it has {', '.join(map(quoted, titles))}")
        return {title: _rows(values[title], formulas[title]) for title in chosen}


def _rows(values: Any, formulas: Any) -> list[Row]:
    rows: list[list[str]] = []
    count = 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # a declared size may be wrong, or vast
    for cells, sources in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        check_cells(count := count + len(cells) + 1)
        rows.append(list(_texts(cells, sources)))
    width = max((at for row in rows for at, text in enumerate(row, 1) if text), default=0)
    check_cells(width * sum(map(any, rows)))
    return [Row(at, (row + [""] * width)[:width] if any(row) else []) for at, row in enumerate(rows, 1)]


def _texts(cells: Any, sources: Any) -> Iterator[str]:
    for cell, source in zip(cells, sources, strict=True):
        if cell.value is None:
            # A formula that was never calculated must not pass for a blank, which is a missing arc.
            yield "uncalculated formula" if source.data_type == "f" and cell.data_type == "n" else ""
        elif isinstance(cell.value, float):
            # A fourth decimal shows that the point in 1.234 is no thousands mark.
            yield f"{text}0" if (text := spell(cell.value))[-4:-3] == "." and "e" not in text else text
        else:
            yield tidy(str(cell.value))
