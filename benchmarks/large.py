"""Large instances through the installed command, beside peers: `large.py DATA [qap] [tours] [subtour] [bounds]`.

DATA is the folder of public instances. It prints Markdown tables. Each run of diaby has a cap of 4 GB, and each peer
gets the same time on every core. The peer for tours needs the `ortools` extra.
"""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from math import inf
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import diaby

MEMORY_CAP = 4 * 10**9
CORES = os.cpu_count() or 1
QAP_SECONDS = 20
TOUR_SECONDS = 10
SUBTOUR_SECONDS = 60
BOUND_SECONDS = 40
SUBTOUR_FILES = ["beyond/eil51.tsp", "beyond/st70.tsp", "beyond/kroA100.tsp", "beyond/ftv70.atsp"]
BOUND_FILES = ["tsplib/att48.tsp", "qaplib/tai40a.dat"]


def solve(path: Path, seconds: float, *flags: str) -> dict[str, Any]:
    """The command's JSON, and its whole time as `wall`."""

    def cap_memory() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))

    words = [sys.executable, "-m", "diaby", "solve", str(path), "--json", "--time-limit", str(seconds), *flags]
    started = time.perf_counter()
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True, preexec_fn=cap_memory)
    return json.loads(done.stdout) | {"wall": time.perf_counter() - started}


def scipy_restarted(path: Path, seconds: float, worker: int) -> float:
    """SciPy's FAQ method from random starts."""
    from scipy.optimize import quadratic_assignment

    instance = diaby.read(path)
    options = {"P0": "randomized", "rng": np.random.default_rng(worker)}
    deadline = time.monotonic() + seconds
    best = inf
    while time.monotonic() < deadline:
        best = min(best, quadratic_assignment(instance.flow, instance.distance, options=options).fun)
    return best


def ortools_routing(path: Path, seconds: float, worker: int) -> float:
    """OR-Tools' guided local search, with the matrix on the C++ side. The workers start from different tours."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    instance = diaby.read(path)
    manager = pywrapcp.RoutingIndexManager(instance.size, 1, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(instance.matrix.astype(int).tolist()))
    starts = routing_enums_pb2.FirstSolutionStrategy
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = (starts.PATH_CHEAPEST_ARC, starts.SAVINGS)[worker % 2]
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = routing.SolveWithParameters(settings)
    return solution.ObjectiveValue() if solution else inf


def on_every_core(peer: Callable[[Path, float, int], float], path: Path, seconds: float) -> float:
    with ProcessPoolExecutor(CORES) as pool:
        return min(pool.map(peer, [path] * CORES, [seconds] * CORES, range(CORES)))


def known_values(data: Path, problem: str, smallest: int) -> Iterator[tuple[Path, int]]:
    with (data / "beyond/values.csv").open() as file:
        for row in csv.DictReader(file):
            if row["problem"] == problem and int(row["size"]) >= smallest:
                yield data / row["file"], int(row["value"])


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def compare(
    instances: Iterator[tuple[Path, int]], seconds: float, peer: Callable[[Path, float, int], float], title: str
) -> None:
    print_heading("instance", "best known", "diaby's gap", f"{title}'s gap", "diaby's bound", "seconds")
    own_gaps = []
    peer_gaps = []
    for path, value in instances:
        if not own_gaps:
            solve(path, 1)  # compiles the kernels
        result = solve(path, seconds)
        own_gaps.append(result["objective"] / value - 1)
        peer_gaps.append(on_every_core(peer, path, seconds) / value - 1)
        gaps = (f"{own_gaps[-1]:.2%}", f"{peer_gaps[-1]:.2%}")
        print_row(path.stem, f"{value:,}", *gaps, f"{result['bound'] / value:.1%}", f"{result['wall']:.1f}")
    print_row("mean", "", f"{mean(own_gaps):.2%}", f"{mean(peer_gaps):.2%}", "", "")


def list_results(paths: list[Path], seconds: float, *flags: str) -> None:
    print_heading("instance", "status", "objective", "bound", "from", "seconds")
    for path in paths:
        result = solve(path, seconds, *flags)
        figures = [result[key] for key in ("status", "objective", "bound", "bound_source")]
        print_row(path.stem, *figures, f"{result['wall']:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("tables", nargs="*", default=["qap", "tours", "subtour", "bounds"])
    arguments = parser.parse_args()
    data = arguments.data
    if "qap" in arguments.tables:
        compare(known_values(data, "qap", 40), QAP_SECONDS, scipy_restarted, "SciPy")
    if "tours" in arguments.tables:
        compare(known_values(data, "tsp", 50), TOUR_SECONDS, ortools_routing, "OR-Tools")
    if "subtour" in arguments.tables:
        list_results([data / name for name in SUBTOUR_FILES], SUBTOUR_SECONDS, "--formulation", "subtour")
    if "bounds" in arguments.tables:
        list_results([data / name for name in BOUND_FILES], BOUND_SECONDS)


if __name__ == "__main__":
    main()
