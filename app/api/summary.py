"""Results in words, for the terminal and for pages."""

from .. import registry
from .results import BoundResult, Result

_LIMITS = {
    "time": "the time limit was reached",
    "gap": "the gap asked for was reached",
    "memory": "memory ran out",
    "interrupt": "the run was interrupted",
}


def number(value: float | None) -> str:
    return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.10g}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.3g}%"


def verdict(result: Result) -> str:
    """The cost, and whether it is proved."""
    authority = "proved" if result.proof == "checked" else f"according to {_title(result)}"
    if result.status == "infeasible":
        return f"No solution exists ({authority})."
    if result.status == "optimal":
        within = f" to within {result.gap:.0e}" if result.gap else ""
        return f"Cost {number(result.objective)}: optimal ({authority}{within})."
    found = "No solution found" if result.solution is None else f"Cost {number(result.objective)}: not proved optimal"
    bound = "" if result.bound is None else f" No solution costs less than {number(result.bound)}"
    gap = "" if result.gap is None else f", a gap of {percent(result.gap)}"
    return f"{found}, as {_LIMITS[result.limit or 'time']}.{bound}{gap}{'.' * bool(bound)}"


def lp_verdict(result: BoundResult) -> list[str]:
    """The LP's value, and what it does and does not show."""
    if result.infeasible:
        return ["No solution exists (proved by the LP)."]
    why = f", as {_LIMITS[result.limit]}" if result.limit else ""
    value = "not found" if result.lp_value is None else f"{result.lp_value:.7g}"
    lines = [
        f"LP value {value} ({'converged' if result.converged else 'not converged' + why}).",
        *([] if result.bound is None else [f"No solution costs less than {number(result.bound)}."]),
    ]
    if result.solution is not None:
        how = "is integral" if result.integral else "is a mixture, and holds"
        lines.append(f"The LP's answer {how}{':' * result.integral} this solution, of cost {number(result.objective)}.")
        return lines + result.instance.describe(result.solution)
    if result.converged:
        lines.append("The LP's answer is fractional, and no solution of that cost was found in it.")
    return lines


def work(result: Result | BoundResult) -> list[str]:
    """What was read, and who did what."""
    instance, (_, version, columns, rows) = result.instance, result.backend
    lines = [f"{instance.name}: {instance.reading or f'{instance.title} of size {instance.size}'}."]
    solver = f"{_title(result)} {version or ''}".strip()
    nodes = f", {result.nodes:,} node{'s' * (result.nodes > 1)}" if isinstance(result, Result) and result.nodes else ""
    if isinstance(result, Result) and result.presolved_columns:
        whole = result.presolved_columns
        lines.append(
            f"Presolve: the native bound{' and branching' * (result.nodes > 1)} ruled out "
            f"{whole - columns:,} of {whole:,} columns."
            if columns
            else "Presolve: the native bound did all the work, and left nothing to hand over."
        )
    model = f"received {columns:,} columns and {rows:,} rows" if columns else "was not needed"
    return [*lines, f"{solver[0].upper()}{solver[1:]} {model}; {result.seconds:.2f} s{nodes}."]


def _title(result: Result | BoundResult) -> str:
    return registry.backends()[result.backend.name].title
