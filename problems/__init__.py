"""The five problems, one to a file. `shared` has what they have in common, and `large` their heuristics and bounds.

It may import only the core.
"""

from diaby.core.hooks import hookimpl
from diaby.core.plugins.instance import Instance

from .cap import CAP
from .gqap import GQAP
from .qap import QAP
from .tdtsp import TDTSP
from .tsp import TSP

__all__ = ["CAP", "GQAP", "QAP", "TDTSP", "TSP"]


@hookimpl
def diaby_problems() -> list[type[Instance]]:
    """The built-in problems, registered as a plugin's are."""
    return [TSP, TDTSP, QAP, GQAP, CAP]
