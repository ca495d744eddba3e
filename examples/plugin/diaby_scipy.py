"""SciPy's linprog as a backend for diaby."""

from typing import Any

import numpy as np

from diaby.plugin import Availability, Backend, Model, Outcome, Settings, SolverError, hookimpl

METHODS = {"dual": "highs-ds", "barrier": "highs-ipm"}
OPTIONS = ("dual_feasibility_tolerance", "ipm_optimality_tolerance", "primal_feasibility_tolerance")


class Scipy(Backend):
    name = "scipy"
    title = "SciPy"
    methods = tuple(METHODS)

    def availability(self) -> Availability:
        return Availability.of_packages("scipy")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        from scipy.optimize import linprog  # here, so that listing the backend imports no solver

        # linprog takes equations and upper limits, and no constant.
        plain = model.with_offset_as_column()
        rows, senses, right_sides = plain.one_sided_rows()
        equal, signs = senses == "=", np.where(senses == ">", -1, 1)
        matrix, right_sides = (plain.matrix[rows] * signs[:, None]).tocsr(), right_sides * signs
        result = linprog(
            plain.cost,
            *(matrix[~equal], right_sides[~equal], matrix[equal], right_sides[equal]),
            bounds=np.column_stack([plain.lower, plain.upper]),
            integrality=plain.integer,
            method=METHODS[settings.method or "dual"] if model.integer is None else "highs",
            options=self._options(settings),
        )

        if result.status == 2:
            return Outcome("infeasible")
        if result.status == 3 or "unbounded or infeasible" in result.message:
            return self.infeasible_or_unbounded(model, settings)
        if result.status not in (0, 1):
            raise SolverError(f"SciPy failed: {result.message}")
        duals = None
        if result.status == 0 and model.integer is None:
            marginals = np.empty(len(rows))
            marginals[equal], marginals[~equal] = result.eqlin.marginals, result.ineqlin.marginals
            duals = np.bincount(rows, marginals * signs, model.rows)
        return Outcome(
            "optimal" if result.status == 0 else "limit",
            values=None if result.x is None else result.x[:-1],
            duals=duals,
            bound=None if model.integer is None else result.get("mip_dual_bound"),
        )

    def _options(self, settings: Settings) -> dict[str, Any]:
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
