"""JSON, which holds any of the problems. `null` bars a choice."""

import json
import re
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import parse_json

from ._plain import spell
from ._record import from_record, to_record


class Json(Format):
    name = "json"
    title = "JSON"
    extensions = (".json",)
    rank = -1

    def recognises(self, source: Source, request: Request) -> bool:
        opening = r"\s*[{\[]" if source.suffix == ".json" else r"""\s*\{\s*["']"""
        return bool(re.match(opening, source.text) or re.search(r'\{\s*"\w+"\s*:', source.text[:1000]))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        record = parse_json(sources[0].text)
        if not isinstance(record, dict):
            raise InputError('expected an object, such as {"problem": "tsp", "cost": [[0, 1], [1, 0]]}')
        if "solution" in record and "status" in record:
            raise InputError("it holds a solution, not an instance")
        return from_record(record, request, self.title)

    def write(self, instance: Instance, extension: str) -> bytes:
        entries = (f'  "{key}": {_written(value, "  ")}' for key, value in to_record(instance).items())
        return ("{\n" + ",\n".join(entries) + "\n}\n").encode()


def _written(value: Any, indent: str) -> str:
    """JSON with a line for each row of numbers."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return "null" if value == inf else spell(value)
    if not isinstance(value, list) or not value:
        return json.dumps(value, ensure_ascii=False)
    items = [_written(item, indent + "  ") for item in value]
    if not isinstance(value[0], list):
        return f"[{', '.join(items)}]"
    return "[\n" + ",\n".join(f"{indent}  {item}" for item in items) + f"\n{indent}]"
