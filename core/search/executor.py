"""Where subtrees are explored, unless there is a cluster: threads of this process."""

from concurrent.futures import Future, ThreadPoolExecutor

from ..runtime.stop import POLL_SECONDS
from .node import Node
from .worker import SubtreeResult, SubtreeWorker


class ThreadExecutor:
    """Runs up to `places` subtrees side by side, and divides `threads` among them."""

    def __init__(self, worker: SubtreeWorker, places: int, threads: int) -> None:
        self._worker = worker
        self._places = places
        self._threads = threads
        self._pool = ThreadPoolExecutor(places, "diaby-search")

    def places(self) -> int:
        """How many subtrees may be under way."""
        return self._places

    def submit(self, node: Node, unfinished: int) -> Future[SubtreeResult]:
        """Start on a subtree, which is one of `unfinished` that are open or under way."""
        threads = max(1, self._threads // min(unfinished, self._places))
        # With no subtree to spare, this one reports after its first node, so that its children keep others busy.
        seconds = POLL_SECONDS if unfinished > self._places else 0
        return self._pool.submit(self._worker.explore, node, seconds, threads)

    def close(self) -> None:
        """Drop what has not started. What is running ends by itself."""
        self._pool.shutdown(wait=False, cancel_futures=True)
