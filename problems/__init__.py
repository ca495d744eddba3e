"""The five problems."""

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
    return [TSP, TDTSP, QAP, GQAP, CAP]
