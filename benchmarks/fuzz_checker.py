"""Fuzz the certificate checker with atheris: `python benchmarks/fuzz_checker.py -max_total_time=120`.

It must end in a claim or in `Rejected`, and never accept a bound above the optimum.
"""

import io
import re
import sys
import tempfile
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import atheris

import diaby

with atheris.instrument_imports(include=["diaby.core.checker"]):
    from diaby.core import checker

from diaby.api.verifying import as_problem

STORED = Path(__file__).parents[1] / "tests/core/checker/stored"
LINES = rb'\{"(?:format|path|status)".*\n'


class Target(NamedTuple):
    """A true certificate, taken apart, and what it is about."""

    problem: checker.Problem
    optimum: Fraction
    lines: bytes
    numbers: list[bytes]  # what follows each line


def target(name: str, version: int) -> Target:
    instance = diaby.read(STORED / f"{name}.json")
    optimum = Fraction(str(diaby.solve(instance).objective))
    good = (STORED / f"{name}.v{version}.cert").read_bytes()
    return Target(as_problem(instance), optimum, b"".join(re.findall(LINES, good)), re.split(LINES, good)[1:])


TARGETS = [target("barred-tour", 1), target("pairs", 2)]


def check(lines: bytes) -> None:
    """The fuzzer writes the lines, as raw numbers would drown its changes. The true multipliers go between them."""
    for each in TARGETS:
        file = io.BytesIO()
        for line, numbers in zip_longest(lines.splitlines(keepends=True), each.numbers, fillvalue=b""):
            file.write(line)
            if b'"bytes"' in line or b'"arrays"' in line:
                file.write(numbers)
        file.seek(0)
        try:
            claim = checker.check(file, each.problem)
        except checker.Rejected:
            continue
        assert claim["status"] != "infeasible" and Fraction(claim["bound"]) <= each.optimum
        assert claim["status"] != "optimal" or Fraction(claim["objective"]) == each.optimum


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, each in enumerate(TARGETS):
            Path(corpus, f"good{number}").write_bytes(each.lines)
        atheris.Setup([*sys.argv, corpus], check)
        atheris.Fuzz()
