"""Time diaby beside its peers, and print the tables of docs/benchmarks.md.

    python benchmarks/run.py DATA [TABLE ...]

DATA holds the folders qaplib, tsplib, hard and beyond. Run nothing else meanwhile.
"""

import sys
import tempfile
from pathlib import Path

from common import Bench, print_table
from others import same_lp, same_problem
from proofs import certificates, proofs, resumed
from scaling import cluster, replay
from sweep import building, large_bound, sweep

import diaby

_ALL = (proofs, resumed, certificates, same_problem, same_lp, cluster, replay, sweep, large_bound, building)
TABLES = {table.__name__: table for table in _ALL}


def compile_kernels() -> None:
    """Fill the cache of compiled code, which has one kernel for every fourth size of the LP."""
    for size in (8, 12, 16, 20):
        diaby.solve(diaby.generate("qap", size), presolve="off", gap=0.5)
    diaby.solve(diaby.generate("qap", 15))
    diaby.solve(diaby.generate("tsp", 20))


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(TABLES):
        sys.exit(f"{__doc__}\nThe tables are {', '.join(TABLES)}.")
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[2:] or TABLES:
            print(f"\n{name}")
            print_table(TABLES[name](Bench(Path(sys.argv[1]), Path(scratch))))


if __name__ == "__main__":
    main()
