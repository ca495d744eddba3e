"""What more workers gain: measured on two, and simulated on many."""

import heapq
import time
from collections import defaultdict
from dataclasses import dataclass, field
from statistics import median

from common import Bench, Table

import diaby
from diaby.backends.native.bounder import NativeBounder
from diaby.core.runtime.stop import Stop
from diaby.core.search.node import Path
from diaby.core.search.tree import Search
from diaby.core.search.worker import SearchSetup, SubtreeWorker

_RUNS = 3
_SIMULATED_WORKERS = (2, 16, 64, 256)

# What the simulation assumes of a cluster, for every node: it comes from the client, and its parent from a peer.
_SECONDS_FOR_A_ROUND_TRIP = 0.01
_CLIENT_SECONDS_A_NODE = 0.002  # the client hands out one at a time
_BYTES_A_SECOND = 10**9
_PARENT_BYTES_PER_ENTRY = 16  # of its m⁴ pair costs, which it holds in two forms


@dataclass
class _Tree:
    """A search, as the seconds that each node took and the children that it left open."""

    size: int
    seconds: dict[Path, float] = field(default_factory=dict)
    children: dict[Path, list[Path]] = field(default_factory=lambda: defaultdict(list))


def cluster(bench: Bench) -> Table:
    """One and two Dask workers on this machine."""
    from distributed import LocalCluster

    instance = diaby.read(bench.find("nug24"))
    yield "workers", "seconds", "speed"
    seconds = []
    for workers in (1, 2):
        with LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
            runs = [diaby.solve(instance, scheduler=local.scheduler_address).seconds for _ in range(_RUNS)]
        seconds.append(median(runs))
        yield workers, f"{seconds[-1]:.1f}", f"{seconds[0] / seconds[-1]:.2f}×"


def replay(bench: Bench) -> Table:
    """A simulation: a small recorded tree and a large one, played again on more workers than this machine has."""
    yield "instance", "nodes", "one thread, seconds", *(f"{workers} workers" for workers in _SIMULATED_WORKERS)
    for name in ("nug27", "nug30"):
        tree = _record(diaby.read(bench.find(name)))
        alone = sum(tree.seconds.values())
        speeds = [alone / _simulated_seconds(tree, workers) for workers in _SIMULATED_WORKERS]
        yield name, f"{len(tree.seconds):,}", f"{alone:.0f}", *(f"{speed:.1f}×" for speed in speeds)


def _record(instance: diaby.QAP) -> _Tree:
    setup = SearchSetup(instance.costs(), uses_pair_bound=True)
    worker = SubtreeWorker(setup, NativeBounder(), Stop())
    Search(worker, keep=lambda record: None).find_first_solution(report=lambda: None)
    tree = _Tree(instance.size)
    waiting = [setup.root()]
    while waiting:
        node = waiting.pop()
        if not worker.is_closed(node):
            started = time.perf_counter()
            waiting += worker.explore(node, seconds=0, threads=1).open
            tree.seconds[node.path] = time.perf_counter() - started
            if node.path:
                tree.children[node.path[:-1]].append(node.path)
    return tree


def _simulated_seconds(tree: _Tree, workers: int) -> float:
    """Depth first, as the client goes. Each node takes what it took, whenever a better solution would have come."""
    waiting: list[Path] = [()]
    running: list[tuple[float, Path]] = []
    now = 0.0
    while waiting or running:
        while waiting and len(running) < workers:
            path = waiting.pop()
            now += _CLIENT_SECONDS_A_NODE
            parent_bytes = _PARENT_BYTES_PER_ENTRY * (tree.size - len(path) + 1) ** 4
            delay = _SECONDS_FOR_A_ROUND_TRIP + parent_bytes / _BYTES_A_SECOND
            heapq.heappush(running, (now + delay + tree.seconds[path], path))
        ended, path = heapq.heappop(running)
        now = max(now, ended)
        waiting += reversed(tree.children[path])
    return now
