"""What a solver plugin declares, receives and returns."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import TYPE_CHECKING, ClassVar, Literal

from ..errors import InputError
from ..model.indexing import Array
from ..model.ir import Model

if TYPE_CHECKING:
    from ..bounds.bounder import Bounder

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
    _made: float = field(default_factory=time.monotonic, init=False, repr=False, compare=False)

    def seconds_left(self) -> float:
        """What remains of the time limit, or `inf`. Ask after translating, so that the solver stops on time."""
        return inf if self.time_limit is None else max(0.0, self._made + self.time_limit - time.monotonic())


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver says of a model. Why it stopped, its point and its bound are separate facts.

    `objective` and `bound` include the offset. Duals are signed so that the reduced costs are
    `cost - matrix.T @ duals`. A backend may leave out `objective`, which is recomputed from `values`, and the `bound`
    of a linear program.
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

    @classmethod
    def of_packages(cls, *packages: str) -> "Availability":
        """Ready, at the first one's version, if all these distributions are installed. It imports none of them."""
        from importlib.metadata import PackageNotFoundError, version

        try:
            versions = [version(package) for package in packages]
        except PackageNotFoundError:
            return cls("not installed", remedy=f"pip install {' '.join(packages)}")
        return cls("ready", versions[0])


class Backend:
    """A solver. Constructing one and asking `availability` import no solver; the rest runs in a child process."""

    name: ClassVar[str]
    title: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()  # other names, which go to the first backend that is ready
    methods: ClassVar[tuple[str, ...]] = ()  # those of METHODS that it has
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

    def unknown_option(self, name: str, known: Iterable[str]) -> InputError:
        """The error to raise for an option that the solver lacks."""
        from difflib import get_close_matches

        known = sorted(known, key=str.lower)
        guess = "".join(f" (did you mean {close}?)" for close in get_close_matches(name, known, n=1))
        return InputError(f"{self.title} has no option {name!r}{guess}; it has {', '.join(known)}")

    def bad_value(self, name: str, value: object) -> InputError:
        """The error to raise for a value that an option does not take."""
        return InputError(f"{self.title} does not take {value!r} for its option {name}")

    def infeasible_or_unbounded(self, model: Model, settings: Settings) -> Outcome:
        """Settle which it is, when the solver will not say: with no costs, a model cannot be unbounded."""
        if not model.cost.any():
            return Outcome("infeasible")
        rest = replace(settings, time_limit=None if settings.time_limit is None else settings.seconds_left())
        status = self.solve(replace(model, cost=0 * model.cost), rest).status
        return Outcome("unbounded" if status == "optimal" else status)

    def _own_bounder(self, settings: Settings) -> "Bounder | None":
        """A solver that needs no matrix bounds nodes itself, and has no `solve`."""
        return None
