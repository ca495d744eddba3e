"""Cells that hold a point as well-known text, such as `POINT (8.54 47.37)`, which map programs export."""

import re
from dataclasses import replace

from .row import Row

_NUMBER = r"-?[0-9]{1,18}(?:\.[0-9]*)?"
POINT = re.compile(rf"(?:SRID=(?P<system>[0-9]+);)?\bPOINT ?\( ?(?P<x>{_NUMBER}) +(?P<y>{_NUMBER}) ?\)", re.IGNORECASE)

_GLOBE = "4326"  # the number of the system of longitude and latitude


def with_points_split(rows: list[Row]) -> list[Row]:
    """The rows with each point as two cells, under headings that say what they are."""
    found = [(row, at, match) for row in rows for at, text in enumerate(row.texts) if (match := POINT.fullmatch(text))]
    if len({at for _, at, _ in found}) != 1:
        return rows
    first, column, _ = found[0]
    points = {row: match for row, _, match in found}
    headings = ["longitude", "latitude"] if _are_degrees(list(points.values())) else ["x", "y"]
    above = [row for row in rows[: rows.index(first)] if row.filled and not row.is_comment]
    header = next((row for row in above[-1:] if len(row.texts) == len(first.texts)), None)

    def split(row: Row, pair: list[str]) -> Row:
        return replace(row, texts=[*row.texts[:column], *pair, *row.texts[column + 1 :]], raw="")

    result = []
    for row in rows:
        if row is first and header is None:
            result.append(split(replace(row, texts=["other"] * len(row.texts)), headings))
        if row in points:
            result.append(split(row, [points[row]["x"], points[row]["y"]]))
        else:
            result.append(split(row, headings) if row is header else row)
    return result


def _are_degrees(points: list[re.Match[str]]) -> bool:
    """Without a stated system, points are places on the globe if they fit on it and are not all whole."""
    if points[0]["system"]:
        return points[0]["system"] == _GLOBE
    pairs = [(float(point["x"]), float(point["y"])) for point in points]
    are_whole = all(x.is_integer() and y.is_integer() for x, y in pairs)
    return not are_whole and all(abs(x) <= 180 and abs(y) <= 90 for x, y in pairs)
