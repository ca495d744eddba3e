"""SciPy's linprog as a backend for diaby."""

from typing import Any

import numpy as np

from diaby.plugin import Availability, Backend, Model, Outcome, Settings, SolverError, hookimpl

METHODS = {"dual": "highs-ds", "barrier": "highs-ipm"}
OPTIONS = ("dual_feasibility_tolerance", "ipm_optimality_tolerance", "primal_feasibility_tolerance")

# The statuses of linprog
OPTIMAL = 0
AT_A_LIMIT = 1
INFEASIBLE = 2
UNBOUNDED = 3


class Scipy(Backend):
    """Translate the model for linprog, call it, and translate its answer back."""

    name = "scipy"
    title = "SciPy"
    methods = tuple(METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("scipy")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from scipy.optimize import linprog  # here, so that listing the backend imports no solver

        # linprog takes no constant, and only equations and upper limits. So a lower limit changes its sign.
        plain = model.with_offset_as_column()
        rows, senses, right_sides = plain.one_sided_rows()
        is_equation = senses == "="
        signs = np.where(senses == ">", -1, 1)
        matrix = (plain.matrix[rows] * signs[:, None]).tocsr()
        right_sides = right_sides * signs
        is_linear = model.integer is None
        result = linprog(
            plain.cost,
            A_ub=matrix[~is_equation],
            b_ub=right_sides[~is_equation],
            A_eq=matrix[is_equation],
            b_eq=right_sides[is_equation],
            bounds=np.column_stack([plain.lower, plain.upper]),
            integrality=plain.integer,
            method=METHODS[settings.method or "dual"] if is_linear else "highs",
            options=self._options(settings),
        )

        if result.status == INFEASIBLE:
            return Outcome("infeasible")
        if result.status == UNBOUNDED or "unbounded or infeasible" in result.message:
            return self.infeasible_or_unbounded(model, settings)
        if result.status not in (OPTIMAL, AT_A_LIMIT):
            raise SolverError(f"SciPy failed: {result.message}")

        duals = None
        if result.status == OPTIMAL and is_linear:
            marginals = np.empty(len(rows))
            marginals[is_equation] = result.eqlin.marginals
            marginals[~is_equation] = result.ineqlin.marginals
            duals = np.bincount(rows, marginals * signs, model.rows)
        return Outcome(
            "optimal" if result.status == OPTIMAL else "limit",
            values=None if result.x is None else result.x[: model.columns],
            duals=duals,
            bound=None if is_linear else result.get("mip_dual_bound"),
        )

    def _options(self, settings: Settings) -> dict[str, Any]:
        """The settings under linprog's names, and the user's own options, which come as text."""
        options = {"disp": settings.verbose, "time_limit": settings.seconds_left(), "mip_rel_gap": settings.gap}
        for name, value in settings.options.items():
            if name not in OPTIONS:
                raise self.unknown_option(name, OPTIONS)
            try:
                options[name] = float(value)
            except ValueError:
                raise self.bad_value(name, value) from None
        return options


@hookimpl
def diaby_backends() -> list[Backend]:
    return [Scipy()]
