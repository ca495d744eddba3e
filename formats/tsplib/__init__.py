"""TSPLIB's two forms.

`text` is the usual one, which `parsing` splits into keys and sections and `distances` measures. `xml` is the other.
`names` carries the cities' names in the comments of both. They may import the problems and the core.
"""

from .text import Tsplib
from .xml import TsplibXml

__all__ = ["Tsplib", "TsplibXml"]
