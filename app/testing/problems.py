"""The tests that every problem must pass. Subclass `ProblemConformance` in a pytest file, and set `instances`."""

import time
from collections.abc import Sequence
from itertools import permutations
from math import inf
from pathlib import Path
from typing import ClassVar

import pytest

from diaby.core.errors import InputError
from diaby.core.model.indexing import SMALLEST_MODEL
from diaby.core.plugins.heuristic import CheapBound, Task
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.rules import Rules, add_rules
from diaby.core.runtime.stop import Stop

from .. import registry
from ..api.files import read, write
from ..api.models.modelling import build_model, solve_model
from ..api.solutions import verify_solution, write_solution
from ..api.solving import solve
from ..api.verifying import verify_certificate
from .brute_force import assert_same_question, nearly, priced_solutions

__all__ = ["ProblemConformance"]

_SECONDS_TO_SEARCH = 0.2  # a heuristic runs until it is stopped


class ProblemConformance:
    """The tests that every problem must pass. Subclass it in a pytest file, under a name that starts with `Test`.

    Each instance is held against brute force. Tests of optional members that the problem lacks are skipped.

    Attributes:
        instances: A few instances of the problem, without rules and of at most 7 levels. At least one has 4 levels or
            more, and each has a solution. Include what is awkward: names, ties, fractions, barred choices.

    Example:
        >>> import diaby
        >>> from diaby.testing import ProblemConformance
        >>> class TestMyProblem(ProblemConformance):
        ...     instances = [diaby.generate("qap", 5, seed) for seed in range(2)]  # yours go here
        >>> TestMyProblem().test_costs_agree_with_cost()
    """

    instances: ClassVar[Sequence[Instance]]

    def test_declares_itself(self) -> None:
        """It has a name, and its sizes and labels agree with each other and with its costs."""
        assert any(each.levels >= SMALLEST_MODEL for each in self.instances), "add an instance of at least 4 levels"
        for instance in self.instances:
            assert instance.problem.isidentifier(), "`problem` must be one word, since users type it"
            assert instance.title, "set `title`"
            costs = instance.costs()
            assert costs.size == instance.levels, f"costs() has {costs.size} levels, but `levels` is {instance.levels}"
            assert instance.cubic or costs.cubic is None, "`cubic` must be true, or memory is underestimated"
            assert instance.labels is None or len(instance.labels) == instance.size, "there must be `size` labels"

    def test_is_installed(self) -> None:
        """The hook `diaby_problems` offers it, so that commands and files can name it."""
        for instance in self.instances:
            installed = registry.problems().get(instance.problem)
            assert installed is type(instance), f"no installed plugin offers this class as {instance.problem!r}"

    def test_costs_agree_with_cost(self) -> None:
        """What the search minimises is what the instance's own `cost` says, for every assignment."""
        for instance in self.instances:
            _assert_costs_agree(instance)

    def test_encode_undoes_decode(self) -> None:
        """A solution can be turned back into an assignment, which rules and a starting solution need."""
        for instance in self.instances:
            for solution in priced_solutions(instance):
                again = tuple(instance.decode(instance.encode(solution)))
                assert again == solution, f"{solution} became {again} by encode and decode"

    def test_the_optimum_is_proved(self, tmp_path: Path) -> None:
        """`solve` finds what brute force does, and its certificate verifies."""
        for instance in self.instances:
            result = solve(instance, certificate=tmp_path / "proof")
            assert result.status == "optimal", f"{instance!r} is {result.status}"
            # Costs that are not whole numbers are proved to within a millionth.
            assert result.objective == pytest.approx(_optimum(instance), rel=1e-6)
            verdict = verify_certificate(instance, tmp_path / "proof")
            assert verdict.valid, verdict.reason

    def test_can_be_maximised(self) -> None:
        """Under `maximize`, the costs are negated and a bar stays a bar."""
        for instance in self.instances:
            _assert_costs_agree(instance.with_rules(maximize=True))

    def test_a_pin_leaves_the_other_costs_as_they_are(self) -> None:
        """A pinned item leaves the model, through `pinned_costs`."""
        for instance in self.instances:
            if instance.levels < 2:
                continue
            pin = (instance.level_items[0], instance.stage_places[-1])
            try:
                pinned = add_rules(instance, Rules(fix=(pin,)))
            except InputError as refusal:
                pytest.skip(str(refusal))
            assert pinned.levels == instance.levels - 1
            _assert_costs_agree(pinned)

    def test_a_solution_can_be_shown(self) -> None:
        """The terminal, reports and the page get lines of text, columns of one length, and legs that add up."""
        for instance in self.instances:
            solution = _best_solution(instance)
            lines = instance.describe(solution)
            assert isinstance(lines, list) and all(isinstance(line, str) for line in lines), "describe gives lines"
            lengths = {len(column) for column in instance.solution_columns(solution).values()}
            assert len(lengths) == 1, "the columns of solution_columns must have one length"
            if instance.is_tour:
                assert sum(instance.legs(solution)) == nearly(instance.cost(solution)), "the legs must add up"
            for table in instance.tables():
                rows, columns = table.values.shape
                assert table.row_labels is None or len(table.row_labels) == rows, table.title
                assert table.column_labels is None or len(table.column_labels) == columns, table.title

    @pytest.mark.parametrize("suffix", [".json", ".csv"])
    def test_a_solution_can_be_stored(self, suffix: str, tmp_path: Path) -> None:
        """`verify_solution` reads back what `write_solution` wrote."""
        for instance in self.instances:
            solution = _best_solution(instance)
            write_solution(instance, solution, tmp_path / f"solution{suffix}")
            verdict = verify_solution(instance, tmp_path / f"solution{suffix}")
            assert (verdict.valid, verdict.solution) == (True, solution), verdict

    @pytest.mark.parametrize("suffix", [".json", ".npz"])
    def test_an_instance_can_be_stored(self, suffix: str, tmp_path: Path) -> None:
        """`from_fields` undoes `to_fields`, through a file. Experiments and the page need this."""
        self._skip_without("to_fields")
        for instance in self.instances:
            for original in (instance, instance.with_rules(maximize=True)):
                write(original, tmp_path / f"instance{suffix}")
                assert_same_question(read(tmp_path / f"instance{suffix}"), original, with_names=True)

    def test_the_generator_repeats_itself(self) -> None:
        """The same seed gives the same instance, and another seed another."""
        self._skip_without("generate")
        problem = type(self.instances[0])
        size = max(instance.size for instance in self.instances)
        first = problem.generate(size, 1)
        assert first.size == size
        assert_same_question(problem.generate(size, 1), first, with_names=True)
        assert priced_solutions(problem.generate(size, 2)) != priced_solutions(first), "the seed must matter"
        _assert_costs_agree(first)

    def test_the_reference_model_has_the_same_optimum(self) -> None:
        """The textbook integer program gives the optimum, and decodes to a solution that has it."""
        self._skip_without("reference")
        for instance in self.instances:
            model = build_model(instance, "reference")
            answer = solve_model(model)
            solution = model.solution(answer.values)
            optimum = pytest.approx(_optimum(instance), rel=1e-6, abs=1e-6)
            assert answer.objective == optimum, f"the model's optimum is {answer.objective}, not {optimum}"
            assert solution is not None and instance.cost(solution) == optimum, f"it decodes to {solution}"

    @pytest.mark.parametrize("maximize", [False, True])
    def test_the_cheap_bound_is_valid(self, maximize: bool) -> None:
        """diaby takes a cheap bound on trust, so a false one would give a false proof."""
        self._skip_without("cheap_bound")
        for instance in self.instances:
            ruled = instance.with_rules(maximize=maximize)
            optimum = _optimum(ruled)
            bounds: list[CheapBound] = []
            instance.cheap_bound(_short_task(ruled.rules), bounds.append)
            for value, source in bounds:
                assert value is not None, f"the bound from {source} denies that there is a solution"
                is_valid = ruled.sign * value <= ruled.sign * optimum or float(value) == nearly(optimum)
                assert is_valid, f"the bound {value} from {source} passes the optimum, {optimum}"

    def test_the_heuristic_offers_solutions(self) -> None:
        """It offers nothing but solutions, and returns when it is stopped."""
        self._skip_without("heuristic")
        for instance in self.instances:
            offered: list[Solution] = []
            instance.heuristic(_short_task(Rules()), offered.append)
            solutions = priced_solutions(instance)
            for solution in offered:
                assert tuple(instance.decode(instance.encode(solution))) in solutions, f"{solution} is no solution"

    def _skip_without(self, member: str) -> None:
        problem = type(self.instances[0])
        owner = next(each for each in problem.__mro__ if member in vars(each))
        if owner is Instance:
            pytest.skip(f"the problem has no {member} of its own")


def _assert_costs_agree(instance: Instance) -> None:
    """Price every assignment by `costs` and by `cost`."""
    priced = priced_solutions(instance)
    costs = instance.costs()
    for assignment in permutations(range(instance.levels)):
        solution = tuple(instance.decode(assignment))
        multiples = costs.value(assignment)
        by_costs = inf if multiples >= costs.ceiling else float(instance.sign * multiples * costs.unit)
        assert by_costs == nearly(priced[solution]), (
            f"{solution} costs {by_costs} by costs(), but {priced[solution]} by cost()"
        )


def _best_solution(instance: Instance) -> Solution:
    allowed = {solution: cost for solution, cost in priced_solutions(instance).items() if cost != inf}
    assert allowed, f"test with instances that have a solution, which {instance!r} does not"
    return min(allowed, key=lambda solution: instance.sign * allowed[solution])


def _optimum(instance: Instance) -> float:
    return instance.cost(_best_solution(instance))


def _short_task(rules: Rules) -> Task:
    return Task(rules, Stop(time.monotonic() + _SECONDS_TO_SEARCH))
