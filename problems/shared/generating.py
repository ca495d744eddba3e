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


class Draw:
    """A seeded stream of costs, and a problem's generator options with their defaults filled in."""

    def __init__(self, problem: type[Instance], size: int, seed: int, given: Mapping[str, Any]) -> None:
        if not is_whole(size) or size < 1:
            raise InputError(f"the size must be a whole number from 1, not {size!r}")
        if not is_whole(seed) or seed < 0:
            raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
        known = {option.name: option for option in problem.generator_options}
        for name in sorted(given.keys() - known):
            raise InputError(f"the {problem.problem} generator has no option {name}; it has {', '.join(known)}")
        self.options = {name: _valid(option, given.get(name, option.default)) for name, option in known.items()}
        self.name = f"{problem.problem}{size}-seed{seed}"
        self.steps = 1 if self.options["integer"] else 10_000  # to a unit of cost
        self.random = np.random.default_rng(seed).random

    def uniform(self, option: str, *shape: int) -> Array:
        """Costs from the interval that the option gives, both ends included."""
        low, high = (round(end * self.steps, 6) for end in self.options[option])
        if ceil(low) > floor(high):
            raise InputError(f"the range of {option} holds no {'whole number' if self.steps == 1 else 'cost'}")
        return (ceil(low) + np.floor(self.random(shape) * (floor(high) - ceil(low) + 1))) / self.steps

    def between_places(self, values: Array) -> Array:
        """The same matrices with a zero diagonal, and symmetric unless the options say otherwise."""
        upper = np.triu(values, 1)
        return upper + (np.tril(values, -1) if self.options["asymmetric"] else upper.swapaxes(-1, -2))

    def fixed(self, size: int) -> Array | None:
        return self.uniform("fixed", size, size) if any(self.options["fixed"]) else None


def _valid(option: GeneratorOption, value: Any) -> Any:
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
