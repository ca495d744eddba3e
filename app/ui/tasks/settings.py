"""The solver's settings, as the form held them at one moment."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from diaby.core.errors import InputError

from ...commands.options import raw_options

_WHOLE_NUMBERS = {"threads": "threads", "seed": "the seed", "best": "the number of best solutions"}


@dataclass(frozen=True)
class PickedSettings:
    """`fields` are keywords of `solve`, with None for those that were left alone."""

    fields: Mapping[str, Any] = field(default_factory=dict)
    option_lines: str = ""
    certify: bool = False
    model_format: str = "lp"

    def keywords(self, *, without: tuple[str, ...] = ()) -> dict[str, Any]:
        """Those that differ from the API's defaults. Raises InputError for what a command line would refuse."""
        given = {**self.fields, "options": self._options() or None}
        keywords = {name: value for name, value in given.items() if value is not None and name not in without}
        for name, words in _WHOLE_NUMBERS.items():
            if isinstance(keywords.get(name), float):
                raise InputError(f"{words} must be a whole number, not {keywords[name]}")
        return keywords

    def _options(self) -> dict[str, str]:
        lines = [line.strip() for line in self.option_lines.splitlines() if line.strip()]
        return raw_options([re.sub(r"\s*=\s*", "=", line, count=1) for line in lines])
