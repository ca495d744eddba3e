"""Fuzz the readers of instances and solutions, guided by coverage. Anything but an InputError is a fault.

    pip install atheris
    python benchmarks/fuzz_readers.py -max_total_time=300

The arguments are libFuzzer's. The fuzzer starts from the examples, the tests' cases, and small instances in every
format. Changing bytes seldom leaves JSON whole, so JSON is also changed value by value.
"""

import copy
import json
import pkgutil
import random
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from itertools import product
from pathlib import Path
from typing import Any

import atheris

with atheris.instrument_imports(include=["diaby"]):
    import diaby.formats
    from diaby import registry
    from diaby.api import files, solutions
    from diaby.core.errors import InputError

    # Most readers load lazily, which would leave them unguided.
    for module in pkgutil.walk_packages(diaby.formats.__path__, "diaby.formats."):
        import_module(module.name)

ROOT = Path(__file__).parents[1]
LONGEST_INPUT = 2000  # bytes; enough for every seed in text, and short inputs run faster

# The first byte of an input chooses one of these ways to read the rest, or else that it is a solution.
READINGS: list[dict[str, Any]] = [
    *[{"name": "fuzz"}] * 6,
    *({"name": name} for name in ("fuzz.dat", "fuzz.json", "fuzz.json")),
    {"name": "fuzz", "is_given_twice": True},
    *({"name": "fuzz", "problem": problem} for problem in ("tsp", "tdtsp", "qap")),
    *({"name": "fuzz", option.name: choice} for option in files.reading_options() for choice in option.choices),
    *({"name": "fuzz", "columns": columns} for columns in ("1,2", "3,1,2", "1,2,3,4")),
    *({"name": "fuzz.json", "matrix": matrix} for matrix in ("1", "2", "1,2")),
    {"name": "fuzz", "missing": "-1"},
]
SOLVED = [files.generate("tsp", 4), files.generate("qap", 4), files.generate("tsp", 4).with_rules(start=1, end=2)]

TEXTS = [
    b"Title\n4\n0\n1,0\n2,3,0\n4,5,6,0\nTotal: 9\n",
    b'from;to;cost\nA;B;"1.234,5"\nB;C;2\nC;A;-\nA;D;7\n',
    b"  A B C\nA 0 1 2\nB 1 0 3\nC 2 3 0\n",
    b"3 3\n0 1 5\n0 2 6\n1 2 7\n",
    b"DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3.3 4\nEOF\n",
    b"TYPE: SOP\nDIMENSION: 3\nEDGE_WEIGHT_SECTION\n3\n0 1 9\n-1 0 2\n-1 -1 0\n",
    b"MULTIPOINT ((1 2), (3.5 4), (5 6))",
]
SOLUTION_TEXTS = [b"n = 4\ncost: 12\ntour: [1, 3, 2, 4]", b"from,to\n2,1\n1,4\n4,3", b"4\n12\n1 2 3 4"]
SQUARE = [[0, 4, None], [5, 0, 6], [7, 8, 0]]
MEASURE = {"status": "OK", "distance": {"value": 0}, "duration": {"value": 0}}
DOCUMENTS = [
    {"flows": SQUARE, "sites": [{"name": name, "x": 1, "y": 2} for name in "abc"], "fixed": SQUARE},
    {"depot": {"lat": 1, "lon": 2}, "stops": [{"id": 1, "lat": 3, "lon": 4}], "metric": "haversine"},
    {"roads": {"a": {"b": 1, "c": 2}, "b": {"c": 3}}, "directed": False, "start": "a", "end": "c"},
    {"columns": ["a", "b", "c"], "index": ["a", "b", "c"], "data": SQUARE, "n": 3},
    {"edges": [{"from": 1, "to": 2, "cost": 3}], "nodes": [{"id": 1}, {"id": 2}]},
    {"sources_to_targets": [[{"from_index": 0, "to_index": 0, "time": 0}]], "sources": [{"lat": 1, "lon": 2}]},
    {"origin_addresses": ["a", "b"], "rows": [{"elements": [MEASURE] * 2}] * 2, "status": "OK"},
    [{"originIndex": a, "destinationIndex": 1 - a, "duration": "5s", "condition": "ROUTE_EXISTS"} for a in (0, 1)],
    {"version": 2, "problem": "tsp", "cost": SQUARE, "rules": {"before": [[2, 3]], "start": 1}},
]
ODD_VALUES = [None, True, 0, -1, 1.5, 1e300, float("nan"), float("inf"), 10**30, "", "a", [], {}, [[]], [{}], SQUARE]


def seeds(scratch: Path) -> Iterator[bytes]:
    """The inputs to start from."""
    paths = [*(ROOT / "examples").glob("*.*"), *(ROOT / "tests/formats/cases").iterdir()]
    for content in (*TEXTS, *(json.dumps(each).encode() for each in DOCUMENTS), *map(Path.read_bytes, paths)):
        yield b"\0" + content
    for problem, extension in product(registry.problems(), files.writable_extensions()):
        with suppress(InputError):
            files.write(files.generate(problem, 2 if problem == "cap" else 3), path := scratch / f"seed{extension}")
            yield b"\0" + path.read_bytes()
    for number, instance in enumerate(SOLVED):
        choice = bytes([len(READINGS) + number])
        yield from (choice + text for text in SOLUTION_TEXTS)
        for extension in (".sln", ".tour", ".csv", ".json"):
            with suppress(InputError):
                solutions.write_solution(instance, range(4), path := scratch / f"seed{extension}")
                yield choice + path.read_bytes()


def slots(node: Any) -> Iterator[tuple[Any, Any]]:
    """Each list or object within a document, with each of its positions or keys."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from slots(node[key])


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Replace, remove or add one value of a JSON document. Any other input has its bytes changed."""
    chance = random.Random(seed)
    try:
        document = json.loads(data[1:])
        node, key = chance.choice(list(slots(document)))
    except (ValueError, IndexError, RecursionError):
        return atheris.Mutate(data, most)
    donor, donor_key = chance.choice(list(slots(chance.choice([document, *DOCUMENTS]))))
    value = copy.deepcopy(chance.choice([donor[donor_key], chance.choice(ODD_VALUES)]))
    action = chance.choice(["replace", "replace", "remove", "add", "reread"])
    if action == "remove":
        del node[key]
    elif action == "add" and isinstance(node, dict):
        node[str(donor_key)] = value
    elif action == "reread":
        data = bytes([chance.randrange(len(READINGS))])
    else:
        node[key] = value
    return (data[:1] + json.dumps(document).encode())[:most]


def read(data: bytes, scratch: Path) -> None:
    """Read one input, and use what it gives."""
    choice = sum(data[:1]) % (len(READINGS) + len(SOLVED))
    content = data[1:]
    with suppress(InputError):
        if choice < len(READINGS):
            options = dict(READINGS[choice])
            content2 = content if options.pop("is_given_twice", False) else None
            instance = files.read_bytes(content, content2=content2, **options)
            instance.describe(instance.decode(tuple(range(instance.levels))))
            instance.cost(range(instance.size))
        else:
            (scratch / "solution").write_bytes(content)
            solutions.verify_solution(SOLVED[choice - len(READINGS)], scratch / "solution")


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus, tempfile.TemporaryDirectory() as scratch:
        for number, seed in enumerate(seeds(Path(scratch))):
            Path(corpus, str(number)).write_bytes(seed)
        arguments = [sys.argv[0], corpus, f"-max_len={LONGEST_INPUT}", "-len_control=0", "-timeout=10", *sys.argv[1:]]
        atheris.Setup(arguments, lambda data: read(data, Path(scratch)), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
