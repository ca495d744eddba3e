import pickle
import threading
from dataclasses import replace
from itertools import combinations, permutations
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest
from oracles import case
from scipy.sparse import coo_array, csr_matrix

import diaby
from diaby.backends.highs import Highs
from diaby.plugin import Model, SizeCap

EXAMPLES = Path(__file__).parents[3] / "examples"
OUTSIDE_BACKENDS = ["highs", "cplex", "gurobi", "mip", "pulp", "scip", "ortools", "copt", "xpress"]
LP_FORMULATIONS = ["paper", "compact"]


@pytest.fixture(scope="module")
def five():
    return diaby.read(EXAMPLES / "counterexample-qap.json")


@pytest.fixture(scope="module")
def model():
    return diaby.build_model(diaby.generate("qap", 4, seed=1))


def own_model(**changes):
    """Minimise 2a + 3b + 1 with a + b ≥ 4, and each at most 3."""
    return replace(Model([2, 3], [[1, 1]], [4], [inf], [0, 0], [3, 3], offset=1), **changes)


def solutions(instance):
    """All that keep the rules and make no barred choice, by brute force."""
    every = permutations(range(instance.place_count), instance.size)
    return [solution for solution in every if instance.cost(solution) != inf]


class TestBuilding:
    def test_seven_cities_have_the_size_of_the_papers_table(self):
        model = diaby.build_model(diaby.generate("tsp", 7))
        assert isinstance(model, Model)
        assert (model.rows, model.columns) == model.matrix.shape == (3792, 2436)

    @pytest.mark.parametrize("formulation", LP_FORMULATIONS)
    @pytest.mark.parametrize(
        ("problem", "size", "rules"),
        [
            ("qap", 4, {}),
            ("cap", 4, {"maximize": True}),
            ("tsp", 4, {"open": True, "before": [(2, 1)]}),
            ("tdtsp", 5, {"forbid": [(1, 2)]}),
            ("gqap", 5, {"fix": {1: 3}, "maximize": True}),
        ],
    )
    def test_a_point_costs_what_its_solution_does_unless_a_rule_cuts_it_off(self, problem, size, rules, formulation):
        instance = case(problem, size, "decimal", seed=1)[0].with_rules(**rules)
        model = diaby.build_model(instance, formulation)
        for solution in solutions(instance):
            point = model.point(solution)
            assert instance.sign * (model.cost @ point + model.offset) == pytest.approx(instance.cost(solution))
            assert instance.canonical(model.solution(point)) == instance.canonical(solution)
        if "before" in rules or "forbid" in rules:
            unruled = diaby.build_model(instance.without_rules().with_rules(open="open" in rules), formulation)
            broken = next(each for each in solutions(unruled.instance) if instance.broken_rule(each))
            assert (unruled.point(broken) > model.upper).any()

    def test_what_cannot_be_built(self):
        with pytest.raises(diaby.InputError, match="at least 4 levels, and this instance has 3"):
            diaby.build_model(diaby.generate("qap", 5).with_rules(fix={0: 0, 1: 1}))
        with pytest.raises(diaby.InputError, match="no formulation 'subtour'"):
            diaby.build_model(diaby.generate("tsp", 5), "subtour")
        with pytest.raises(diaby.InputError, match="an instance is needed"):
            diaby.build_model("five.json")
        with pytest.raises(diaby.UnavailableError, match="the largest size that fits"):
            diaby.build_model(diaby.generate("qap", 60))

    def test_it_survives_pickling(self, model):
        assert pickle.loads(pickle.dumps(model)).column("w(1,2)") == 1


class TestVariables:
    @pytest.mark.parametrize("formulation", LP_FORMULATIONS)
    def test_every_column_is_found_by_its_choices_in_any_order(self, five, formulation):
        model = diaby.build_model(five, formulation)
        for column, name in enumerate(model.name_columns()):
            choices = [(int(node[0]) - 1, int(node[2]) - 1) for node in name.split("(")[1:]]
            assert model.column(*choices) == model.column(*choices[::-1]) == model.column(name) == column

    @pytest.mark.parametrize("formulation", LP_FORMULATIONS)
    def test_coefficients_say_whether_choices_are_made(self, five, formulation):
        model = diaby.build_model(five, formulation)
        layouts = list(permutations(range(5)))
        points = np.array([model.point(sites) for sites in layouts])
        for choices in np.random.default_rng(0).integers(5, size=(60, 3, 2)):
            for count in range(4):
                made = [all(sites[level] == stage for level, stage in choices[:count]) for sites in layouts]
                assert (points @ model.coefficients(*choices[:count])).tolist() == made

    @pytest.mark.parametrize("formulation", LP_FORMULATIONS)
    def test_w_and_x_of_a_mixture(self, five, formulation):
        model = diaby.build_model(five, formulation)
        first, second = (1, 2, 0, 3, 4), (1, 2, 0, 4, 3)
        values = 0.25 * model.point(first) + 0.75 * model.point(second)
        assert model.w(values) == pytest.approx(0.25 * np.eye(5)[list(first)] + 0.75 * np.eye(5)[list(second)])
        x = model.x(values)
        assert len(x) == 19
        assert (x[(2, 0), (0, 1), (1, 2)], x[(2, 0), (4, 3), (3, 4)]) == (1, 0.75)

    def test_a_mixture_gives_a_solution_only_if_it_is_as_good_and_keeps_the_rows(self):
        flat = diaby.build_model(diaby.QAP(np.zeros((4, 4)), np.zeros((4, 4))))
        first, second = (0, 1, 2, 3), (1, 2, 3, 0)
        mixture = 0.75 * flat.point(first) + 0.25 * flat.point(second)
        assert flat.solution(mixture) == first
        assert flat.with_rows(flat.coefficients((0, 0)), upper=0.75).solution(mixture) is None
        assert replace(flat, cost=flat.coefficients((0, 0))).solution(mixture) is None

    @pytest.mark.parametrize(
        ("call", "message"),
        [
            (lambda model: model.column((0, 4)), "levels and stages run from 0 to 3"),
            (lambda model: model.column((-1, 0)), "levels and stages run from 0 to 3"),
            (lambda model: model.column(0, 1), "a choice is a pair"),
            (lambda model: model.column((0, 0), (1, 1)), r"coefficients\(\) takes two"),
            (lambda model: model.column((0, 0), (1, 1), (1, 2)), "repeat a level or a stage"),
            (lambda model: model.column("w(0,0)"), "no column 'w"),
            (lambda model: model.coefficients((0, 0), (1, 1), (2, 2), (3, 3)), "at most three"),
            (lambda model: model.w(None), "found no point"),
            (lambda model: model.x([1, 2]), "has 112 columns"),
            (lambda model: model.solution("values"), "must be numbers"),
            (lambda model: diaby.build_model(model.instance, "compact").column((0, 0)), "no column for w"),
            (lambda model: diaby.build_model(model.instance, "reference").column((0, 0)), "its own variables"),
        ],
    )
    def test_a_wrong_question_is_explained(self, model, call, message):
        with pytest.raises(diaby.InputError, match=message):
            call(model)


class TestAddingRows:
    @pytest.mark.parametrize("kind", [list, np.array, coo_array, csr_matrix])
    def test_dense_or_sparse(self, kind):
        before = own_model()
        after = before.with_rows(kind([[1, 0], [0, 2]]), [1, -inf], 5).with_rows([3, 4], upper=None)
        assert after.matrix.toarray().tolist() == [[1, 1], [1, 0], [0, 2], [3, 4]]
        assert (after.row_lower.tolist(), after.row_upper.tolist()) == ([4, 1, -inf, -inf], [inf, 5, 5, inf])
        assert (after.row_groups, before.rows, before.row_groups) == ({"added": slice(1, 4)}, 1, {})

    def test_no_rows_at_all(self, model):
        assert model.with_rows([], lower=0).rows == model.rows

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [
            (([1, 2, 3], 0, 1), r"shape \(3,\), but the model has 2 columns"),
            (([[[1, 2]]], 0, 1), "shape"),
            (([[1, 2], [3]], 0, 1), "array of real numbers"),
            (([1j, 2], 0, 1), "real numbers"),
            (([[1, 2]], [0, 0], 1), "one for each of the 1 new rows"),
            (([[1, 2], [3, nan]], 0, 1), "new row 1, column 1 is nan"),
            (([[1, 2], [3, 4]], [0, 2], 1), "new row 1, 2 and 1"),
            (([1, 2], nan, 1), "nan and 1"),
            (([1, 2], inf, inf), "inf and inf"),
        ],
    )
    def test_bad_rows(self, arguments, message):
        with pytest.raises(diaby.InputError, match=message):
            own_model().with_rows(*arguments)


class TestRefusals:
    @pytest.fixture(autouse=True)
    def no_solver_starts(self, monkeypatch):
        monkeypatch.setattr("diaby.api.models.modelling.SolverProcess", lambda _: pytest.fail("a solver was started"))

    @pytest.mark.parametrize(
        ("changes", "message"),
        [
            ({"cost": [2, nan]}, "cost"),
            ({"matrix": [[1, 1, 1]]}, "shape"),
            ({"lower": [0]}, "shape"),
            ({"lower": [0, 4]}, "column 1"),
            ({"row_upper": [3]}, "row 0"),
        ],
    )
    def test_a_bad_model(self, changes, message):
        with pytest.raises(diaby.InputError, match=message):
            diaby.solve_model(own_model(**changes))

    @pytest.mark.parametrize(
        ("keywords", "message"),
        [
            ({"backend": "native"}, "native takes no model.*never forms the matrix"),
            ({"backend": Highs}, r"write Highs\(\)"),
            ({"backend": 3}, "a name or a diaby.plugin.Backend"),
            ({"method": "guess"}, "no method 'guess'"),
            ({"time_limit": -1}, "time limit"),
        ],
    )
    def test_bad_arguments(self, keywords, message):
        with pytest.raises(diaby.InputError, match=message):
            diaby.solve_model(own_model(), **keywords)

    def test_an_instance_is_not_a_model(self, five):
        with pytest.raises(diaby.InputError, match="build_model"):
            diaby.solve_model(five)


@pytest.mark.slow
class TestSolving:
    @pytest.mark.parametrize("backend", OUTSIDE_BACKENDS)
    def test_the_plain_counterexample_on_every_solver(self, five, backend, installed):
        model = diaby.build_model(five)  # more rows than free CPLEX takes
        answer = diaby.solve_model(model, installed(backend))
        assert answer.status == "optimal"
        assert (answer.objective, answer.bound) == pytest.approx((89 / 9, 89 / 9), abs=1e-5)
        assert model.solution(answer.values) is None
        assert model.row_lower @ answer.duals == pytest.approx(89 / 9, abs=1e-4)
        assert (model.cost - model.matrix.T @ answer.duals).min() > -1e-4

    @pytest.mark.parametrize(("name", "lp_value", "optimum"), [("qap", 89 / 9, 10), ("gqap", -2 / 9, 0)])
    def test_the_counterexamples_have_a_gap_which_valid_rows_close(self, name, lp_value, optimum):
        instance = diaby.read(EXAMPLES / f"counterexample-{name}.json")
        result = diaby.solve(instance)
        assert (result.status, result.objective) == ("optimal", optimum)
        assert min(map(instance.cost, solutions(instance))) == optimum

        model = diaby.build_model(instance, "compact")
        assert diaby.solve_model(model).objective == pytest.approx(lp_value)
        home = {(i, i) for i in range(5)}
        cuts = [
            sum((-1) ** n * model.coefficients(one, *rest) for n in range(3) for rest in combinations(home - {one}, n))
            for one in home
        ]
        answer = diaby.solve_model(model.with_rows(cuts, lower=0))
        assert answer.objective == pytest.approx(optimum, abs=1e-7)
        assert instance.cost(model.solution(answer.values)) == optimum

    def test_the_generalised_counterexample_is_the_polynomial_that_the_docs_name(self):
        instance = diaby.read(EXAMPLES / "counterexample-gqap.json")
        for sites in permutations(range(5)):
            at_home = np.equal(sites, range(5)).sum()
            assert instance.cost(sites) == (at_home - 3) * (at_home - 4)

    @pytest.mark.parametrize("formulation", [*LP_FORMULATIONS, "reference"])
    def test_a_maximum_under_pins_comes_in_the_users_terms(self, formulation):
        instance = case("qap", 5, "decimal", seed=2)[0].with_rules(fix={3: 0}, forbid=[(0, 1)], maximize=True)
        best = max(map(instance.cost, solutions(instance)))
        model = diaby.build_model(instance, formulation)
        answer = diaby.solve_model(model)
        assert (answer.objective, answer.bound) == pytest.approx((best, best))
        assert instance.cost(model.solution(answer.values)) == best
        if formulation != "reference":
            assert model.row_lower @ answer.duals == pytest.approx(best)

    def test_a_relaxed_reference_model_holds_no_solution(self, five):
        relaxed = replace(diaby.build_model(five, "reference"), integer=None)
        answer = diaby.solve_model(relaxed)
        assert answer.objective < 9.9
        assert relaxed.solution(answer.values) is None

    def test_a_model_of_ones_own(self):
        answer = diaby.solve_model(own_model(), backend=None, options={"presolve": "off"})
        assert (answer.objective, answer.values.tolist(), answer.duals.tolist()) == (10, [3, 1], [3])
        assert diaby.solve_model(own_model().with_rows([1, 1], upper=3)).status == "infeasible"

    def test_a_stop_is_a_limit(self, model):
        stop = threading.Event()
        stop.set()
        for answer in (diaby.solve_model(model, stop=stop), diaby.solve_model(model, time_limit=0)):
            assert (answer.status, answer.values, answer.objective) == ("limit", None, None)

    def test_only_implied_rows_are_left_out_to_fit_a_licence(self, model):
        class Capped(Highs):
            def size_cap(self):
                return SizeCap(model.columns + 100, summed=True)

            def solve(self, model, settings):
                assert self.size_cap().fits(model.columns, model.rows)
                return super().solve(model, settings)

        best = model.solution(diaby.solve_model(model).values)
        extended = model.with_rows(0.5 * model.coefficients((0, best[0])), 0.25, 0.25)
        expected = diaby.solve_model(extended)
        answer = diaby.solve_model(extended, Capped())
        assert answer.objective == pytest.approx(expected.objective) == extended.row_lower @ answer.duals
        with pytest.raises(diaby.UnavailableError, match="112 columns and 372 rows"):
            diaby.solve_model(model.with_rows(np.eye(100, model.columns), upper=1), Capped())
