"""What a problem plugin supplies: a subclass of Instance."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

from ..errors import InputError
from ..model.costs import Costs
from ..model.indexing import Array, Assignment
from ..model.ir import Model

Solution: TypeAlias = tuple[int, ...]
"""A solution in the problem's own terms, counted from 0."""


class Reference(NamedTuple):
    """A textbook integer program, and how to read a solution from the values of its columns."""

    model: Model
    decode: Callable[[Array], Solution]


class GeneratorOption(NamedTuple):
    """A keyword of `generate`. The default shows its type: a flag, an interval, or one of `choices`."""

    name: str
    default: bool | str | tuple[float, float]
    help: str
    choices: tuple[str, ...] = ()


class Instance(ABC):
    """One instance of a problem that comes down to giving levels to stages."""

    problem: ClassVar[str]
    title: ClassVar[str]
    generator_options: ClassVar[tuple[GeneratorOption, ...]] = ()

    name: str = "instance"
    labels: tuple[str, ...] | None = None  # the names of the cities or facilities
    reading: str | None = None  # one line on how its file was read

    @property
    @abstractmethod
    def size(self) -> int:
        """The size as users count it."""

    @classmethod
    def levels_for(cls, size: int) -> int:
        """The m of the linear program at that size."""
        return size

    @property
    def levels(self) -> int:
        return self.levels_for(self.size)

    @property
    def full_size(self) -> int:
        """The size with any empty sites counted in, which is what memory depends on."""
        return self.size + self.levels - self.levels_for(self.size)

    @property
    def cubic(self) -> bool:
        """Whether `costs` will have cubic terms, which need more memory."""
        return False

    @abstractmethod
    def costs(self) -> Costs:
        """The objective, over levels and stages."""

    def decode(self, assignment: Assignment) -> Solution:
        """The solution that an assignment stands for."""
        return assignment

    @abstractmethod
    def cost(self, solution: Sequence[int]) -> int | float:
        """A solution's cost from the instance's own data, with no help from `costs`; `inf` if it is barred."""

    def describe(self, solution: Solution) -> list[str]:
        """The solution as lines for a person, with names where there are any and otherwise counted from 1."""
        return [" ".join(str(entry + 1) for entry in solution)]

    def reference(self) -> Reference:
        raise InputError(f"the problem {self.problem} has no reference model")

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        raise InputError(f"the problem {cls.problem} has no generator")
