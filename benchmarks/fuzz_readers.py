"""Fuzz the readers of instances and solutions, guided by coverage. Anything but an InputError is a fault.

    pip install atheris
    python benchmarks/fuzz_readers.py -max_total_time=300

The arguments are libFuzzer's. The fuzzer starts from the examples, and from small instances in every format.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from itertools import product
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["diaby"]):
    import diaby.problems.formats.table.instances  # noqa: F401  (it loads lazily, which would leave it unguided)
    from diaby import registry
    from diaby.api import files, solutions
    from diaby.core.errors import InputError

# The first byte of an input chooses one of these, or else that the rest is a solution.
READINGS: list[dict[str, str]] = [
    *[{}] * 8,
    *({"problem": problem} for problem in ("tsp", "tdtsp", "qap")),
    *({option.name: choice} for option in files.READING_OPTIONS for choice in option.choices),
    *({"columns": columns} for columns in ("1,2", "3,1,2", "1,2,3,4")),
    {"missing": "-1"},
]
SOLVED = [files.generate(problem, 4) for problem in ("tsp", "qap")]
TABLES = [
    b"Title\n4\n0\n1,0\n2,3,0\n4,5,6,0\nTotal: 9\n",
    b'from;to;cost\nA;B;"1.234,5"\nB;C;2\nC;A;-\nA;D;7\n',
    b"  A B C\nA 0 1 2\nB 1 0 3\nC 2 3 0\n",
    b"3 3\n0 1 5\n0 2 6\n1 2 7\n",
    b"DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.3 4\nEOF\n",
]


def write_seeds(folder: Path, scratch: Path) -> None:
    examples = (Path(__file__).parents[1] / "examples").glob("*.*")
    seeds = [b"\0" + content for content in (*TABLES, *(path.read_bytes() for path in examples))]
    for problem, extension in product(registry.problems(), files.writable_extensions()):
        with suppress(InputError):
            files.write(files.generate(problem, 2 if problem == "cap" else 3), path := scratch / f"seed{extension}")
            seeds.append(b"\0" + path.read_bytes())
    for (number, instance), extension in product(enumerate(SOLVED), (".sln", ".tour", ".csv", ".json")):
        with suppress(InputError):
            solutions.write_solution(instance, range(4), path := scratch / f"seed{extension}")
            seeds.append(bytes([len(READINGS) + number]) + path.read_bytes())
    for number, seed in enumerate(seeds):
        (folder / str(number)).write_bytes(seed)


def read(data: bytes, scratch: Path) -> None:
    choice, content = sum(data[:1]) % (len(READINGS) + len(SOLVED)), data[1:]
    with suppress(InputError):
        if choice < len(READINGS):
            instance = files.read_bytes(
                content, "fuzz.dat" if choice == 1 else "fuzz", content if choice == 2 else None, **READINGS[choice]
            )
            instance.describe(instance.decode(tuple(range(instance.levels))))
            instance.cost(range(instance.size))
        else:
            (scratch / "solution").write_bytes(content)
            solutions.verify_solution(SOLVED[choice - len(READINGS)], scratch / "solution")


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as scratch:
        write_seeds(Path(corpus), Path(scratch))
        atheris.Setup(
            [sys.argv[0], corpus, "-max_len=1500", "-timeout=10", *sys.argv[1:]], lambda data: read(data, Path(scratch))
        )
        atheris.Fuzz()
