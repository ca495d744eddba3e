"""One thread's iteration, against the time that merely streaming x and an array like it takes."""

import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import diaby
from diaby.backends.native.iterate import Iterate, bytes_needed
from diaby.core.bounds.multipliers import Multipliers
from diaby.core.model.indexing import entry_count


def sweep_table() -> list[tuple[object, ...]]:
    return [("m", "iteration, ms", "streaming, ms", "ratio", "bytes a column"), *map(_row, (12, 16, 20, 24, 30))]


def _row(m: int) -> tuple[object, ...]:
    costs = diaby.generate("qap", m).costs()
    node = Multipliers.start(costs.reduced(), costs.value(tuple(range(m))))
    iterate = Iterate(node, 1, ThreadPoolExecutor())
    iterate.threshold = 2**29 / iterate.blocks
    iterate.advance(1, 1.7)
    x, other, repeats = (
        iterate.centred_arrays()[0].copy(),
        iterate.centred_arrays()[0].copy(),
        max(1, 10**7 // iterate.centred_arrays()[0].size),
    )
    sweeps, streams = [], []
    for _ in range(15):
        started = time.perf_counter()
        iterate.advance(repeats, 1.7, damping=0.96)
        between = time.perf_counter()
        for _ in range(repeats):
            x += other
        sweeps.append(1000 * (between - started) / repeats)
        streams.append(1000 * (time.perf_counter() - between) / repeats)
    ours, floor = median(sweeps), median(streams)
    return m, f"{ours:.3g}", f"{floor:.3g}", f"{ours / floor:.1f}", f"{bytes_needed(m, 1, False) / entry_count(m):.0f}"
