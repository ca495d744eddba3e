"""What the tables share: finding and relabelling an instance, timing a command, and printing a row."""

import json
import subprocess
import sys
import time
import venv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from select import select
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import psutil

import diaby

HERE = Path(__file__).parent
_INSTANCE_SUFFIXES = (".dat", ".tsp", ".atsp", ".txt")
_SECONDS_BETWEEN_SAMPLES = 0.05

Table: TypeAlias = Iterator[tuple[object, ...]]
"""The heading, and then each row as soon as it is measured."""


class Run(NamedTuple):
    """One whole command, start-up included."""

    answer: dict[str, Any]
    seconds: float
    megabytes: float  # at its peak


@dataclass(frozen=True)
class Bench:
    """Where the instances are, and a folder for files that are thrown away."""

    data: Path
    scratch: Path

    def find(self, name: str) -> Path:
        """The file of a public instance."""
        return next(path for path in self.data.glob(f"*/{name}.*") if path.suffix in _INSTANCE_SUFFIXES)

    def relabelled(self, name: str) -> Path:
        """The instance with its facilities and sites, or its cities, in a random order."""
        instance = diaby.read(self.find(name))
        random = np.random.default_rng(0)

        def shuffled(matrix: Any) -> Any:
            order = random.permutation(len(matrix))
            return matrix[np.ix_(order, order)]

        path = self.scratch / f"{name}.json"
        if isinstance(instance, diaby.QAP):
            diaby.write(diaby.QAP(shuffled(instance.flow), shuffled(instance.distance)), path)
        else:
            diaby.write(diaby.TSP(shuffled(instance.matrix)), path)
        return path


def command(*words: object, python: Path | str = sys.executable) -> Run:
    """Run `diaby` with these words."""
    started = time.perf_counter()
    # -P, or the release would find this checkout's metadata in the working folder.
    process = psutil.Popen([python, "-P", "-m", "diaby", *map(str, words), "--json"], stdout=subprocess.PIPE)
    peak = 0
    while not select([process.stdout], [], [], _SECONDS_BETWEEN_SAMPLES)[0]:
        peak = max(peak, process.memory_info().rss)
    output, _ = process.communicate()
    return Run(json.loads(output), time.perf_counter() - started, peak / 1e6)


@cache
def environment(name: str, *requirements: str) -> Path:
    """The Python of an environment that holds these packages. It is kept for the next run."""
    folder = HERE / ".venv" / name
    python = folder / "bin/python"
    if not python.exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *requirements], check=True)
    return python


def beside(seconds: float | None, ours: float, limit: float) -> str:
    """A peer's seconds, which are None if it met its limit, and how many times ours they are."""
    ratio = (seconds or limit) / ours
    shown = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
    return f"{seconds:.3g} ({shown}×)" if seconds else f"over {limit:.0f} (over {shown}×)"


def print_table(rows: Iterable[tuple[object, ...]]) -> None:
    """Print a heading and its rows as Markdown."""
    print()
    for number, row in enumerate(rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if number == 0:
            print("|", " | ".join(["---"] * len(row)), "|")
