"""Solving the LP until it breaks no subtour constraint, and then the integer program until it is one cycle."""

import logging
from dataclasses import replace

from diaby.core.errors import SolverError
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Outcome
from diaby.core.plugins.heuristic import TourGraph
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Limit

from ..config import SolverConfig
from ..context import SolveContext
from ..large import cheap_bound
from ..large.findings import Findings
from ..reference import about_the_true_cost
from ..results import Progress, Result, status_of
from .cuts import cycle_of, violated_sets
from .program import SubtourProgram

_log = logging.getLogger("diaby")

_ROUNDING = 1e-9
"""How far the solver's optimum may lie above a known tour, as a share of the costs, before we call it wrong."""


class CuttingPlanes:
    """One solve. The bound is the cheap one until the integer program gives a better."""

    def __init__(self, instance: Instance, config: SolverConfig, context: SolveContext, start: Solution | None) -> None:
        self._instance = instance
        self._config = config
        self._context = context
        self._title = config.backend.title
        self._received = (0, 0)
        self._is_proved = False
        self._limit: Limit | None = None
        self._findings = Findings(instance, start)
        self._bound_source: str | None = None
        if cheap := cheap_bound(instance, context.stop, start=start):
            self._findings.offer_bound(cheap)
            self._bound_source = cheap.source
        self._bound = self._findings.shown_bound
        self._is_solvers_bound = False
        self._note()

    def run(self, graph: TourGraph) -> None:
        """Go on until there is a proof, or a limit is met."""
        program = SubtourProgram(graph)
        with SolverProcess(self._config.backend) as process:
            is_cutting = True
            while is_cutting and self._goes_on():
                is_cutting = self._solve_relaxation(process, program, graph)
            while self._goes_on():
                self._solve_in_integers(process, program, graph)
                self._note()

    def _goes_on(self) -> bool:
        gap = Progress(0.0, self._findings.objective, self._bound, 0).gap
        wanted = self._config.settings.gap
        if wanted and gap is not None and gap <= wanted:
            self._limit = "gap"
        return not self._is_proved and self._limit is None

    def _solve_relaxation(self, process: SolverProcess, program: SubtourProgram, graph: TourGraph) -> bool:
        """Returns whether rows were added. The LP's value is not reported, as it is the Held-Karp bound again."""
        outcome = self._solve(process, program.model(integer=False))
        if outcome.status != "optimal" or outcome.values is None:
            return False
        added = program.forbid_subtours(violated_sets(graph, outcome.values, self._context.stop))
        _log.debug("The LP of the subtour model needs %d more rows", added)
        return added > 0

    def _solve_in_integers(self, process: SolverProcess, program: SubtourProgram, graph: TourGraph) -> None:
        model = program.model(integer=True)
        outcome = self._solve(process, model)
        if outcome.values is None:
            return
        used = outcome.values > 0.5
        subtours = violated_sets(graph, used.astype(float), self._context.stop)
        _log.debug("The integer solution of the subtour model has %d subtours", len(subtours))
        outcome = about_the_true_cost(model, outcome, program.cost_of(used))
        self._limit = outcome.limit
        if not subtours:
            self._findings.offer_solution(graph.decode(cycle_of(graph, used)))
        if outcome.bound is not None:
            self._take_bound(outcome.bound + program.offset, margin=_ROUNDING * graph.nodes * abs(graph.costs).max())
        if outcome.status != "optimal":
            return
        # Subtours that cost no less than the best tour prove it just as well. With many ties this saves many rounds.
        is_matched = self._bound == self._findings.objective
        self._is_proved = not subtours or is_matched
        if not self._is_proved and not program.forbid_subtours(subtours):
            raise SolverError(f"{self._title} gave a subtour that the model forbids")

    def _solve(self, process: SolverProcess, model: Model) -> Outcome:
        stop = self._context.stop
        # The cap for integers applies from the start, so that a refusal comes before the work.
        process.cap(stop).require(self._title, model.columns, model.rows, integer=True, advice="use the backend highs")
        # The user's gap is about tours, and this model's solution may be none.
        outcome = process.solve(model, replace(self._config.settings, gap=0.0), stop)
        self._received = (model.columns, model.rows)
        has_tour = self._findings.solution is not None
        if outcome.status == "unbounded" or (outcome.status == "infeasible" and has_tour):
            raise SolverError(f"{self._title} gave an impossible answer to the subtour model")
        self._is_proved = outcome.status == "infeasible"
        self._limit = outcome.limit
        return outcome

    def _take_bound(self, least: float, margin: float) -> None:
        """Keep the solver's bound on the cost that is minimised, if it is the best yet."""
        sign = self._instance.sign
        objective = self._findings.objective
        if objective is not None:
            if least > sign * objective + margin:
                raise SolverError(f"{self._title} gave a bound that rules out a tour with the objective {objective}")
            least = min(least, sign * objective)
        if self._bound is None or least > sign * self._bound:
            self._bound = sign * least
            self._is_solvers_bound = True

    def _note(self) -> None:
        self._context.note(self._findings.objective, self._bound, 0)

    def result(self) -> Result:
        """What is known now."""
        findings = self._findings
        limit = self._limit or self._context.stop.reason
        if self._is_proved:
            limit = None
            self._bound = findings.objective
            self._is_solvers_bound = True
            self._note()
        if self._is_solvers_bound:
            self._bound_source = "the solver, on the subtour model"
        return Result(
            instance=self._instance,
            status=status_of(findings.solution is not None, self._is_proved),
            proof="solver" if self._is_proved else None,
            limit=limit,
            objective=findings.objective,
            bound=self._bound,
            bound_source=self._bound_source,
            solution=findings.solution,
            nodes=0,
            seconds=self._context.seconds,
            backend=self._config.report(self._received),
            backend_answer_used=self._is_solvers_bound,
            history=tuple(self._context.history),
        )
