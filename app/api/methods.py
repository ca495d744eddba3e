"""Which method answers a call of `solve`: the search, an integer program, or a heuristic with a cheap bound."""

import logging
import time
from contextlib import closing
from dataclasses import replace

from diaby.core.bounds.pairs.iterate import seconds_an_iteration
from diaby.core.errors import InputError, UnavailableError
from diaby.core.model.indexing import entry_count
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.stop import Stop

from .config import SolverConfig
from .context import SolveContext
from .results import Result, status_of
from .search import SearchOptions, solve_by_search

# With fewer sweeps than this, its set-up counted in, the LP neither closes a root nor passes the cheap bounds.
_SWEEPS_THAT_PAY = 150
_SECONDS_AN_ENTRY = 2e-9  # of a sweep on one core, which is bound by memory and so varies little
_PAIR_ITERATIONS_THAT_PAY = 500  # enough for the local search and the root
_ALWAYS_PAYS = 20  # levels; below this, those sweeps take about a second at most

_SMALLEST_TOUR_FOR_A_CHEAP_PROOF = 18  # levels; the LP proves a shorter tour in about a second anyway
_SECONDS_FOR_A_CHEAP_PROOF = 0.3
_SECONDS_FOR_A_LAST_BOUND = 0.3  # past the limit; a cheap bound takes a tenth of that where the LP fits in memory

_log = logging.getLogger("diaby")


def solve_with_lp_if_it_pays(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions, *, backend_was_named: bool
) -> Result:
    """Search with the LP, unless it does not fit in memory or could not better a cheap bound in time."""
    with closing(config.bounder(instance.levels, context.stop)) as bounder:
        bounder.admit(instance.levels)
        try:
            config.require_memory(bounder, instance)
        except UnavailableError as error:
            if not context.has_time_limit:
                raise UnavailableError(f"{error}. {_ways_out(instance)}") from None
            return _without_the_lp(instance, config, context, options, str(error))
        if not options.need_the_search:
            if not _pays_in_time(instance, config, context):
                return _without_the_lp(instance, config, context, options, "it would not pay within the time limit")
            if not backend_was_named and (proved := _cheap_proof(instance, config, context, options)):
                return proved
        result = solve_by_search(instance, config, context, options, bounder)
    return result if result.proof else _with_cheap_bound(result, context, options)


def solve_as_integer_program(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions
) -> Result:
    """Hand the reference or subtour model to the backend."""
    refused = {
        "gives no certificate": options.certificate is not None,
        "saves no checkpoint": options.checkpoint is not None,
        "uses no cluster": options.scheduler is not None,
        "finds only the best solution": options.count > 1,
    }
    for shortcoming, was_asked_for in refused.items():
        if was_asked_for:
            raise InputError(f"the {config.formulation} model {shortcoming}; the default formulation has no such limit")
    config = replace(config, settings=replace(config.settings, gap=context.gap or 0.0))
    if config.formulation == "subtour":
        from .subtour import solve_subtour

        return solve_subtour(instance, config, context, start=options.start, local_search=options.local_search)
    from .reference import solve_reference

    return _no_worse_than_the_start(solve_reference(instance, config, context), options)


def _ways_out(instance: Instance) -> str:
    ways = ["Give a time limit (--time-limit) for a good solution and a valid bound"]
    if instance.is_tour:
        ways.append("prove a plain tour with --formulation subtour")
    ways.append(f"or pin each {instance.item_word} whose {instance.place_word} is known (--fix) to make it smaller")
    return ", ".join(ways)


def _pays_in_time(instance: Instance, config: SolverConfig, context: SolveContext) -> bool:
    if instance.levels < _ALWAYS_PAYS:
        return True
    if config.uses_pair_bound(instance):
        return _PAIR_ITERATIONS_THAT_PAY * seconds_an_iteration(instance.levels) < context.stop.seconds_left()
    seconds = _SWEEPS_THAT_PAY * _SECONDS_AN_ENTRY * entry_count(instance.levels) / config.threads
    return seconds < context.stop.seconds_left()


def _without_the_lp(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions, reason: str
) -> Result:
    from .large import solve_large

    _log.info("The LP is not used: %s", reason)
    for given, name in ((options.checkpoint, "checkpoint"), (options.scheduler, "cluster")):
        if given is not None:
            _log.warning("the %s is not used, as there is no search: %s", name, reason)
    result = solve_large(instance, config, context, start=options.start, gap=context.gap or 0.0)
    if options.certificate is not None:
        result = replace(result, certificate_error=f"{options.certificate}: a certificate needs the LP, and {reason}")
    if options.count > 1 and result.status == "optimal":  # only the first of the K best is proved
        result = replace(result, status="feasible", proof=None, limit="memory")
    return result


def _cheap_proof(
    instance: Instance, config: SolverConfig, context: SolveContext, options: SearchOptions
) -> Result | None:
    """A tour's cheap bound often meets its heuristic's solution at once, where the LP would take minutes."""
    is_worth_trying = instance.is_tour and instance.levels >= _SMALLEST_TOUR_FOR_A_CHEAP_PROOF
    if not is_worth_trying or not options.local_search:
        return None
    from .large import solve_large

    seconds = min(_SECONDS_FOR_A_CHEAP_PROOF, context.stop.seconds_left())
    result = solve_large(instance, config, SolveContext(seconds, None, None, context.stop.event), start=options.start)
    if result.proof is None:
        return None
    context.note(result.objective, result.bound, nodes=0)
    return replace(result, seconds=context.seconds, history=tuple(context.history))


def _with_cheap_bound(result: Result, context: SolveContext, options: SearchOptions) -> Result:
    """An unproved result, with the problem's cheap bound in place of the search's if that is stronger."""
    from .large.findings import Effort, Findings

    instance = result.instance
    findings = Findings(instance, result.solution or options.start)
    stop = Stop(time.monotonic() + _SECONDS_FOR_A_LAST_BOUND)
    findings.gather(Effort(searches=False), stop, lambda: findings.is_proved)
    result = _no_worse_than_the_start(result, options)
    bound = findings.shown_bound
    if findings.bound is None or not (findings.is_proved or _is_stronger(instance, bound, result.bound)):
        return result
    context.note(result.objective, bound, result.nodes)
    result = replace(result, bound=bound, bound_source=findings.bound.source, history=tuple(context.history))
    # A certificate or a list of the K best would still be unfinished.
    if findings.is_proved and options.certificate is None and options.count == 1:
        result = replace(result, status=status_of(result.solution is not None, True), proof="checked", limit=None)
    return result


def _is_stronger(instance: Instance, bound: float | None, other: float | None) -> bool:
    return bound is not None and (other is None or instance.sign * bound > instance.sign * other)


def _no_worse_than_the_start(result: Result, options: SearchOptions) -> Result:
    """A run that a limit ended before it matched the initial solution returns that one."""
    if options.start is None or result.proof is not None:
        return result
    instance = result.instance
    objective = instance.cost(options.start)
    if result.objective is not None and instance.sign * result.objective <= instance.sign * objective:
        return result
    return replace(result, status="feasible", objective=objective, solution=options.start)
