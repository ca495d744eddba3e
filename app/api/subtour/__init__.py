"""The subtour formulation: an integer program for a plain tour, whose constraints are added as they are needed.

The heuristic's tour and the Held-Karp bound first rule out most edges. `program` is the model, `cuts` finds its
missing rows, and `cutting_planes` is the loop around them. The proof is the solver's word.
"""

import logging

from diaby.core.errors import InputError
from diaby.core.plugins.heuristic import Task
from diaby.core.plugins.instance import Instance, Solution

from ..config import SolverConfig
from ..context import SolveContext
from ..large import quick_solution
from ..large.findings import brings
from ..reference import solve_reference
from ..results import Result
from .cutting_planes import CuttingPlanes

_log = logging.getLogger("diaby")

# The heuristic gets long enough to find the optimum of most tours that can be proved, but not most of a time limit.
_HEURISTIC_SECONDS_PER_CITY = 0.005
_HEURISTIC_SHARE = 0.3


def solve_subtour(
    instance: Instance,
    config: SolverConfig,
    context: SolveContext,
    *,
    start: Solution | None = None,
    local_search: bool = True,
) -> Result:
    """Prove a tour optimal, or stop at a limit with the best tour and bound."""
    backend = config.backend
    if not backend.integers:
        raise InputError(f"the subtour model is an integer program, which {backend.name} does not solve; use highs")
    problem = instance.without_rules()
    if not brings(problem, "tour_graph"):
        raise InputError(f"the subtour formulation is for plain tours (tsp), not for a {instance.problem}")
    rules = instance.rules
    if rules.fix or rules.forbid or rules.before:
        raise InputError(
            "the subtour formulation knows no positions, so it cannot keep the rules fix, forbid and before; "
            "choose another formulation"
        )
    if instance.size < 3:  # too few for a subtour
        return solve_reference(instance, config, context)

    if local_search:
        seconds = min(_HEURISTIC_SECONDS_PER_CITY * instance.size, _HEURISTIC_SHARE * context.stop.seconds_left())
        start = quick_solution(instance, config, context, seconds, start=start)
    search = CuttingPlanes(instance, config, context, start)
    if not context.stop:
        graph = problem.tour_graph(Task(rules, context.stop, config.settings.seed, config.threads, start))
        _log.info("The subtour model keeps %d edges between %d nodes", len(graph.costs), graph.nodes)
        search.run(graph)
    return search.result()
