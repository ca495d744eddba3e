"""From a file's bytes to its text, in whatever encoding it was saved."""

import codecs
import re
from math import inf

from ..errors import InputError

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")  # the commonest first, since it wins a tie
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp866", "cp932", "cp949", "gb18030", "big5"]

# How much is looked at for a guess. More would seldom change it, and a large file would be slow.
_BYTES_FOR_UTF16 = 4096
_BYTES_FOR_A_CODE_PAGE = 2**20
_WORDS_FOR_A_CODE_PAGE = 500

_UTF16_ZERO_SHARE = 1 / 8  # of the bytes; digits in UTF-16 give a half, and names padded with zeros favour no side
_UTF8_MAJORITY = 2  # sound UTF-8 characters for each broken one; in a code page, few are sound by chance
_NON_LATIN_SHARE = 1 / 3  # of the words; Latin ones seldom have four accented letters in a row

_ESCAPE_OFFSET = 0xDC00  # Python's "surrogateescape" adds this to a byte that it cannot decode
_OTHER_LINE_ENDS = ("\r\n", "\r", "\x85", "\u2028", "\u2029")
_END_OF_FILE_MARKS = "\0\x1a"  # padding, and the Ctrl-Z with which DOS ends a file


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with every line end a newline, and its code page if that had to be guessed."""
    encoding = encoding or _evident_encoding(content)
    if encoding:
        return _tidied(_decoded(content, encoding)), None
    guess = _likely_code_page(content)
    if guess == "utf-8":
        return _tidied(_decoded_with_stray_bytes(content)), guess
    return _tidied(_decoded(content, guess)), guess


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError:
        raise InputError(f"there is no text encoding {encoding!r}") from None
    except ValueError as error:
        raise InputError(f"it is not text in {encoding} ({error}); give the right --encoding") from None


def _decoded_with_stray_bytes(content: bytes) -> str:
    """UTF-8 into which an editor has put a few bytes of Latin-1."""
    text = content.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: chr(ord(stray[0]) - _ESCAPE_OFFSET), text)


def _tidied(text: str) -> str:
    """The text without the marks that editors, exports and chat programs leave in it."""
    text = text.replace("\ufeff", "").rstrip(_END_OF_FILE_MARKS)
    if "\0" in text:
        text = re.sub(r"(?<=[^\W\d])\0+", "", text)  # exports pad names with zero bytes
    if "\0" in text:
        raise InputError("it is not text, nor a binary format that diaby reads")
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)  # the fences of a Markdown code block
    return text


def _evident_encoding(content: bytes) -> str | None:
    """The Unicode encoding that the bytes themselves show, if they show one."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:_BYTES_FOR_UTF16]
    surplus_of_leading_zeros = start[0::2].count(0) - start[1::2].count(0)
    if surplus_of_leading_zeros > _UTF16_ZERO_SHARE * len(start):
        return "utf-16-be"
    if -surplus_of_leading_zeros > _UTF16_ZERO_SHARE * len(start):
        return "utf-16-le"
    if _is_valid(content, "utf-8"):
        return "utf-8"
    return None


def _is_valid(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _likely_code_page(content: bytes) -> str:
    """A few names among many numbers are too little for statistics, so Latin pages are judged by their spelling."""
    start = content[:_BYTES_FOR_A_CODE_PAGE]
    if _is_mostly_utf8(start):
        return "utf-8"
    all_words = re.findall(rb"[A-Za-z\x80-\xff]+", start)
    words = [word for word in all_words if not word.isascii()][:_WORDS_FOR_A_CODE_PAGE]
    if _look_non_latin(words) and (page := _likely_non_latin_page(start)):
        return page
    pages = list(_LATIN_PAGES)
    has_classic_mac_line_ends = b"\r" in content and b"\n" not in content
    if has_classic_mac_line_ends:
        pages.insert(0, "mac_roman")
    return min(pages, key=lambda page: _oddities(content, words, page))


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode(errors="replace")
    sound = len(re.findall("[^\0-\x7f\ufffd]", text))
    broken = text.count("\ufffd")
    return sound > _UTF8_MAJORITY * broken


def _look_non_latin(words: list[bytes]) -> bool:
    non_latin = [word for word in words if re.search(rb"[\x80-\xff]{4}", word)]
    return len(non_latin) > _NON_LATIN_SHARE * len(words)


def _likely_non_latin_page(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # In the East Asian pages, the second byte of a character may be as low as 0x40.
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", content)[:_WORDS_FOR_A_CODE_PAGE]
    best = from_bytes(b" ".join(words), cp_isolation=_OTHER_PAGES).best()
    if best is None:
        return None
    return best.encoding


def _oddities(content: bytes, words: list[bytes], page: str) -> float:
    """How many words hold a stray symbol, or a capital after a small letter, when read in that code page."""
    if not _is_valid(content, page):
        return inf
    parts = [part for word in words for part in re.split("[\xa0–—’°€£]", word.decode(page))]
    return len([part for part in parts if part and not _is_spelled_like_a_word(part)])


def _is_spelled_like_a_word(word: str) -> bool:
    has_usual_case = word.isupper() or word[1:] == word[1:].lower()
    return word.isalpha() and has_usual_case
