"""What a problem plugin supplies: a subclass of Instance."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from ..errors import InputError
from ..model.costs import Costs
from ..model.indexing import Array, Assignment
from ..rules import Rules, reading
from ..rules.names import items_of, places_of
from ..rules.wording import Wording
from ..runtime import memory
from ..runtime.text import counted, quoted
from .records import GeneratorOption, Reference, Table
from .solutions import Solution, checked_solution, either_direction, inverse, listed_from

__all__ = ["GeneratorOption", "Instance", "Reference", "Solution", "Table"]

if TYPE_CHECKING:
    from .heuristic import OfferBound, OfferSolution, Task, TourGraph

Name: TypeAlias = str | int
"""An item or a place in a rule: its label, or its number from 0."""

_BYTES_PER_ENTRY = 64  # of a table of costs while it is added up: eight bytes, and several working copies


class Instance(ABC):
    """One instance of a problem that comes down to giving m levels to m stages.

    A problem plugin sets `problem` and `title`, and writes `size`, `costs` and `cost`. All else has a default, and
    rules work without its help. Unless it is a tour, its items are its first `size` levels and its places its stages.

    Attributes:
        problem: The problem's short name, as `--problem` takes it.
        title: The problem's name in a sentence.
        generator_options: The keywords of `generate`.
        is_tour: Whether a solution lists cities in the order of the visits. City 0 is then home, level i is city
            i + 1, and stage r is position r + 1. A class that writes `legs` is a tour unless it says otherwise.
        item_word: What one item is called, such as "city" or "facility".
        place_word: What one place is called, such as "position" or "site".
        name: The instance's own name.
        labels: The names of the items, or None.
        site_labels: The names of the places, or None.
        coordinates: The x and y of each city, for drawing only, or None.
        flow: The flow between each two facilities, or None. Pictures draw the heaviest.
        distance: The distance between each two sites, or None. Pictures lay the sites out by it.
        reading: One line on how its file was read, or None.
        rules: The rules that `with_rules` has added. It is false if there are none.

    Example:
        >>> import numpy as np
        >>> import diaby
        >>> from diaby.plugin import Costs, Instance
        >>> class Jobs(Instance):
        ...     problem = "jobs"
        ...     title = "linear assignment problem"
        ...     size = 3
        ...     hours = np.array([[4, 1, 3], [2, 0, 5], [3, 2, 2]])
        ...
        ...     def costs(self):
        ...         return Costs.of(3, self.hours)
        ...
        ...     def cost(self, solution):
        ...         return int(self.hours[range(3), solution].sum())
        >>> diaby.solve(Jobs()).objective
        5
        >>> diaby.solve(Jobs().with_rules(fix={0: 0})).objective
        6
    """

    problem: ClassVar[str]
    title: ClassVar[str]
    generator_options: ClassVar[tuple[GeneratorOption, ...]] = ()

    is_tour: bool = False
    item_word: str = "item"
    place_word: str = "place"

    name: str = "instance"
    labels: tuple[str, ...] | None = None
    site_labels: tuple[str, ...] | None = None
    coordinates: Array | None = None
    flow: Array | None = None
    distance: Array | None = None
    reading: str | None = None
    rules: Rules = Rules()

    _open_route_begins_anywhere: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "legs" in vars(cls) and "is_tour" not in vars(cls):
            cls.is_tour = True

    # Sizes

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of items: the size as users count it."""

    @classmethod
    def levels_for(cls, size: int) -> int:
        """Find the m of the linear program.

        Args:
            size: A size as users count it.

        Returns:
            The number of levels at that size.
        """
        return size

    @property
    def levels(self) -> int:
        """The m of the linear program. Each pinned item makes it one less."""
        return self.levels_for(self.size)

    @property
    def full_size(self) -> int:
        """The size that memory depends on: with any empty sites, and without pinned items."""
        return self.size + self.levels - self.levels_for(self.size)

    @property
    def place_count(self) -> int:
        """The number of sites, or of a tour's positions, whatever the rules."""
        return self.size if self.is_tour else self.levels

    @property
    def spare_levels(self) -> int:
        """How many of the last levels stand for empty sites. They cost nothing, and may swap without any effect."""
        return 0

    @property
    def level_items(self) -> tuple[int, ...]:
        """The item that each level of `costs` is. A number from `size` up stands for an empty site."""
        first = 1 if self.is_tour and self.levels < self.size else 0
        return tuple(range(first, first + self.levels))

    @property
    def stage_places(self) -> tuple[int, ...]:
        """The place that each stage of `costs` is. A tour's start is position 0."""
        return self.level_items

    @property
    def cubic(self) -> bool:
        """Whether `costs` will have cubic terms, which need more memory."""
        return False

    # The objective

    @abstractmethod
    def costs(self) -> Costs:
        """Build the objective that is minimised.

        Returns:
            The costs over `levels` levels and stages. They hold the instance's rules, and are negated to maximise.
        """

    def pinned_costs(self, pins: Mapping[int, int]) -> Costs:
        """Build the objective with some choices made. Rules call this.

        The default folds `costs()`. A problem that can do without the whole table overrides it, and can then be far
        larger than memory allows, as long as most of it is pinned.

        Args:
            pins: The stage of each pinned level.

        Returns:
            The costs of the other levels and stages, in their order, with what the pins pay as the constant.

        Raises:
            UnavailableError: The whole table does not fit in memory.
        """
        axes = 6 if self.cubic else 4
        memory.require(lambda m: _BYTES_PER_ENTRY * m**axes, self.levels, "the table of costs")
        costs = self.costs()
        levels = list(range(self.levels))
        stages = list(range(self.levels))
        for level, stage in pins.items():
            costs = costs.given(stages.index(stage), levels.index(level))
            levels.remove(level)
            stages.remove(stage)
        return costs

    @abstractmethod
    def cost(self, solution: Sequence[int]) -> int | float:
        """Price a solution from the instance's own data, with no help from `costs`.

        Args:
            solution: The cities in order, or the site of each facility, counted from 0.

        Returns:
            Its objective, which is never negated. It is `inf` if a choice is barred or a rule is broken.

        Raises:
            InputError: It is not a solution of this size.
        """

    def legs(self, solution: Sequence[int]) -> list[float]:
        """Price each leg of a tour.

        Args:
            solution: The cities in order, counted from 0.

        Returns:
            The cost of the leg that leaves each city as listed. An open route has one fewer, and a layout none.
        """
        return []

    def reference(self) -> Reference:
        """Build the problem's textbook integer program, which `formulation="reference"` solves.

        Returns:
            The program, with the instance's rules in it, and how to read a solution.

        Raises:
            InputError: The problem has none.
            UnavailableError: It would be too large.
        """
        raise InputError(f"the problem {self.problem} has no reference model")

    # Beyond the linear program. These are called on the plain instance, and find its rules in `task.rules`.

    def heuristic(self, task: "Task", offer: "OfferSolution") -> None:
        """Search for good solutions of an instance that is too large to prove, until `task.stop`.

        A problem that does not override this gets a slow, general search through `cost`.

        Args:
            task: The rules, a solution to start from, the seed, the threads and the stop.
            offer: Call it with each better solution.
        """
        return

    def cheap_bound(self, task: "Task", offer: "OfferBound") -> None:
        """Offer one or more exactly valid bounds that need no linear program, and return.

        A problem that does not override this gets a weak one from `costs`, if those fit in memory.

        Args:
            task: The rules, the best solution so far and the stop.
            offer: Call it with each bound.
        """
        return

    def tour_graph(self, task: "Task") -> "TourGraph":
        """Give the graph that `formulation="subtour"` works on.

        Args:
            task: The rules, the best solution so far and the stop.

        Returns:
            The graph. It may leave out edges that no solution as good as `task.start` uses.

        Raises:
            InputError: The problem is not a plain tour.
        """
        raise InputError(f"the subtour formulation is for plain tours (tsp), not for a {self.problem}")

    # Solutions

    def decode(self, assignment: Assignment) -> Solution:
        """Turn an assignment of `costs` into the problem's own terms.

        Args:
            assignment: The stage of each level.

        Returns:
            The solution that it stands for.
        """
        return assignment

    def encode(self, solution: Sequence[int]) -> Assignment:
        """Undo `decode`. The default undoes a tour's, the stage of each item, and the item at each stage.

        Args:
            solution: A solution in the problem's own terms. A closed tour may be listed from any city.

        Returns:
            The stage of each level. Spare levels take the empty sites in rising order.

        Raises:
            InputError: It is not a solution, it breaks a rule, or the problem's `decode` needs an `encode` of its own.
        """
        listed = tuple(checked_solution(solution, self.size, max(self.size, self.levels)).tolist())
        if self.is_tour:
            listed = listed_from(listed, 0)
            candidates = [inverse(listed[1:]), inverse(listed)]
        else:
            empty = sorted(set(range(self.levels)) - set(listed))
            candidates = [(*listed, *empty), inverse(listed), inverse(listed[1:])]
        for assignment in candidates:
            if len(assignment) == self.levels and tuple(self.decode(assignment)) == listed:
                return assignment
        raise InputError(f"the problem {self.problem} has its own decode, so it needs its own encode for this")

    def canonical(self, solution: Sequence[int]) -> Solution:
        """Give one form to solutions that count once among the K best.

        These are a closed tour listed from any city, and a tour and its reverse if both are allowed at the same cost.

        Args:
            solution: A solution, counted from 0.

        Returns:
            A solution of the same cost, which is equal for all that count as the same.
        """
        if self.is_tour:
            return either_direction(self, listed_from(solution, 0))
        return tuple(solution)

    def describe(self, solution: Solution) -> list[str]:
        """Put a solution into words.

        Args:
            solution: A solution, counted from 0.

        Returns:
            Lines for a person, with names where there are any, and otherwise counted from 1.
        """
        return [" ".join(str(entry + 1) for entry in solution)]

    def solution_columns(self, solution: Sequence[int]) -> dict[str, list[Any]]:
        """Give a solution as a table, for a CSV file, a page or `pandas.DataFrame`.

        Args:
            solution: A solution, counted from 0.

        Returns:
            Columns by their headings, which hold labels or else numbers from 1. A layout has a row for each item, with
            its place. A tour has a row for each position, with its city and the `leg` that leaves it, which is None
            at the end of an open route.

        Example:
            >>> import diaby
            >>> tour = diaby.TSP([[0, 2, 9], [1, 0, 6], [7, 3, 0]], labels=["Ash", "Bay", "Cove"])
            >>> tour.solution_columns((0, 1, 2))
            {'position': [1, 2, 3], 'city': ['Ash', 'Bay', 'Cove'], 'leg': [2.0, 6.0, 7.0]}
        """
        items = items_of(self)
        places = places_of(self)
        rows = range(len(solution))
        if self.is_tour:
            legs = [*self.legs(solution), *[None] * len(solution)]
            return {
                places.word: [places.cell(position) for position in rows],
                items.word: [items.cell(city) for city in solution],
                "leg": legs[: len(solution)],
            }
        try:
            place_of = self.without_rules().encode(solution)
        except InputError:
            place_of = ()
        if len(place_of) < self.size:  # nothing is known of what its entries mean
            return {"entry": [row + 1 for row in rows], "value": [entry + 1 for entry in solution]}
        return {
            items.word: [items.cell(item) for item in range(self.size)],
            places.word: [places.cell(place) for place in place_of[: self.size]],
        }

    # Rules

    def with_rules(
        self,
        *,
        fix: Mapping[Any, Name] | Iterable[Sequence[Name]] = (),
        forbid: Iterable[Sequence[Name]] = (),
        before: Iterable[Sequence[Name]] = (),
        start: Name | None = None,
        end: Name | None = None,
        open: bool = False,
        maximize: bool = False,
    ) -> "Instance":
        """Add rules to any that the instance has. It is left as it is.

        An item is a facility or a city, and a place is its site or its position in the tour. Give each by its label,
        or as an integer from 0. A tour's start is position 0.

        Args:
            fix: Pairs `(item, place)` that must be chosen, or a dict of them. Each makes the problem smaller.
            forbid: Pairs `(item, place)` that must not be chosen.
            before: Pairs `(a, b)` of items: a is visited before b, or takes an earlier site.
            start: The city where the tour begins. Without it, a tour begins at the first city, except that an open
                route of a `TSP` may begin anywhere.
            end: The city where the route ends. It implies `open`.
            open: Leave out the way back.
            maximize: Seek the largest objective. A barred choice stays barred.

        Returns:
            An instance that holds the rules wherever it is used. It has the same data, such as `matrix` or `flow`,
            but is of another class: `without_rules` gives the plain one back.

        Raises:
            InputError: A name is unknown, a rule has no meaning for this problem, or rules contradict each other.

        Example:
            >>> import diaby
            >>> tour = diaby.TSP([[0, 2, 9], [1, 0, 6], [7, 3, 0]], labels=["Ash", "Bay", "Cove"])
            >>> route = tour.with_rules(start="Cove", open=True)
            >>> route.describe(diaby.solve(route).solution)
            ['Cove → Bay → Ash']
        """
        return reading.from_python(
            self, fix=fix, forbid=forbid, before=before, start=start, end=end, open=open, maximize=maximize
        )

    def without_rules(self) -> "Instance":
        """Drop every rule.

        Returns:
            The plain `TSP`, `QAP` or other problem.
        """
        return self

    @property
    def sign(self) -> int:
        """-1 under `maximize`, and otherwise 1. A figure from `costs` times this is in the user's terms."""
        return -1 if self.rules.maximize else 1

    def broken_rule(self, solution: Sequence[int]) -> str | None:
        """Check a solution against the rules.

        Args:
            solution: A solution, counted from 0.

        Returns:
            A sentence on the first rule that it breaks, in the user's names, or None if it keeps them all.
        """
        return None

    def describe_rules(self) -> list[str]:
        """Put the rules into words.

        Returns:
            A line for each rule, with names where there are any, and otherwise counted from 1.
        """
        return Wording(self).lines(self.rules)

    def _under(self, rules: Rules) -> "Instance":
        """This plain instance with exactly these rules."""
        from .ruled import under_rules

        return under_rules(self, rules)

    # Making and storing instances

    @classmethod
    def generate(cls, size: int, seed: int, **options: Any) -> Self:
        """Draw a random instance. The same arguments give the same instance.

        Args:
            size: The number of cities or facilities.
            seed: A whole number from 0.
            **options: Any of `generator_options`.

        Returns:
            The instance.

        Raises:
            InputError: The problem has no generator, or an argument is out of range.
        """
        raise InputError(f"the problem {cls.problem} has no generator")

    def to_fields(self) -> dict[str, Any]:
        """Give the instance's data as JSON and NPZ store it. Experiments and the page need this.

        Returns:
            What `from_fields` takes: numbers, text, lists of text, and arrays of numbers in which `inf` bars a choice.
            An instance with rules adds them under "rules".

        Raises:
            InputError: The problem does not say how it is stored.
        """
        raise InputError(f"a {self.problem} cannot be stored, since its class has no to_fields method")

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Self:
        """Undo `to_fields`. The default passes the fields to the constructor as keywords.

        Args:
            fields: As from `to_fields`, without "rules". An array may come as nested lists, with None for `inf`.

        Returns:
            The instance.

        Raises:
            InputError: A field is missing, unknown or wrong.

        Example:
            >>> import diaby
            >>> diaby.TSP.from_fields({"cost": [[0, 2], [3, 0]]}).cost((0, 1))
            5
        """
        return build_from_fields(cls, cls.problem, fields)

    # Display

    def tables(self) -> list[Table]:
        """Give the numbers as they were read, for the page to show.

        Returns:
            The instance's matrices, each with a title. The default has none.
        """
        return []

    def __repr__(self) -> str:
        facts = [f"size {self.size}"]
        if not self.is_tour and self.place_count > self.size:
            facts.append(counted(self.place_count, self.place_word))
        if self.rules:
            facts.append(counted(len(self.describe_rules()), "rule"))
        return f"<{type(self.without_rules()).__name__} {quoted(self.name)}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        """What a notebook shows. The reports lie above the core, and are loaded only now."""
        return import_module("diaby.reports.notebook").instance_html(self)


def build_from_fields(build: Callable[..., Any], problem: str, fields: Mapping[str, Any]) -> Any:
    """Call a constructor with stored fields, with a plain message if they do not fit it."""
    try:
        inspect.signature(build).bind(**fields)
    except TypeError as error:
        raise InputError(f"these are not the fields of a {problem}: {error}") from None
    return build(**fields)
