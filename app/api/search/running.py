"""One search from start to end, with its threads or cluster, its checkpoint and its certificate."""

import logging
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import NamedTuple

from diaby.core.bounds.bounder import Bounder
from diaby.core.errors import DiabyError
from diaby.core.model.indexing import Assignment
from diaby.core.plugins.instance import Instance, Solution
from diaby.core.runtime import memory
from diaby.core.runtime.atomic import FilePath
from diaby.core.search import certificate
from diaby.core.search.checkpoint import Checkpoint, SavedTree
from diaby.core.search.executor import ThreadExecutor
from diaby.core.search.incumbent import Incumbent
from diaby.core.search.neighbours import offer_neighbours
from diaby.core.search.proof_file import ProofFile
from diaby.core.search.tree import Search
from diaby.core.search.worker import BackendUse, SearchSetup, SubtreeWorker

from ..config import SolverConfig
from ..context import SolveContext
from ..results import status_of

_SECONDS_BETWEEN_SAVES = 1.0  # a save takes milliseconds, and a killed run loses no more than this and its open nodes

_log = logging.getLogger("diaby")


@dataclass(frozen=True)
class SearchOptions:
    """The arguments of `solve` that only the search heeds."""

    start: Solution | None = None
    count: int = 1
    local_search: bool = True
    certificate: FilePath | None = None
    checkpoint: FilePath | None = None
    scheduler: str | None = None

    @property
    def need_the_search(self) -> bool:
        """Whether they ask for something that no heuristic gives."""
        files_and_cluster = (self.certificate, self.checkpoint, self.scheduler)
        return self.count > 1 or any(each is not None for each in files_and_cluster)


class SearchEnd(NamedTuple):
    """Where a search ended."""

    incumbent: Incumbent
    bound: int  # on every solution that the incumbent does not keep
    nodes: int
    backend_use: BackendUse
    certificate_error: str | None

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.incumbent.proof


@dataclass(frozen=True)
class SearchRunner:
    """Runs the searches of one call of `solve`. There are two when the K best are wanted."""

    instance: Instance
    config: SolverConfig
    context: SolveContext
    options: SearchOptions
    bounder: Bounder
    checkpoint: Checkpoint | None

    def run(self, setup: SearchSetup, starts: Iterable[Assignment], report: Callable[[Search], None]) -> SearchEnd:
        """Search until the tree is closed or a stop comes. `starts` are solutions that are already known."""
        worker = SubtreeWorker(setup, self.bounder, self.context.stop)
        for assignment in starts:
            worker.incumbent.offer(assignment)
        saved = self._saved_tree(setup)
        with ExitStack() as stack:
            proof = self._open_proof(stack, setup, saved) if setup.is_certifying else None
            executor = stack.enter_context(closing(self._executor(worker)))
            search = Search(worker, proof.add if proof else lambda record: None, saved.frontier if saved else None)
            saver = _Saver(self.checkpoint, search, proof)

            def report_and_save() -> None:
                report(search)
                saver.save_if_due()

            self._find_first_solutions(search, report_and_save)
            search.run(executor, report_and_save)
            saver.save()
            incumbent = worker.incumbent.frozen()
            end = SearchEnd(incumbent, min(search.bound, incumbent.value), search.nodes, search.backend_use, None)
            if proof is None:
                return end
            proof.finish(search.unfinished_records(), _claim(end, setup))
        if self.checkpoint and end.is_proved and proof.error is None:
            self.checkpoint.forget_journal()  # the certificate holds it all now
        return end._replace(certificate_error=proof.error)

    def _saved_tree(self, setup: SearchSetup) -> SavedTree | None:
        if self.checkpoint is None:
            return None
        saved = self.checkpoint.furthest(setup.target, setup.is_certifying)
        if saved is not None:
            _log.info("Going on from %s, with %.1f%% closed", self.checkpoint.path, 100 * saved.frontier.closed_share)
        elif self.checkpoint.has_progress and setup.target.count == 1:
            _log.warning(
                "%s holds no tree with %s, so this proof starts again from the best solution; the saved work is kept",
                self.checkpoint.path,
                "the records that a certificate needs" if setup.is_certifying else "so narrow a gap",
            )
        return saved

    def _open_proof(self, stack: ExitStack, setup: SearchSetup, saved: SavedTree | None) -> ProofFile:
        assert self.options.certificate is not None
        journal = None
        if self.checkpoint is not None:
            self.checkpoint.refuse_clash(self.options.certificate)
            journal = stack.enter_context(closing(self.checkpoint.open_journal(saved)))
        was_resumed = saved is not None  # its earlier runs may have had another backend
        header = certificate.header(self.instance.rules, setup.uses_pair_bound or was_resumed)
        return stack.enter_context(ProofFile(self.options.certificate, header, journal))

    def _executor(self, worker: SubtreeWorker) -> ThreadExecutor:
        if self.options.scheduler is not None:
            from .dask_executor import DaskExecutor

            return DaskExecutor(worker, self.config, self.options.scheduler)
        places = 1
        if self.bounder.concurrent:
            needed = self.config.bytes_needed(self.bounder, self.instance, self.instance.full_size)
            places = memory.copies_that_fit(needed, self.config.threads)
        _log.info("Searching on %d threads, with up to %d nodes side by side", self.config.threads, places)
        return ThreadExecutor(worker, places, self.config.threads)

    def _find_first_solutions(self, search: Search, report: Callable[[], None]) -> None:
        worker = search.worker
        was_done_before = self.checkpoint is not None and self.checkpoint.has_progress
        if worker.setup.target.count > 1:
            offer_neighbours(worker.incumbent, worker.setup.costs, worker.stop)
        elif not was_done_before:
            search.find_first_solution(report)


class _Saver:
    """Saves a search to its checkpoint, if it has one, now and then."""

    def __init__(self, checkpoint: Checkpoint | None, search: Search, proof: ProofFile | None) -> None:
        self._checkpoint = checkpoint
        self._search = search
        self._proof = proof
        self._saved: SavedTree | None = None
        self._saved_at = time.monotonic()
        self._has_warned = False

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        """A failure is reported once, and the search goes on, since the last good file is still there."""
        if self._checkpoint is None:
            return
        incumbent = self._search.worker.incumbent
        tree = SavedTree(
            gap=incumbent.target.gap,
            count=incumbent.target.count,
            frontier=self._search.frontier(),
            solutions=[found.assignment for found in incumbent.solutions],
            journal=self._proof.journal_mark() if self._proof else None,
        )
        try:
            if tree != self._saved:
                self._checkpoint.save(tree)
                self._saved = tree
        except DiabyError as error:
            if not self._has_warned:
                _log.warning("the checkpoint was not saved: %s", error)
            self._has_warned = True
        self._saved_at = time.monotonic()


def _claim(end: SearchEnd, setup: SearchSetup) -> certificate.Claim:
    assignment = end.incumbent.assignment
    status = status_of(assignment is not None, end.is_proved)
    unit = setup.costs.unit
    objective = None if assignment is None else end.incumbent.value * unit
    bound = None if status == "infeasible" else end.bound * unit
    return certificate.Claim(status, assignment, objective, bound)
