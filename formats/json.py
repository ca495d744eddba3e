"""JSON. With diaby's own keys it holds any problem and its rules, and `null` bars a choice.

JSON with other keys, such as a bare matrix, a routing service's table or GeoJSON, is read by `documents`.
"""

import json
import re
from collections.abc import Callable, Sequence
from math import inf, isfinite
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import parse_json

from ._plain import json_text, spell
from ._record import from_record, is_record, to_record

_JSON_SUFFIXES = (".json", ".geojson")
_OPENS_AN_OBJECT = re.compile(r"""\s*(?:\[\s*)?\{\s*(?:"[^"\n]*"|'[^'\n]*')\s*:""")
_HAS_A_KEY = re.compile(r'\{\s*"\w+"\s*:')
_KEY_SEARCH_LENGTH = 1000  # enough to see past a title or a line of code before the JSON


class Json(Format):
    """Any JSON. A matrix in brackets, in a file with another extension, is left to the table reader."""

    name = "json"
    title = "JSON"
    extensions = (".json",)
    options = ("matrix", "missing", "layout", "columns", "header", "index")
    files = 2
    rank = -1
    holds_rules = True

    def recognises(self, source: Source, request: Request) -> bool:
        if source.suffix in _JSON_SUFFIXES and re.match(r"\s*[{\[]", source.text):
            return True
        return bool(_OPENS_AN_OBJECT.match(source.text) or _HAS_A_KEY.search(source.text[:_KEY_SEARCH_LENGTH]))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        if len(sources) == 2:
            return self._read_foreign(sources, _load, request)
        document = _load(sources[0])
        if is_record(document, request):
            return from_record(document, sources[0], request, self.title)
        return self._read_foreign(sources, lambda _: document, request)

    def write(self, instance: Instance, extension: str) -> bytes:
        entries = (f"  {json_text(key)}: {_field(value)}" for key, value in to_record(instance).items())
        return ("{\n" + ",\n".join(entries) + "\n}\n").encode()

    def _read_foreign(self, sources: Sequence[Source], load: Callable[[Source], Any], request: Request) -> Instance:
        from .documents.reader import read_documents

        return read_documents(sources, load, request, self.title)


def _load(source: Source) -> Any:
    document = parse_json(_as_one_document(source.text))
    if _is_solution(document):
        raise InputError("it holds a solution, not an instance")
    return document


def _as_one_document(text: str) -> str:
    """The text, or if it has a whole object on each line, as JSON Lines does, the list of those."""
    lines = [line.strip() for line in text.strip().split("\n")]
    if len(lines) > 1 and all(line.startswith("{") and line.endswith("}") for line in lines):
        return "[" + ",\n".join(lines) + "]"
    return text


def _is_solution(document: Any) -> bool:
    """Whether diaby wrote the document as an answer."""
    if not isinstance(document, dict):
        return False
    return {"solution", "objective", "size"} <= document.keys() or {"solution", "status", "problem"} <= document.keys()


def _field(value: Any) -> str:
    """One field of a record. Null would make it look absent, so a lone `inf` is spelled out."""
    if isinstance(value, float) and value == inf:
        return json.dumps(inf)
    return _written(value, indent="  ")


def _written(value: Any, indent: str) -> str:
    """JSON with a line for each row of numbers."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return _number(value)
    if not isinstance(value, list | tuple) or not value:
        try:
            return json_text(value)
        except TypeError:
            raise InputError(f"a field of the type {type(value).__name__}") from None
    items = [_written(item, indent + "  ") for item in value]
    if not isinstance(value[0], list | tuple | np.ndarray):
        return f"[{', '.join(items)}]"
    return "[\n" + ",\n".join(f"{indent}  {item}" for item in items) + f"\n{indent}]"


def _number(value: float) -> str:
    if isfinite(value):
        return spell(float(value))
    return "null" if value == inf else json.dumps(value)
