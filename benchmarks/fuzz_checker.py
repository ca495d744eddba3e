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

import atheris

import diaby

with atheris.instrument_imports(include=["diaby.core.checker"]):
    from diaby.core import checker

from diaby.api.verifying import as_problem

STORED = Path(__file__).parents[1] / "tests/core/checker/stored"
INSTANCE = diaby.read(STORED / "barred-tour.json")
PROBLEM = as_problem(INSTANCE)
OPTIMUM = Fraction(str(diaby.solve(INSTANCE).objective))
GOOD = (STORED / "barred-tour.v1.cert").read_bytes()
LINES = rb'\{"(?:format|path|status)".*\n'
NUMBERS = re.split(LINES, GOOD)[1:]


def check(lines: bytes) -> None:
    """The fuzzer writes the lines, as raw numbers would drown its changes. The true multipliers go between them."""
    file = io.BytesIO()
    for line, numbers in zip_longest(lines.splitlines(keepends=True), NUMBERS, fillvalue=b""):
        file.write(line)
        if b'"bytes"' in line:
            file.write(numbers)
    file.seek(0)
    try:
        claim = checker.check(file, PROBLEM)
    except checker.Rejected:
        return
    assert claim["status"] != "infeasible" and Fraction(claim["bound"]) <= OPTIMUM
    assert claim["status"] != "optimal" or Fraction(claim["objective"]) == OPTIMUM


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        Path(corpus, "good").write_bytes(b"".join(re.findall(LINES, GOOD)))
        atheris.Setup([*sys.argv, corpus], check)
        atheris.Fuzz()
