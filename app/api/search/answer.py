"""From an instance to a `Result`: first the optimum, and then, if they are wanted, the next best."""

import logging
from collections.abc import Hashable
from dataclasses import dataclass, replace

from diaby.core.bounds.bounder import Bounder
from diaby.core.bounds.presolve import Presolve
from diaby.core.model.formulation import shape
from diaby.core.model.indexing import SMALLEST_MODEL, Assignment
from diaby.core.plugins.instance import Instance
from diaby.core.rules.restriction import with_spare_levels_in_order
from diaby.core.runtime.stop import unless_stopped
from diaby.core.search.checkpoint import Checkpoint
from diaby.core.search.incumbent import Target
from diaby.core.search.tree import Search
from diaby.core.search.worker import SearchSetup

from ..config import SolverConfig
from ..context import SolveContext
from ..results import Result, Solver, status_of
from ..units import Units
from .running import SearchEnd, SearchOptions, SearchRunner

_log = logging.getLogger("diaby")


def solve_by_search(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions, bounder: Bounder
) -> Result:
    """Branch and bound, with a bounder that has admitted the instance."""
    setup = _set_up(instance, config, context, options)
    if setup is None:
        return _nothing_found(instance, config, context)
    units = Units(instance, setup.costs)
    checkpoint = None if options.checkpoint is None else Checkpoint(options.checkpoint, setup.costs, instance.rules)
    runner = SearchRunner(instance, config, context, options, bounder, checkpoint)
    starts = [] if checkpoint is None else checkpoint.solutions()
    if options.start is not None:
        starts.append(instance.encode(options.start))

    def report(search: Search) -> None:
        solutions = search.worker.incumbent.solutions
        objective = units.objective(solutions[0].value) if solutions else None
        context.note(objective, units.bound(search.bound), search.nodes, search.frontier().closed_share)

    first = runner.run(setup, starts, report)
    _log.info("The search ended after %d nodes, %s a proof", first.nodes, "with" if first.is_proved else "without")
    result = _result(runner, units, first)
    if options.count == 1 or first.incumbent.assignment is None:
        return result
    return _with_next_best(runner, setup, first, result, starts)


def _set_up(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions
) -> SearchSetup | None:
    """The costs and all else that workers need. None if a stop comes before they are built."""

    def build() -> SearchSetup:
        setup = SearchSetup(
            costs=instance.costs(),
            target=Target(context.gap or 0.0),
            seed=config.settings.seed,
            uses_local_search=options.local_search,
            is_certifying=options.certificate is not None,
            uses_pair_bound=config.uses_pair_bound(instance),
        )
        _log.info("The model has %d levels, and %s bounds it", setup.reduced.size, _bound_name(config, instance))
        return setup

    must_be_built = options.certificate is not None or options.checkpoint is not None  # both files are about the costs
    return build() if must_be_built else unless_stopped(build, context.stop)


def _nothing_found(instance: Instance, config: SolverConfig, context: SolveContext) -> Result:
    return Result(
        instance=instance,
        status="unknown",
        proof=None,
        limit=context.stop.reason,
        objective=None,
        bound=None,
        solution=None,
        nodes=0,
        seconds=context.seconds,
        backend=config.report((0, 0)),
        backend_answer_used=False,
    )


def _result(runner: SearchRunner, units: Units, end: SearchEnd) -> Result:
    context = runner.context
    objective = solution = None
    bound = units.bound(end.bound)
    if end.incumbent.solutions:
        objective, solution = units.priced(end.incumbent.solutions[0])
        if end.bound == end.incumbent.value:
            bound = objective
    presolved_columns = None
    if isinstance(runner.bounder, Presolve):
        presolved_columns, _ = shape(runner.config.formulation, units.costs.size)
    solved_by = _solved_by(runner, end)
    return Result(
        instance=runner.instance,
        status=status_of(solution is not None, end.is_proved),
        proof="checked" if end.is_proved else None,
        limit=None if end.is_proved else context.stop.reason or "gap",
        objective=objective,
        bound=bound,
        bound_source=None if bound is None else _bound_source(runner, solved_by, end),
        solution=solution,
        nodes=end.nodes,
        seconds=context.seconds,
        backend=runner.config.report(end.backend_use.received),
        solved_by=solved_by,
        backend_answer_used=end.backend_use.was_needed,
        presolved_columns=presolved_columns,
        certificate_error=end.certificate_error,
        history=tuple(context.history),
        _assignment=end.incumbent.assignment,
    )


def _solved_by(runner: SearchRunner, end: SearchEnd) -> Solver:
    if runner.instance.levels < SMALLEST_MODEL:
        return "enumeration"
    if isinstance(runner.bounder, Presolve) and not end.backend_use.was_needed:
        return "presolve"
    return "backend"


def _bound_source(runner: SearchRunner, solved_by: Solver, end: SearchEnd) -> str:
    if solved_by == "enumeration":
        return "trying every solution"
    name = _bound_name(runner.config, runner.instance)
    return f"{name} and branching" if end.nodes > 1 else name


def _bound_name(config: SolverConfig, instance: Instance) -> str:
    return "the pair bound" if config.uses_pair_bound(instance) else "the LP"


@dataclass(frozen=True)
class _SolutionKey:
    """Gives equal keys to assignments that count once among the K best."""

    instance: Instance

    def __call__(self, assignment: Assignment) -> Hashable:
        return self.instance.canonical(self.instance.decode(assignment))


def _with_next_best(
    runner: SearchRunner, setup: SearchSetup, first: SearchEnd, result: Result, starts: list[Assignment]
) -> Result:
    """A second search, which prunes against the K-th best. The first was free to use symmetry, and to certify."""
    instance = runner.instance
    context = runner.context
    costs = with_spare_levels_in_order(setup.costs, instance.spare_levels)
    target = replace(setup.target, count=runner.options.count, key=_SolutionKey(instance))
    starts = [first.incumbent.solutions[0].assignment, *starts]
    if instance.spare_levels:
        starts = [instance.encode(instance.decode(assignment)) for assignment in starts]

    def report(search: Search) -> None:
        context.note(result.objective, result.bound, first.nodes + search.nodes, search.frontier().closed_share)

    listing = replace(setup, costs=costs, target=target, is_certifying=False, known_bound=first.bound)
    end = runner.run(listing, starts, report)
    alternatives = tuple(map(Units(instance, costs).priced, end.incumbent.solutions))
    is_proved = first.is_proved and end.is_proved
    use = first.backend_use.joined(end.backend_use)
    return replace(
        result,
        status=status_of(True, is_proved),
        proof="checked" if is_proved else None,
        limit=None if is_proved else context.stop.reason or "gap",
        objective=alternatives[0].objective,
        solution=alternatives[0].solution,
        alternatives=alternatives,
        nodes=first.nodes + end.nodes,
        seconds=context.seconds,
        backend=runner.config.report(use.received),
        backend_answer_used=use.was_needed,
        _assignment=end.incumbent.assignment,
    )
