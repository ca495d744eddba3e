"""XML, parsed without ever expanding an entity."""

import re
from typing import TYPE_CHECKING

from diaby.core.errors import InputError
from diaby.core.plugins.format import Source

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_OPENING = re.compile(r"\s*<[?!]|\s*<[\w:]+(?:\s[^<>]*)?>\s*<")
_DECLARED_CODE_PAGE = re.compile(rb"""<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin)[\w-]*)""", re.IGNORECASE)


def is_xml(source: Source) -> bool:
    """Whether the text begins as XML does."""
    return bool(_OPENING.match(source.text))


def parse(source: Source) -> "Element":
    """The root element. A code page that the file declares outranks our guess."""
    from defusedxml import DefusedXmlException, ElementTree

    declared = _DECLARED_CODE_PAGE.match(source.content)
    if declared and source.guessed_encoding:
        source = Source(source.name, source.content, declared[1].decode())
    try:
        return ElementTree.fromstring(source.text.strip())
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are never expanded") from None
    except ElementTree.ParseError as error:
        raise InputError(f"the XML is broken: {error}") from None


def tag(element: "Element") -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]
