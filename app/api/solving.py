"""`solve`: a proven optimum, or the best solution and bound at a limit."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from threading import Event

from diaby.core.errors import InputError, UnavailableError
from diaby.core.plugins.backend import Backend
from diaby.core.plugins.instance import Instance, Solution

from .config import INTEGER_FORMULATIONS, SolverConfig, check_instance, whole_number
from .context import SolveContext
from .methods import solve_as_integer_program, solve_with_lp_if_it_pays
from .results import Alternative, Progress, Result
from .search import SearchOptions

_log = logging.getLogger("diaby")


def solve(
    instance: Instance,
    *,
    backend: str | Backend | None = None,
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
    initial: Sequence[int] | str | os.PathLike[str] | None = None,
    best: int | None = None,
    certificate: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    variables: bool = False,
    scheduler: str | None = None,
    verbose: bool = False,
    progress: Callable[[Progress], None] | bool | None = None,
    stop: Event | None = None,
) -> Result:
    """Find the best solution of an instance, and prove that it is the best.

    diaby bounds the instance by the paper's LP, or from 15 facilities by a smaller relaxation, the pair bound. It
    recomputes that bound in exact arithmetic, and branches where it falls short. The status is `optimal` only when the
    bound meets the cost of a real solution. Proofs are practical up to about 30 facilities or cities, or 22 if the
    costs have no structure; with a `time_limit`, any size gets a good solution and a valid bound.

    Args:
        instance: What `read` or a problem's class returns. Add rules to it with `with_rules`.
        backend: A name from `diaby plugins`, or a `Backend` object. The default is `native`, or `highs` for an
            integer formulation.
        formulation: `compact` or `paper` for the LP, `reference` for the problem's textbook integer program, or
            `subtour`, which proves plain tours of about a hundred cities. The last two rest on the solver's word.
        presolve: `on`, `off` or `auto`. Presolve has the native solver rule columns out before another backend
            gets the model. `auto` uses it when the model is large, or over the licence's cap. On the native backend,
            `on` asks for the pair bound at any size, and `off` for the whole LP.
        method: The LP algorithm: `barrier`, `primal`, `dual` or `first-order`. The default is the backend's choice.
        crossover: Whether to go on from a barrier's answer to a vertex.
        options: Parameters of the solver's own, by its own names.
        time_limit: The most seconds to take. The best solution and bound so far are then returned.
        gap: Stop once the bound is within this share of the objective, such as 0.05.
        threads: How many cores to use. The default is all.
        seed: The seed of all random choices.
        local_search: False leaves the finding of solutions to the LP and the search.
        initial: A solution to start from, counted from 0, or a file that holds one.
        best: How many of the best distinct solutions to find and prove. They come as the result's `alternatives`.
        certificate: A file to write the proof of the optimum to, for `verify_certificate`.
        checkpoint: A file in which the search is saved as it goes. If it exists, the search goes on from it.
        variables: Whether to fill in the result's `variables`, an optimal w and x of the LP.
        scheduler: The address of a Dask scheduler, whose workers then share the search.
        verbose: Whether to show the solver's log on standard error.
        progress: True for a progress bar, or a function that is called with a `Progress` many times a second.
        stop: An event that ends the run as Ctrl-C does.

    Returns:
        The status, the solution with its objective, and the bound. A limit or Ctrl-C raises nothing, and shows in the
        result's `limit`.

    Raises:
        InputError: An argument is wrong, `initial` is not a solution, or the checkpoint is damaged or another's.
        UnavailableError: The solver or its licence is lacking, or there is no time limit and the model does not fit
            in memory.
        SolverError: The solver or a plugin crashed, or its answer failed a check.

    Example:
        >>> import diaby
        >>> flow = [[0, 5, 2], [5, 0, 3], [2, 3, 0]]
        >>> distance = [[0, 8, 15], [8, 0, 13], [15, 13, 0]]
        >>> layout = diaby.QAP(flow, distance)
        >>> result = diaby.solve(layout)
        >>> result.status, result.objective, result.solution
        ('optimal', 218, (0, 1, 2))

        With the first facility held at the last site, and the runner-up too:

        >>> pinned = diaby.solve(layout.with_rules(fix={0: 2}), best=2)
        >>> pinned.alternatives
        (Alternative(objective=238, solution=(2, 1, 0)), Alternative(objective=250, solution=(2, 0, 1)))
    """
    check_instance(instance)
    context = SolveContext(time_limit, gap, progress, stop)
    is_integer_program = formulation in INTEGER_FORMULATIONS
    config = SolverConfig.of(
        backend or ("highs" if is_integer_program else "native"),
        formulation=formulation,
        presolve=presolve,
        method=method,
        crossover=crossover,
        options=options,
        threads=threads,
        seed=seed,
        verbose=verbose,
    )
    search = SearchOptions(
        start=_initial_solution(instance, initial),
        count=_checked_count(best),
        local_search=local_search,
        certificate=certificate,
        checkpoint=checkpoint,
        scheduler=scheduler,
    )
    _log.info("Solving %r on %s, in the %s formulation", instance, config.backend.title, formulation)
    with context:
        if is_integer_program:
            if variables:
                raise InputError(f"the {formulation} formulation has no w or x; use compact or paper")
            result = solve_as_integer_program(instance, config, context, search)
        else:
            result = solve_with_lp_if_it_pays(instance, config, context, search, backend_was_named=bool(backend))
        if variables:
            result = _with_variables(result, config, context)
    if search.start is not None:
        result = replace(result, initial_objective=instance.cost(search.start))
    return result if best is None else _with_the_best_listed(result)


def _checked_count(best: int | None) -> int:
    count = 1 if best is None else whole_number("best", best)
    if count < 1:
        raise InputError(f"best must be at least 1, not {count}")
    return count


def _initial_solution(instance: Instance, initial: Sequence[int] | str | os.PathLike[str] | None) -> Solution | None:
    if initial is None:
        return None
    if isinstance(initial, str | os.PathLike):
        from .solutions import read_solution

        return read_solution(instance, initial)
    try:
        solution = instance.decode(instance.encode(initial))
    except InputError as error:
        raise InputError(f"the initial solution cannot be used: {error}") from None
    if instance.cost(solution) == float("inf"):
        raise InputError("the initial solution cannot be used: it makes a barred choice")
    return solution


def _with_variables(result: Result, config: SolverConfig, context: SolveContext) -> Result:
    from .bounding import with_variables

    try:
        return with_variables(result, config, context)
    except UnavailableError as error:
        _log.warning("w and x are left out, since %s", error)
        return result


def _with_the_best_listed(result: Result) -> Result:
    """The list begins with the best, even if the run found no others."""
    if result.alternatives or result.solution is None or result.objective is None:
        return result
    return replace(result, alternatives=(Alternative(result.objective, result.solution),))
