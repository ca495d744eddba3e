"""What a solver plugin declares, receives and returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar, Literal

from diaby.core.indexing import Array
from diaby.core.model import Model

if TYPE_CHECKING:
    from diaby.core.bounder import Bounder

METHODS = ("barrier", "primal", "dual", "first-order")


@dataclass(frozen=True)
class Settings:
    """How to solve. None leaves the choice to the backend."""

    method: str | None = None
    crossover: bool | None = None
    threads: int | None = None
    time_limit: float | None = None
    gap: float = 0.0  # the relative gap at which an integer program may stop
    seed: int = 0
    verbose: bool = False
    options: Mapping[str, str] = field(default_factory=dict)  # the solver's own parameters


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver says of a model. Why it stopped, its point and its bound are separate facts.

    `objective` and `bound` include the offset. Duals are signed so that the reduced costs are
    `cost - matrix.T @ duals`.
    """

    status: Literal["optimal", "infeasible", "unbounded", "limit"]
    values: Array | None = None
    duals: Array | None = None
    objective: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Availability:
    """Whether a backend can run, and if not, what would make it."""

    state: Literal["ready", "not installed", "no licence", "broken"]
    version: str | None = None
    remedy: str | None = None


class Backend:
    """A solver. Constructing one and asking `availability` import no solver; the rest runs in a child process."""

    name: ClassVar[str]
    title: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()  # other names, which go to the first backend that is ready
    methods: ClassVar[tuple[str, ...]] = ()  # those of METHODS that it has, the default first
    integers: ClassVar[bool] = True
    duals: ClassVar[bool] = True

    def availability(self) -> Availability:
        raise NotImplementedError

    def size_cap(self) -> int | None:
        """The most rows, and the most columns, that the licence takes. Raises UnavailableError without a licence."""
        return None

    def solve(self, model: Model, settings: Settings) -> Outcome:
        """Translate, solve, read back. Raises InputError for an option that the solver lacks."""
        raise NotImplementedError

    def _own_bounder(self, settings: Settings) -> "Bounder | None":
        """A solver that needs no matrix bounds nodes itself, and has no `solve`."""
        return None
