"""What the suites for problems and formats hold a plugin against: every solution of a small instance, priced."""

from itertools import permutations

import pytest

from diaby.core.plugins.instance import Instance, Solution

MOST_LEVELS = 7  # 5,040 assignments


def priced_solutions(instance: Instance) -> dict[Solution, float]:
    """Every solution, with what the instance's own `cost` says of it."""
    assert instance.levels <= MOST_LEVELS, f"test with at most {MOST_LEVELS} levels, since every solution is tried"
    solutions = {tuple(instance.decode(assignment)) for assignment in permutations(range(instance.levels))}
    return {solution: instance.cost(solution) for solution in sorted(solutions)}


def assert_same_question(copy: Instance, original: Instance, *, with_names: bool) -> None:
    """The copy must be the same problem, under the same rules, with exactly the same cost for every solution."""
    assert (copy.problem, copy.size) == (original.problem, original.size), f"{original!r} became {copy!r}"
    assert copy.rules == original.rules, f"the rules {original.rules} became {copy.rules}"
    for solution, cost in priced_solutions(original).items():
        assert copy.cost(solution) == cost, f"the cost of {solution} was {cost}, and became {copy.cost(solution)}"
    if with_names:
        for attribute in ("labels", "site_labels"):
            before = getattr(original, attribute)
            after = getattr(copy, attribute)
            assert before is None or after == before, f"the {attribute} {before} became {after}"


def nearly(value: float) -> object:
    """Equal to what differs from `value` only as a sum of floats in another order would."""
    return pytest.approx(value, rel=1e-9, abs=1e-12)
