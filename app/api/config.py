"""Which solver bounds the nodes and how: checked arguments, the bounder that they give, and the memory it needs."""

import logging
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from diaby.core.bounds.bounder import Bounder
from diaby.core.errors import InputError
from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.backend import Backend, Settings
from diaby.core.plugins.instance import Instance
from diaby.core.plugins.validation import check_settings
from diaby.core.runtime import memory
from diaby.core.runtime.cores import usable_cores
from diaby.core.runtime.stop import Stop

from .. import registry
from .results import BackendReport

INTEGER_FORMULATIONS = ("reference", "subtour")
"""Those that a backend solves as an integer program, in place of our own search."""

# Below these sizes the whole LP is as quick as the pair bound. It does well on tours, whose solutions often tie.
_SMALLEST_FOR_THE_PAIR_BOUND = 15
_SMALLEST_TOUR_FOR_THE_PAIR_BOUND = 18
# Above this no proof is likely, so it is as well that the LP's need of memory turns an instance away.
_LARGEST_FOR_THE_PAIR_BOUND = 36

_log = logging.getLogger("diaby")


@dataclass(frozen=True)
class SolverConfig:
    """A backend with its settings. It can be sent to another machine."""

    backend: Backend
    formulation: str
    presolve: str
    settings: Settings

    def __post_init__(self) -> None:
        check_choice("formulation", self.formulation, (*FORMULATIONS, *INTEGER_FORMULATIONS))
        check_choice("presolve", self.presolve, ("auto", "on", "off"))
        check_settings(self.backend, self.settings)

    @classmethod
    def of(
        cls,
        backend: str | Backend,
        *,
        formulation: str = "compact",
        presolve: str = "auto",
        method: str | None = None,
        crossover: bool | None = None,
        options: Mapping[str, Any] | None = None,
        threads: int | None = None,
        seed: int = 0,
        verbose: bool = False,
    ) -> Self:
        """A checked configuration, from the arguments of `solve` as a user gives them."""
        settings = Settings(method, crossover, threads, seed=seed, verbose=verbose, options=options or {})
        return cls(registry.backend(backend), formulation, presolve, settings)

    @property
    def threads(self) -> int:
        """As many as were asked for, but no more than there are cores."""
        cores = usable_cores()
        return min(self.settings.threads or cores, cores)

    def bounder(self, m: int, stop: Stop) -> Bounder:
        """The bounder for a root of m levels. The caller closes it."""
        own = self.backend.bounder(self.settings)
        if own is not None:
            return own
        from diaby.core.bounds import presolve
        from diaby.core.bounds.lp_bounder import LpBounder

        through_the_model = LpBounder(self.backend, self.formulation, self.settings, stop)
        if m < SMALLEST_MODEL or self.presolve == "off":
            return through_the_model
        if self.presolve == "auto" and not presolve.is_worthwhile(through_the_model, m):
            return through_the_model
        _log.info("Presolve is on: the native solver rules columns out for %s", self.backend.title)
        return presolve.Presolve(SolverConfig.of("native").bounder(m, stop), through_the_model)

    def uses_pair_bound(self, instance: Instance, size: int | None = None) -> bool:
        """Whether a search takes the pair bound in place of the LP. `size` asks of a like instance of that size."""
        m = instance.levels if size is None else instance.levels_for(size)
        if self.backend.name != "native" or instance.cubic or m < SMALLEST_MODEL or self.presolve == "off":
            return False
        smallest = _SMALLEST_TOUR_FOR_THE_PAIR_BOUND if instance.is_tour else _SMALLEST_FOR_THE_PAIR_BOUND
        return self.presolve == "on" or smallest <= m <= _LARGEST_FOR_THE_PAIR_BOUND

    def bytes_needed(self, bounder: Bounder, instance: Instance, size: int, *, converging: bool = False) -> int:
        """The memory that one worker would need for an instance like this one, but of `size`."""
        m = instance.levels_for(size)
        if not converging and self.uses_pair_bound(instance, size):
            return memory.for_pair_nodes(m)
        return bounder.bytes_needed(m, instance.cubic, self.threads, converging) + memory.for_nodes(m, instance.cubic)

    def require_memory(self, bounder: Bounder, instance: Instance, *, converging: bool = False) -> None:
        """Raise UnavailableError unless the instance's model fits in memory."""

        def needed(size: int) -> int:
            return self.bytes_needed(bounder, instance, size, converging=converging)

        memory.require(needed, instance.full_size, "the model")

    def report(self, received: tuple[int, int]) -> BackendReport:
        """The backend as a result names it, given the columns and rows of its largest model."""
        return BackendReport(self.backend.name, registry.availability(self.backend).version, *received)


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    """Refuse a value that is not among the choices."""
    if value not in choices:
        raise InputError(f"there is no {name} {value!r}; choose from {', '.join(choices)}")


def check_instance(instance: object) -> None:
    """Refuse a matrix or a file's name where an instance is wanted."""
    if not isinstance(instance, Instance):
        raise InputError(f"an instance is needed, such as diaby.read returns, not a {type(instance).__name__}")


def whole_number(name: str, value: Any) -> int:
    """Python's own int, for any kind of integer."""
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
