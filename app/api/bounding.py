"""`bound`: the paper's LP alone, with no presolve and no branching."""

from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import Array, blocks
from diaby.core.model.point import marginals, vertex
from diaby.core.plugins.backend import Backend
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.stop import unless_stopped
from diaby.core.search.root_lp import TOLERANCE, KnownOptimum, RootLpSolver

from .config import SolverConfig, check_choice, check_instance
from .context import SolveContext
from .results import BoundResult, Progress, Result, Variables
from .units import Units

_TOLERANCE_FOR_A_LOOK = 1e-3  # enough to show w and x
_NEARLY_ONE = 0.99  # how near to 1 a first-order method leaves the w of a vertex
_NEARLY_ZERO = 1e-6  # smaller entries of x are that method's noise


def bound(
    instance: Instance,
    *,
    backend: str | Backend | None = None,
    formulation: str = "compact",
    method: str | None = None,
    crossover: bool | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    variables: bool = False,
    verbose: bool = False,
    progress: Callable[[Progress], None] | bool | None = None,
    stop: Event | None = None,
) -> BoundResult:
    """Solve the paper's linear program alone, to see how near it comes to the optimum.

    The backend gets the whole model. Its bound is recomputed in exact arithmetic, and so is valid whatever the
    solver's tolerances. To find an optimal solution, use `solve`.

    Args:
        instance: What `read` or a problem's class returns, with any rules.
        backend: A name from `diaby plugins`, or a `Backend` object. The default is `native`.
        formulation: `compact` or `paper`. They have the same value.
        method: The LP algorithm: `barrier`, `primal`, `dual` or `first-order`. The default is the backend's choice.
        crossover: Whether to go on from a barrier's answer to a vertex.
        options: Parameters of the solver's own, by its own names.
        time_limit: The most seconds to take. The bound so far is then returned.
        gap: How nearly the LP's objective and its bound must agree, relatively. The default is 1e-4.
        threads: How many cores to use. The default is all.
        seed: The seed of the solver's random choices.
        variables: Whether to fill in the result's `variables`, the LP's w and x.
        verbose: Whether to show the solver's log on standard error.
        progress: True for a progress bar, or a function that is called with a `Progress` many times a second.
        stop: An event that ends the run as Ctrl-C does.

    Returns:
        The LP's value, a valid bound, and a solution if the LP's answer holds one. A limit or Ctrl-C raises nothing,
        and shows in the result's `limit`.

    Raises:
        InputError: An argument is wrong.
        UnavailableError: The solver is not installed, or the model is too large for its licence or for the memory.
        SolverError: The solver crashed, or its answer failed a check.

    Example:
        A cubic assignment whose LP lies a ninth below its optimum:

        >>> import diaby
        >>> terms = [(-1, (3, 0), (0, 3), (4, 4)), (1, (1, 1), (2, 2), (4, 4)), (1, (2, 1), (0, 3), (4, 4))]
        >>> instance = diaby.CAP.from_terms(5, terms)
        >>> round(diaby.bound(instance).lp_value, 3), diaby.solve(instance).objective
        (-0.111, 0)
    """
    check_instance(instance)
    check_choice("linear formulation", formulation, FORMULATIONS)
    context = SolveContext(time_limit, gap, progress, stop)
    config = SolverConfig.of(
        backend or "native",
        formulation=formulation,
        presolve="off",
        method=method,
        crossover=crossover,
        options=options,
        threads=threads,
        seed=seed,
        verbose=verbose,
    )
    with context:
        tolerance = TOLERANCE if context.gap is None else context.gap
        return _solve_lp(instance, config, context, _Wanted(tolerance, variables))


def with_variables(result: Result, config: SolverConfig, context: SolveContext) -> Result:
    """Add an optimal point of the LP to the result of a search, if there is time. The native solver finds it."""
    if result.status == "infeasible" or context.stop:
        return result
    optimum = None
    if result.status == "optimal" and result._assignment is not None:
        # Presolve can close a root whose LP is lower, since fixing columns rests on whole solutions.
        optimum = KnownOptimum(result._assignment, result.nodes == 1 and result.presolved_columns is None)
    native = SolverConfig.of("native", presolve="off", threads=config.settings.threads)
    lp = _solve_lp(result.instance, native, context, _Wanted(_TOLERANCE_FOR_A_LOOK, True, optimum))
    return replace(result, variables=lp.variables if lp.converged else None)


class _Wanted(NamedTuple):
    tolerance: float
    variables: bool
    optimum: KnownOptimum | None = None


def _solve_lp(instance: Instance, config: SolverConfig, context: SolveContext, wanted: _Wanted) -> BoundResult:
    with closing(config.bounder(instance.levels, context.stop)) as bounder:
        bounder.admit(instance.levels)
        config.require_memory(bounder, instance, converging=True)
        lp = unless_stopped(lambda: RootLpSolver(instance.costs(), wanted.tolerance, wanted.optimum), context.stop)
        if lp is None:
            return _nothing_found(instance, config, context)

        def report() -> None:
            context.note(*_figures(instance, lp), nodes=1)

        lp.solve(bounder, config.threads, context.stop, report)
        report()
    value, valid_bound = _figures(instance, lp)
    solution = None if lp.assignment is None else instance.decode(lp.assignment)
    converged = lp.converged or lp.infeasible
    return BoundResult(
        instance=instance,
        lp_value=value,
        bound=valid_bound,
        converged=converged,
        integral=_is_integral(lp),
        infeasible=lp.infeasible,
        limit=None if converged else context.stop.reason or bounder.limit,
        objective=None if solution is None else instance.cost(solution),
        solution=solution,
        seconds=context.seconds,
        backend=config.report(bounder.received),
        history=tuple(context.history),
        variables=_variables(lp) if wanted.variables else None,
    )


def _nothing_found(instance: Instance, config: SolverConfig, context: SolveContext) -> BoundResult:
    return BoundResult(
        instance=instance,
        lp_value=None,
        bound=None,
        converged=False,
        integral=False,
        infeasible=False,
        limit=context.stop.reason,
        objective=None,
        solution=None,
        seconds=context.seconds,
        backend=config.report((0, 0)),
    )


def _figures(instance: Instance, lp: RootLpSolver) -> tuple[float | None, float | None]:
    """The LP's objective and bound, in the user's terms."""
    if lp.infeasible:
        return None, None
    units = Units(instance, lp.costs)
    value = None if lp.value is None else units.objective(lp.value)
    return value, units.bound(lp.bound)


def _is_integral(lp: RootLpSolver) -> bool:
    if lp.assignment is None:
        return False
    return lp.x is None or bool((marginals(lp.x).max(0) > _NEARLY_ONE).all())


def _variables(lp: RootLpSolver) -> Variables | None:
    if lp.x is not None:
        entries = np.argwhere(lp.x > _NEARLY_ZERO)
        return Variables(marginals(lp.x), _as_choices(entries, lp.costs.size), lp.x[*entries.T].astype(float))
    if lp.assignment is None:
        return None
    m = lp.costs.size
    entries = vertex(lp.assignment)
    return Variables(np.eye(m)[list(lp.assignment)], _as_choices(entries, m), np.ones(len(entries)))


def _as_choices(entries: Array, m: int) -> Array:
    """Rows of block, i, j, k as rows of i, r, j, s, k, p."""
    levels = entries[:, 1:]
    stages = blocks(m)[entries[:, 0]]
    return np.stack([levels, stages], 2).reshape(-1, 6)
