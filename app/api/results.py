"""What `solve`, `bound` and `verify` return."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from diaby.core.model.indexing import Array, Assignment
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime.stop import Limit

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


def status_of(has_solution: bool, proved: bool) -> Status:
    if has_solution:
        return "optimal" if proved else "feasible"
    return "infeasible" if proved else "unknown"


class Progress(NamedTuple):
    """A moment of a run. For `bound`, the objective is the LP's."""

    seconds: float
    objective: float | None
    bound: float | None
    nodes: int

    @property
    def gap(self) -> float | None:
        """The distance from bound to objective, relative to the objective (or to the bound, if that is zero)."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.objective - self.bound) / (abs(self.objective) or abs(self.bound) or 1)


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


@dataclass(frozen=True, kw_only=True, eq=False)
class _Run:
    instance: Instance = field(repr=False)
    limit: Limit | None
    objective: float | None
    bound: float | None
    solution: Solution | None
    seconds: float
    backend: BackendReport
    history: tuple[Progress, ...] = field(default=(), repr=False)
    variables: Variables | None = field(default=None, repr=False)

    def _json(self, *own_keys: str) -> dict[str, Any]:
        instance = self.instance
        return {
            "problem": instance.problem,
            "name": instance.name,
            "size": instance.size,
            **{key: getattr(self, key) for key in (*own_keys, "limit", "objective", "bound")},
            "solution": None if self.solution is None else [entry + 1 for entry in self.solution],
            "labels": instance.labels and list(instance.labels),
            "site_labels": getattr(instance, "site_labels", None),
            "reading": instance.reading,
            "seconds": round(self.seconds, 3),
            "backend": self.backend._asdict(),
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(_Run):
    """The answer of `solve`. Why it ended, whether it has a solution and its bound are separate facts."""

    status: Status
    proof: Literal["checked", "solver"] | None
    nodes: int
    presolved_columns: int | None = None  # the columns of the whole model, if presolve ran
    _assignment: Assignment | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        return Progress(self.seconds, self.objective, self.bound, self.nodes).gap

    def to_json(self) -> dict[str, Any]:
        """What `diaby solve --json` prints, counted from 1."""
        return self._json("status", "proof", "gap", "nodes", "presolved_columns")


@dataclass(frozen=True, kw_only=True, eq=False)
class BoundResult(_Run):
    """The answer of `bound`. `bound` is valid whatever the tolerances; `lp_value` is the objective at its point."""

    lp_value: float | None
    converged: bool
    integral: bool
    infeasible: bool

    def to_json(self) -> dict[str, Any]:
        """What `diaby bound --json` prints, counted from 1."""
        return self._json("lp_value", "converged", "integral", "infeasible")


@dataclass(frozen=True)
class CertificateVerdict:
    """The answer of `verify_certificate`: what was proved, or the reason why nothing was."""

    valid: bool
    reason: str | None = None
    status: Status | None = None
    objective: float | None = None
    bound: float | None = None
    solution: Solution | None = None
