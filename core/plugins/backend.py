"""What a solver plugin declares, receives and returns."""

import operator
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from ..errors import InputError
from ..model.indexing import Array
from ..model.ir import Model
from .size_cap import SizeCap

if TYPE_CHECKING:
    from ..bounds.bounder import Bounder

METHODS = ("barrier", "primal", "dual", "first-order")

_MOST_SUGGESTIONS = 4  # as many names of options as fit on a line or two


@dataclass(frozen=True)
class Settings:
    """How to solve one model. None leaves the choice to the backend.

    A backend sees only plain Python values: NumPy's scalars are converted, and each option's value becomes text.

    Attributes:
        method: One of the backend's `methods`.
        crossover: Whether barrier goes on to a vertex.
        threads: The most threads to use.
        time_limit: Seconds, counted from when the settings were made. Give the solver `seconds_left()`.
        gap: The relative gap at which an integer program may stop.
        seed: Any whole number. Reduce it to the solver's range.
        verbose: Whether the solver should print its log.
        options: The solver's own parameters. They override the settings above.

    Raises:
        InputError: If a setting that must be a number is not one.

    Example:
        >>> from diaby.plugin import Settings
        >>> Settings(method="barrier", options={"BarConvTol": 1e-9}).options
        {'BarConvTol': '1e-09'}
    """

    method: str | None = None
    crossover: bool | None = None
    threads: int | None = None
    time_limit: float | None = None
    gap: float = 0.0
    seed: int = 0
    verbose: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    _made: float = field(default_factory=time.monotonic, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.options, Mapping | None):
            raise InputError(f"options must be a dict of names and values, not {self.options!r}")
        plain: dict[str, object] = {
            "gap": _as_float("gap", self.gap),
            "seed": _as_int("seed", self.seed),
            "verbose": bool(self.verbose),
            "options": {str(name): str(value) for name, value in (self.options or {}).items()},
        }
        if self.crossover is not None:
            plain["crossover"] = bool(self.crossover)
        if self.threads is not None:
            plain["threads"] = _as_int("threads", self.threads)
        if self.time_limit is not None:
            plain["time_limit"] = _as_float("time_limit", self.time_limit)
        for name, value in plain.items():
            object.__setattr__(self, name, value)

    def seconds_left(self) -> float:
        """Find what remains of the time limit. Ask after translating the model, so that the solver stops on time.

        Returns:
            Seconds from 0 up, or `inf` if there is no limit.
        """
        if self.time_limit is None:
            return inf
        return max(0.0, self._made + self.time_limit - time.monotonic())


def _as_int(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None


def _as_float(name: str, value: object) -> float:
    if not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    return float(value)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a solver says of a model. Why it stopped, its point and its bound are separate facts.

    A backend reports what its solver said, and diaby keeps what holds up. At a gap, a backend may say `optimal` or
    `limit`, with the bound that was proved. Either becomes `optimal` only if the solver said so and that bound meets
    the objective, and is otherwise `limit`.

    Attributes:
        status: `optimal`, `infeasible`, `unbounded`, or `limit` for any stop short of an answer.
        values: The point, if there is one. `optimal` must have one.
        duals: One for each row, signed so that the reduced costs are `cost - matrix.T @ duals`.
        objective: The cost of `values`, with the offset. A backend may leave it out, as it is recomputed.
        bound: The lower bound that was proved, with the offset. A backend may leave it out for a linear program.
        limit: With the status `limit`, which one: `time`, `gap`, `memory`, `interrupt`, or `solver` for one of the
            solver's own, such as a cutoff or a count of nodes. A backend may leave it out, and the clock then decides.

    Example:
        >>> import numpy as np
        >>> from diaby.plugin import Outcome
        >>> Outcome("limit", values=np.array([1.0, 0.0]), bound=9.5).bound
        9.5
    """

    status: Literal["optimal", "infeasible", "unbounded", "limit"]
    values: Array | None = None
    duals: Array | None = None
    objective: float | None = None
    bound: float | None = None
    limit: Literal["time", "gap", "memory", "interrupt", "solver"] | None = None


@dataclass(frozen=True)
class Availability:
    """Whether a backend can run, and if not, what would make it.

    Attributes:
        state: `ready`, `not installed`, `no licence` or `broken`.
        version: The solver's version, if it is installed.
        remedy: What the user should do, unless it is ready.

    Example:
        >>> from diaby.plugin import Availability
        >>> Availability.of_packages("numpy").state
        'ready'
        >>> Availability.of_packages("no-such-solver").remedy
        'pip install no-such-solver'
    """

    state: Literal["ready", "not installed", "no licence", "broken"]
    version: str | None = None
    remedy: str | None = None

    @classmethod
    def of_packages(cls, *packages: str) -> "Availability":
        """Look for installed distributions, without importing them.

        Args:
            *packages: Their names, as pip knows them.

        Returns:
            Ready, at the first one's version, if all are installed. Otherwise the command that installs them.
        """
        from importlib.metadata import PackageNotFoundError, version

        try:
            versions = [version(package) for package in packages]
        except PackageNotFoundError:
            return cls("not installed", remedy=f"pip install {' '.join(packages)}")
        return cls("ready", versions[0])


class Backend:
    """A solver. Subclass it, and implement `availability` and either `solve` or `bounder`.

    Making one and asking `availability` must import no solver. `size_cap` and `solve` run in a child process, so the
    solver may print, crash or hang. The backend is pickled to get there, and should hold no objects of the solver's.

    Attributes:
        name: What users type.
        title: What users read.
        aliases: Other names, which go to the first backend that is ready.
        methods: Those that it has of `barrier`, `primal`, `dual` and `first-order`.
        integers: Whether it solves integer programs.
        duals: Whether it gives duals.
        pruning_options: Those of its own options with which the solver skips better solutions, and still reports a
            closed gap. With one of them set, an integer program is never called optimal.

    Example:
        >>> from diaby.plugin import Availability, Backend, Outcome
        >>> class Simplex(Backend):
        ...     name = title = "simplex"
        ...     integers = False
        ...
        ...     def availability(self):
        ...         return Availability.of_packages("scipy")
        ...
        ...     def solve(self, model, settings):  # enough for the paper's LP, whose rows are all equations
        ...         from scipy.optimize import linprog
        ...
        ...         bounds = list(zip(model.lower, model.upper))
        ...         answer = linprog(model.cost, A_eq=model.matrix, b_eq=model.row_lower, bounds=bounds)
        ...         if not answer.success:
        ...             return Outcome("limit")
        ...         return Outcome("optimal", answer.x, answer.eqlin.marginals)
        >>> Simplex().availability().state
        'ready'
    """

    name: ClassVar[str]
    title: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    methods: ClassVar[tuple[str, ...]] = ()
    integers: ClassVar[bool] = True
    duals: ClassVar[bool] = True
    pruning_options: ClassVar[tuple[str, ...]] = ()

    def availability(self) -> Availability:
        """Find out whether the solver is installed, without importing it.

        Returns:
            Its state. `Availability.of_packages` does for most solvers.
        """
        raise NotImplementedError

    def size_cap(self) -> SizeCap | int | None:
        """Find the largest model that the licence takes.

        Returns:
            A `SizeCap`, or None for no cap. A number is short for `SizeCap(number)`.

        Raises:
            UnavailableError: If there is no licence.
        """
        return None

    def solve(self, model: Model, settings: Settings) -> Outcome:
        """Translate the model, solve it, and read the answer back.

        Args:
            model: A model that has passed diaby's checks. It has at least one column.
            settings: How to solve it. The method is one of `methods`, or None.

        Returns:
            What the solver said.

        Raises:
            InputError: For an option that the solver lacks, or a value that it does not take.
            UnavailableError: If the licence does not take the model.
            SolverError: If the solver failed.
        """
        raise NotImplementedError

    def bounder(self, settings: Settings) -> "Bounder | None":
        """Offer to bound the search's nodes directly, for a solver that needs no matrix.

        A `Bounder` gets each node as a `Job`, and yields better multipliers as `BoundUpdate`s. The search works out
        every bound from those multipliers itself. It runs in diaby's own process, so it must watch `job.stop`. No
        presolve comes before it, and `solve` is then needed only for `diaby.solve_model`.

        Args:
            settings: How to solve. The time limit and the threads come with each job.

        Returns:
            A new bounder, or None to have each node sent to `solve` as a sparse model.

        Raises:
            InputError: For a setting or an option that the solver lacks.
        """
        return None

    def unknown_option(self, name: str, known: Iterable[str]) -> InputError:
        """Make the error for an option that the solver lacks.

        Args:
            name: What the user typed.
            known: All the solver's options.

        Returns:
            An error to raise, which names the nearest few.
        """
        nearest = _nearest(name, known)
        if not nearest:
            return InputError(f"{self.title} has no option {name!r}; it has no options of its own")
        return InputError(f"{self.title} has no option {name!r}; the nearest are {', '.join(nearest)}")

    def bad_value(self, name: str, value: object) -> InputError:
        """Make the error for a value that an option does not take.

        Args:
            name: The option.
            value: What the user gave.

        Returns:
            An error to raise.
        """
        return InputError(f"{self.title} does not take {value!r} for its option {name}")

    def infeasible_or_unbounded(self, model: Model, settings: Settings) -> Outcome:
        """Settle which it is, when the solver will not say. With no costs, a model cannot be unbounded.

        Args:
            model: As given to `solve`.
            settings: As given to `solve`.

        Returns:
            The outcome for `solve` to return.
        """
        if not model.cost.any():
            return Outcome("infeasible")
        if settings.time_limit is not None:
            settings = replace(settings, time_limit=settings.seconds_left())
        status = self.solve(replace(model, cost=0 * model.cost), settings).status
        return Outcome("unbounded" if status == "optimal" else status)


def _nearest(name: str, known: Iterable[str]) -> list[str]:
    """The few names most like this one, whatever their case. Those that contain it come first."""
    from difflib import SequenceMatcher

    typed = name.lower()

    def likeness(option: str) -> tuple[bool, float]:
        return typed in option.lower(), SequenceMatcher(None, typed, option.lower()).ratio()

    return sorted(sorted(known), key=likeness, reverse=True)[:_MOST_SUGGESTIONS]
