"""CBC, through PuLP 3 or 4, which runs it as a command."""

import operator
import re
import subprocess
import sys
import tempfile
from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any

import numpy as np

from diaby.core.errors import SolverError
from diaby.core.hooks import hookimpl
from diaby.core.model.indexing import Array
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import Availability, Backend, Outcome, Settings

from . import _cbc
from ._shared import under_cutoff

_METHODS = {"dual": "dualSimplex", "primal": "primalSimplex", "barrier": "barrier"}
_SENSES = {"=": operator.eq, ">": operator.ge, "<": operator.le}
_SEEDS = 2**31 - 1


def _spellings(name: str, shortest: int) -> tuple[str, ...]:
    """CBC takes the start of an option's name for the whole."""
    return tuple(name[:length] for length in range(shortest, len(name) + 1))


class Pulp(Backend):
    """CBC as a command."""

    name = "pulp"
    title = "CBC (PuLP)"
    aliases = ("cbc",)
    methods = tuple(_METHODS)
    pruning_options = _spellings("increment", 3)

    def availability(self) -> Availability:
        found = Availability.of_packages("pulp")
        brings_cbc = found.version.startswith("3.") if found.version else sys.version_info < (3, 12)
        return found if brings_cbc else Availability.of_packages("pulp", "cbcbox")

    def solve(self, model: Model, settings: Settings) -> Outcome:
        for name, value in settings.options.items():
            self._check_option(name, value)
        linear = model.integer is None
        problem, x, rows = _translate(model)
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "model")
            log = _run(problem, linear, settings, files)
            verdict = _verdict(files.with_suffix(".sol").read_text(), log)
            duals = np.bincount(rows, _full_duals(files, len(rows)), model.rows) if linear else None
        if verdict.startswith(("Infeasible", "Integer infeasible")):
            return _cbc.infeasible(settings)
        if verdict.startswith("Unbounded"):
            return self.infeasible_or_unbounded(model, settings)
        if not verdict.startswith(("Optimal", "Stopped")):
            raise SolverError(f"CBC failed: {verdict}")

        values = np.array([column.varValue for column in x], float)
        bound = _bound(verdict, log, model.cost @ values + model.offset)
        if verdict.startswith("Optimal"):
            outcome = Outcome("optimal", values, duals, bound=bound)
        elif linear:
            outcome = Outcome("limit", values, duals)
        else:
            outcome = Outcome("limit", values, bound=_cbc.bound_at_limit(model, bound, _nodes_searched(log)))
        cutoffs = [float(value) for name, value in settings.options.items() if name.lower() in _spellings("cutoff", 4)]
        return under_cutoff(outcome, model, min(cutoffs, default=inf))

    def _check_option(self, name: str, value: str) -> None:
        """CBC complains of a bad option only in its log, so rehearse each one."""
        said = _ask_cbc(f"-{name}", value)
        if not name.isalnum() or re.search("No match|Unrecognized|Short match|Multiple matches", said):
            if name not in (known := _option_names()):
                raise self.unknown_option(name, known)
            raise self.bad_value(name, value)
        if len(value.split()) != 1 or re.search("Possible options|[Ii]llegal|valid range", said):
            raise self.bad_value(name, value)


def _translate(model: Model) -> tuple[Any, list[Any], Array]:
    """PuLP has no call that takes a matrix, so it goes in row by row. Also returns the row of each constraint."""
    import pulp

    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    problem = pulp.LpProblem()
    x = []
    for column, bounds in enumerate(zip(model.lower.tolist(), model.upper.tolist(), strict=True)):
        kind = "Integer" if model.integer is not None and model.integer[column] else "Continuous"
        lower, upper = (bound if isfinite(bound) else None for bound in bounds)
        x.append(problem.add_variable(f"x{column}", lower, upper, kind))
    one = problem.add_variable("one", 1, 1)  # CBC would leave a constant out of its bound and its gap
    problem.setObjective(expression([*zip(x, model.cost.tolist(), strict=True), (one, model.offset)]))
    rows, senses, right_sides = model.one_sided_rows()
    matrix = model.matrix[rows]
    terms = list(zip((x[column] for column in matrix.indices.tolist()), matrix.data.tolist(), strict=True))
    for (start, end), sense, right in zip(pairwise(matrix.indptr), senses, right_sides.tolist(), strict=True):
        problem.addConstraint(_SENSES[sense](expression(terms[start:end]), right))
    problem.addConstraint(one == 1)  # CBC crashes on a matrix with no entry
    return problem, x, rows


def _run(problem: Any, linear: bool, settings: Settings, files: Path) -> str:
    """Have PuLP run CBC, keeping its files under the name `files`. Returns the log."""
    import pulp

    seed = settings.seed % _SEEDS + 1  # 0 would mean the time of day
    options: dict[str, object] = {"randomSeed": seed, "randomCbcSeed": seed, "ratioGap": settings.gap}
    if settings.time_limit is not None:
        options |= {"timeMode": "elapsed", "seconds": settings.seconds_left()}
    if settings.crossover is False:
        options["crossover"] = "off"
    if linear and not _bundled_cbc():
        options["boundPropLevel"] = "off"  # or the duals belong to a model with tighter bounds
    commands = [f"{name} {value}" for name, value in (options | dict(settings.options)).items()]
    if linear or settings.method:
        commands.append(_METHODS[settings.method or "dual"])
    if linear:  # end here, or PuLP's own commands would solve it again by another method
        commands += [f"saveSolution {files}.bin", "printingOptions all", f"solution {files}.sol", "quit"]
    log = files.with_suffix(".log")
    cbc = pulp.COIN_CMD(msg=False, path=_executable(), options=commands, threads=settings.threads, logPath=str(log))
    cbc.create_tmp_files = lambda _, *suffixes: [f"{files}.{suffix}" for suffix in suffixes]
    cbc.keepFiles = True
    cbc.solve_CBC(problem)
    said = log.read_text(errors="replace")
    print(said, end="")
    return said


def _verdict(solution_file: str, log: str) -> str:
    """How CBC ended, in its own words, since PuLP 3 calls a time-out optimal."""
    verdict = solution_file.partition("\n")[0]
    # If time runs out just after the root's LP, a newer CBC writes that LP's "Optimal" and its fractional point.
    if verdict.startswith("Optimal") and "Result - Stopped on time" in log:
        return "Stopped on time"
    return verdict


def _bound(verdict: str, log: str, objective: float) -> float | None:
    """The bound that CBC proved, which it gives only in its log."""
    # A newer CBC says "Optimal (within gap tolerance)" even when no gap is left.
    if verdict.startswith("Optimal -") or re.search(r"^Gap:\s+0$", log, re.MULTILINE):
        return objective
    if line := re.search(r"^Lower bound:\s+(\S+)", log, re.MULTILINE):
        rounded = float(line[1])
        return rounded - max(5e-4, 5e-6 * abs(rounded))  # the log rounds it, to three decimals or six digits
    return None


def _nodes_searched(log: str) -> int:
    line = re.search(r"^Enumerated nodes:\s+(\d+)", log, re.MULTILINE)
    return int(line[1]) if line else 0


def _full_duals(files: Path, count: int) -> Array:
    """PuLP reads only eight digits. The binary file holds two sizes, the objective, the rows' values, their duals."""
    rows = count + 1  # with the one that `_translate` adds
    return np.fromfile(files.with_suffix(".bin"), float, count, offset=8 * (2 + rows))


def _bundled_cbc() -> str | None:
    import pulp

    return getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", None)


def _executable() -> str:
    import pulp

    return _bundled_cbc() or pulp.COIN_CMD().path


def _option_names() -> set[str]:
    listing = _ask_cbc("-?").partition("parameters:")[2].partition("Total time")[0]
    names = " ".join(line for line in listing.splitlines() if ":" not in line)  # the other lines are headings
    return set(re.findall(r"\w+", re.sub("[()]", "", names)))  # brackets mark what may be left out


def _ask_cbc(*arguments: str) -> str:
    return subprocess.run([_executable(), *arguments, "-quit"], capture_output=True, text=True, errors="replace").stdout


@hookimpl
def diaby_backends() -> list[Backend]:
    """Offer this backend."""
    return [Pulp()]
