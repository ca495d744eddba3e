"""Time diaby beside its peers, and print the tables of docs/benchmarks.md.

    python benchmarks/run.py DATA [TABLE ...]

DATA holds the folders qaplib, tsplib, hard and tdtsp. Run nothing else meanwhile.
"""

import json
import subprocess
import sys
import tempfile
import time
import venv
from functools import cache
from pathlib import Path
from select import select
from statistics import median
from threading import Event
from typing import Any

import numpy as np
import psutil
from sweep import sweep_table

import diaby
from diaby.core.model.formulation import whole_model

HERE = Path(__file__).parent
SIZE_12 = "chr12a chr12b chr12c had12 nug12 rou12 scr12 tai12a tai12b"
LARGER = "had14 nug14 chr15a nug15 rou15 scr15 tai15a tai15b esc16a esc16f had16 nug16a tai17a chr18a nug18"
SIZE_20 = "chr20a had20 nug20 scr20 tai20a rou20"
TOURS = "burma14 14850_hard HardATSPLIB_14 ulysses16 br17 gr17 gr21 ulysses22"
LP_LIMIT, PROOF_LIMIT = 150, 30  # seconds that a peer gets

Row = tuple[object, ...]


def find(name: str) -> Path:
    return next(
        path for path in Path(sys.argv[1]).glob(f"*/{name}.*") if path.suffix in (".dat", ".tsp", ".atsp", ".txt")
    )


def command(*words: object) -> tuple[dict[str, Any], float, float]:
    """A whole command's answer, its seconds and its peak megabytes."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "diaby", *map(str, words), "--json"], stdout=subprocess.PIPE)
    while not select([process.stdout], [], [], 0.05)[0]:
        peak = max(peak, process.memory_info().rss)
    return json.loads(process.communicate()[0]), time.perf_counter() - started, peak / 1e6


def relabelled(name: str, folder: Path) -> Path:
    """The instance with its facilities and sites, or its cities, in a random order."""
    instance, rng = diaby.read(find(name)), np.random.default_rng(0)

    def shuffled(matrix: Any) -> Any:
        order = rng.permutation(len(matrix))
        return matrix[np.ix_(order, order)]

    if isinstance(instance, diaby.QAP):
        diaby.write(diaby.QAP(shuffled(instance.flow), shuffled(instance.distance)), folder / "instance.json")
    elif isinstance(instance, diaby.TSP):
        diaby.write(diaby.TSP(shuffled(instance.matrix)), folder / "instance.json")
    return folder / "instance.json"


def in_process(name: str) -> float:
    instance = diaby.read(find(name))
    return median(diaby.solve(instance).seconds for _ in range(5))


@cache
def peers_python() -> Path:
    """OR-Tools cannot share a process with some of our solvers, so the peers get an environment of their own."""
    python = HERE / ".venv/bin/python"
    if not python.exists():
        venv.create(HERE / ".venv", with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", "ortools", "pytoulbar2", "highspy", "scipy"], check=True)
    return python


def peer(name: str, arrays: dict[str, Any], limit: float, folder: Path) -> float | None:
    """The seconds that a peer's solve takes, or None if it does not finish within the limit."""
    np.savez(folder / "arrays.npz", **arrays)
    words = [peers_python(), HERE / "peers.py", name, folder / "arrays.npz", str(limit)]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout.splitlines()[-1])


def beside(seconds: float | None, ours: float, limit: float) -> str:
    ratio = (seconds or limit) / ours
    shown = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
    return f"{seconds:.3g} ({shown}×)" if seconds else f"over {limit} (over {shown}×)"


def proofs(folder: Path) -> list[Row]:
    rows: list[Row] = [("instance", "optimum", "nodes", "seconds", "MB")]
    for name in f"{SIZE_12} {LARGER} {SIZE_20} {TOURS}".split():
        answer, seconds, peak = command("solve", relabelled(name, folder), "--time-limit", 600)
        cost = answer["objective"] if answer["status"] == "optimal" else "not proved"
        rows.append((name, cost, answer["nodes"], f"{seconds:.2f}", f"{peak:.0f}"))
        print(*rows[-1], file=sys.stderr)
    return rows


def same_lp(folder: Path) -> list[Row]:
    rows: list[Row] = [("instance", "diaby, to a proof", "HiGHS PDLP", "OR-Tools PDLP")]
    for name in ("nug12", "chr12a"):
        model, ours = whole_model(diaby.read(find(name)).costs(), "compact"), in_process(name)
        matrix = model.matrix.tocsc()
        arrays = {
            "cost": model.cost,
            "side": model.row_lower,
            "data": matrix.data,
            "indices": matrix.indices,
            "starts": matrix.indptr,
        }
        theirs = (peer(each, arrays, LP_LIMIT, folder) for each in ("highs_pdlp", "ortools_pdlp"))
        rows.append((name, f"{ours:.3f}", *(beside(seconds, ours, LP_LIMIT) for seconds in theirs)))
    return rows


def same_problem(folder: Path) -> list[Row]:
    rows: list[Row] = [("instance", "diaby", "CP-SAT", "toulbar2")]
    for name in ("chr12a", "nug12", "tai12a", "scr15", "tai15a", "chr18a", "burma14", "HardATSPLIB_14", "gr17"):
        instance, ours = diaby.read(find(name)), in_process(name)
        if isinstance(instance, diaby.QAP):
            arrays, peers = {"flow": instance.flow, "distance": instance.distance}, ["cp_sat_qap", "toulbar2_qap"]
        elif isinstance(instance, diaby.TSP):
            arrays, peers = {"cost": instance.matrix}, ["cp_sat_tour"]
        cells = [beside(peer(each, arrays, PROOF_LIMIT, folder), ours, PROOF_LIMIT) for each in peers]
        rows.append((name, f"{ours:.3f}", *cells, *["-"] * (2 - len(cells))))
    return rows


def certificates(folder: Path) -> list[Row]:
    rows: list[Row] = [("instance", "solve, seconds", "verify, seconds", "MB")]
    for name in [*SIZE_12.split(), "tai15a", "HardATSPLIB_14", "flights_10"]:
        solving = command("solve", find(name), "--certificate", folder / "proof")[1]
        verdict, checking, _ = command("verify", find(name), "--certificate", folder / "proof")
        megabytes = (folder / "proof").stat().st_size / 1e6
        rows.append((name, f"{solving:.2f}", f"{checking:.2f}" if verdict["valid"] else "rejected", f"{megabytes:.1f}"))
    return rows


def large_bound(_: Path) -> list[Row]:
    stop, process, peak = Event(), psutil.Process(), [0]

    def watch(now: diaby.Progress) -> None:
        peak[0] = max(peak[0], process.memory_info().rss)
        if (now.bound or 0) > 5900:
            stop.set()

    result = diaby.bound(diaby.read(find("nug30")), progress=watch, stop=stop)
    return [
        ("instance", "bound", "seconds", "MB"),
        ("nug30", f"{result.bound:.0f}", f"{result.seconds:.0f}", f"{peak[0] / 1e6:.0f}"),
    ]


def cluster(_: Path) -> list[Row]:
    from distributed import LocalCluster

    def after_the_root(address: str) -> float:
        moments: list[diaby.Progress] = []
        result = diaby.solve(diaby.read(find("tai17a")), scheduler=address, progress=moments.append)
        return result.seconds - next(now.seconds for now in moments if now.nodes)

    seconds = []
    for workers in (1, 2):
        with LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
            seconds.append(median(after_the_root(local.scheduler_address) for _ in range(9)))
    return [
        ("workers", "seconds", "speed"),
        *((n + 1, f"{s:.1f}", f"{seconds[0] / s:.2f}×") for n, s in enumerate(seconds)),
    ]


def building(_: Path) -> list[Row]:
    costs, rows = diaby.read(find("nug12")).costs(), [("formulation", "non-zeros", "seconds")]
    for formulation in ("paper", "paper", "compact"):  # the first time includes importing SciPy
        started = time.perf_counter()
        count = whole_model(costs, formulation).matrix.nnz
        rows.append((formulation, f"{count:,}", f"{time.perf_counter() - started:.2f}"))
    return rows[:1] + rows[2:]


def sweep(_: Path) -> list[Row]:
    return sweep_table()


TABLES = (proofs, same_lp, same_problem, sweep, large_bound, building, certificates, cluster)

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= {table.__name__ for table in TABLES}:
        sys.exit(f"{__doc__}\nThe tables are {', '.join(table.__name__ for table in TABLES)}.")
    for size in (8, 12, 16, 20, 24):  # warm the cache of compiled code
        diaby.solve(diaby.generate("qap", size), local_search=size < 9, gap=0.5)
    with tempfile.TemporaryDirectory() as scratch:
        for table in (each for each in TABLES if each.__name__ in sys.argv[2:] or not sys.argv[2:]):
            head, *body = table(Path(scratch))
            lines = (f"| {' | '.join(map(str, row))} |" for row in (head, ["---"] * len(head), *body))
            print(table.__name__, "", *lines, "", sep="\n", flush=True)
