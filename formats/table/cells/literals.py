"""Rows from the bracketed arrays and tuples of programs and model data files: Python, C, MATLAB, MiniZinc, OPL."""

import re
from dataclasses import dataclass

from diaby.core.errors import InputError
from diaby.core.runtime.text import quoted

from .row import Row, check_cells, kind_of, tidy

_CLOSERS = {"[": "]", "{": "}", "(": ")", "<": ">"}
_GROUP = re.compile(r"[\[{(<]([^\[\]{}()<>]*)[\]})>]")
_TWO_NUMBERS = re.compile(r"(?<![\w.])[0-9][0-9.]*+['\"]?[\s,]++['\"]?-?[0-9]")
_STARTS_WITH_GROUP = re.compile(r"\s*[\[{(<][^\]})>]*[ ,]")
_ASSIGNED_LIST = re.compile(r"^[ \t]*+[A-Za-z_]\w*+ *+= *+[\[{]", re.MULTILINE)

_KEY = r"(?:\[['\"]\w{1,80}['\"]\])?"  # as in `data["depot"]`
_NAME = rf"[A-Za-z_][^=;\n\"'#%]{{0,80}}?{_KEY}"
_STATEMENT = re.compile(
    rf"[ \t]*+(?:(?P<title>{_NAME})[ \t]*+(?::=|=|<-)(?:[ ]*+new \w+[\[\], ]*)?(?=\s*+[\w.]*+[\[{{(])"
    rf"|(?P<setting>[A-Za-z_][\w :.]{{0,80}}?{_KEY} *+(?::=|=|<-)[^;\n\[{{(]++))"
)
_TOKEN = re.compile(
    r"(?P<comment>(?:#|%|//)[^\n]*|/\*(?s:.*?)(?:\*/|\Z))"
    r"|(?P<call>\b(?:array2d\([^\[\n]{0,80}|(?:[a-z]{1,9}\.)?(?:array|matrix|c|list)\())"
    r"|(?P<open>[\[{(<])|(?P<close>[\]})]|(?<!-)>)|(?P<end>[;|\n])"
    r"|(?P<quoted>\"[^\"\n]{0,200}\"|(?<!\w)'[^'\n]{0,200}')"
    r"|(?P<plain>(?:(?!\b(?:[a-z]{1,9}\.)?(?:array|array2d|matrix|c|list)\()"
    r"(?:[^\[\]{}()<>;|\n\"'#%/]|(?<=\w)'|(?<=-)>|/(?![/*])))++|.)"
)

# Row numbers and settings stand outside the brackets, so the share within need not be most.
_LEAST_SHARE_IN_BRACKETS = 0.4


def is_literal(lines: list[str]) -> bool:
    """Whether the numbers of a text stand in brackets, and not merely a few in its names or notes."""
    text = "\n".join(lines)
    if re.search(r'(?i)"[\[(][^"\n]{0,80}[\])]"|\bPOINT\b', text):  # a pair within one cell of a CSV file
        return False
    if _ASSIGNED_LIST.search(text):
        return True
    groups = [group for group in _GROUP.findall(text) if _TWO_NUMBERS.search(group)]
    if groups and _digits("".join(groups)) > _LEAST_SHARE_IN_BRACKETS * _digits(text):
        return True
    numeric = [line for line in lines if re.search("[0-9]", line)]
    return sum(bool(_STARTS_WITH_GROUP.match(line)) for line in numeric) > len(numeric) / 2


def _digits(text: str) -> int:
    return sum(map(text.count, "0123456789"))


def literal_rows(lines: list[str]) -> list[Row]:
    """A row for each innermost list, and a row of one cell for each variable's name and each setting."""
    text = "\n".join(re.sub(r"^ *+- (?=\[)", "", line) for line in lines)  # YAML puts a dash before each row
    check_cells(sum(map(text.count, " [{(<")))
    scanner = _Scanner(fills_columns="matrix(" in text and not re.search("byrow *= *T", text))
    position = 0
    while position < len(text):
        statement = _STATEMENT.match(text, position) if scanner.is_between_statements else None
        token = statement or _TOKEN.match(text, position)
        assert token and token.lastgroup  # the last choice of the pattern takes any character
        scanner.take(token.lastgroup, token[token.lastgroup])
        scanner.line += token[0].count("\n")
        position = token.end()
    return scanner.finished()


@dataclass
class _Bracket:
    line: int
    closer: str
    is_row: bool  # it lies in another list and holds none, so its line ends only wrap it


class _Scanner:
    """Gathers tokens into rows."""

    def __init__(self, fills_columns: bool) -> None:
        self.line = 1
        self._fills_columns = fills_columns
        self._rows: list[Row] = []
        self._texts: list[str] = []
        self._open: list[_Bracket | None] = []  # None stands for a call, such as `array(`
        self._has_closed_list = False  # in the row so far

    @property
    def is_between_statements(self) -> bool:
        return not self._open and not self._texts

    @property
    def _innermost(self) -> _Bracket | None:
        return self._open[-1] if self._open else None

    def take(self, kind: str, text: str) -> None:
        match kind:
            case "title":
                self._rows.append(Row(self.line, [f"{tidy(text)} ="]))
            case "setting":
                self._rows.append(Row(self.line, [tidy(text)]))
            case "comment" if self.is_between_statements:
                self._rows.append(Row(self.line, _cells(text.lstrip("#%/* ")), text, is_comment=True))
            case "call" if text == "c(" and self._fills_columns:  # so its lines are not the matrix's rows
                self._open.append(_Bracket(self.line, ")", is_row=True))
            case "call":
                self._open.append(None)
            case "open":
                self._open_list(text)
            case "close" if self._open:
                self._close(text)
            case "end":
                self._end(text)
            case "quoted":
                self._texts.append(tidy(text[1:-1]))
            case "plain":
                self._plain(text)

    def finished(self) -> list[Row]:
        for bracket in filter(None, self._open):
            raise InputError(f"row {bracket.line}: a bracket is never closed, so the file may be cut short")
        self._end_row()
        return self._rows

    def _open_list(self, mark: str) -> None:
        if self._has_closed_list:
            self._end_row()
        outer = self._innermost
        if outer:
            outer.is_row = False
        self._open.append(_Bracket(self.line, _CLOSERS[mark], is_row=outer is not None))

    def _close(self, mark: str) -> None:
        bracket = self._open.pop()
        if mark != (bracket.closer if bracket else ")"):
            raise InputError(f"row {self.line}: {quoted(mark)} does not match the bracket that it closes")
        self._has_closed_list = True

    def _end(self, mark: str) -> None:
        bracket = self._innermost
        if mark == "|" and bracket:  # MiniZinc ends its rows so, and never by a line end
            bracket.is_row = True
        if mark != "\n" or not (bracket and bracket.is_row):
            self._end_row()

    def _plain(self, text: str) -> None:
        is_keyword_argument = self._open and self._innermost is None and "=" in text
        if is_keyword_argument:
            self._end_row()
            self._rows.append(Row(self.line, [tidy(text.strip(", "))]))
            return
        if self._has_closed_list and self._open and "," in text:
            last, _, text = text.partition(",")
            self._texts += _cells(last)
            self._end_row()
        self._texts += _cells(text)

    def _end_row(self) -> None:
        if self._texts:
            self._rows.append(Row(self.line, self._texts, "  ".join(self._texts)))
        self._texts = []
        self._has_closed_list = False


def _cells(text: str) -> list[str]:
    """Commas part the cells, unless spaces do and every comma lies within a number."""
    text = re.sub(r"(?<![0-9]):|:(?![0-9])|=", ",", text).strip(", \t")
    if not text:
        return []
    if len(text.split()) > 1 and not re.search(r"(?<![0-9]),|,(?![0-9])", text):
        return [tidy(word) for word in text.split()]
    cells = []
    for piece in text.split(","):
        words = piece.split()
        are_numbers = len(words) > 1 and all(kind_of(word) == "n" for word in words)
        cells += words if are_numbers else [tidy(piece)]
    return cells
