"""What the generators share."""

from collections.abc import Mapping
from math import ceil, floor
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.exact import is_whole
from diaby.core.model.indexing import Array
from diaby.core.plugins.instance import GeneratorOption, Instance

INTEGER = GeneratorOption("integer", True, "Whole costs, or else costs with four decimals.")
ASYMMETRIC = GeneratorOption("asymmetric", False, "Draw the two directions separately.")
INTERVAL = GeneratorOption("interval", (0.0, 100.0), "The range of uniform costs.")
FIXED = GeneratorOption("fixed", (0.0, 0.0), "The range of the fixed cost of a facility at a site.")

_WIDEST = 1e11  # with four decimals, such numbers are still exact in a float
_STEPS_OF_DECIMAL_COSTS = 10_000  # to a unit of cost: four decimals


class Draw:
    """A seeded stream of costs, and a problem's generator options with their defaults filled in."""

    def __init__(self, problem: type[Instance], size: int, seed: int, given: Mapping[str, Any]) -> None:
        if not is_whole(size) or size < 1:
            raise InputError(f"the size must be a whole number from 1, not {size!r}")
        if not is_whole(seed) or seed < 0:
            raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
        known = {option.name: option for option in problem.generator_options}
        if unknown := sorted(given.keys() - known):
            raise InputError(f"the {problem.problem} generator has no option {unknown[0]}; it has {', '.join(known)}")
        self.options = {name: _valid(option, given.get(name, option.default)) for name, option in known.items()}
        self.name = f"{problem.problem}{size}-seed{seed}"
        self.steps = 1 if self.options["integer"] else _STEPS_OF_DECIMAL_COSTS
        self.random = np.random.default_rng(seed).random

    def uniform(self, option: str, *shape: int) -> Array:
        """Costs from the interval that the option gives, both ends included."""
        low, high = (round(end * self.steps, 6) for end in self.options[option])  # 0.07 * 10000 is not quite 700
        first = ceil(low)
        count = floor(high) - first + 1
        if count < 1:
            wanted = "whole number" if self.options["integer"] else "cost"
            raise InputError(f"the range of {option} holds no {wanted}")
        return (first + np.floor(self.random(shape) * count)) / self.steps

    def between_places(self, values: Array) -> Array:
        """The same matrices with a zero diagonal, and symmetric unless the options say otherwise."""
        upper = np.triu(values, 1)
        if self.options["asymmetric"]:
            return upper + np.tril(values, -1)
        return upper + upper.swapaxes(-1, -2)

    def fixed(self, size: int) -> Array | None:
        """The fixed costs of a layout, or None if their range is 0 to 0."""
        if not any(self.options["fixed"]):
            return None
        return self.uniform("fixed", size, size)


def _valid(option: GeneratorOption, value: Any) -> Any:
    """The value of an option, if it is of the type that its default shows."""
    if isinstance(option.default, tuple):
        try:
            low, high = map(float, value)
        except (TypeError, ValueError):
            raise InputError(f"{option.name} must be two numbers, not {value!r}") from None
        if not -_WIDEST <= low <= high <= _WIDEST:
            raise InputError(f"{option.name} must run from low to high within ±{_WIDEST:g}, not {low:g} to {high:g}")
        return low, high
    allowed = option.choices or (True, False)
    if value not in allowed:
        raise InputError(f"{option.name} must be {' or '.join(map(str, allowed))}, not {value!r}")
    return value
