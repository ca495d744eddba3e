"""Text as users see it."""

import codecs
import json
import re
import unicodedata
from collections import Counter
from math import isinf
from typing import Any

from ..errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp866", "cp932", "cp949", "gb18030", "big5"]
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def printable(text: str) -> str:
    """Users' text with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(
        c.encode("unicode_escape").decode()
        if unicodedata.category(c) in ("Cc", "Cs") or "\u202a" <= c <= "\u202e" or "\u2066" <= c <= "\u2069"
        else c
        for c in text
    )


def quoted(text: str) -> str:
    """A piece of a file, short enough for a message."""
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def spreadsheet_safe(cell: str) -> str:
    """A CSV cell that a spreadsheet shows as text, and never runs as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def spreadsheet_plain(cell: str) -> str:
    """Undo `spreadsheet_safe`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def parse_json(text: str) -> Any:
    """JSON, refusing what Python would let pass unnoticed: a repeated key, or a number that overflows."""
    try:
        return json.loads(text, object_pairs_hook=_unrepeated, parse_float=_finite)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: the JSON is broken: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or holds a number that is too long") from None


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise InputError(f"the key {quoted(key)} is given {times} times")
    return dict(pairs)


def _finite(word: str) -> int | float:
    if isinf(value := float(word)):
        raise InputError(f"the number {quoted(word)} is too large")
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with every line end a newline, and its code page if that had to be guessed."""
    encoding = encoding or _evident_encoding(content)
    guess = None if encoding else _likely_code_page(content)
    try:
        text = content.decode(encoding or guess or "utf-8", "surrogateescape" if guess == "utf-8" else "strict")
    except LookupError:
        raise InputError(f"there is no text encoding {encoding!r}") from None
    except ValueError as error:
        raise InputError(f"it is not text in {encoding or guess} ({error}); give the right --encoding") from None
    if guess == "utf-8":  # with stray bytes from an editor that knew no better
        text = re.sub("[\udc80-\udcff]", lambda stray: chr(ord(stray[0]) - 0xDC00), text)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if "\0" in text and "\0" in (text := re.sub(r"(?<=[^\W\d])\0+", "", text)):  # exports pad names with NUL
        raise InputError("it is not text, nor a binary format that diaby reads")
    text = re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text)
    return re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text, guess


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if abs(even - odd) > min(len(content), 4096) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _likely_code_page(content: bytes) -> str:
    """A few names among many numbers are too little for statistics, so Latin pages are judged by their spelling."""
    as_utf8 = content[: 2**20].decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", content[: 2**20]) if not word.isascii()][:500]
    if sum(bool(re.search(rb"[\x80-\xff]{4}", word)) for word in words) > len(words) / 3:
        from charset_normalizer import from_bytes

        sample = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", content[: 2**20])[:500])
        if best := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    pages = _LATIN_PAGES if b"\n" in content or b"\r" not in content else ("mac_roman", *_LATIN_PAGES)
    return min(pages, key=lambda page: _oddities(content, words, page))


def _oddities(content: bytes, words: list[bytes], page: str) -> float:
    """How many words hold a stray symbol, or a capital after a small letter, when read in that code page."""
    try:
        content.decode(page)
    except UnicodeDecodeError:
        return float("inf")
    parts = [part for word in words for part in re.split("[\xa0–—’°€£]", word.decode(page)) if part]
    return sum(not (part.isalpha() and (part.isupper() or part[1:] == part[1:].lower())) for part in parts)
