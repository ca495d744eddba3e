"""What `solve`, `bound` and `verify` return."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, TypeAlias

from diaby.core.errors import InputError, UnavailableError
from diaby.core.model.indexing import Array, Assignment
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Limit

if TYPE_CHECKING:
    from pandas import DataFrame

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]
Solver: TypeAlias = Literal["backend", "presolve", "enumeration", "heuristic"]


def status_of(has_solution: bool, proved: bool) -> Status:
    """The word for a run that did or did not find a solution, and did or did not finish its proof."""
    if has_solution:
        return "optimal" if proved else "feasible"
    return "infeasible" if proved else "unknown"


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The distance from bound to objective, relative to the objective (or to the bound, if that is zero)."""
    if objective is None or bound is None:
        return None
    scale = abs(objective) or abs(bound) or 1
    return abs(objective - bound) / scale


class _Figures(NamedTuple):
    seconds: float
    objective: float | None
    bound: float | None
    nodes: int


class Progress(_Figures):
    """A moment of a run. It unpacks as `seconds, objective, bound, nodes`.

    Attributes:
        seconds: The time since the call began.
        objective: The cost of the best solution so far, or None. For `bound`, it is the LP's objective.
        bound: The best bound proved so far, or None.
        nodes: How many nodes of the search tree have been bounded.
        closed: The share of the search tree that is closed, from 0 to 1, or None where there is no tree.
            It is an estimate of the work done, and plays no part in the proof.

    Example:
        >>> import diaby
        >>> moments = []
        >>> result = diaby.solve(diaby.generate("qap", 6), progress=moments.append)
        >>> moments[-1].gap
        0.0
    """

    closed: float | None = None

    @property
    def gap(self) -> float | None:
        """The distance from bound to objective, relative to the objective (or to the bound, if that is zero)."""
        return relative_gap(self.objective, self.bound)

    @classmethod
    def _at(cls, figures: tuple[float, float | None, float | None, int], closed: float | None) -> Self:
        # `closed` is no field of the tuple, since programs unpack it into four names.
        moment = cls(*figures)
        moment.closed = closed
        return moment


class BackendReport(NamedTuple):
    """The named solver, and the largest model that it really received."""

    name: str
    version: str | None
    columns: int
    rows: int


class Variables(NamedTuple):
    """A point of the LP, counted from 0."""

    w: Array  # [level, stage]
    x: Array  # the non-zero entries, as rows of i, r, j, s, k, p
    x_values: Array


class Alternative(NamedTuple):
    """One of the best solutions, as `solve(..., best=K)` lists them.

    Attributes:
        objective: Its cost.
        solution: The cities in order, or the site of each facility, counted from 0.

    Example:
        >>> import diaby
        >>> square = diaby.TSP([[0, 1, 2, 1], [1, 0, 1, 2], [2, 1, 0, 1], [1, 2, 1, 0]])
        >>> [each.objective for each in diaby.solve(square, best=3).alternatives]
        [4, 6, 6]
    """

    objective: float
    solution: Solution


def _from_one(solution: Solution) -> list[int]:
    return [entry + 1 for entry in solution]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Answer:
    """What the answers of `solve` and `bound` share."""

    instance: Instance
    limit: Limit | None
    objective: float | None
    bound: float | None
    solution: Solution | None
    seconds: float
    backend: BackendReport
    history: tuple[Progress, ...] = ()
    variables: Variables | None = None

    def to_frame(self) -> "DataFrame":
        """The solution as a pandas data frame, with a row for each stop or facility.

        Returns:
            The columns of a solution's CSV file. They count from 1, and give names where the instance has them.

        Raises:
            InputError: There is no solution.
            UnavailableError: pandas is not installed.

        Example:
            >>> import diaby
            >>> len(diaby.solve(diaby.generate("qap", 5)).to_frame())
            5
        """
        if self.solution is None:
            raise InputError("this result has no solution to put in a data frame")
        try:
            from pandas import DataFrame
        except ImportError:
            raise UnavailableError("a data frame needs pandas: pip install pandas") from None
        return DataFrame(self.instance.solution_columns(self.solution))

    def _repr_html_(self) -> str:
        """The answer by name and its picture, for a notebook."""
        return import_module("diaby.reports.notebook").result_html(self)

    def _short_repr(self, *keys: str) -> str:
        facts = ", ".join(f"{key}={getattr(self, key)!r}" for key in keys)
        return f"{type(self).__name__}({facts})"

    def _json(self, *own_keys: str) -> dict[str, Any]:
        instance = self.instance
        return {
            "problem": instance.problem,
            "name": instance.name,
            "size": instance.size,
            **{key: getattr(self, key) for key in (*own_keys, "limit", "objective", "bound")},
            "solution": None if self.solution is None else _from_one(self.solution),
            "labels": instance.labels and list(instance.labels),
            "site_labels": instance.site_labels and list(instance.site_labels),
            "rules": instance.rules.to_json(),
            "reading": instance.reading,
            "seconds": round(self.seconds, 3),
            "backend": self.backend._asdict(),
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(_Answer):
    """The answer of `solve`. Why it ended, whether it has a solution and its bound are separate facts.

    Attributes:
        instance: What was solved, with its rules.
        status: `optimal` and `infeasible` are proved. `feasible` has a solution but no proof, and `unknown` neither.
            With `best=K`, `optimal` says that all of `alternatives` are proved to be the best.
        proof: `checked` if diaby recomputed the bound in exact arithmetic, `solver` if it is the solver's word,
            and None without a proof.
        limit: What ended the run before a proof: `time`, `gap`, `memory`, `interrupt` or `solver`. Otherwise None.
        objective: The cost of `solution`, from the instance's own data.
        bound: No solution costs less, or when maximising, more. None if there is no solution at all.
        bound_source: Where the bound came from, in words.
        solution: The cities in order, or the site of each facility, counted from 0. None if none was found.
        alternatives: With `best=K`, up to K distinct solutions, beginning with the best.
        initial_objective: The cost of the `initial` solution, if one was given.
        nodes: How many nodes of the search tree were bounded.
        seconds: How long the call took.
        backend: The `name` and `version` of the solver, and the `columns` and `rows` of the largest model it received.
        solved_by: Who did the work: the `backend`, `presolve` alone, `enumeration` of a tiny instance, or a
            `heuristic` with a cheap bound.
        backend_answer_used: Whether the bound or the solution rests on something that the backend returned.
        presolved_columns: The columns of the whole model, if presolve ran.
        certificate_error: Why the certificate could not be written, if it could not. The answer stands all the same.
        history: A `Progress` for each change of objective or bound.
        variables: With `variables=True`, an optimal point of the LP: `w[level, stage]`, the non-zero entries `x` as
            rows of i, r, j, s, k, p, and their `x_values`.

    Example:
        >>> import diaby
        >>> result = diaby.solve(diaby.QAP(flow=[[0, 5], [1, 0]], distance=[[0, 8], [2, 0]]))
        >>> result
        Result(status='optimal', objective=18, bound=18, solution=(1, 0))
    """

    status: Status
    proof: Literal["checked", "solver"] | None
    nodes: int
    presolved_columns: int | None = None
    alternatives: tuple[Alternative, ...] = ()
    initial_objective: float | None = None
    bound_source: str | None = None
    solved_by: Solver = "backend"
    backend_answer_used: bool = True
    certificate_error: str | None = None
    _assignment: Assignment | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """The distance from bound to objective, relative to the objective. None if either is missing."""
        return relative_gap(self.objective, self.bound)

    def to_json(self) -> dict[str, Any]:
        """The answer as plain data.

        Returns:
            What `diaby solve --json` prints, counted from 1.

        Example:
            >>> import diaby
            >>> diaby.solve(diaby.TSP([[0, 1, 9], [9, 0, 1], [1, 9, 0]])).to_json()["solution"]
            [1, 2, 3]
        """
        document = self._json(
            "status",
            "proof",
            "gap",
            "nodes",
            "presolved_columns",
            "bound_source",
            "solved_by",
            "backend_answer_used",
            "initial_objective",
            "certificate_error",
        )
        document["alternatives"] = [
            {"objective": each.objective, "solution": _from_one(each.solution)} for each in self.alternatives
        ]
        return document

    def __repr__(self) -> str:
        return self._short_repr("status", "objective", "bound", "solution")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BoundResult(_Answer):
    """The answer of `bound`: the paper's LP alone.

    Attributes:
        instance: What was bounded, with its rules.
        lp_value: The objective at the LP's point, or None if it has none yet.
        bound: No solution costs less, or when maximising, more. It is valid whatever the solver's tolerances.
        converged: Whether `lp_value` and `bound` agree to the tolerance. This is a numerical test, and no proof.
        integral: Whether the LP's optimum is a 0/1 point, whose solution `bound` then proves optimal.
        infeasible: Whether the LP proves that there is no solution.
        solution: A solution that the LP's point holds and that meets its value, if there is one.
        objective: The cost of `solution`.
        limit: What ended the run early: `time` or `interrupt`. Otherwise None.
        seconds: How long the call took.
        backend: The `name` and `version` of the solver, and the `columns` and `rows` of the model it received.
        history: A `Progress` for each change of objective or bound.
        variables: With `variables=True`, the LP's point, as in `Result`.

    Example:
        >>> import diaby
        >>> lp = diaby.bound(diaby.generate("qap", 5))
        >>> lp.integral, lp.lp_value == lp.objective
        (True, True)
    """

    lp_value: float | None
    converged: bool
    integral: bool
    infeasible: bool

    def to_json(self) -> dict[str, Any]:
        """The answer as plain data.

        Returns:
            What `diaby bound --json` prints, counted from 1.

        Example:
            >>> import diaby
            >>> diaby.bound(diaby.generate("qap", 5)).to_json()["converged"]
            True
        """
        return self._json("lp_value", "converged", "integral", "infeasible")

    def __repr__(self) -> str:
        return self._short_repr("lp_value", "bound", "converged", "integral")


@dataclass(frozen=True)
class CertificateVerdict:
    """The answer of `verify_certificate`: what was proved, or the reason why nothing was.

    Attributes:
        valid: Whether the file proves its claim for this instance.
        reason: Why it does not.
        status: The claim: `optimal`, `feasible`, `infeasible` or `unknown`.
        objective: The cost of the claim's solution.
        bound: The bound that the file proves.
        solution: The claim's solution, counted from 0.

    Example:
        >>> import diaby
        >>> instance = diaby.generate("qap", 5)
        >>> result = diaby.solve(instance, certificate="proof.cert")
        >>> verdict = diaby.verify_certificate(instance, "proof.cert")
        >>> verdict.valid, verdict.status
        (True, 'optimal')
    """

    valid: bool
    reason: str | None = None
    status: Status | None = None
    objective: float | None = None
    bound: float | None = None
    solution: Solution | None = None
