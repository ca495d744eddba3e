"""The tests that every backend must pass. Subclass `BackendConformance` in a pytest file, and set `backend`."""

import sys
from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from scipy.sparse import csr_array

from diaby.core.errors import InputError, UnavailableError
from diaby.core.isolation.pickled_backend import PickledBackend
from diaby.core.isolation.solver_process import SolverProcess
from diaby.core.model.costs import Costs
from diaby.core.model.formulation import whole_model
from diaby.core.model.ir import Model
from diaby.core.plugins.backend import METHODS, Backend, Outcome, Settings
from diaby.core.plugins.size_cap import SizeCap

__all__ = ["BackendConformance"]

_UNCAPPED_COLUMNS = 10_001  # more than any free licence that we know takes


class BackendConformance:
    """The tests that every backend must pass. Subclass it in a pytest file, under a name that starts with `Test`.

    The backend runs as diaby runs it, in a child process. Tests of what it does not declare are skipped.

    Attributes:
        backend: The backend to test.
        option: One of the solver's numeric parameters and a harmless value, to test its own options with.

    Example:
        >>> from diaby.backends.highs import Highs  # yours goes here
        >>> from diaby.testing import BackendConformance
        >>> class TestMyBackend(BackendConformance):
        ...     backend = Highs()
        ...     option = ("primal_feasibility_tolerance", "1e-8")
        >>> TestMyBackend().test_declares_itself()
    """

    backend: ClassVar[Backend]
    option: ClassVar[tuple[str, str] | None] = None

    @pytest.fixture(scope="class")
    @classmethod
    def solver(cls) -> Iterator[SolverProcess]:
        """The backend in a child process, which most tests share."""
        with SolverProcess(cls.backend) as process:
            yield process

    @pytest.fixture
    def integers(self) -> None:
        """Skips a test for a backend that solves no integer programs."""
        if not self.backend.integers:
            pytest.skip("the backend does not solve integer programs")

    def test_declares_itself(self) -> None:
        """It is ready, has a version, a name and a title, and its methods are known ones."""
        availability = self.backend.availability()
        assert availability.state == "ready" and availability.version, availability
        assert self.backend.name and self.backend.title
        assert set(self.backend.methods) <= set(METHODS), f"methods must be among {METHODS}"

    def test_every_kind_of_row_and_bound(self, solver: SolverProcess) -> None:
        """Rows may be equations, one-sided, ranges, free or empty. Columns may be free, bounded or fixed."""
        outcome = _optimal(solver, _mixed(), -8)
        assert_allclose(_given(outcome.values), [2, -1, 3, 4, 5, 2, -3], atol=1e-5)

    def test_dual_signs(self, solver: SolverProcess) -> None:
        """The reduced costs are `cost - matrix.T @ duals`."""
        if not self.backend.duals:
            pytest.skip("the backend gives no duals")
        assert_allclose(_given(solver.solve(_mixed(), Settings()).duals), [1, 2, -3, 0, -1, 2, 0], atol=1e-5)

    def test_offset(self, solver: SolverProcess) -> None:
        """The objective may have a constant."""
        _optimal(solver, replace(_mixed(), offset=100.5), 92.5)

    def test_no_rows(self, solver: SolverProcess) -> None:
        """A model may have only bounds."""
        _optimal(solver, _model([1, -1], [], bounds=[(1, 2), (1, 2)]), -1)

    def test_no_costs(self, solver: SolverProcess) -> None:
        """Every cost may be zero."""
        _optimal(solver, _model([0, 0], [(1, [1, 1], 1)]), 0)

    def test_infeasible(self, solver: SolverProcess) -> None:
        """Rows that contradict each other give `infeasible`."""
        _ends(solver, _model([1, 1], [(3, [1, 1], inf), (-inf, [1, 2], 2)]), "infeasible")

    def test_infeasible_by_an_empty_row(self, solver: SolverProcess) -> None:
        """A row with no entries still counts."""
        _ends(solver, _model([1, 1], [(1, [1, 1], 1), (1, [0, 0], 1)]), "infeasible")

    def test_infeasible_though_a_ray_falls(self, solver: SolverProcess) -> None:
        """A model with no solution is `infeasible`, even if its dual has none either."""
        _ends(solver, _model([1, 1, -1], [(1, [1, -1, 0], inf), (1, [-1, 1, 0], inf)]), "infeasible")

    def test_unbounded(self, solver: SolverProcess) -> None:
        """An objective that falls for ever gives `unbounded`."""
        _ends(solver, _model([-1, -1], [(-1, [1, -1], 1)]), "unbounded")

    def test_every_method_solves_the_papers_model(self, solver: SolverProcess) -> None:
        """Each method finds the fractional optimum of a small model of the paper's, with duals that prove it."""
        model = _cubic_example()
        for method in (None, *self.backend.methods):
            outcome = _optimal(solver, model, -1 / 9, Settings(method))
            if self.backend.duals:
                duals = _given(outcome.duals)
                bound = model.row_lower @ duals + np.minimum(0, model.cost - model.matrix.T @ duals).sum()
                assert_allclose(bound, -1 / 9, atol=1e-4, err_msg=f"the bound from the duals of {method}")

    def test_crossover(self, solver: SolverProcess) -> None:
        """Barrier works with crossover off, and ends at a vertex with it on."""
        if "barrier" not in self.backend.methods:
            pytest.skip("the backend has no barrier method")
        _optimal(solver, _mixed(), -8, Settings("barrier", crossover=False))
        tied = _model([1, 1, 1], [(1, [1, 1, 1], 1)])
        vertex = _given(_optimal(solver, tied, 1, Settings("barrier", crossover=True)).values)
        assert_allclose(sorted(vertex), [0, 0, 1], atol=1e-6)

    def test_settings_can_change_between_solves(self, solver: SolverProcess) -> None:
        """One process serves solves with other threads, and seeds of any size."""
        for threads, seed in ((1, 1), (2, 2**40), (None, 0)):
            _optimal(solver, _mixed(), -8, Settings(threads=threads, seed=seed, time_limit=60))

    @pytest.mark.usefixtures("integers")
    def test_integers(self, solver: SolverProcess) -> None:
        """Integer and continuous columns mix, and the bound includes the offset."""
        model = _model([-5, -4, -1], [(-inf, [6, 4, 1], 24.5), (-inf, [1, 2, 0], 6)], [(0, inf), (0, inf), (0, 1)])
        outcome = _optimal(solver, replace(model, integer=np.array([True, True, False]), offset=7), -13.5)
        assert_allclose(_given(outcome.values), [4, 0, 0.5], atol=1e-5)
        assert_allclose(_given(outcome.bound), -13.5, atol=1e-5)

    @pytest.mark.usefixtures("integers")
    def test_infeasible_only_in_integers(self, solver: SolverProcess) -> None:
        """A model whose relaxation has solutions may still be `infeasible`."""
        model = _model([1, 1], [(1, [2, -2], 1)], [(0, 5), (0, 5)])
        _ends(solver, replace(model, integer=np.ones(2, bool)), "infeasible")

    @pytest.mark.usefixtures("integers")
    def test_unbounded_in_integers(self, solver: SolverProcess) -> None:
        """An integer program may be `unbounded`."""
        _ends(solver, replace(_model([-1, -1], [(-1, [1, -1], 1)]), integer=np.ones(2, bool)), "unbounded")

    @pytest.mark.usefixtures("integers")
    def test_time_limit_keeps_the_best_point_and_bound(self, solver: SolverProcess) -> None:
        """The solver stops by itself at the time limit, and hands over what it has."""
        _optimal(solver, _mixed(), -8)  # so that loading the solver is not part of the limit
        outcome = _ends(solver, _market_split(), "limit", Settings(time_limit=1, threads=1))
        assert outcome.values is not None, "the solver must stop by itself, and hand over its best point"
        assert_allclose(_given(outcome.bound), 100, atol=1e-3)

    @pytest.mark.usefixtures("integers")
    def test_gap_stops_early(self, solver: SolverProcess) -> None:
        """At a gap, the backend says `optimal` or `limit`, with the bound that was proved. Users see `limit`."""
        outcome = _ends(solver, _market_split(), "limit", Settings(gap=0.5, time_limit=20))
        assert outcome.limit != "time", "the solver must stop at the gap"
        assert outcome.values is not None, "the solver must hand over its best point"
        assert outcome.bound is None or outcome.bound < 100.001, "the bound must be the one proved, not the objective"

    @pytest.mark.usefixtures("integers")
    def test_no_gap_means_none(self, solver: SolverProcess) -> None:
        """With a gap of 0, the solver's own default gap does not apply."""
        model, optimum = _knapsack()
        _optimal(solver, replace(model, offset=1e7), optimum + 1e7)

    def test_time_out_is_not_an_answer(self) -> None:
        """A solver that runs out of time at once says neither `infeasible` nor a false `optimal`."""
        with SolverProcess(_Hurried(self.backend)) as solver:
            for method in self.backend.methods or (None,):
                outcome = solver.solve(_cubic_example(), Settings(method))
                assert outcome.status == "limit" or outcome.objective == pytest.approx(-1 / 9, abs=1e-5), outcome

    def test_size_cap(self, solver: SolverProcess) -> None:
        """A model at the stated cap is solved, and one column more is refused with `UnavailableError`."""
        cap = solver.cap()
        for integer in (False, True) if self.backend.integers else (False,):
            columns = _UNCAPPED_COLUMNS
            if not cap.fits(sys.maxsize, 1, integer=integer):
                columns = bisect(range(1, sys.maxsize), False, key=partial(_too_many, cap, integer))
                with pytest.raises(UnavailableError):
                    solver.solve(_one_row(columns + 1, integer), Settings())
            _optimal(solver, _one_row(columns, integer), 1)

    def test_leaves_no_output_and_no_files(
        self, capfd: pytest.CaptureFixture[str], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
    ) -> None:
        """The solver's log appears only with `verbose`, and nothing is left in the working folder."""
        monkeypatch.chdir(tmp_path)
        with SolverProcess(self.backend) as solver:
            _optimal(solver, _mixed(), -8)
            assert_equal(tuple(capfd.readouterr()), ("", ""))
            _optimal(solver, _mixed(), -8, Settings(verbose=True))
        out, err = capfd.readouterr()
        assert err and not out, "with verbose, the solver must show its log"
        assert_equal(list(tmp_path.iterdir()), [])

    def test_unknown_option(self, solver: SolverProcess) -> None:
        """An unknown option is an `InputError` that names the nearest ones, and does no lasting harm."""
        with pytest.raises(InputError, match="nosuchoption"):
            solver.solve(_mixed(), Settings(options={"nosuchoption": "1"}))
        if self.option is not None:
            name, value = self.option
            with pytest.raises(InputError) as refusal:
                solver.solve(_mixed(), Settings(options={f"{name[0]}q{name[1:]}": value}))
            assert name.lower() in str(refusal.value).lower(), "the error must name the nearest options"
        _optimal(solver, _mixed(), -8)

    def test_option_values(self, solver: SolverProcess) -> None:
        """A good value is taken, and a bad one is an `InputError` that names the option."""
        if self.option is None:
            pytest.skip("set `option` to test the solver's own parameters")
        name, value = self.option
        _optimal(solver, _mixed(), -8, Settings(options={name: value}))
        with pytest.raises(InputError, match=name):
            solver.solve(_mixed(), Settings(options={name: "nonsense"}))


class _Hurried(Backend):
    """A backend whose time runs out as it starts, without its process being killed."""

    name = title = "hurried"
    methods = METHODS

    def __init__(self, backend: Backend) -> None:
        self.pickled = PickledBackend.of(backend)

    def solve(self, model: Model, settings: Settings) -> Outcome:
        return self.pickled.open().solve(model, replace(settings, time_limit=1e-4))


def _ends(solver: SolverProcess, model: Model, status: str, settings: Settings | None = None) -> Outcome:
    outcome = solver.solve(model, settings or Settings())
    assert outcome.status == status, f"expected {status} with {settings}, but got {outcome}"
    return outcome


def _optimal(solver: SolverProcess, model: Model, objective: float, settings: Settings | None = None) -> Outcome:
    outcome = _ends(solver, model, "optimal", settings)
    assert_allclose(_given(outcome.objective), objective, rtol=1e-9, atol=1e-5, err_msg=f"with {settings}")
    return outcome


def _given(part: Any) -> Any:
    assert part is not None, "this part of the outcome is missing"
    return part


def _model(cost: Any, rows: list[tuple[float, Any, float]], bounds: list[tuple[float, float]] | None = None) -> Model:
    """Each row is its lower side, its coefficients and its upper side."""
    matrix = csr_array(np.array([row for _, row, _ in rows], float).reshape(len(rows), len(cost)))
    row_lower = np.array([lower for lower, _, _ in rows], float)
    row_upper = np.array([upper for _, _, upper in rows], float)
    lower, upper = np.array(bounds or [(0, inf)] * len(cost), float).T.copy()
    return Model(np.array(cost, float), matrix, row_lower, row_upper, lower, upper)


def _mixed() -> Model:
    """Its one solution and its duals are those that the tests name."""
    rows = [
        (1, [1, 1, 0, 0, 0, 0, 0], 1),
        (5, [1, 0, 1, 0, 0, 0, 0], inf),
        (-inf, [0, 1, 1, 0, 0, 0, 0], 2),
        (-inf, [1, 1, 1, 1, 1, 0, 0], inf),
        (1, [1, 0, 0, 1, 0, 0, 0], 6),
        (4, [0, 1, 0, 0, 1, 0, 0], 9),
        (-1, [0, 0, 0, 0, 0, 0, 0], inf),
    ]
    bounds = [(0, inf), (-inf, inf), (0, 10), (-inf, 8), (1, inf), (2, 2), (-3, 4)]
    return _model([2, 0, -1, -1, 2, -3, 3], rows, bounds)


def _too_many(cap: SizeCap, integer: bool, columns: int) -> bool:
    return not cap.fits(columns, 1, integer=integer)


def _one_row(columns: int, integer: bool) -> Model:
    """Choose one column. The first is the cheapest, at 1."""
    model = _model(np.arange(1, columns + 1), [(1, np.ones(columns), 1)])
    return replace(model, integer=np.arange(columns) == 0) if integer else model


def _knapsack() -> tuple[Model, float]:
    """Many fillings are nearly as good as the best, whose cost comes from dynamic programming."""
    rng = np.random.default_rng(0)
    weights = rng.integers(100, 1000, 20)
    gains = weights + rng.integers(0, 30, 20)
    capacity = weights.sum() // 2
    best_within = np.zeros(capacity + 1)
    for weight, gain in zip(weights, gains, strict=True):
        best_within[weight:] = np.maximum(best_within[weight:], best_within[:-weight] + gain)
    model = _model(-gains, [(-inf, weights, capacity)], [(0, 1)] * 20)
    return replace(model, integer=np.ones(20, bool)), -best_within[capacity]


def _cubic_example() -> Model:
    """Three cubic terms on five levels, whose linear program has the value -1/9."""
    terms = [(-1, [(3, 0), (0, 3), (4, 4)]), (1, [(1, 1), (2, 2), (4, 4)]), (1, [(2, 1), (0, 3), (4, 4)])]
    return whole_model(Costs.of(5, terms=terms), "compact")


def _market_split() -> Model:
    """Split 50 items evenly by six weights at once. Points are easy to find, and the bound stays at the offset."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    halves = weights.sum(1) // 2
    with_slacks = np.hstack([weights, np.eye(6), -np.eye(6)])
    rows = list(zip(halves, with_slacks, halves, strict=True))
    model = _model([0] * 50 + [1] * 12, rows, [(0, 1)] * 50 + [(0, inf)] * 12)
    return replace(model, integer=np.arange(62) < 50, offset=100)
