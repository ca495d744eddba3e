"""The work on one node: bound it, look in it for a solution, and split it if it stays open."""

import logging
import time
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

from ..bounds.bounder import Bounder, BoundUpdate, Job, vouched_for
from ..bounds.fixing import closes_the_rest
from ..bounds.multipliers import Multipliers
from ..bounds.pairs.multipliers import PairMultipliers, model_shape
from ..bounds.scale import bits_to_gain
from ..model.costs import Costs
from ..model.indexing import SMALLEST_MODEL, Assignment
from ..model.point import condition
from ..runtime.stop import Stop
from ..runtime.throttle import Throttle
from . import branching, pair_bounding, probing
from .certificate import Record
from .incumbent import Incumbent, Target
from .local_search import LocalSearch
from .node import AnyMultipliers, Node
from .packing import coarsened

_BITS_WORTH_RESCALING = 8  # the precision that a fresh start must gain, to pay for the multipliers that it drops

_log = logging.getLogger("diaby")


@dataclass(frozen=True)
class SearchSetup:
    """All that a worker needs to know of a search, on this machine or another."""

    costs: Costs
    target: Target = field(default_factory=Target)
    seed: int = 0
    uses_local_search: bool = True
    is_certifying: bool = False
    uses_pair_bound: bool = False  # in place of the bounder
    known_bound: int | None = None  # what an earlier search has proved of every solution

    @cached_property
    def reduced(self) -> Costs:
        return self.costs.reduced()

    def root(self) -> Node:
        """The node that holds every assignment."""
        bound = self.reduced.constant if self.known_bound is None else self.known_bound
        return Node((), bound, self.costs)


class BackendUse(NamedTuple):
    """What the named backend has had to do with a search."""

    received: tuple[int, int] = (0, 0)  # the columns and rows of its largest model
    was_needed: bool = False  # whether a bound or a solution rests on its answers

    def joined(self, other: "BackendUse") -> "BackendUse":
        return BackendUse(max(self.received, other.received), self.was_needed or other.was_needed)


@dataclass
class SubtreeResult:
    """What came of some time spent on one subtree."""

    open: list[Node]
    bound: float = inf  # the least among the parts that are not left open
    nodes: int = 0
    records: list[Record] = field(default_factory=list)
    solutions: list[Assignment] = field(default_factory=list)
    backend_use: BackendUse = field(default_factory=BackendUse)


class SubtreeWorker:
    """Explores subtrees with one bounder. The threads of a process share one worker, and so its incumbent."""

    def __init__(self, setup: SearchSetup, bounder: Bounder, stop: Stop) -> None:
        self.setup = setup
        self.stop = stop
        self.incumbent = Incumbent(setup.costs, setup.reduced.constant, setup.target)
        self.local_search: LocalSearch | None = None
        if setup.uses_local_search and setup.costs.size >= SMALLEST_MODEL:
            self.local_search = LocalSearch(setup.reduced, setup.seed, is_brief=setup.uses_pair_bound)
        self._bounder = bounder
        self._backend_was_needed = False
        self._pair_model = (0, 0)  # the columns and rows of the largest

    @property
    def backend_use(self) -> BackendUse:
        return BackendUse(max(self._bounder.received, self._pair_model), self._backend_was_needed)

    def explore(self, top: Node, seconds: float, threads: int) -> SubtreeResult:
        """Go depth first: through `top`, and on until `seconds` have passed or there is a better solution to share."""
        result = SubtreeResult([top])
        deadline = time.monotonic() + seconds
        value_at_start = self.incumbent.value
        while result.open:
            self._take_next(result, threads)
            if self.stop or time.monotonic() >= deadline or self.incumbent.value < value_at_start:
                break
        result.solutions = [found.assignment for found in self.incumbent.solutions]
        result.backend_use = self.backend_use
        return result

    def is_closed(self, node: Node) -> bool:
        """Whether the node can hold nothing good enough. The root stays open until it has been to the backend."""
        is_untouched_root = node.is_root and node.multipliers is None and self.setup.known_bound is None
        return node.bound >= self.incumbent.cutoff and not is_untouched_root

    def _take_next(self, result: SubtreeResult, threads: int) -> None:
        node = result.open.pop()
        branch = None
        if not self.is_closed(node):
            result.nodes += 1
            if node.is_enumerated:
                self._enumerate(node)
            else:
                branch = self._bound_or_branch(node, threads)
        if branch is not None:
            assert node.multipliers is not None
            result.open += branching.children(node, branch, node.multipliers.floor_for(self.incumbent.cutoff))
        elif node.bound >= self.incumbent.cutoff:
            result.bound = min(result.bound, node.bound)
        else:  # a stop cut it short
            result.open.append(node)
            return
        if self.setup.is_certifying:
            result.records.append(Record.of(node, branch))

    def _enumerate(self, node: Node) -> None:
        """Offer the node's solutions. Whatever was not kept is no better than the incumbent's worst."""
        cheapest = None
        for value, assignment in node.by_rising_cost():
            cheapest = value if cheapest is None else cheapest
            if value >= self.incumbent.value:
                break
            self.incumbent.offer(node.to_root(assignment))
        assert cheapest is not None
        node.bound = max(cheapest, self.incumbent.value)

    def _bound_or_branch(self, node: Node, threads: int) -> branching.Branch | None:
        """Raise the node's bound. If that neither closes it nor is stopped, say where to branch."""
        start = self._start(node)
        while node.is_root or not self.is_closed(node):
            multipliers: AnyMultipliers
            if isinstance(start, PairMultipliers):
                multipliers = self._raise_pair_bound(node, start)
            else:
                multipliers = self._raise_bound(node, start, threads)
            _log.debug("A node of size %d has the bound %d", node.size, node.bound)
            if self.is_closed(node) or self.stop:
                break
            if not self._is_worth_rescaling(node, multipliers):
                return self._choose_branch(node, multipliers)
            start = self._start_afresh(node)
        return None

    def _choose_branch(self, node: Node, multipliers: AnyMultipliers) -> branching.Branch:
        goal = multipliers.floor_for(self.incumbent.cutoff)
        # A child that a symmetry covers holds solutions too, which count when several are wanted.
        candidates = branching.ranked(multipliers, node.costs, goal, use_symmetry=self.setup.target.count == 1)
        if isinstance(multipliers, PairMultipliers):
            return probing.best_of(candidates, multipliers, goal, self.stop)
        return candidates[0].branch

    def _start(self, node: Node) -> AnyMultipliers:
        if node.parent is None:
            return self._start_afresh(node)
        start = node.parent.multipliers.given(*node.path[-1])
        if isinstance(start, Multipliers):  # pair multipliers prove less once folded than their rise has done
            node.bound = max(node.bound, start.bound())
        return start

    def _is_worth_rescaling(self, node: Node, multipliers: AnyMultipliers) -> bool:
        """Once huge costs are decided, or a far better solution is known, the old scale hides what is left."""
        return bits_to_gain(multipliers, node.costs.reduced(), self.incumbent.value) >= _BITS_WORTH_RESCALING

    def _start_afresh(self, node: Node) -> AnyMultipliers:
        kind = PairMultipliers if self.setup.uses_pair_bound else Multipliers
        start = kind.start(node.costs.reduced(), self.incumbent.value)
        node.multipliers = start
        if self.setup.is_certifying:
            node.bound = start.bound()  # a certificate will not hold the multipliers behind any higher bound
        else:
            node.bound = max(node.bound, start.bound())
        return start

    def _raise_pair_bound(self, node: Node, start: PairMultipliers) -> PairMultipliers:
        """Run the pair bound from `start`, and again whenever a better solution brings the goal nearer."""
        self._pair_model = max(self._pair_model, model_shape(node.size))
        self._backend_was_needed = True
        multipliers = pair_bounding.raise_bound(node, start, lambda: self.incumbent.cutoff, self.stop)
        while not self.is_closed(node) and not self.stop and self._find_better_solution(node, multipliers):
            latest = pair_bounding.raise_bound(node, multipliers, lambda: self.incumbent.cutoff, self.stop)
            # The node keeps its highest bound, so a certificate needs the multipliers behind that one.
            multipliers = node.multipliers = max(latest, multipliers, key=lambda each: each.floor)
        cutoff = self.incumbent.cutoff
        if self.setup.is_certifying and multipliers.bound() >= cutoff:
            multipliers = node.multipliers = coarsened(multipliers, multipliers.floor_for(cutoff))
            node.bound = multipliers.bound()
        return multipliers

    def _find_better_solution(self, node: Node, multipliers: PairMultipliers) -> bool:
        """Give the local search one more run, and dive where that pays. Says whether the cutoff fell."""
        cutoff = self.incumbent.cutoff
        if self.local_search is not None:
            self.incumbent.offer(self.local_search.one_more())
        if pair_bounding.is_worth_a_dive(node):
            found = pair_bounding.dive(node, multipliers, cutoff, self.stop)
            if found is not None:
                self._offer_and_improve(found)
        return self.incumbent.cutoff < cutoff

    def _raise_bound(self, node: Node, start: Multipliers, threads: int) -> Multipliers:
        """Run the bounder from `start`, and return the best multipliers that it reaches."""
        job = Job(
            multipliers=start,
            costs=node.costs,
            goal=lambda: start.floor_for(self.incumbent.cutoff),
            best=node.from_root(self.incumbent.assignment),
            threads=threads,
            stop=self.stop,
            bound_matters=node.is_root,
        )
        node.multipliers = start
        throttle = Throttle(self.stop)
        unchecked = None
        for update in self._bounder.prove(job):
            unchecked = update
            if update.estimate >= job.goal() or throttle.is_due():
                with throttle:
                    self._check(node, job, update)
                unchecked = None
                if self.is_closed(node):
                    break
        if unchecked is not None:
            self._check(node, job, unchecked)
        assert isinstance(node.multipliers, Multipliers)
        return node.multipliers

    def _check(self, node: Node, job: Job, update: BoundUpdate) -> None:
        """Recompute the bound, and if it falls short, read a solution from x."""
        multipliers = vouched_for(job, update.multipliers())
        assert node.multipliers is not None
        if multipliers.floor >= node.multipliers.floor:
            self._backend_was_needed |= multipliers is not job.multipliers and not update.is_from_presolve
            node.multipliers = multipliers
            node.bound = max(node.bound, multipliers.bound())
        if self.is_closed(node):
            return
        if self._read_solution(node, update):
            self._backend_was_needed |= update.remainder is not None or not update.is_from_presolve
        # A certificate never rests on fixed columns, so with one the bounder has to go on.
        if update.remainder is not None and not self.setup.is_certifying:
            cutoff = self.incumbent.cutoff
            if closes_the_rest(multipliers, vouched_for(job, update.remainder), multipliers.floor_for(cutoff)):
                self._backend_was_needed = True
                node.bound = max(node.bound, cutoff)

    def _read_solution(self, node: Node, update: BoundUpdate) -> bool:
        """Offer the solution that the bounder's point suggests, and say whether it was kept."""
        x = update.point()
        assignment = None if x is None else condition(x)
        if assignment is None:
            return False
        return self._offer_and_improve(node.to_root(assignment))

    def _offer_and_improve(self, assignment: Assignment) -> bool:
        was_kept = self.incumbent.offer(assignment)
        if self.local_search is not None:
            was_kept |= self.incumbent.offer(self.local_search.improve(assignment))
        return was_kept
