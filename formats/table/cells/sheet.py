"""What the two kinds of workbook share: a sheet's cells as text, and its merged cells."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from ..._plain import spell
from .numbers import ABSENT
from .row import MERGED, Row, check_cells, kind_of


class Merge(NamedTuple):
    """The rows and columns that are shown as one cell, counted from 0."""

    rows: range
    columns: range


@dataclass
class Sheet:
    """A sheet's cells as text."""

    title: str
    texts: list[list[str]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)

    def rows(self) -> list[Row]:
        """The rows, with all that hold anything made equally long."""
        self._mark_merged_cells()
        width = max((at for texts in self.texts for at, text in enumerate(texts, 1) if text), default=0)
        check_cells(width * sum(map(any, self.texts)))
        rows = []
        for line, texts in enumerate(self.texts, 1):
            padded = (texts + [""] * width)[:width] if any(texts) else []
            is_comment = next(filter(None, texts), "").startswith("# ")
            rows.append(Row(line, padded, is_comment=is_comment, sheet=self.title))
        return rows

    def _mark_merged_cells(self) -> None:
        """The cells that a merged number covers are stored as blanks, which would pass for missing arcs."""
        marked = 0
        for merge in filter(self._spreads_a_number, self.merges):
            covered = self.texts[merge.rows.start : merge.rows.stop]
            marked += len(covered) * merge.columns.stop
            check_cells(marked)
            number = covered[0][merge.columns.start]
            for texts in covered:
                texts += [""] * (merge.columns.stop - len(texts))
                texts[merge.columns.start : merge.columns.stop] = [MERGED] * len(merge.columns)
            covered[0][merge.columns.start] = number

    def _spreads_a_number(self, merge: Merge) -> bool:
        if not (merge.rows and merge.columns) or merge.rows.start >= len(self.texts):
            return False
        texts = self.texts[merge.rows.start]
        text = texts[merge.columns.start] if merge.columns.start < len(texts) else ""
        is_title = len(merge.rows) == 1 and texts.count("") == len(texts) - 1
        return kind_of(text) != "w" and text.lower() not in ABSENT and not is_title


def chosen_titles(is_visible: dict[str, bool], wanted: str | None) -> list[str]:
    """The sheet that was asked for by its title or number, or else every visible one."""
    titles = list(is_visible)
    if wanted is None:
        return [title for title in titles if is_visible[title]]
    by_name = {str(number): title for number, title in enumerate(titles, 1)} | {title: title for title in titles}
    if wanted not in by_name:
        raise InputError(f"there is no sheet {quoted(wanted)}; it has {', '.join(map(quoted, titles))}")
    return [by_name[wanted]]


def number_text(value: float) -> str:
    """A stored number as text. A fourth decimal shows that the point in 1.234 is no thousands mark."""
    text = spell(value)
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


def duration_text(duration: timedelta) -> str:
    """A stored duration as h:mm:ss, to the millisecond."""
    seconds = round(duration.total_seconds(), 3)
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(int(minutes), 60)
    return f"{hours}:{minutes:02}:{seconds:06.3f}".removesuffix(".000").removesuffix(":00")
