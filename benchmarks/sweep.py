"""The whole LP: one iteration of the native solver, its bound at size 30, and building its matrix."""

import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from threading import Event

import psutil
from common import Bench, Table

import diaby
from diaby.backends.native.iterate import Iterate, bytes_needed
from diaby.core.bounds.multipliers import SPAN_BITS, Multipliers
from diaby.core.model.formulation import whole_model
from diaby.core.model.indexing import entry_count

_ROUNDS = 15
_ENTRIES_IN_A_ROUND = 10**7  # or a small size would be too quick to time
_RELAXATION = 1.7
_DAMPING = 0.96
_BOUND_TO_PASS = 5900


def sweep(_: Bench) -> Table:
    """One thread's iteration, against the time that merely streaming x and an array like it takes."""
    yield "m", "iteration, ms", "streaming, ms", "ratio", "bytes a column"
    for m in (12, 20, 30):
        ours, floor = _iteration_and_streaming(m)
        bytes_a_column = bytes_needed(m, threads=1, cubic=False) / entry_count(m)
        yield m, f"{1000 * ours:.3g}", f"{1000 * floor:.3g}", f"{ours / floor:.1f}", f"{bytes_a_column:.0f}"


def large_bound(bench: Bench) -> Table:
    """The paper's LP of nug30, until its checked bound is near its value."""
    stop = Event()
    memory = [0]

    def watch(now: diaby.Progress) -> None:
        memory.append(psutil.Process().memory_info().rss)
        if (now.bound or 0) > _BOUND_TO_PASS:
            stop.set()

    result = diaby.bound(diaby.read(bench.find("nug30")), progress=watch, stop=stop)
    yield "instance", "bound", "seconds", "MB"
    yield "nug30", f"{result.bound:.0f}", f"{result.seconds:.0f}", f"{max(memory) / 1e6:.0f}"


def building(bench: Bench) -> Table:
    """The sparse matrix at size 12."""
    costs = diaby.read(bench.find("nug12")).costs()
    whole_model(costs, "paper")  # the first time includes importing SciPy
    yield "formulation", "non-zeros", "seconds"
    for formulation in ("paper", "compact"):
        started = time.perf_counter()
        count = whole_model(costs, formulation).matrix.nnz
        yield formulation, f"{count:,}", f"{time.perf_counter() - started:.2f}"


def _iteration_and_streaming(m: int) -> tuple[float, float]:
    """The median seconds of each, in alternating runs."""
    costs = diaby.generate("qap", m).costs()
    start = Multipliers.start(costs.reduced(), costs.value(tuple(range(m))))
    iterate = Iterate(start, 1, ThreadPoolExecutor())
    iterate.threshold = 2**SPAN_BITS / 2 / iterate.blocks
    iterate.advance(1, _RELAXATION)
    x = iterate.centred_arrays()[0].copy()
    other = x.copy()
    repeats = max(1, _ENTRIES_IN_A_ROUND // x.size)
    sweeps = []
    streams = []
    for _ in range(_ROUNDS):
        started = time.perf_counter()
        iterate.advance(repeats, _RELAXATION, damping=_DAMPING)
        between = time.perf_counter()
        for _ in range(repeats):
            x += other
        sweeps.append((between - started) / repeats)
        streams.append((time.perf_counter() - between) / repeats)
    return median(sweeps), median(streams)
