"""Workbooks: cells that only seem to have a value, durations, and OpenDocument."""

import io
import zipfile
from datetime import time, timedelta
from math import inf

import openpyxl
import pytest

from diaby.core.errors import InputError

ROADS = [[0, 12, 30], [12, 0, 17], [30, 17, 0]]
NAMED = [[None, "Ash", "Bay", "Cove"], ["Ash", *ROADS[0]], ["Bay", *ROADS[1]], ["Cove", *ROADS[2]]]


def xlsx(rows, merged=(), formats=None, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    for title, other in other_sheets.items():
        sheet = book.create_sheet(title)
        for row in other:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def calculated(content, value, asks_for_calculation):
    """The workbook with a stored value for every formula."""
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part = source.read(name)
            for empty in (b"<v/>", b"<v />", b"<v></v>"):
                part = part.replace(empty, b"<v>%d</v>" % value)
            target.writestr(name, part if asks_for_calculation else part.replace(b'fullCalcOnLoad="1"', b""))
    return result.getvalue()


@pytest.mark.parametrize("asks_for_calculation", [True, False])
def test_a_formula_stored_as_zero_is_not_a_cost(read, asks_for_calculation):
    content = xlsx([[0, 12, "=15*2"], [12, 0, 17], ["=15*2", 17, 0]])
    with pytest.raises(InputError, match=r"row 1, column 3: 'uncalculated formula'.*recalculate"):
        read(calculated(content, 0, asks_for_calculation))
    assert read(calculated(content, 30, asks_for_calculation)).matrix.tolist() == ROADS


def test_formulas_for_names_are_told_as_the_cause(read):
    with pytest.raises(InputError, match="uncalculated formula"):
        read(xlsx([NAMED[0], *(["=B1", *row] for row in ROADS)]))


def test_uncalculated_totals_do_no_harm(read):
    assert read(xlsx([*NAMED, ["Total", *["=SUM(B2:B4)"] * 3]])).matrix.tolist() == ROADS


@pytest.mark.parametrize(
    ("cells", "place"), [("C2:D2", "row 2, column 4"), ("D2:D3", "row 3, column 4"), ("B2:C2", "row 2, column 3")]
)
def test_a_merged_cost_is_not_a_missing_arc(read, cells, place):
    with pytest.raises(InputError, match=f"{place}: 'merged cell'.*unmerge"):
        read(xlsx(NAMED, [cells]))


def test_a_merged_title_does_no_harm(read):
    assert read(xlsx([["Roads"], *NAMED], ["A1:D1"])).matrix.tolist() == ROADS


def test_times_and_durations_are_minutes(read):
    rows = [[time(0), time(2, 20), timedelta(hours=26)], [time(0, 1, 30), None, 1.25], [time(1), time(23, 59), 0]]
    tour = read(xlsx(rows, formats={"C2": "h:mm"}))
    assert tour.matrix.tolist() == [[0, 140, 1560], [1.5, 0, 1800], [60, 1439, 0]]


def test_own_names_on_another_sheet_are_not_dropped(read):
    assert "of sheet 'About'" in read(xlsx(NAMED, About=[["From the atlas"]])).reading
    with pytest.raises(InputError, match="sheet 'Closed', row 1: 'Ash Bay'"):
        read(xlsx(NAMED, Closed=[["Ash", "Bay"]]))
    assert read(xlsx(NAMED, Closed=[["# Ash", "Bay"]])).size == 3


def cell(value, more=""):
    if value is None:
        return f"<table:table-cell {more}/>"
    kind = f'"string" {more}' if isinstance(value, str) else f'"float" office:value="{value}" {more}'
    return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"


def row(*cells, times=1):
    written = "".join(each if str(each).startswith("<") else cell(each) for each in cells)
    return f'<table:table-row table:number-rows-repeated="{times}">{written}</table:table-row>'


def repeated(value, times):
    return cell(value, f'table:number-columns-repeated="{times}"')


def ods(prologue="", **sheets):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style", "manifest")
    )
    hidden = '<style:style style:name="Hidden"><style:table-properties table:display="false"/></style:style>'
    tables = "".join(
        f'<table:table table:name="{title}" table:style-name="{title}">{"".join(rows)}</table:table>'
        for title, rows in sheets.items()
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"{prologue}<office:document-content {spaces}><office:automatic-styles>{hidden}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


ODS_ROADS = [row(*each) for each in NAMED]


def test_open_document(read):
    padding = row(repeated(None, 16384), times=1048570)
    header = f"<table:table-header-rows>{ODS_ROADS[0]}</table:table-header-rows>"
    rows = [header, row("Ash", 0, repeated(1.234, 2)), row("Bay", 850, repeated(None, 16382)), ODS_ROADS[3], padding]
    tour = read(ods(Roads=rows, Hidden=ODS_ROADS), "roads.ods")
    assert (tour.matrix.tolist(), tour.labels) == ([[0, 1.234, 1.234], [850, 0, inf], ROADS[2]], ("Ash", "Bay", "Cove"))


def test_open_document_sheets_and_durations(read):
    duration = '<table:table-cell office:value-type="time" office:time-value="PT26H05M00S"/>'
    content = ods(Miles=ODS_ROADS, Times=[row(0, duration), row(duration, 0)])
    assert read(content, sheet="Times").matrix.tolist() == [[0, 1565], [1565, 0]]
    assert read(content, matrix="Miles").matrix.tolist() == ROADS


@pytest.mark.parametrize(
    ("second_row", "message"),
    [
        (row("Ash", 0, 12, cell(None, 'table:formula="of:=1+2"')), "uncalculated formula"),
        (row("Ash", 0, 12, cell(0, 'table:formula="of:=1+2"')), "uncalculated formula"),
        (row("Ash", 0, cell(12, 'table:number-columns-spanned="2"'), "<table:covered-table-cell/>"), "merged cell"),
        (row("Ash", 0, cell(12, 'table:number-columns-spanned="9999999999"')), "limit"),
        (row("Ash", repeated(1, 10**12)), "limit"),
        (row("Ash", repeated(1, 5000), times=10**9), "limit"),
        (row(None, times=10**12), "limit"),
        (row("Ash", repeated(1, "many")), "damaged"),
    ],
)
def test_bad_open_documents(read, second_row, message):
    with pytest.raises(InputError, match=message):
        read(ods(Roads=[ODS_ROADS[0], second_row, *ODS_ROADS[2:]]))


def test_entities_in_an_open_document_are_not_expanded(read):
    with pytest.raises(InputError, match="entities"):
        read(ods('<!DOCTYPE d [<!ENTITY e "Ash">]>', Roads=[row("&e;", 0)]))
