"""What a problem may bring for instances that are too large for the LP: a heuristic, and a cheap bound.

Both are methods of `Instance`. Each is called once, on a thread of its own, on the instance without its rules. It hands
in what it finds through a callback as it goes, so that a time limit or Ctrl-C loses nothing.
"""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, wait
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from ..model.indexing import Array
from ..rules import Rules
from ..runtime.stop import Stop, in_background


@dataclass(frozen=True)
class Task:
    """What a heuristic or a cheap bound is asked to do.

    Attributes:
        rules: The rules that solutions must keep, counted from 0. With `rules.maximize`, larger is better.
        stop: True once it is time to return. Look at it about ten times a second.
        seed: The seed for random choices.
        threads: How many threads the work may use.
        start: The best solution known so far, or None. It keeps the rules.

    Example:
        >>> from diaby.core.rules import Rules
        >>> from diaby.core.runtime.stop import Stop
        >>> from diaby.plugin import Task
        >>> bool(Task(Rules(), Stop()).stop)
        False
    """

    rules: Rules
    stop: Stop
    seed: int = 0
    threads: int = 1
    start: tuple[int, ...] | None = None

    def on_each_thread(self, search: Callable[["Task"], None]) -> None:
        """Run `search` once on each thread, and wait for them all.

        This pays only for code that releases the GIL. If one call fails, the others are asked to stop.

        Args:
            search: Receives a copy of this task, with a seed of its own and one thread.

        Raises:
            Exception: Whatever a call of `search` raised.

        Example:
            >>> from diaby.core.rules import Rules
            >>> from diaby.core.runtime.stop import Stop
            >>> from diaby.plugin import Task
            >>> seeds = []
            >>> Task(Rules(), Stop(), threads=2).on_each_thread(lambda task: seeds.append(task.seed))
            >>> sorted(seeds)
            [0, 1]
        """
        first_seed = self.seed * self.threads
        shares = [replace(self, seed=first_seed + number, threads=1) for number in range(self.threads)]
        searches = [in_background(partial(search, share), daemon=True) for share in shares]
        if wait(searches, return_when=FIRST_EXCEPTION).not_done:
            self.stop.ask("interrupt")
        for each in searches:
            each.result()


class CheapBound(NamedTuple):
    """A value that no solution within the rules can beat. It is taken on trust, so it must be exact.

    Attributes:
        value: A lower bound in the instance's own units, or an upper bound under `rules.maximize`. None says that
            there is no solution at all.
        source: Where it came from, in words that can follow "from".

    Example:
        >>> from fractions import Fraction
        >>> from diaby.plugin import CheapBound
        >>> CheapBound(Fraction(21, 2), "the cheapest leg out of each city").value
        Fraction(21, 2)
    """

    value: Fraction | int | None
    source: str


OfferSolution: TypeAlias = Callable[[tuple[int, ...]], None]
"""Takes a solution, from any thread. It is priced by `Instance.cost`, so offer only those that seem the best yet."""

OfferBound: TypeAlias = Callable[[CheapBound], None]
"""Takes a bound, from any thread. The strongest is kept."""


class TourGraph(NamedTuple):
    """A problem as the search for the cheapest cycle through every node, which the subtour formulation proves.

    Attributes:
        nodes: How many nodes there are, at least 3.
        tails: The node that each edge leaves.
        heads: The node that each edge enters.
        costs: The cost of each edge, negated under `rules.maximize`.
        required: A mask of the edges that every cycle must use.
        directed: Whether an edge may be used only from its tail to its head.
        decode: Turns the nodes, in the order of a cycle, into a solution.

    Example:
        >>> import diaby
        >>> from diaby.core.rules import Rules
        >>> from diaby.core.runtime.stop import Stop
        >>> from diaby.plugin import Task
        >>> graph = diaby.TSP([[0, 1, 2], [1, 0, 3], [2, 3, 0]]).tour_graph(Task(Rules(), Stop()))
        >>> graph.costs.tolist()
        [1.0, 2.0, 3.0]
    """

    nodes: int
    tails: Array
    heads: Array
    costs: Array
    required: Array
    directed: bool
    decode: Callable[[Array], tuple[int, ...]]
