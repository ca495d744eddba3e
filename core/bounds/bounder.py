"""What the search calls: a node goes in, better multipliers and a point x come out. Nothing it says is trusted."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..model.costs import Costs
from ..model.indexing import Array, Assignment
from ..runtime.stop import Stop
from .multipliers import Multipliers


@dataclass(frozen=True)
class Job:
    """One node to bound."""

    node: Multipliers
    costs: Costs  # the same subproblem, for its barred entries
    goal: Callable[[], int]  # the floor that would close the node; it falls when a better solution turns up
    best: Assignment | None  # the best solution, if it lies in this node
    threads: int
    stop: Stop
    bound_matters: bool = False  # the node's own bound may be what a limit reports


@dataclass(frozen=True)
class BoundUpdate:
    """How far a bounder has got. Its parts are made on demand, and only until the next one is asked for."""

    estimate: float  # the floor that `node` is expected to have
    node: Callable[[], Multipliers]
    point: Callable[[], Array | None]  # [block, i, j, k], up to a positive factor
    remainder: Multipliers | None = None  # multipliers for just the entries that `node` cannot rule out


class Bounder(ABC):
    concurrent = False
    """Whether several nodes may be bounded side by side."""

    received = (0, 0)
    """The columns and rows of the largest model that the solver was given."""

    def admit(self, m: int) -> None:  # noqa: B027
        """Raise UnavailableError if a root of size m is more than the solver takes."""

    @abstractmethod
    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        """Work towards the job's goal, until branching looks quicker."""

    def converge(self, job: Job, tolerance: Callable[[float], float]) -> Iterator[BoundUpdate]:
        """Solve the node's LP, until its objective is within `tolerance` of the floor."""
        return self.prove(job)

    @abstractmethod
    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        """The memory that one node of size m takes."""

    def finish(self, costs: Costs, best: Assignment | None, stop: Stop) -> None:  # noqa: B027
        """Called once, when the search is over."""

    def close(self) -> None:  # noqa: B027
        """Release threads and processes."""
