"""The five problems."""

from diaby.core.hooks import hookimpl
from diaby.core.instance import Instance
from diaby.problems.cap import CAP
from diaby.problems.gqap import GQAP
from diaby.problems.qap import QAP
from diaby.problems.tdtsp import TDTSP
from diaby.problems.tsp import TSP

__all__ = ["CAP", "GQAP", "QAP", "TDTSP", "TSP"]


@hookimpl
def diaby_problems() -> list[type[Instance]]:
    return [TSP, TDTSP, QAP, GQAP, CAP]
