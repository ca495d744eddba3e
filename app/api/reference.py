"""The textbook integer programs. They have no duals to check, so their proofs are the solver's word."""

from math import inf, isclose

from diaby.core.bounds.lp_bounder import refuse_over_cap
from diaby.core.errors import InputError, SolverError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.plugins.instance import Instance

from .context import SolveContext, SolverConfig
from .results import Result, status_of


def solve_reference(instance: Instance, plan: SolverConfig, run: SolveContext) -> Result:
    backend = plan.backend
    if not backend.integers:
        raise InputError(f"the reference model is an integer program, which {backend.name} does not solve; use highs")
    model, decode = instance.reference()
    with SolverProcess(backend) as process:
        refuse_over_cap(backend, process.size_cap(run.stop), model.columns, model.rows, "use the backend highs")
        outcome = process.solve(model, plan.settings, run.stop)
    solution = None if outcome.values is None else decode(outcome.values)
    objective = None if solution is None else instance.cost(solution)
    if outcome.status == "unbounded" or objective == inf:
        raise SolverError(f"{backend.title} gave an impossible answer to the reference model")
    bound, proved = outcome.bound, outcome.status == "infeasible"
    if objective is not None and outcome.objective is not None:
        if not isclose(objective, outcome.objective, rel_tol=1e-5, abs_tol=1e-5):
            bound = None  # the solver's tolerances hid part of the cost, so its proof is about another number
        elif outcome.status == "optimal":
            proved = not plan.settings.gap or (bound is not None and isclose(bound, objective, rel_tol=1e-9))
        bound = objective if proved else None if bound is None else min(bound, objective)
    run.note(objective, bound, 0)
    return Result(
        instance=instance,
        status=status_of(solution is not None, proved),
        proof="solver" if proved else None,
        limit=None if proved else "gap" if outcome.status == "optimal" else run.stop.reason or "time",
        objective=objective,
        bound=bound,
        solution=solution,
        nodes=0,
        seconds=run.seconds,
        backend=plan.report((model.columns, model.rows)),
        history=tuple(run.history),
    )
