"""`bound`: the paper's LP alone, with no presolve and no branching."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from threading import Event

import numpy as np

from diaby.core.model.exact import plain, rounded_down
from diaby.core.model.formulation import FORMULATIONS
from diaby.core.model.indexing import Array, Assignment, blocks
from diaby.core.model.point import marginals, vertex
from diaby.core.plugins.backend import Settings
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.stop import unless_stopped
from diaby.core.search.root_lp import RootLpSolver

from .. import registry
from .context import SolveContext, SolverConfig, as_text, check_choice
from .results import BoundResult, Progress, Result, Variables

_TOLERANCE = 1e-4
_ROUGHLY = 1e-3  # enough for a look at w and x
_INTEGRAL = 0.99  # how near to 1 a first-order method leaves the w of a vertex
_ZERO = 1e-6


def bound(
    instance: Instance,
    *,
    backend: str | None = None,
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
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> BoundResult:
    """Solve the LP to a relative 1e-4, or `gap`. docs/python.md describes the arguments."""
    check_choice("linear formulation", formulation, FORMULATIONS)
    settings = Settings(method, crossover, threads, seed=seed, verbose=verbose, options=as_text(options))
    with SolveContext(time_limit, gap, progress, stop) as run:
        plan = SolverConfig(registry.backend(backend or "native"), formulation, "off", settings)
        return _solve_lp(instance, plan, run, _TOLERANCE if gap is None else gap, variables)


def with_variables(result: Result, plan: SolverConfig, run: SolveContext) -> Result:
    """Add an optimal point of the LP: the solution itself if the root proved it, and otherwise the native solver's."""
    if result.status == "optimal" and result.nodes == 1 and result._assignment is not None:
        return replace(result, variables=_at_vertex(result._assignment))
    if result.status == "infeasible" or run.stop:
        return result
    native = SolverConfig(registry.backend("native"), "compact", "off", Settings(threads=plan.settings.threads))
    return replace(result, variables=_solve_lp(result.instance, native, run, _ROUGHLY, True).variables)


def _solve_lp(
    instance: Instance, plan: SolverConfig, run: SolveContext, tolerance: float, variables: bool
) -> BoundResult:
    with plan.admitted(instance, run.stop, converging=True) as (bounder, _, _):
        lp = unless_stopped(lambda: RootLpSolver(instance.costs(), tolerance), run.stop)
        if lp is None:
            nothing = run.nothing_found(instance, plan)
            return BoundResult(**nothing, lp_value=None, converged=False, integral=False, infeasible=False)
        costs = lp.costs

        def figures() -> tuple[float | None, float | None]:
            if lp.infeasible:
                return None, None
            return None if lp.value is None else plain(lp.value * costs.unit), rounded_down(lp.bound * costs.unit)

        lp.solve(bounder, plan.threads, run.stop, lambda: run.note(*figures(), 1))
    (value, valid), x, assignment = figures(), lp.x, lp.assignment
    run.note(value, valid, 1)
    solution = None if assignment is None else instance.decode(assignment)
    integral = assignment is not None and (x is None or bool((marginals(x).max(0) > _INTEGRAL).all()))
    return BoundResult(
        instance=instance,
        lp_value=value,
        bound=valid,
        converged=lp.converged or lp.infeasible,
        integral=integral,
        infeasible=lp.infeasible,
        limit=None if lp.converged or lp.infeasible else run.stop.reason,
        objective=None if solution is None else instance.cost(solution),
        solution=solution,
        seconds=run.seconds,
        backend=plan.report(bounder.received),
        history=tuple(run.history),
        variables=_variables(x, assignment) if variables else None,
    )


def _variables(x: Array | None, assignment: Assignment | None) -> Variables | None:
    if x is None:
        return None if assignment is None else _at_vertex(assignment)
    entries = np.argwhere(x > _ZERO)
    return Variables(marginals(x), _as_choices(entries, x.shape[1]), x[*entries.T].astype(float))


def _at_vertex(assignment: Assignment) -> Variables:
    m, entries = len(assignment), vertex(assignment)
    return Variables(np.eye(m)[list(assignment)], _as_choices(entries, m), np.ones(len(entries)))


def _as_choices(entries: Array, m: int) -> Array:
    return np.stack([entries[:, 1:], blocks(m)[entries[:, 0]]], 2).reshape(-1, 6)
