"""The work on one subproblem: bound it, look in it for a solution, and split it if it stays open."""

import time
from dataclasses import dataclass, field
from math import inf

from ..bounds.bounder import Bounder, BoundUpdate, Job
from ..bounds.fixing import closes_the_rest
from ..bounds.multipliers import Multipliers, exponent_for
from ..model.indexing import Assignment
from ..model.point import condition
from ..runtime.stop import Stop
from ..runtime.throttle import Throttle
from . import branching
from .certificate import Record
from .incumbent import Incumbent
from .local_search import LocalSearch
from .node import Node

_WORTH_RESCALING = 8  # the bits of precision that a fresh start must gain


@dataclass
class SubtreeResult:
    """What came of some time spent on one subtree."""

    open: list[Node]
    bound: float = inf  # the least among the parts that are not left open
    nodes: int = 0
    records: list[Record] = field(default_factory=list)
    best: Assignment | None = None
    received: tuple[int, int] = Bounder.received


@dataclass
class SubtreeWorker:
    bounder: Bounder
    incumbent: Incumbent
    local_search: LocalSearch | None
    stop: Stop
    certifying: bool

    def explore(self, top: Node, seconds: float, threads: int) -> SubtreeResult:
        """Go depth first: through `top`, and on until `seconds` have passed or there is a better solution to share."""
        findings, started, best = SubtreeResult([top]), time.monotonic(), self.incumbent.value
        while findings.open:
            sub = findings.open.pop()
            findings.nodes += not self.is_closed(sub)
            branch = self._settle(sub, threads)
            if branch:
                findings.open += _children(sub, branch)
            else:
                findings.bound = min(findings.bound, sub.bound)
            if self.certifying:
                findings.records.append(Record.of(sub, branch))
            if self.stop or time.monotonic() - started >= seconds or self.incumbent.value < best:
                break
        findings.best, findings.received = self.incumbent.assignment, self.bounder.received
        return findings

    def is_closed(self, sub: Node) -> bool:
        """The root stays open until it has been to the backend."""
        return sub.bound >= self.incumbent.cutoff and bool(sub.path or sub.node)

    def _settle(self, sub: Node, threads: int) -> branching.Branch | None:
        if self.is_closed(sub):
            return None
        if sub.is_enumerated:
            sub.bound, assignment = sub.cheapest()
            self.incumbent.offer(sub.whole(assignment))
            return None
        start = self._restart(sub) if sub.parent_node is None else sub.parent_node.given(*sub.path[-1])
        sub.bound = max(sub.bound, start.bound())
        while not (sub.path and self.is_closed(sub)):
            node = self._bound(sub, start, threads)
            if self.is_closed(sub) or self.stop:
                break
            # Once huge costs are decided, or a far better solution is known, the old scale hides what is left.
            if exponent_for(sub.costs.reduced(), self.incumbent.value) < node.exponent + _WORTH_RESCALING:
                return branching.choose(node, sub.costs, node.floor_for(self.incumbent.cutoff))
            start = self._restart(sub)
        return None

    def _restart(self, sub: Node) -> Multipliers:
        node = Multipliers.start(sub.costs.reduced(), self.incumbent.value)
        sub.node, sub.fresh, sub.bound = node, True, node.bound()
        return node

    def _bound(self, sub: Node, start: Multipliers, threads: int) -> Multipliers:
        def goal() -> int:
            return start.floor_for(self.incumbent.cutoff)

        sub.node, unchecked, pacing = start, None, Throttle(self.stop)
        job = Job(start, sub.costs, goal, sub.part(self.incumbent.assignment), threads, self.stop, not sub.path)
        for unchecked in self.bounder.prove(job):
            if unchecked.estimate >= goal() or pacing.is_due():
                with pacing:
                    self._check(sub, unchecked)
                unchecked = None
                if self.is_closed(sub):
                    break
        if unchecked is not None:
            self._check(sub, unchecked)
        return sub.node

    def _check(self, sub: Node, relaxation: BoundUpdate) -> None:
        """Recompute the bound, and if it falls short, read a solution from x."""
        node, remainder = relaxation.node(), relaxation.remainder
        if sub.node is None or node.floor >= sub.node.floor:
            sub.node, sub.bound = node, max(sub.bound, node.bound())
        if self.is_closed(sub):
            return
        x = relaxation.point()
        if x is not None and (assignment := condition(x)):
            assignment = sub.whole(assignment)
            self.incumbent.offer(self.local_search.improve(assignment) if self.local_search else assignment)
        enough = self.incumbent.cutoff
        # A certificate never rests on fixed columns, so with one the bounder has to go on.
        if remainder and not self.certifying and closes_the_rest(node, remainder, node.floor_for(enough)):
            sub.bound = max(sub.bound, enough)


def _children(sub: Node, branch: branching.Branch) -> list[Node]:
    """The most promising comes last, to be taken first."""
    node = sub.node
    assert node
    rises = sorted(((int(node.rise[choice]), choice) for choice in branch.choices(sub.size)), reverse=True)
    return [Node((*sub.path, at), max(sub.bound, node.bound(rise)), sub.costs, node) for rise, at in rises]
