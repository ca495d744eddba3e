"""From a file to rows of cells, and from rows to the tables among them. Nothing here decides what a table means.

`text` (with `dress`, `literals` and `wkt`) and `workbook` (with `xlsx` and `ods`) make the rows of `row`.
`tables` groups rows into tables, and `numbers` reads cells. This package imports nothing from `readings`.
"""
