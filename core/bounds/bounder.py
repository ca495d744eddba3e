"""What the search calls: a node goes in, better multipliers and a point x come out. Nothing it says is trusted."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..errors import SolverError
from ..model.costs import Costs
from ..model.indexing import Array, Assignment
from ..runtime.stop import Limit, Stop
from .multipliers import Multipliers


@dataclass(frozen=True)
class Job:
    """One node for a `Bounder` to bound. `Bounder` has an example.

    Attributes:
        multipliers: Where to start.
        costs: The same node as exact costs, which tell its barred entries.
        goal: Gives the floor that would close the node. It falls when a better solution turns up.
        best: The best solution so far, if it lies in this node.
        threads: How many threads may be used.
        stop: True once the work must end.
        bound_matters: Whether this node's own bound may be what a limit reports, as the root's is.
    """

    multipliers: Multipliers
    costs: Costs
    goal: Callable[[], int]
    best: Assignment | None
    threads: int
    stop: Stop
    bound_matters: bool = False


@dataclass(frozen=True)
class BoundUpdate:
    """How far a `Bounder` has got. Its parts are made on demand, and only until the next update is asked for.

    `Bounder` has an example.

    Attributes:
        estimate: The floor that the multipliers are expected to have. It only decides when they are checked.
        multipliers: Gives the multipliers, which must come from `job.multipliers.with_values`.
        point: Gives x[block, i, j, k] up to a positive factor, or None. Solutions are read from it.
        remainder: Multipliers for just the entries that the others cannot rule out, or None.
        is_from_presolve: Whether the multipliers are presolve's, and not the named backend's.
    """

    estimate: float
    multipliers: Callable[[], Multipliers]
    point: Callable[[], Array | None]
    remainder: Multipliers | None = None
    is_from_presolve: bool = False


class Bounder(ABC):
    """Raises the bound of one node at a time. `Backend.bounder` returns one, for a solver that needs no matrix.

    Attributes:
        concurrent: Whether several nodes may be bounded side by side.
        received: The columns and rows of the largest model that the solver has worked on.
        limit: What cut the solver's last run short, if anything did.

    Example:
        The weakest bounder changes nothing, and leaves all to branching. Its answers are still right.

        >>> import diaby
        >>> from diaby.plugin import Availability, Backend, Bounder, BoundUpdate
        >>> class Idle(Bounder):
        ...     def prove(self, job):
        ...         yield BoundUpdate(job.multipliers.floor, lambda: job.multipliers, lambda: None)
        ...
        ...     def bytes_needed(self, m, cubic, threads, converging):
        ...         return 0
        >>> class Branching(Backend):
        ...     name = "branching"
        ...     title = "branching alone"
        ...
        ...     def availability(self):
        ...         return Availability("ready")
        ...
        ...     def bounder(self, settings):
        ...         return Idle()
        >>> diaby.solve(diaby.generate("qap", 7), backend=Branching()).status
        'optimal'
    """

    concurrent = False
    received = (0, 0)
    limit: Limit | None = None

    def admit(self, m: int) -> None:  # noqa: B027
        """Refuse a root that the solver cannot take.

        Args:
            m: Its number of levels.

        Raises:
            UnavailableError: It is too large.
        """

    @abstractmethod
    def prove(self, job: Job) -> Iterator[BoundUpdate]:
        """Work towards the job's goal, until branching looks quicker.

        Args:
            job: The node.

        Yields:
            An update now and then. The search stops asking once the node is closed.
        """

    def converge(self, job: Job, tolerance: Callable[[float], float]) -> Iterator[BoundUpdate]:
        """Solve the node's LP, as `diaby.bound` needs. The default is `prove`, which suits an exact solver.

        Args:
            job: The node.
            tolerance: Gives, for an objective, how near to it the floor must come.

        Yields:
            An update now and then. The last one is the answer.
        """
        return self.prove(job)

    @abstractmethod
    def bytes_needed(self, m: int, cubic: bool, threads: int, converging: bool) -> int:
        """Estimate the memory that one node takes.

        Args:
            m: Its number of levels.
            cubic: Whether it has cubic costs.
            threads: How many threads it may get.
            converging: Whether it is for `converge`.

        Returns:
            A number of bytes.
        """

    def close(self) -> None:  # noqa: B027
        """Release threads and processes."""


def vouched_for(job: Job, multipliers: Multipliers) -> Multipliers:
    """A bounder's multipliers, once they are known to stand for the job's costs."""
    if not isinstance(multipliers, Multipliers) or not job.multipliers.is_origin_of(multipliers):
        raise SolverError("a bounder returned multipliers that do not come from job.multipliers.with_values")
    return multipliers
