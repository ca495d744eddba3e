"""Results in words, for the terminal and for pages."""

from collections.abc import Iterator
from typing import NamedTuple

from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.digits import bound_number, number, one_part_in, percent, percent_done
from diaby.core.runtime.text import counted

from .. import registry
from .results import BoundResult, CertificateVerdict, Progress, Result

__all__ = [
    "alternatives",
    "bound_number",
    "certificate_verdict",
    "lp_verdict",
    "number",
    "percent",
    "progress",
    "question",
    "solution_on_one_line",
    "verdict",
    "words_for",
    "work",
]

_LIMITS = {
    "time": "the time limit was reached",
    "gap": "the gap asked for was reached",
    "memory": "memory ran out",
    "interrupt": "the run was interrupted",
    "solver": "the solver reached a limit of its own",
}
_LARGEST_GAP_IN_WORDS = 1e-3  # a wider one reads better as a percentage
_MOST_RULES_SHOWN = 8  # a sequential ordering file brings hundreds


class Words(NamedTuple):
    """How to speak of an objective, which is a cost or, when maximising, a value."""

    noun: str
    verb: str
    beats: str
    better: str


_MINIMISING = Words(noun="cost", verb="costs", beats="costs less than", better="cheaper")
_MAXIMISING = Words(noun="value", verb="is worth", beats="is worth more than", better="better")


def words_for(instance: Instance) -> Words:
    """The words that suit an instance's objective."""
    if instance.sign < 0:
        return _MAXIMISING
    return _MINIMISING


def question(instance: Instance) -> list[str]:
    """What was read, and the rules in force."""
    reading = instance.reading or f"{instance.title} of size {instance.size}"
    lines = [f"{instance.name}: {reading}."]
    rules = instance.describe_rules()
    if len(rules) > _MOST_RULES_SHOWN:
        # The last stays, since it says whether the objective is maximised.
        left_out = len(rules) - _MOST_RULES_SHOWN + 1
        rules = [*rules[: _MOST_RULES_SHOWN - 2], f"{left_out:,} more", rules[-1]]
    if rules:
        lines.append(f"Rules: {'; '.join(rules)}.")
    return lines


def verdict(result: Result) -> str:
    """The objective, and whether it is proved."""
    if result.status == "infeasible":
        return f"No solution {_exists(result.instance)} ({_authority(result)})."
    why = _LIMITS[result.limit or "time"]
    if result.solution is None:
        return " ".join([f"No solution found, as {why}.", *_bound_sentence(result, gap=None)])
    objective = f"{words_for(result.instance).noun.capitalize()} {number(result.objective)}"
    if result.status == "optimal":
        return f"{objective}: optimal ({_authority(result)}{_tolerance(result)})."
    if result.alternatives and result.gap == 0:
        return f"{objective}: no solution is better. The next best are not proved, as {why}."
    return " ".join([f"{objective}: not proved optimal, as {why}.", *_bound_sentence(result, result.gap)])


def alternatives(result: Result, asked: int | None = None) -> list[str]:
    """The K best solutions, one a line under a heading. `asked` is K, so that a shorter list can be explained."""
    found = result.alternatives
    if not found or (len(found) == 1 and asked in (None, 1)):
        return []
    if result.status != "optimal":
        heading = f"The {counted(len(found), 'best solution')} found so far:"
    elif asked is not None and len(found) < asked:
        heading = f"All solutions, of which there are only {len(found)} ({_authority(result)}):"
    else:
        heading = f"The {len(found)} best solutions ({_authority(result)}):"
    objectives = [number(each.objective) for each in found]
    rank_width = len(str(len(found)))
    objective_width = max(map(len, objectives))
    lines = [heading]
    for rank, (each, objective) in enumerate(zip(found, objectives, strict=True), 1):
        solution = solution_on_one_line(result.instance, each.solution, found[0].solution)
        lines.append(f"{rank:>{rank_width}}.  {objective:>{objective_width}}  {solution}")
    return lines


def solution_on_one_line(instance: Instance, solution: Solution, best: Solution) -> str:
    """A tour in full. Of a layout, which takes a line for each facility, only the lines in which the best differs."""
    lines = instance.describe(solution)
    if len(lines) == 1:
        return lines[0]
    if solution == best:
        return "as above"
    of_the_best = set(instance.describe(best))
    changes = [" ".join(line.split()) for line in lines if line not in of_the_best]
    return f"as 1, but {', '.join(changes)}"


def lp_verdict(result: BoundResult) -> list[str]:
    """The LP's value, and what it does and does not show. The lines of any solution come last."""
    instance = result.instance
    if result.infeasible:
        return [f"No solution {_exists(instance)} (proved by the LP)."]
    value = "not found" if result.lp_value is None else number(result.lp_value)
    lines = [f"LP value {value} ({_convergence(result)}).", *_bound_sentence(result, gap=None)]
    if result.solution is not None:
        shape = "is integral:" if result.integral else "is a mixture, and holds"
        objective = f"{words_for(instance).noun} {number(result.objective)}"
        lines.append(f"The LP's answer {shape} this solution, of {objective}.")
        lines += instance.describe(result.solution)
    elif result.converged:
        lines.append(
            f"The LP's answer is fractional, and no solution of that {words_for(instance).noun} was found in it."
        )
    return lines


def certificate_verdict(instance: Instance, checked: CertificateVerdict) -> str:
    """What a certificate proves, or why it proves nothing."""
    if not checked.valid:
        return f"Rejected: {checked.reason}."
    if checked.status == "infeasible":
        return f"Valid: no solution {_exists(instance)}."
    words = words_for(instance)
    objective = number(checked.objective)
    bound = f"no solution {words.beats} {bound_number(checked.bound, instance.sign)}"
    if checked.status == "optimal":
        return f"Valid: a solution of {words.noun} {objective} is optimal; {bound}."
    if checked.status == "feasible":
        return f"Valid: a solution {words.verb} {objective}, and {bound}."
    return f"Valid: {bound}."


def work(result: Result | BoundResult) -> list[str]:
    """What was read, and who did what."""
    lines = question(result.instance)
    effort = f"{result.seconds:.2f} s"
    if isinstance(result, Result):
        lines += [*_gain(result), *_helpers(result)]
        if result.nodes:
            effort += f", {_nodes(result.nodes)}"
    return [*lines, f"{_backends_part(result)}; {effort}."]


def progress(now: Progress, sign: int = 1, objective: str = "best") -> str:
    """One line on a run that is under way. `objective` is what to call that figure."""
    parts = [
        _duration(now.seconds),
        f"{objective} {number(now.objective)}",
        f"bound {bound_number(now.bound, sign)}",
        f"gap {percent(now.gap)}",
        f"nodes {now.nodes:,}",
    ]
    if now.closed:
        parts.append(f"closed {percent_done(now.closed)}")
    return "   ".join(parts)


def _exists(instance: Instance) -> str:
    if instance.rules:
        return "exists under these rules"
    return "exists"


def _authority(result: Result) -> str:
    if result.proof == "checked":
        return "proved"
    return f"according to {_title(result)}"


def _tolerance(result: Result) -> str:
    """How far from exact a proof is, if the costs are not whole numbers."""
    if not result.gap:
        return ""
    margin = one_part_in(result.gap) if result.gap <= _LARGEST_GAP_IN_WORDS else percent(result.gap)
    return f": none is {words_for(result.instance).better} by more than {margin}"


def _bound_sentence(result: Result | BoundResult, gap: float | None) -> list[str]:
    """The sentence on the bound, if there is one."""
    if result.bound is None:
        return []
    instance = result.instance
    claim = f"No solution {words_for(instance).beats} {bound_number(result.bound, instance.sign)}"
    if gap is None:
        return [f"{claim}."]
    return [f"{claim}, a gap of {percent(gap)}."]


def _convergence(result: BoundResult) -> str:
    if result.converged:
        return "converged"
    if result.limit is None:
        return "not converged"
    return f"not converged, as {_LIMITS[result.limit]}"


def _gain(result: Result) -> Iterator[str]:
    """How the answer compares with the solution that the user started from."""
    initial = result.initial_objective
    if initial is None or result.objective is None:
        return
    start = f"The initial solution {words_for(result.instance).verb} {number(initial)}"
    gain = result.instance.sign * (initial - result.objective)
    if gain <= 0:
        yield f"{start}, and no better one was found."
    elif initial == 0:
        yield f"{start}; this one gains {number(gain)}."
    else:
        yield f"{start}; this one gains {number(gain)}, or {percent(gain / abs(initial))}."


def _helpers(result: Result) -> Iterator[str]:
    """The work that was not the named backend's, and the source of the bound."""
    if result.solved_by == "enumeration":
        yield "The instance is so small that every solution was tried."
    elif result.solved_by == "heuristic":
        yield "A heuristic did the search, without the LP."
    elif result.presolved_columns:
        yield _presolves_part(result, result.presolved_columns)
    # A reader takes a proof to be the LP's, so any other bound is named.
    is_from_the_lp = (result.bound_source or "").startswith("the LP")
    is_evident = result.proof == "solver" or (result.proof is not None and is_from_the_lp)
    is_evident |= result.solved_by == "enumeration"
    if result.bound_source and result.bound is not None and not is_evident:
        yield f"Bound: {result.bound_source}."


def _presolves_part(result: Result, all_columns: int) -> str:
    if not result.backend.columns:
        return "Presolve: the native bound did all the work, and left nothing to hand over."
    means = "the native bound and branching" if result.nodes > 1 else "the native bound"
    return f"Presolve: {means} ruled out {all_columns - result.backend.columns:,} of {all_columns:,} columns."


def _backends_part(result: Result | BoundResult) -> str:
    backend = result.backend
    title = _title(result)
    solver = f"{title} {backend.version or ''}".strip()
    if title.startswith("the "):
        solver = "T" + solver[1:]
    if not backend.columns:
        return f"{solver} was not used"
    received = f"{solver} received {backend.columns:,} columns and {backend.rows:,} rows"
    if isinstance(result, Result) and not result.backend_answer_used:
        return f"{received}, but its answer was not used"
    return received


def _title(result: Result | BoundResult) -> str:
    """The backend's title, or its name if it was passed as an object and is not installed."""
    installed = registry.backends().get(result.backend.name)
    if installed is None:
        return result.backend.name
    return installed.title


def _nodes(count: int) -> str:
    if count == 1:
        return "1 node"
    return f"{count:,} nodes"


def _duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes:02} min"
    if minutes:
        return f"{minutes} min {rest:02} s"
    return f"{rest} s"
