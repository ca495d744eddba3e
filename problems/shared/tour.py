"""What the two tour problems share: city 0 is home, and the others are levels that take positions."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array, Assignment
from diaby.core.plugins.instance import GeneratorOption, Instance, Solution
from diaby.core.runtime.text import printable

from . import _random
from ._checks import check_room, checked, distinct, floats, names
from ._metrics import euclidean
from ._sums import total


class Tour(Instance):
    generator_options = (
        GeneratorOption(
            "costs", "euclidean", "From points on a 100 by 100 square, or uniform.", ("euclidean", "uniform")
        ),
        GeneratorOption("percent", (80.0, 120.0), "The range of a Euclidean cost, in percent of the distance."),
        _random.INTERVAL,
        _random.ASYMMETRIC,
        _random.INTEGER,
        GeneratorOption("triangle", False, "Make the triangle inequality hold."),
    )

    coordinates: Array | None = None  # x and y of each city, for drawing only

    def __init__(self, size: int, name: str | None, labels: Iterable[object] | None, coordinates: Any) -> None:
        self._size = size
        self.name = name or self.name
        self.labels = names(labels, size)
        if coordinates is not None:
            self.coordinates = checked_points(floats(coordinates, "coordinates", 2), (size, 2))

    @property
    def size(self) -> int:
        return self._size

    @classmethod
    def levels_for(cls, size: int) -> int:
        return size - 1

    def decode(self, assignment: Assignment) -> Solution:
        return (0, *(np.argsort(assignment) + 1).tolist())

    def cost(self, solution: Sequence[int]) -> int | float:
        return total(zip(self.legs(solution)))

    def legs(self, solution: Sequence[int]) -> list[float]:
        """The cost of each leg, from the first city of the solution and back to it."""
        cities = distinct(solution, self.size, self.size)
        return self._legs(cities, np.roll(cities, -1)).tolist() if self.size > 1 else [0.0]

    @abstractmethod
    def _legs(self, origins: Array, destinations: Array) -> Array: ...

    def describe(self, solution: Solution) -> list[str]:
        stops = [printable(self.labels[city]) if self.labels else str(city + 1) for city in (*solution, solution[0])]
        return [" → ".join(stops)]

    def _fields(self) -> dict[str, Any]:
        """The constructor's arguments, for formats that store them as they are."""
        return {"labels": self.labels, "coordinates": self.coordinates}

    @classmethod
    def _draw(cls, size: int, seed: int, options: dict[str, Any], layers: int) -> tuple[Array, dict[str, Any]]:
        """That many random matrices over the same cities, and the constructor's keywords."""
        draw = _random.Draw(cls, size, seed, options)
        check_room(layers, size, size)
        kind, points = draw.options["costs"], None
        if (unused := "percent" if kind == "uniform" else "interval") in options:
            raise InputError(f"{unused} does not apply to {kind} costs; choose the other kind with --costs")
        if kind == "uniform":
            cost = draw.uniform("interval", layers, size, size)
        else:
            points = np.round(100 * draw.random((size, 2)), 4)
            low, high = draw.options["percent"]
            cost = euclidean(points[:, None], points) * (low + (high - low) * draw.random((layers, size, size))) / 100
        steps = np.rint(draw.between_places(cost) * draw.steps)
        if draw.options["triangle"]:
            if steps.min() < 0:
                raise InputError("the triangle inequality needs a range with no negative costs")
            for via in range(size):
                steps = np.minimum(steps, steps[:, :, via, None] + steps[:, None, via])
        return steps / draw.steps, {"name": draw.name, "coordinates": points}


def checked_legs(cost: Array, shape: tuple[int, ...]) -> Array:
    """No tour stays in a city, so whatever fills the diagonal becomes 0."""
    if cost.shape == shape:
        cost[..., range(len(cost)), range(len(cost))] = 0
    return checked(cost, "cost", shape)


def checked_points(points: Array, shape: tuple[int, int]) -> Array:
    if not (np.abs(points) <= 1e99).all():
        raise InputError("coordinates must be numbers within ±1e+99")
    return checked(points, "coordinates", shape)
