"""`solve`: a proven optimum, or the best solution and bound at a limit."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from math import isclose
from threading import Event

from diaby.core.errors import InputError, SolverError
from diaby.core.model.costs import Costs
from diaby.core.model.exact import plain, rounded_down
from diaby.core.model.formulation import shape
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.backend import Settings
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime import atomic, memory
from diaby.core.runtime.stop import unless_stopped
from diaby.core.search.certificate import CertificateWriter
from diaby.core.search.incumbent import Incumbent
from diaby.core.search.local_search import LocalSearch
from diaby.core.search.node import Node
from diaby.core.search.tree import Search, ThreadExecutor
from diaby.core.search.worker import SubtreeWorker

from .. import registry
from .context import SolveContext, SolverConfig, as_text
from .results import Progress, Result, status_of


def solve(
    instance: Instance,
    *,
    backend: str | None = None,
    formulation: str = "compact",
    presolve: str = "auto",
    method: str | None = None,
    crossover: bool | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    local_search: bool = True,
    certificate: str | os.PathLike[str] | None = None,
    variables: bool = False,
    scheduler: str | None = None,
    verbose: bool = False,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Solve to a proof, or until a limit, `stop` or Ctrl-C. docs/python.md describes the arguments."""
    run = SolveContext(time_limit, gap, progress, stop)
    settings = Settings(method, crossover, threads, seed=seed, verbose=verbose, options=as_text(options))
    is_reference = formulation == "reference"
    plan = SolverConfig(
        registry.backend(backend or ("highs" if is_reference else "native")), formulation, presolve, settings
    )
    with run:
        if is_reference:
            from .reference import solve_reference

            if certificate or variables or scheduler:
                raise InputError("the reference model gives no certificate and no w or x, and uses no cluster")
            return solve_reference(instance, replace(plan, settings=replace(settings, gap=gap or 0.0)), run)
        result = _branch_and_bound(instance, plan, run, gap or 0.0, local_search, certificate, scheduler)
        if not variables:
            return result
        from .bounding import with_variables

        return with_variables(result, plan, run)


def _branch_and_bound(
    instance: Instance,
    plan: SolverConfig,
    run: SolveContext,
    gap: float,
    heuristic: bool,
    certificate: str | os.PathLike[str] | None,
    scheduler: str | None,
) -> Result:
    with ExitStack() as stack:
        bounder, presolves, needed = stack.enter_context(plan.admitted(instance, run.stop, converging=False))
        writer = stack.enter_context(_certificate_writer(certificate)) if certificate else None

        def prepare() -> tuple[Costs, Costs]:
            return (whole := instance.costs()), whole.reduced()

        prepared = prepare() if writer else unless_stopped(prepare, run.stop)  # a certificate needs the costs
        if prepared is None:
            return Result(**run.nothing_found(instance, plan), status="unknown", proof=None, nodes=0)
        costs, reduced = prepared
        local_search = LocalSearch(reduced, plan.settings.seed) if heuristic and costs.size >= SMALLEST_MODEL else None
        explorer = SubtreeWorker(bounder, Incumbent(costs, reduced.constant, gap), local_search, run.stop, bool(writer))
        if scheduler is None:
            workers = memory.copies_that_fit(needed, plan.threads) if bounder.concurrent else 1
            crew = ThreadExecutor(explorer, workers, plan.threads)
        else:
            from .cluster import DaskExecutor

            crew = DaskExecutor(explorer, plan, costs, gap, scheduler)
        stack.enter_context(closing(crew))
        search = Search(Node((), reduced.constant, costs), explorer, writer)

        def report() -> None:
            best = None if explorer.incumbent.assignment is None else plain(explorer.incumbent.value * costs.unit)
            run.note(best, _shown(search.bound, costs), search.nodes)

        search.run(crew, report)
        best = explorer.incumbent.frozen()
        if search.received == bounder.received:  # otherwise a cluster's workers have run the solver
            bounder.finish(costs, best.assignment, run.stop)
        bound = min(search.bound, best.value)
        proved = bound >= best.proof
        status = status_of(best.assignment is not None, proved)
        solution = None if best.assignment is None else instance.decode(best.assignment)
        objective = None if solution is None else _priced(instance, solution, costs, best.value)
        if writer:
            cost = None if solution is None else best.value * costs.unit
            writer.claim(status, best.assignment, cost, None if status == "infeasible" else bound * costs.unit)
    return Result(
        instance=instance,
        status=status,
        proof="checked" if proved else None,
        limit=None if proved else run.stop.reason or "gap",
        objective=objective,
        bound=objective if bound == best.value else _shown(bound, costs),
        solution=solution,
        nodes=search.nodes,
        seconds=run.seconds,
        backend=plan.report(max(search.received, bounder.received)),
        presolved_columns=shape(plan.formulation, costs.size)[0] if presolves else None,
        history=tuple(run.history),
        _assignment=best.assignment,
    )


def _shown(bound: int, costs: Costs) -> float | None:
    return rounded_down(bound * costs.unit) if bound < costs.ceiling else None


def _priced(instance: Instance, solution: Solution, costs: Costs, value: int) -> float:
    """The problem's own price of a solution, which must be the one that the proof is about."""
    own, proved = instance.cost(solution), value * costs.unit
    if not isclose(own, proved, rel_tol=1e-9, abs_tol=float(costs.ceiling * costs.unit) * 1e-15):
        raise SolverError(
            f"the problem {instance.problem} prices a solution at {own}, but its costs at {plain(proved)}"
        )
    return own


@contextmanager
def _certificate_writer(path: str | os.PathLike[str]) -> Iterator[CertificateWriter]:
    with atomic.writing(path) as draft, draft.open("wb") as file:
        yield CertificateWriter(file)
