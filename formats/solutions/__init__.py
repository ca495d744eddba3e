"""Solution files. They are no plugin's format, so the API imports this package directly.

`writing` makes a file's content. `claims` reads what a file says, with `lists` for plain text and tables, and `entries`
turns that into a solution. Pricing it is left to the API. They may import the other formats and the core.
"""

from .claims import read_claim
from .entries import Claim, to_solution
from .writing import extensions_for, written

__all__ = ["Claim", "extensions_for", "read_claim", "to_solution", "written"]
