"""Every file in `cases/` gets the outcome that its index expects."""

import csv
import warnings
from itertools import permutations
from pathlib import Path

import pytest

from diaby.api import files
from diaby.api.solutions import verify_solution
from diaby.core.errors import InputError

CASES = Path(__file__).parent / "cases"
ROWS = list(csv.DictReader((CASES / "index.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_case(row):
    paths = [CASES / name for name in (row["file"], row["file2"]) if name]
    words = row["arguments"].split()
    options = {flag.removeprefix("--"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    solution = options.pop("solution", None)
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance = files.read(*paths, **options)
    except InputError as error:
        assert row["expected"] in ("refuse", "read or refuse"), error
        assert row["file"] in str(error)
        return
    assert row["expected"] != "refuse", instance.reading
    assert instance.size == int(row["size"])
    orders = [order for order in permutations(range(instance.size)) if order[0] == 0 or not instance.is_tour]
    optimum = min(map(instance.cost, orders))
    assert optimum == pytest.approx(float(row["optimum"]), abs=1e-5)
    assert any("rounded" in str(each.message) for each in caught) == (row["expected"] == "read and warn")
    if row["expected"] == "verify":
        verdict = verify_solution(instance, CASES / solution)
        assert (verdict.valid, verdict.objective, verdict.stated) == (True, optimum, optimum)
